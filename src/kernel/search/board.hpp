// Closed sets and moves on bitsets, for the wavefront and the beam.
//
// A move at v starts all of v's closed neighbourhood. One unstarted link of v comes free, by a
// hand-over; the other unstarted members become heads, and their number is the move's cost.
#pragma once

#include <algorithm>
#include <array>
#include <type_traits>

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

// The bits that it takes to count the largest closed neighbourhood.
inline int planes_needed(const Graph& graph) {
    int planes = 1;
    for (int v = 0; v < graph.size(); ++v)
        while ((graph.neighbours(v).size() + 1) >> planes) ++planes;
    return planes;
}

// The graph as sets.
template <class Set>
struct Neighbourhoods {
    [[gnu::noinline]] explicit Neighbourhoods(const Graph& graph)
        : size(graph.size()), none(Set::none(size)), everything(none), linked(none), around(size, none), links(around) {
        for (int v = 0; v < size; ++v) {
            everything.add(v);
            around[v].add(v);
            for (int u : graph.neighbours(v)) around[v].add(u);
            for (int u : graph.links(v)) links[v].add(u);
            if (graph.links(v).size() > 0) linked.add(v);
        }
        unlinked = everything - linked;
    }

    Payment<Set> payment(const Set& waiting, int v) const { return {around[v] & waiting, links[v] & waiting}; }

    // The heads before any move: the given symbols, and those that have no link.
    [[gnu::cold]] Set first_heads(const Symbols& given) const {
        Set heads = unlinked;
        for (const int v : given) heads.add(v);
        return heads;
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

    std::size_t set_bytes() const { return 8 * none.size() + (std::is_same_v<Set, Bits<0>> ? 40 : 0); }

    const int size;
    const Set none;
    Set everything;
    Set linked, unlinked;     // the latter are heads in every layout
    std::vector<Set> around;  // closed neighbourhoods
    std::vector<Set> links;
};

// Most long searches are on one or two words and this many planes, so that case has loops of its own, which stay in
// registers.
constexpr int few_planes = 4;

// `Planes` is the count if it is known when compiling, and else 0.
template <int Planes, class Visit>
void each_plane(int count, Visit visit) {
    if constexpr (Planes == 0) {
        for (int p = 0; p < count; ++p) visit(p);
    } else {
#pragma GCC unroll 4
        for (int p = 0; p < Planes; ++p) visit(p);
    }
}

// W words to a set, or with 0 as many as the graph needs.
template <int W>
class Board : public Neighbourhoods<Bits<W>> {
    static constexpr int most_planes = W == 1 ? 7 : W == 2 ? 8 : W == 4 ? 9 : 10;  // to count up to 64 * W

public:
    using Set = Bits<W>;
    using Neighbourhoods<Set>::around, Neighbourhoods<Set>::links, Neighbourhoods<Set>::none;

    struct State {
        Set waiting;  // the symbols that have not started
        // Bit p of how many symbols wait in each closed neighbourhood. Counting across the words
        // updates every neighbour of a symbol in a few instructions and without a branch.
        std::conditional_t<W == 0, std::vector<Set>, std::array<Set, most_planes>> planes;
    };

    [[gnu::cold]] explicit Board(const Graph& graph) : Neighbourhoods<Set>(graph), planes(planes_needed(graph)) {
        blank_.waiting = this->everything;
        if constexpr (W == 0) blank_.planes.assign(planes, none);
        for (int v = 0; v < graph.size(); ++v)
            for (int p = 0; p < planes; ++p)
                if ((graph.neighbours(v).size() + 1) >> p & 1) blank_.planes[p].add(v);
    }

    // The closure of a set of heads.
    [[gnu::noinline]] State closure(const Set& heads) const {
        State state = blank_;
        start(state, heads, state);
        return state;
    }

    // Starts `fresh`, all of which must be waiting, and makes every hand-over that follows. `to` may be `from`, and
    // must have been a state of this board before.
    void start(const State& from, const Set& fresh, State& to) const {
        if constexpr (W == 1 || W == 2) {
            if (planes <= few_planes) return start_in_registers(from, fresh, to);
        }
        to.waiting = from.waiting;
        for (int p = 0; p < planes; ++p) to.planes[p] = from.planes[p];
        spread<0>(to.waiting, to.planes.data(), fresh);
    }

    // The symbols at which a move would cost exactly `cost`, if they have a waiting link.
    Set moves_costing(const State& state, int cost) const {
        if (cost > dearest_move()) return none;
        Set found = blank_.waiting;
        for (int p = 0; p < planes; ++p) {
            if ((cost + 1) >> p & 1) found &= state.planes[p];
            else found -= state.planes[p];
        }
        return found;
    }

    int dearest_move() const { return (1 << planes) - 2; }

    // These heads, and those that a sequence of moves then pays for.
    [[gnu::cold]] Symbols heads_of(Set heads, const Symbols& moves) const {
        State state = closure(heads);
        for (int v : moves) {
            const Payment<Set> paid = this->payment(state.waiting, v);
            heads |= paid.heads();
            start(state, paid.fresh, state);
        }
        return heads.members();
    }

    const int planes;

private:
    void start_in_registers(const State& from, const Set& fresh, State& to) const {
        Set waiting = from.waiting;
        Set counts[few_planes];
        each_plane<few_planes>(few_planes, [&](int p) { counts[p] = from.planes[p]; });
        spread<few_planes>(waiting, counts, fresh);
        each_plane<few_planes>(few_planes, [&](int p) { to.planes[p] = counts[p]; });
        to.waiting = waiting;
    }

    template <int Planes>
    void spread(Set& waiting, Set* counts, Set fresh) const {
        const int count = planes;
        Set borrow = none;
        Set ready = none;
        do {
            waiting -= fresh;
            fresh.for_each([&](int v) {
                borrow = around[v];
                each_plane<Planes>(count, [&](int p) {
                    counts[p] ^= borrow;
                    borrow &= counts[p];
                });
            });
            ready = counts[0];
            ready -= waiting;
            each_plane<Planes ? Planes - 1 : 0>(count - 1, [&](int p) { ready -= counts[p + 1]; });
            fresh = none;
            ready.for_each([&](int v) { fresh |= links[v]; });
            fresh &= waiting;
        } while (fresh.any());
    }

    State blank_{};
};

inline std::size_t board_bytes(const Graph& graph) { return static_cast<std::size_t>(graph.size()) * graph.size() / 4; }

// Calls `run` with the smallest board that holds the graph.
template <class Run>
auto on_board(const Graph& graph, Run run) {
    const int size = graph.size();
    if (size <= 64) return run(Board<1>(graph));
    if (size <= 128) return run(Board<2>(graph));
    if (size <= 256) return run(Board<4>(graph));
    if (size <= 512) return run(Board<8>(graph));
    return run(Board<0>(graph));
}

}  // namespace circuitwidth
