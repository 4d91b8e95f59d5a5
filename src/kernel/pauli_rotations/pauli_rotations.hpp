// What the bindings call for Pauli operators on a real vector. `simulation/pauli_rotations/code.py` describes the rows.
#pragma once

#include <array>

#include "common/graph.hpp"

namespace circuitwidth::pauli_rotations {

// A pass pairs the entry i with j = i ^ flips, and has a table for the pattern t of i.
enum class Mode {
    rotate,    // state[i] = cosines[t] state[i] + sines[t] state[j]
    go_back,   // adds other[i] state[j] - other[j] state[i] to sums[t], and undoes the rotation on both
    multiply,  // other[i] += cosines[t] state[j]
    overlap,   // adds state[i] state[j] to sums[t]
};

using CodeRow = std::array<std::uint64_t, 40>;

// The two vectors are aligned to 64 bytes. There is a list of sums for each thread.
struct Operands {
    double *state, *other, *cosines, *sines, *sums;
    std::size_t table_size;
};

void run(Mode mode, const CodeRow* first, const CodeRow* last, const Operands& operands, int threads, Poll& poll);

}  // namespace circuitwidth::pauli_rotations
