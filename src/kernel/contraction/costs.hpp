// What a step costs, in multiply-adds at the full rate. The weights are fitted to timed steps.
#pragma once

#include <algorithm>
#include <cmath>

namespace circuitwidth {

constexpr double cost_per_step = 1500;    // to prepare it, however small
constexpr double cost_per_value = 16000;  // for Python to add a slice's value to an output's sum
// Beside writing: the larger operand is read while the sums go on, and the smaller is packed before them.
constexpr double share_of_reading = 0.5, share_of_packing = 3;
// For each entry of the largest tensor: there are two or three such, and the system has to find and clear each page.
constexpr double cost_of_fresh_memory = 100;

// It stops growing where a sum of costs could leave the floats.
inline double entries_with(int indices) { return std::ldexp(1.0, std::min(indices, 700)); }

// Writing an entry is cheap in the core's own cache, and expensive in main memory.
inline double cost_to_write(int indices) {
    constexpr int in_cache = 14, in_memory = 20;
    constexpr double least = 3, most = 6;
    const double depth = std::clamp(indices - in_cache, 0, in_memory - in_cache) / double{in_memory - in_cache};
    return entries_with(indices) * (least + (most - least) * depth);
}

}  // namespace circuitwidth
