// Closed sets and moves on bitsets, for the wavefront and the beam.
//
// A move at v starts all of v's closed neighbourhood. One unstarted link of v comes free, by a
// hand-over; the other unstarted members become heads, and their number is the move's cost.
#pragma once

#include <algorithm>

#include "common/bits.hpp"

namespace circuitwidth {

template <class Set>
struct Payment {
    Set fresh;    // the waiting part of a closed neighbourhood
    Set targets;  // those of them that the hand-over could reach; the others become heads

    int cost() const { return fresh.count() - 1; }
    Set heads() const { return fresh - targets.lowest(); }
    // Whether the target can be chosen so that a head lies in the set.
    bool enters(const Set& set) const { return (fresh & set).count() > !(targets - set).any(); }
};

// W words to a set, and P bits to a count.
template <int W, int P>
class Board {
public:
    using Set = Bits<W>;

    struct State {
        Set waiting;  // the symbols that have not started
        // Bit p of how many symbols wait in each closed neighbourhood. Counting across the words
        // updates every neighbour of a symbol in a few instructions and without a branch.
        std::array<Set, P> planes;
    };

    explicit Board(const Graph& graph) : size(graph.size()), none(Set::none(size)) {
        blank_.waiting = none;
        blank_.planes.fill(none);
        around.assign(size, none);
        links.assign(size, none);
        for (int v = 0; v < size; ++v) {
            blank_.waiting.add(v);
            around[v].add(v);
            for (int u : graph.neighbours(v)) around[v].add(u);
            for (int u : graph.links(v)) links[v].add(u);
            for (int p = 0; p < P; ++p)
                if ((graph.neighbours(v).size() + 1) >> p & 1) blank_.planes[p].add(v);
        }
        unlinked = none;
        for (int v = 0; v < size; ++v)
            if (graph.links(v).size() == 0) unlinked.add(v);
        linked = blank_.waiting - unlinked;
    }

    // The closure of a set of heads.
    State closure(const Set& heads) const { return after(blank_, heads); }

    // Starts `fresh`, all of which must be waiting, and makes every hand-over that follows.
    State after(State state, Set fresh) const {
        do {
            state.waiting -= fresh;
            fresh.for_each([&](int v) {
                Set borrow = around[v];
                for (Set& plane : state.planes) {
                    plane ^= borrow;
                    borrow &= plane;
                }
            });
            Set ready = state.planes[0] - state.waiting;
            for (int p = 1; p < P; ++p) ready -= state.planes[p];
            fresh = none;
            ready.for_each([&](int v) { fresh |= links[v]; });
            fresh &= state.waiting;
        } while (fresh.any());
        return state;
    }

    Payment<Set> payment(const Set& waiting, int v) const { return {around[v] & waiting, links[v] & waiting}; }

    // The symbols at which a move would cost exactly `cost`, if they have a waiting link.
    Set moves_costing(const State& state, int cost) const {
        if ((cost + 1) >> P) return none;
        Set found = blank_.waiting;
        for (int p = 0; p < P; ++p) found &= (cost + 1) >> p & 1 ? state.planes[p] : blank_.waiting - state.planes[p];
        return found;
    }

    // The symbols whose closed neighbourhood holds all of a set that is not empty, or any of a set.
    Set around_all(const Set& set) const {
        Set found = linked;
        set.for_each([&](int v) { found &= around[v]; });
        return found;
    }
    Set around_any(const Set& set) const {
        Set found = none;
        set.for_each([&](int v) { found |= around[v]; });
        return found;
    }

    static constexpr int count_planes = P, dearest_move = (1 << P) - 2;

    // The heads that a sequence of moves pays for, after the symbols that have no link.
    Symbols heads_of(const Symbols& moves) const {
        Set heads = unlinked;
        State state = closure(heads);
        for (int v : moves) {
            const Payment<Set> paid = payment(state.waiting, v);
            heads |= paid.heads();
            state = after(state, paid.fresh);
        }
        return heads.members();
    }

    std::size_t set_bytes() const { return 8 * none.words.size() + (W == 0 ? 40 : 0); }

    const int size;
    const Set none;
    Set linked, unlinked;     // the latter are heads in every layout
    std::vector<Set> around;  // closed neighbourhoods
    std::vector<Set> links;

private:
    State blank_;
};

inline std::size_t board_bytes(const Graph& graph) { return static_cast<std::size_t>(graph.size()) * graph.size() / 4; }

// Calls `run` with the smallest board that holds the graph.
template <class Run>
auto on_board(const Graph& graph, Run run) {
    int count = 0;
    for (int v = 0; v < graph.size(); ++v) count = std::max(count, graph.neighbours(v).size() + 1);
    const int n = graph.size();
    if (n <= 64)
        return count < 8 ? run(Board<1, 3>(graph)) : count < 16 ? run(Board<1, 4>(graph)) : run(Board<1, 7>(graph));
    if (n <= 128)
        return count < 8 ? run(Board<2, 3>(graph)) : count < 16 ? run(Board<2, 4>(graph)) : run(Board<2, 8>(graph));
    if (n <= 256) return run(Board<4, 9>(graph));
    if (n <= 512) return run(Board<8, 10>(graph));
    return count < 64 ? run(Board<0, 6>(graph)) : run(Board<0, 24>(graph));
}

}  // namespace circuitwidth
