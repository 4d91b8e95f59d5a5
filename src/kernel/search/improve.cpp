// Upper bounds at any size: greedy completion, reversal and pruning on the sparse closure.
//
// A layout run backwards is a layout, with the tails as heads. A greedy start in the middle of a
// deep circuit ends at both of its ends, so pruning the tails leaves the heads of one end.
// From there a random walk goes on, which accepts every step: that does better than keeping to the best.
#include <algorithm>

#include "search/closure.hpp"
#include "search/search.hpp"

namespace circuitwidth {
namespace {

class Improver {
public:
    Improver(const Graph& graph, std::uint64_t work, std::uint64_t seed, Poll& poll)
        : graph_(graph), closure_(graph), random_(seed), work_(work), poll_(poll) {}

    Symbols run(const Symbols& given, int enough) {
        Symbols best = complete(given), current = best;
        // Reversal alone settles circuits, and quickly. The walk takes over where it stops gaining.
        for (bool is_walking = false; static_cast<int>(best.size()) > enough && !exhausted();) {
            current = pruned(is_walking ? with_extras(replayed_backwards(current)) : tails(current));
            is_walking |= current.size() >= best.size();
            if (current.size() < best.size()) best = current;
        }
        return best;
    }

private:
    bool exhausted() { return closure_.work() > work_ || poll_.stopped(); }

    void add(const int* first, const int* last) {
        for (; first != last; ++first) closure_.add_head(*first);
        closure_.settle();
    }
    void restart(const Symbols& heads) {
        closure_.undo_to(0);
        add(heads.data(), heads.data() + heads.size());
    }

    int move_cost(int v) const { return closure_.waiting_neighbours(v) - closure_.started(v); }

    // Adds the heads of the cheapest move, again and again; among equals, the latest touched.
    Symbols complete(Symbols heads) {
        restart(heads);
        if (closure_.complete()) return heads;
        Symbols waiting;
        for (int v = 0; v < graph_.size(); ++v)
            if (!closure_.started(v) || closure_.waiting_neighbours(v)) waiting.push_back(v);
        random_.shuffle(waiting);
        std::size_t cheapest = 0;
        const auto enqueue = [&](int v) {
            const int cost = move_cost(v);
            if (cost < 1) return;
            if (static_cast<int>(by_cost_.size()) <= cost) by_cost_.resize(cost + 1);
            by_cost_[cost].push_back(v);
            cheapest = std::min<std::size_t>(cheapest, cost);
        };
        for (int v : waiting) enqueue(v);
        while (cheapest < by_cost_.size() && !closure_.complete()) {
            if (by_cost_[cheapest].empty()) {
                ++cheapest;
                continue;
            }
            const int v = by_cost_[cheapest].back();
            by_cost_[cheapest].pop_back();
            if (move_cost(v) != static_cast<int>(cheapest)) continue;
            const std::size_t before = closure_.order().size();
            make_move(v, heads);
            for (std::size_t i = before; i < closure_.order().size(); ++i) {
                const int fresh = closure_.order()[i];
                for (int u : graph_.neighbours(fresh)) enqueue(u);
                enqueue(fresh);
            }
        }
        for (Symbols& bucket : by_cost_) bucket.clear();
        for (int v : waiting)
            if (!closure_.started(v)) heads.push_back(v);  // these have no link
        return heads;
    }

    void make_move(int v, Symbols& heads) {
        int target = -1, choices = 0;
        for (int u : graph_.links(v))
            if (!closure_.started(u) && random_.below(++choices) == 0) target = u;
        if (target < 0) return;
        const std::size_t before = heads.size();
        if (!closure_.started(v)) heads.push_back(v);
        for (int u : graph_.neighbours(v))
            if (u != target && !closure_.started(u)) heads.push_back(u);
        add(heads.data() + before, heads.data() + heads.size());
    }

    // In the order in which they start.
    Symbols tails(const Symbols& heads) {
        restart(heads);
        std::vector<char> hands_over(graph_.size());
        for (int v : closure_.order())
            if (closure_.predecessor(v) >= 0) hands_over[closure_.predecessor(v)] = true;
        Symbols found;
        for (int v : closure_.order())
            if (!hands_over[v]) found.push_back(v);
        return found;
    }

    // The same hand-overs in reverse, as moves. Each takes its target at random, which mixes the wires at no cost.
    Symbols replayed_backwards(const Symbols& heads) {
        restart(heads);
        Symbols centres, found;
        for (int v : closure_.order())
            if (closure_.predecessor(v) >= 0) centres.push_back(v);
        closure_.undo_to(0);
        for (auto v = centres.rbegin(); v != centres.rend(); ++v)
            if (closure_.waiting_neighbours(*v)) make_move(*v, found);
        for (int v = 0; v < graph_.size(); ++v)
            if (!closure_.started(v)) found.push_back(v), add(&v, &v + 1);
        return found;
    }

    // An extra head often lets pruning drop an old one, and now and then two.
    Symbols with_extras(Symbols heads) {
        constexpr int heads_per_extra = 5;  // at most; with more, pruning keeps too many of them
        for (std::size_t extras = 1 + random_.below(1 + heads.size() / heads_per_extra); extras--;)
            heads.push_back(static_cast<int>(random_.below(graph_.size())));
        return heads;
    }

    // A minimal subset that still starts every symbol; earlier heads are dropped first.
    Symbols pruned(const Symbols& heads) {
        closure_.undo_to(0);
        Symbols kept;
        if (!heads.empty()) prune(heads.data(), heads.data() + heads.size(), kept);
        return kept;
    }

    // The closure holds every head outside the range that is still in play. Halving the range
    // shares the closure's work between heads (Junker's QuickXplain).
    void prune(const int* first, const int* last, Symbols& kept) {
        if (closure_.complete()) return;
        if (last - first == 1 || exhausted()) {
            for (; first != last; ++first)
                if (!closure_.started(*first)) kept.push_back(*first);
            return;
        }
        const int* middle = first + (last - first) / 2;
        const std::size_t started = closure_.order().size(), kept_before = kept.size();
        add(middle, last);
        prune(first, middle, kept);
        closure_.undo_to(started);
        add(kept.data() + kept_before, kept.data() + kept.size());
        prune(middle, last, kept);
        closure_.undo_to(started);
    }

    const Graph& graph_;
    Closure closure_;
    Random random_;
    const std::uint64_t work_;
    Poll& poll_;
    std::vector<Symbols> by_cost_;
};

}  // namespace

Symbols improve(const Graph& graph, const Symbols& heads, int enough, std::uint64_t work, std::uint64_t seed,
                Poll& poll) {
    graph.require_symbols(heads);
    return Improver(graph, work, seed, poll).run(heads, std::max(enough, 1));
}

std::vector<Symbols> wires_from(const Graph& graph, const Symbols& heads) {
    graph.require_symbols(heads);
    Closure closure(graph);
    for (int v : heads) closure.add_head(v);
    closure.settle();
    std::vector<Symbols> wires;
    Symbols wire_of(graph.size());
    for (int v : closure.order()) {
        const int before = closure.predecessor(v);
        wire_of[v] = before < 0 ? static_cast<int>(wires.size()) : wire_of[before];
        if (before < 0) wires.emplace_back();
        wires[wire_of[v]].push_back(v);
    }
    return wires;
}

}  // namespace circuitwidth
