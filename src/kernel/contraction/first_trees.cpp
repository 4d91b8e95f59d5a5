// The trees that annealing starts from.
#include <queue>

#include "common/sorting.hpp"
#include "contraction/contraction.hpp"
#include "contraction/forest.hpp"

namespace circuitwidth {
namespace {

// Past this, no slicing could help, and the lists of indices would only grow.
constexpr int hopeless_indices = 128;

bool is_hopeless(const Forest& forest) { return forest.rank(forest.size() - 1) > hopeless_indices; }
bool is_open(const Forest& forest, int v) { return forest.holder_count(v) > 1; }

// Joins all the tensors that hold it.
void eliminate(Forest& forest, int v) {
    Symbols tensors = forest.holders(v);
    sort_by(tensors, [&](int tensor) { return forest.rank(tensor); });
    int joined = tensors[0];
    for (std::size_t i = 1; i < tensors.size() && !is_hopeless(forest); ++i) joined = forest.join(joined, tensors[i]);
}

Symbols by_distance(Forest& forest, int first) {
    std::vector<char> is_listed(forest.size()), is_crossed(forest.network.summed);
    Symbols order(1, first);
    is_listed[first] = true;
    for (std::size_t i = 0; i < order.size(); ++i)
        for (const Forest::Index& index : forest.indices(order[i])) {
            if (std::exchange(is_crossed[index.symbol], true)) continue;
            for (int other : forest.holders(index.symbol))
                if (!std::exchange(is_listed[other], true)) order.push_back(other);
        }
    return order;
}

// The front takes in the tensors in this order, but at once if that does not make it larger.
void sweep_in_order(Forest& forest, const Symbols& order) {
    int front = order[0];
    Symbols waiting;
    for (std::size_t i = 1; i < order.size() && !is_hopeless(forest); ++i)
        for (waiting.assign(1, order[i]); !waiting.empty();) {
            const int tensor = waiting.back();
            waiting.pop_back();
            if (forest.is_gone(tensor)) continue;
            if (tensor != order[i] && forest.rank_of_join(front, tensor) > forest.rank(front)) continue;
            for (const Forest::Index& index : forest.indices(tensor))
                if (forest.holder_count(index.symbol) <= hub_holders)
                    for (int other : forest.holders(index.symbol)) waiting.push_back(other);
            front = forest.join(front, tensor);
        }
}

}  // namespace

std::optional<Tree> tree_in_order(const Network& network, const Symbols& order) {
    Forest forest(network);
    for (int v : order) {
        if (v < 0 || v >= network.summed) throw std::out_of_range("no such symbol");
        if (is_open(forest, v)) eliminate(forest, v);
        if (is_hopeless(forest)) return std::nullopt;
    }
    return forest.finish();
}

Tree swept_tree(const Network& network, std::uint64_t seed) {
    Forest forest(network);
    merge_gates(forest);
    Symbols open;
    for (int v = 0; v < network.summed; ++v)
        if (is_open(forest, v)) open.push_back(v);
    if (!open.empty()) {
        const int somewhere = forest.holders(open[Random(seed).below(open.size())])[0];
        sweep_in_order(forest, by_distance(forest, by_distance(forest, somewhere).back()));
    }
    return forest.finish();
}

Tree greedy_tree(const Network& network, std::uint64_t seed) {
    Forest forest(network);
    merge_gates(forest);
    Random random(seed);
    using Entry = std::pair<std::uint64_t, int>;
    std::priority_queue<Entry, std::vector<Entry>, std::greater<>> queue;
    std::vector<std::uint64_t> score(network.summed);
    const auto rescore = [&](int v) {
        if (!is_open(forest, v)) return;
        const int holders = forest.holder_count(v);
        const std::uint64_t size = holders > hub_holders ? holders : forest.rank_of_join(forest.holders(v));
        score[v] = size << 32 | random.next() >> 32;
        queue.emplace(score[v], v);
    };
    for (int v = 0; v < network.summed; ++v) rescore(v);
    while (!queue.empty()) {
        const auto [queued_score, v] = queue.top();
        queue.pop();
        if (queued_score != score[v] || !is_open(forest, v)) continue;
        eliminate(forest, v);
        if (is_hopeless(forest)) break;
        for (const Forest::Index& index : forest.indices(forest.size() - 1)) rescore(index.symbol);
    }
    return forest.finish();
}

}  // namespace circuitwidth
