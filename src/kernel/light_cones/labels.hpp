// Numbering a graph's nodes by their places in it, so that graphs of one shape nearly always get one list of arcs.
//
// It is the first path of McKay's canonical labelling: refine the colours, single out a node, and refine again. With no
// backtracking, two such graphs can come out differently if a colour is not an orbit. That only loses some sharing.
#pragma once

#include "common/graph.hpp"

namespace circuitwidth {

struct ColouredGraph {
    std::vector<std::uint64_t> colours;
    std::vector<std::uint64_t> preferences;  // among nodes that nothing else tells apart, the least goes first
    // Each arc has an opposite one. Those of node v are from `first_arc[v]` to `first_arc[v + 1]`.
    Symbols first_arc, targets, roles;
};

Symbols canonical_order(const ColouredGraph& graph);

}  // namespace circuitwidth
