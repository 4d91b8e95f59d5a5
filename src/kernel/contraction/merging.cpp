// Merging terms into tensors the size of gates, so that annealing has far fewer to move.
//
// Each merge is one that no cut of the network is the worse for: a cut through the merged tensor can go round it for no
// more symbols.
#include "contraction/forest.hpp"

namespace circuitwidth {
namespace {

// With more, the other tensors of a symbol could lie on both sides of a cut, and a merge could cost the cut a symbol.
constexpr int most_holders_to_merge = 3;

// A leaf with a given symbol stays alone, since more such symbols make a tensor cost more for many outputs.
bool may_merge(const Forest& forest, int tensor) {
    if (forest.is_gone(tensor)) return false;
    return tensor >= forest.network.size() || forest.network.leaves[tensor].size() == forest.indices(tensor).size();
}

// A tensor that it can be joined with, and be no larger than the two; or -1.
int partner_of(Forest& forest, int tensor) {
    for (const Forest::Index& index : forest.indices(tensor)) {
        if (forest.holder_count(index.symbol) > hub_holders) continue;
        for (int other : forest.holders(index.symbol)) {
            if (other == tensor || !may_merge(forest, other)) continue;
            if (forest.rank_of_join(tensor, other) <= std::max(forest.rank(tensor), forest.rank(other))) return other;
        }
    }
    return -1;
}

void absorb_around(Forest& forest, int tensor) {
    while (may_merge(forest, tensor)) {
        const int partner = partner_of(forest, tensor);
        if (partner < 0) return;
        tensor = forest.join(tensor, partner);
    }
}

// The tensors of just v and one other symbol, each with that symbol.
std::vector<std::pair<int, int>> edges_at(Forest& forest, int v) {
    std::vector<std::pair<int, int>> edges;
    if (forest.holder_count(v) > most_holders_to_merge) return edges;
    for (int tensor : forest.holders(v)) {
        const std::vector<Forest::Index>& ends = forest.indices(tensor);
        if (ends.size() == 2 && may_merge(forest, tensor)) edges.emplace_back(tensor, ends[ends[0].symbol == v].symbol);
    }
    return edges;
}

// A gate on two qubits is a ladder of terms. It takes one square to begin, and that absorbs the rest.
void merge_square(Forest& forest, int v) {
    const auto around = edges_at(forest, v);
    for (const auto& [first, left] : around)
        for (const auto& [second, opposite] : edges_at(forest, left))
            for (const auto& [third, right] : edges_at(forest, opposite))
                for (const auto& [fourth, end] : around) {
                    if (opposite == v || right == left || end != right) continue;
                    const int half = forest.join(first, second);
                    return absorb_around(forest, forest.join(half, forest.join(third, fourth)));
                }
}

void merge_star(Forest& forest, int v) {
    const auto edges = edges_at(forest, v);
    if (edges.size() == most_holders_to_merge) absorb_around(forest, forest.join(edges[0].first, edges[1].first));
}

}  // namespace

void merge_gates(Forest& forest) {
    for (int tensor = 0; tensor < forest.network.size(); ++tensor) absorb_around(forest, tensor);
    for (int v = 0; v < forest.network.summed; ++v) merge_square(forest, v);
    for (int v = 0; v < forest.network.summed; ++v) merge_star(forest, v);
    forest.mark_as_merged();
}

}  // namespace circuitwidth
