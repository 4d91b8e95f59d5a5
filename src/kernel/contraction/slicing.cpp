#include "contraction/slicing.hpp"

#include <cmath>

namespace circuitwidth {
namespace {

// Slices the symbol that costs least for how much it shrinks the tensors of more than `cap` indices.
// False if there are no such tensors.
bool slice_one(const Network& network, Tree& tree, const Shapes& shapes, int cap) {
    // Slicing v doubles the cost of the steps that lack v, and leaves that of the others as it is.
    std::vector<double> spared(network.symbols), relief(network.symbols);
    std::vector<int> seen_at(network.symbols, -1);
    double total = 0;
    for (int node = 0; node < static_cast<int>(shapes.indices.size()); ++node) {
        if (const int excess = static_cast<int>(shapes.indices[node].size()) - cap; excess > 0)
            for (int v : shapes.indices[node]) relief[v] += std::ldexp(1.0, std::min(excess, 400));
        if (node < network.size()) continue;
        const double cost = shapes.cost_of(node);
        total += cost;
        for (int child : {tree.pairs[node - network.size()].first, tree.pairs[node - network.size()].second})
            for (int v : shapes.indices[child])
                if (std::exchange(seen_at[v], node) != node) spared[v] += cost;
    }
    constexpr double least_overhead = 0.02;  // among symbols that cost next to nothing, relief decides
    int best = -1;
    double best_score = 0;
    for (int v = 0; v < network.summed; ++v) {
        const double score = relief[v] / (least_overhead + 1 - spared[v] / total);
        if (score <= best_score) continue;
        best = v;
        best_score = score;
    }
    if (best >= 0) tree.sliced.push_back(best);
    return best >= 0;
}

}  // namespace

void slice_to_fit(const Network& network, Tree& tree, const Room& room, Poll& poll) {
    while (static_cast<int>(tree.sliced.size()) <= most_sliced && !poll.stopped()) {
        const Shapes shapes(network, tree, room.outputs);
        const int largest = shapes.largest();
        if (largest - room.cap + static_cast<int>(tree.sliced.size()) > most_sliced) return;
        const bool fits = largest <= room.cap && Placement(network, tree, shapes).elements <= room.elements;
        if (fits && static_cast<int>(tree.sliced.size()) >= room.least_sliced) return;
        // Where only the sum is too large, the tensors just below the largest count too.
        if (!slice_one(network, tree, shapes, largest > room.cap ? room.cap : std::max(0, largest - 3))) return;
    }
}

Figures figures_of(const Network& network, const Tree& tree, const Outputs& outputs) {
    const Shapes shapes(network, tree, outputs);
    const int largest = shapes.largest();
    const double elements = largest > most_indices ? std::ldexp(1.0, largest)
                                                   : static_cast<double>(Placement(network, tree, shapes).elements);
    const double cost = shapes.cost() + cost_per_value * outputs.values() * shapes.repeats[per_slice];
    return {cost,     shapes.multiply_adds(),           largest,
            elements, shapes.cost_of_a_pass(per_slice), shapes.cost_of_a_pass(per_output)};
}

}  // namespace circuitwidth
