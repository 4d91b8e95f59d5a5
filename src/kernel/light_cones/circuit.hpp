// A circuit as segments and diagonal gates, which commuting/segments.py makes, and the light cone of a term in it.
#pragma once

#include <array>

#include "common/graph.hpp"
#include "contraction/numbers.hpp"

namespace circuitwidth {

// A table is a place in `entries`. A matrix on one qubit is a table by rows.
struct SegmentedCircuit {
    Symbols previous;               // each segment's on its qubit, or -1 for |0>
    Symbols rotations;              // the matrix that leads from there to the segment
    std::vector<Symbols> operands;  // the segments of each gate, in time order; operand i is bit i in its table
    Symbols tables;
    Symbols angles;  // -1 for a fixed gate. The table of another holds real weights w, which stand for exp(i w angle)
    std::vector<Complex> entries;
};

// How the value of a segment in the bra follows from that in the ket.
enum class Bra : char { unreached, same, flipped, free };

using Operator = std::array<Complex, 4>;

struct ConeSegment {
    int previous;  // a place in the cone's segments, or -1
    int rotation;
    Bra bra;
    bool has_operator;
    Operator end;  // what is left of the term at the end of the segment
};

struct ConeGate {
    int index;
    int operands;  // where its places among the cone's segments begin in `Cone::operands`
};

// It is connected. Segments and gates come latest first.
struct Cone {
    std::vector<ConeSegment> segments;
    std::vector<ConeGate> gates;
    Symbols operands;
};

// The value of a term is the factor times those of the cones.
struct TermCones {
    Complex factor;
    std::vector<Cone> cones;
};

}  // namespace circuitwidth
