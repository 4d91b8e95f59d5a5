// The instructions that only newer x86 processors have. They change the speed, and never an answer.
#pragma once

#include <cstdint>
#include <cstdlib>

namespace checker {

using Word = std::uint64_t;

#if defined(__x86_64__)

inline bool has_avx2() {
    __builtin_cpu_init();
    return __builtin_cpu_supports("avx2") && __builtin_cpu_supports("popcnt");
}

// CIRCUITWIDTH_PORTABLE lets one machine test both ways.
inline const bool is_modern = has_avx2() && !std::getenv("CIRCUITWIDTH_PORTABLE");

inline int bits_in(Word word) {
    if (__builtin_expect(!is_modern, false)) return __builtin_popcountll(word);
    asm volatile("popcnt %0, %0" : "+r"(word) : : "cc");
    return static_cast<int>(word);
}

template <class Job>
[[gnu::target("avx2"), gnu::flatten]] void with_avx2(const Job& job) {
    job();
}

// Compiles the job a second time, for AVX2.
template <class Job>
void quickly(const Job& job) {
    if (is_modern) return with_avx2(job);
    job();
}

#else

inline int bits_in(Word word) { return __builtin_popcountll(word); }

template <class Job>
void quickly(const Job& job) {
    job();
}

#endif

}  // namespace checker
