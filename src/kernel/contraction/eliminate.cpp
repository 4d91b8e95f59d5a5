// First trees: take one symbol at a time, and join all the tensors that hold it.
//
// A greedy or swept tree first merges the terms into tensors the size of gates. Each merge is one that no cut of the
// network is the worse for: a cut through the merged tensor can go round it for no more symbols.
#include <cmath>
#include <queue>

#include "common/sorting.hpp"
#include "contraction/contraction.hpp"

namespace circuitwidth {
namespace {

// A symbol in more tensors than this is not worth scoring again after each of them changes.
constexpr int hub = 48;
// With more, the other tensors of a symbol could lie on both sides of a cut, and a merge could cost the cut a symbol.
constexpr int most_holders_to_merge = 3;
// Past this, no slicing could help, and the lists of indices would only grow.
constexpr std::size_t hopeless_indices = 128;

class Eliminator {
    struct Index {
        int symbol, count;
    };

public:
    explicit Eliminator(const Network& network)
        : network_(network), holders_(network.summed), live_(network.summed), tally_(network.summed) {
        for (const Symbols& leaf : network.leaves) {
            tensors_.emplace_back();
            for (int v : leaf)
                if (v < network.summed) tensors_.back().push_back({v, 1});
            enter();
        }
    }

    // How many indices joining the tensors of v would leave.
    int result_size(int v) {
        if (live_[v] > hub) return live_[v];
        Symbols& own = holders(v);
        int size = 0;
        for (int tensor : own)
            for (const Index& index : tensors_[tensor]) tally_[index.symbol] += index.count;
        for (int tensor : own)
            for (const Index& index : tensors_[tensor])
                if (const int count = std::exchange(tally_[index.symbol], 0))
                    size += count < network_.uses[index.symbol];
        return size;
    }

    bool is_open(int v) const { return live_[v] > 1; }
    bool is_hopeless() const { return tensors_.back().size() > hopeless_indices; }
    template <class Visit>
    void for_each_of_the_last(Visit visit) {
        for (const Index& index : tensors_.back()) visit(index.symbol);
    }

    void eliminate(int v) {
        Symbols own = holders(v);
        sort_by(own, [&](int tensor) { return tensors_[tensor].size(); });
        int joined = own[0];
        for (std::size_t i = 1; i < own.size() && !is_hopeless(); ++i) joined = join(joined, own[i]);
    }

    void merge_gates() {
        for (int tensor = 0; tensor < network_.size(); ++tensor) absorb_around(tensor);
        for (int v = 0; v < network_.summed; ++v) merge_square(v);
        for (int v = 0; v < network_.summed; ++v) merge_star(v);
        tree_.merged = static_cast<int>(tree_.pairs.size());
    }

    // One tensor takes in the others by their distance from an end of the network, but at once if it does not grow.
    void sweep(int symbol) {
        const Symbols order = by_distance(by_distance(holders(symbol)[0]).back());
        int front = order[0];
        Symbols waiting;
        for (std::size_t i = 1; i < order.size() && !is_hopeless(); ++i)
            for (waiting.assign(1, order[i]); !waiting.empty();) {
                const int tensor = waiting.back();
                waiting.pop_back();
                if (is_gone_[tensor] || (tensor != order[i] && rank_of_join(front, tensor) > rank(front))) continue;
                for (const Index& index : tensors_[tensor])
                    if (live_[index.symbol] <= hub)
                        for (int other : holders(index.symbol)) waiting.push_back(other);
                front = join(front, tensor);
            }
    }

    Tree finish() {
        Symbols rest;
        for (std::size_t tensor = 0; tensor < tensors_.size(); ++tensor)
            if (!is_gone_[tensor]) rest.push_back(static_cast<int>(tensor));
        for (std::size_t i = 0; i + 1 < rest.size(); i += 2) rest.push_back(join(rest[i], rest[i + 1]));
        return tree_;
    }

private:
    int rank(int tensor) const { return static_cast<int>(tensors_[tensor].size()); }

    // A leaf with a given symbol stays alone, since more such symbols make a tensor cost more for many outputs.
    bool may_merge(int tensor) const {
        if (is_gone_[tensor]) return false;
        return tensor >= network_.size() || network_.leaves[tensor].size() == tensors_[tensor].size();
    }

    int rank_of_join(int a, int b) const {
        int size = rank(a) + rank(b);
        for (const Index& x : tensors_[a])
            for (const Index& y : tensors_[b])
                if (x.symbol == y.symbol) size -= 1 + (x.count + y.count == network_.uses[x.symbol]);
        return size;
    }

    // A tensor that it can be joined with, and be no larger than the two; or -1.
    int partner_of(int tensor) {
        for (const Index& index : tensors_[tensor]) {
            if (live_[index.symbol] > hub) continue;
            for (int other : holders(index.symbol))
                if (other != tensor && may_merge(other) &&
                    rank_of_join(tensor, other) <= std::max(rank(tensor), rank(other)))
                    return other;
        }
        return -1;
    }

    void absorb_around(int tensor) {
        for (int other; may_merge(tensor) && (other = partner_of(tensor)) >= 0;) tensor = join(tensor, other);
    }

    // The tensors of just v and one other symbol, with that symbol.
    std::vector<std::pair<int, int>> edges_of(int v) {
        std::vector<std::pair<int, int>> edges;
        if (live_[v] > most_holders_to_merge) return edges;
        for (int tensor : holders(v))
            if (rank(tensor) == 2 && may_merge(tensor))
                edges.emplace_back(tensor, tensors_[tensor][tensors_[tensor][0].symbol == v].symbol);
        return edges;
    }

    // A gate on two qubits is a ladder of terms. It takes one square to begin, and that absorbs the rest.
    void merge_square(int v) {
        const auto near = edges_of(v);
        for (std::size_t i = 0; i < near.size(); ++i)
            for (const auto& [second, opposite] : edges_of(near[i].second))
                for (std::size_t j = 0; j < i && opposite != v; ++j)
                    for (const auto& [third, corner] : edges_of(opposite))
                        if (corner == near[j].second && third != second && near[i].second != corner)
                            return absorb_around(join(join(near[i].first, second), join(third, near[j].first)));
    }

    void merge_star(int v) {
        const auto edges = edges_of(v);
        if (edges.size() == most_holders_to_merge) absorb_around(join(edges[0].first, edges[1].first));
    }

    Symbols by_distance(int first) {
        std::vector<char> is_listed(tensors_.size()), is_crossed(network_.summed);
        Symbols order(1, first);
        is_listed[first] = true;
        for (std::size_t i = 0; i < order.size(); ++i)
            for (const Index& index : tensors_[order[i]]) {
                if (std::exchange(is_crossed[index.symbol], true)) continue;
                for (int other : holders(index.symbol))
                    if (!std::exchange(is_listed[other], true)) order.push_back(other);
            }
        return order;
    }

    Symbols& holders(int v) {
        Symbols& own = holders_[v];
        own.erase(std::remove_if(own.begin(), own.end(), [&](int tensor) { return is_gone_[tensor]; }), own.end());
        return own;
    }

    int enter() {
        const int tensor = static_cast<int>(is_gone_.size());
        is_gone_.push_back(false);
        for (const Index& index : tensors_[tensor]) holders_[index.symbol].push_back(tensor), ++live_[index.symbol];
        return tensor;
    }

    int join(int a, int b) {
        std::vector<Index> result;
        for (int tensor : {a, b})
            for (const Index& index : tensors_[tensor]) tally_[index.symbol] += index.count, --live_[index.symbol];
        for (int tensor : {a, b}) {
            for (const Index& index : std::exchange(tensors_[tensor], {})) {
                const int count = std::exchange(tally_[index.symbol], 0);
                if (count && count < network_.uses[index.symbol]) result.push_back({index.symbol, count});
            }
            is_gone_[tensor] = true;
        }
        tree_.pairs.emplace_back(a, b);
        tensors_.push_back(std::move(result));
        return enter();
    }

    const Network& network_;
    std::vector<std::vector<Index>> tensors_;
    std::vector<char> is_gone_;
    std::vector<Symbols> holders_;
    std::vector<int> live_, tally_;
    Tree tree_;
};

}  // namespace

std::optional<Tree> tree_in_order(const Network& network, const Symbols& order) {
    Eliminator eliminator(network);
    for (int v : order) {
        if (v < 0 || v >= network.summed) throw std::out_of_range("no such symbol");
        if (eliminator.is_open(v)) eliminator.eliminate(v);
        if (eliminator.is_hopeless()) return std::nullopt;
    }
    return eliminator.finish();
}

Tree swept_tree(const Network& network, std::uint64_t seed) {
    Eliminator eliminator(network);
    eliminator.merge_gates();
    Symbols open;
    for (int v = 0; v < network.summed; ++v)
        if (eliminator.is_open(v)) open.push_back(v);
    if (!open.empty()) eliminator.sweep(open[Random(seed).below(open.size())]);
    return eliminator.finish();
}

Tree greedy_tree(const Network& network, std::uint64_t seed) {
    Eliminator eliminator(network);
    eliminator.merge_gates();
    Random random(seed);
    using Entry = std::pair<std::uint64_t, int>;
    std::priority_queue<Entry, std::vector<Entry>, std::greater<>> queue;
    std::vector<std::uint64_t> score(network.summed);
    const auto rescore = [&](int v) {
        if (!eliminator.is_open(v)) return;
        score[v] = static_cast<std::uint64_t>(eliminator.result_size(v)) << 32 | random.next() >> 32;
        queue.emplace(score[v], v);
    };
    for (int v = 0; v < network.summed; ++v) rescore(v);
    while (!queue.empty()) {
        const auto [own, v] = queue.top();
        queue.pop();
        if (own != score[v] || !eliminator.is_open(v)) continue;
        eliminator.eliminate(v);
        if (eliminator.is_hopeless()) break;
        eliminator.for_each_of_the_last(rescore);
    }
    return eliminator.finish();
}

}  // namespace circuitwidth
