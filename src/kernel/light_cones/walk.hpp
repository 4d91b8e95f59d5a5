// Following a term backwards through a circuit: docs/mathematics/expectation-values.md.
#pragma once

#include "light_cones/circuit.hpp"

namespace circuitwidth {

class Walker {
public:
    // `tolerance` is how nearly a sum must cancel to count as 0, relative to its parts.
    Walker(const SegmentedCircuit& circuit, double tolerance);

    // The term lists a qubit's last segment and the table of its operator there, for one qubit after another.
    TermCones cones_of(const Symbols& term);

private:
    struct Visit {
        Bra bra = Bra::unreached;
        bool is_kept = false;       // in a cone, so the term goes no further as a product
        bool has_operator = false;  // other than the identity
        Operator end;
        int leader = -1;  // of the segments that are joined to it
        int cone = -1;    // of a leader
        int place = -1;   // in its cone
    };

    void arrive(int segment, const Operator& end);
    void reach(int segment, Bra bra);
    void schedule(int gate, int segment);
    void meet(int gate);
    bool passes(int gate, unsigned flips);
    void leave(int segment);
    int leader_of(int segment);
    std::vector<Cone> components();

    const SegmentedCircuit& circuit_;
    const double tolerance_;
    std::vector<Symbols> gates_on_;
    std::vector<Visit> visits_;
    Symbols reached_, kept_segments_, kept_gates_;
    std::vector<std::uint64_t> events_;  // a heap, with the latest on top
    Complex factor_;
};

}  // namespace circuitwidth
