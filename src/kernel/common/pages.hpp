// Zeroed memory straight from the system, in huge pages where it has them. Only what is touched is paid for.
#pragma once

#include <cstdlib>
#include <new>

#ifndef _WIN32
#include <sys/mman.h>
#endif

namespace circuitwidth {

class Pages {
public:
    explicit Pages(std::size_t bytes) : bytes_(bytes) {
#ifndef _WIN32
        if (is_mapped()) {
            memory_ = mmap(nullptr, bytes, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
            if (memory_ == MAP_FAILED) throw std::bad_alloc();
#ifdef MADV_HUGEPAGE
            madvise(memory_, bytes, MADV_HUGEPAGE);
#endif
            return;
        }
#endif
        memory_ = std::calloc(bytes + 1, 1);
        if (!memory_) throw std::bad_alloc();
    }
    ~Pages() {
#ifndef _WIN32
        if (is_mapped()) {
            munmap(memory_, bytes_);
            return;
        }
#endif
        std::free(memory_);
    }
    Pages(const Pages&) = delete;
    Pages& operator=(const Pages&) = delete;

    template <class T>
    T* as() const {
        return static_cast<T*>(memory_);
    }

private:
    // Small blocks come from the heap, to keep system calls out of easy instances.
    bool is_mapped() const { return bytes_ > 1 << 18; }

    std::size_t bytes_;
    void* memory_;
};

}  // namespace circuitwidth
