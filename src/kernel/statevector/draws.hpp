// Exact binomial draws in logarithmic time. Those of the standard library differ between platforms.
#pragma once

#include <cmath>

#include "common/graph.hpp"

namespace circuitwidth::statevector {

// Never 0 or 1.
inline double uniform(Random& random) { return ((random.next() >> 12) + 0.5) * 0x1p-52; }

// Marsaglia and Tsang, "A simple method for generating gamma variables" (2000), for a shape of 1 or more.
inline double gamma_variate(Random& random, double shape) {
    constexpr double whole_turn = 6.283185307179586;
    const double mode = shape - 1.0 / 3;
    for (;;) {
        const double radius = std::sqrt(-2 * std::log(uniform(random)));
        const double normal = radius * std::cos(whole_turn * uniform(random));
        const double t = normal / std::sqrt(9 * mode);
        if (t <= -1) continue;
        const double log_chance = normal * normal / 2 + mode * (3 * (std::log1p(t) - t) - t * t * (3 + t));
        if (std::log(uniform(random)) < log_chance) return mode * (1 + t) * (1 + t) * (1 + t);
    }
}

// How many of so many uniform numbers lie below the chance. Their median has a beta distribution, and settles half of
// them (Knuth, The Art of Computer Programming, 3.4.1).
inline std::uint64_t binomial(std::uint64_t seed, std::uint64_t trials, double chance) {
    constexpr std::uint64_t few = 64;  // these take as long one by one as a median does
    Random random(seed);
    std::uint64_t below = 0;
    while (trials > few) {
        const std::uint64_t rank = trials / 2 + 1;
        const double lower = gamma_variate(random, rank);
        const double median = lower / (lower + gamma_variate(random, trials + 1 - rank));
        if (median < chance) {
            below += rank;
            trials -= rank;
            chance = (chance - median) / (1 - median);
        } else {
            trials = rank - 1;
            chance /= median;
        }
    }
    for (; trials; --trials) below += uniform(random) < chance;
    return below;
}

}  // namespace circuitwidth::statevector
