// What the wavefront remembers of the closed sets that it has visited.
//
// An entry holds the whole set, never just a hash, so a hit is always true. Entries may be lost,
// which only costs time. Threads never wait: a slot that is in use counts as a miss.
#pragma once

#include <algorithm>
#include <climits>

#include "common/bits.hpp"
#include "common/pages.hpp"

namespace circuitwidth {

template <class Set>
class Table {
public:
    Table(std::size_t bytes, int words)
        : stride_(words + 1), slots_(std::clamp<std::size_t>(bytes / (8 * stride_), 1, UINT32_MAX)),
          pages_(slots_ * stride_ * 8), memory_(pages_.as<std::uint64_t>()) {}

    std::uint64_t* slot(const Set& set) const {
        std::uint64_t* found = memory_ + ((set.hash() >> 32) * slots_ >> 32) * stride_;
        __builtin_prefetch(found, 1);
        return found;
    }

    // Records a visit. Returns the least cost at which a visit from this task is known to be
    // redundant, or INT_MAX. A tie counts only against tasks that come no earlier in search order.
    int visit(std::uint64_t* slot, const Set& set, int cost, std::uint32_t task) const {
        std::uint64_t label = __atomic_exchange_n(slot, in_use, __ATOMIC_ACQUIRE);
        if (label == in_use) return INT_MAX;
        int redundant_from = INT_MAX;
        if (label != 0 && std::equal(set.words.begin(), set.words.end(), slot + 1))
            redundant_from = static_cast<int>(label >> 32) + (static_cast<std::uint32_t>(label) > task);
        if (cost < redundant_from) {
            std::copy(set.words.begin(), set.words.end(), slot + 1);
            label = static_cast<std::uint64_t>(cost) << 32 | task;
        }
        __atomic_store_n(slot, label, __ATOMIC_RELEASE);
        return redundant_from;
    }

private:
    static constexpr std::uint64_t in_use = ~std::uint64_t{0};

    std::size_t stride_, slots_;
    Pages pages_;
    std::uint64_t* memory_;
};

}  // namespace circuitwidth
