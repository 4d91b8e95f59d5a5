// Positions and moves, as in that section of docs/proofs.md. A position keeps the symbols outside S, which wait.
#pragma once

#include "question.hpp"

namespace checker {

template <class Set>
struct Position {
    Set waiting;
    Set barred;  // no winning set has one of these
    Set tried;   // the move at each of these has a lost child
    int spare;
};

// No winning set has `credit` members in `gain`.
template <class Set>
struct Sleeper {
    Set gain;
    int credit;
};

template <class Set>
struct Move {
    Set fresh;
    Set targets;

    bool exists() const { return !targets.is_empty(); }
    int cost() const { return fresh.size() - 1; }

    // The most heads that it can put into the set.
    int pays(const Set& set) const {
        const bool holds_all_targets = (targets - set).is_empty();
        return (fresh & set).size() - holds_all_targets;
    }
};

template <class Set>
class Graph {
public:
    explicit Graph(const Question& question) : size(question.size()), links(size), around(size) {
        for (int v = 0; v < size; ++v) {
            everything.add(v);
            if (!question.links[v].empty()) linked.add(v);
            for (int u : question.links[v]) links[v].add(u);
            around[v] = links[v];
            around[v].add(v);
            for (int u : question.others[v]) around[v].add(u);
        }
    }

    Position<Set> root(const Question& question) const {
        Set heads = everything - linked;
        for (int v : question.given) heads.add(v);
        const Position<Set> root{still_waiting(everything, heads), {}, {}, question.width - heads.size()};
        require(root.spare < 0 || !root.waiting.is_empty(), "the width is enough");
        return root;
    }

    Move<Set> move_at(const Position<Set>& from, int v) const {
        return {around[v] & from.waiting, links[v] & from.waiting};
    }

    // The child with only the fresh symbols started. A tried v stays so, unless N[v] holds all the targets.
    Position<Set> unclosed_child(const Position<Set>& from, const Move<Set>& move, int cost) const {
        Position<Set> child{from.waiting - move.fresh, from.barred, {}, from.spare - cost};
        if (child.spare > 0) child.tried = from.tried - around_all(move.targets);
        return child;
    }

    // Makes every hand-over that follows from starting `latest`. A tried v stays so, unless one starts a symbol of
    // N[v].
    void close(Position<Set>& position, const Set& latest) const {
        const Set waiting = still_waiting(position.waiting, latest);
        require(!waiting.is_empty(), "it leads to a layout of the width that it should refute");
        position.tried -= around_any(position.waiting - waiting);
        position.waiting = waiting;
    }

    // The symbols v such that N[v] meets the set.
    Set around_any(const Set& set) const {
        Set found;
        set.each([&](int v) { found |= around[v]; });
        return found;
    }

    const int size;
    std::vector<Set> links;
    std::vector<Set> around;  // N[v]
    Set everything;
    Set linked;

private:
    // The symbols v such that N[v] holds the set.
    Set around_all(const Set& set) const {
        Set found = everything;
        set.each([&](int v) { found &= around[v]; });
        return found;
    }

    // The closure. A symbol can only become able to hand over when it or a neighbour starts.
    Set still_waiting(Set waiting, Set latest) const {
        while (!latest.is_empty()) {
            waiting -= latest;
            const Set touched = around_any(latest) - waiting;
            latest = {};
            touched.each([&](int v) {
                if ((around[v] & waiting).size() == 1) latest |= links[v] & waiting;
            });
        }
        return waiting;
    }
};

}  // namespace checker
