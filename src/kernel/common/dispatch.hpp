// Running an inner loop with AVX2 where the processor has it. A wheel cannot assume that.
#pragma once

#include <cstdlib>

namespace circuitwidth {

#if defined(__x86_64__)
// CIRCUITWIDTH_PORTABLE turns it off, so that both paths can be tested on one machine.
inline bool uses_avx2() {
    static const bool answer = __builtin_cpu_supports("avx2") && __builtin_cpu_supports("bmi2") &&
                               __builtin_cpu_supports("fma") && !std::getenv("CIRCUITWIDTH_PORTABLE");
    return answer;
}

template <class Loop>
__attribute__((target("avx2,bmi,bmi2,fma,popcnt"), flatten)) void with_avx2(Loop& loop) {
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

}  // namespace circuitwidth
