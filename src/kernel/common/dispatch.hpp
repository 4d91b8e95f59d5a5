// Running an inner loop with AVX2 or AVX-512 where the processor has them. A wheel cannot assume that.
#pragma once

#include <cstdlib>
#include <type_traits>

namespace circuitwidth {

#if defined(__x86_64__)
// CIRCUITWIDTH_PORTABLE and CIRCUITWIDTH_NO_AVX512 turn them off, so that one machine can test each path.
inline bool uses_avx2() {
    static const bool answer = __builtin_cpu_supports("avx2") && __builtin_cpu_supports("bmi2") &&
                               __builtin_cpu_supports("fma") && !std::getenv("CIRCUITWIDTH_PORTABLE");
    return answer;
}

inline bool uses_avx512() {
    static const bool answer = uses_avx2() && __builtin_cpu_supports("avx512f") &&
                               __builtin_cpu_supports("avx512vl") && !std::getenv("CIRCUITWIDTH_NO_AVX512");
    return answer;
}

template <class Loop>
__attribute__((target("avx2,bmi,bmi2,fma,popcnt"), flatten)) void with_avx2(Loop& loop) {
    loop();
}

template <class Loop>
__attribute__((target("avx512f,avx512vl,bmi,bmi2,fma,popcnt"), flatten)) void with_avx512(Loop& loop) {
    loop();
}
#endif

// Compiles the loop, with all that it calls, once more for AVX2.
template <class Loop>
void vectorised(Loop loop) {
#if defined(__x86_64__)
    if (uses_avx2()) return with_avx2(loop);
#endif
    loop();
}

inline int native_lanes() {
#if defined(__x86_64__)
    if (uses_avx2()) return uses_avx512() ? 8 : 4;
#endif
    return 2;
}

// Compiles the loop for each length of vector, which it takes as a constant number of words.
template <class Loop>
void on_native_vectors(Loop loop) {
#if defined(__x86_64__)
    auto on_eight = [&] { loop(std::integral_constant<int, 8>{}); };
    auto on_four = [&] { loop(std::integral_constant<int, 4>{}); };
    if (uses_avx512()) return with_avx512(on_eight);
    if (uses_avx2()) return with_avx2(on_four);
#endif
    loop(std::integral_constant<int, 2>{});
}

}  // namespace circuitwidth
