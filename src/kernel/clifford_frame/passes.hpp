// The passes over the state of the active qubits, as `simulation/clifford_frame/passes.py` lists them.
#pragma once

#include "clifford_frame/clifford_frame.hpp"

namespace circuitwidth::clifford_frame {

using Index = std::size_t;

enum PassKind { phases_pass, rotation_pass, measurement_pass, toss_pass };
constexpr int most_phases = 6, most_rotations = 3, most_qubits = 30;

inline bool parity_of(Index bits) { return __builtin_parityll(bits); }

// An amplitude's index, and an entry of a pass's table.
struct Place {
    unsigned index = 0, entry = 0;

    Place operator^(Place other) const { return {index ^ other.index, entry ^ other.entry}; }
};

// The places that a pass visits. Each is an affine function of its rank, so a step is an exclusive or.
struct Route {
    Index length = 0, partner = 0;  // an index and its partner are a pair
    Place start, within_four[4];
    std::vector<Place> steps;  // from one four to the next, by the lowest bit of its number. Cosets go singly
};

struct Phase {
    Index z;
    int row;
    double cosine, sine;
};

// A rotation, as 1 - i tangent P. Its row is negative if no outcome flips its sign.
struct Mixing {
    Index x = 0, z = 0;
    int row = -1;
    double tangent = 0;

    // With an odd number of Y the operator is imaginary, and its rotation real.
    bool is_real() const { return parity_of(x & z); }
    // A pair is numbered by its lower index, without the top bit of x.
    Index lower_half() const { return (Index{1} << (63 - __builtin_clzll(x))) - 1; }
};

// Three rotations mix eight real numbers among each other. Those of an index are numbered 2 index and 2 index + 1.
struct Cosets {
    static constexpr int size = 1 << most_rotations;

    Index offsets[size];               // from the first number of a coset
    bool signs[most_rotations][size];  // of each rotation there, if the entry is 0. Its bit j flips those of rotation j
};

struct Pass {
    int kind = 0, new_qubits = 0;
    int qubits = 0, peak = 0;        // those that are active before it, and the most from here on
    Mixing mixings[most_rotations];  // a measurement has one
    int rotations = 0;
    Cosets cosets;
    Index mask = 0;  // of an outcome
    int column = 0;
    std::vector<Phase> phases;
    Route route;
    Route route_with_measurement;  // of phases just before one, if both are to be a single pass

    int qubits_after() const { return qubits + new_qubits - (kind == measurement_pass); }
};

std::vector<Pass> parsed(const std::vector<Symbols>& rows, const Doubles& angles);

}  // namespace circuitwidth::clifford_frame
