// The literals that are true so far, in order, each with the clause that made it so.
#pragma once

#include "common/graph.hpp"

namespace circuitwidth {

// A literal is twice its variable, plus 1 if it is negated.
enum class Source : std::uint8_t { lemma, exactly_one, cycle, waste, fort, end };

struct Clause {
    Source source;
    std::vector<int> literals;  // the first two are watched
    std::uint32_t number = 0;   // of a lemma
    int levels = 0;             // on which its literals were when it was learnt; few is good
    bool is_used = true, is_forgotten = false;
};

class Trail {
public:
    struct Reason {
        Source source;
        Clause* clause;  // if it is kept; else its literals are in the trail's own store
        std::uint32_t first, last;
    };

    explicit Trail(int variables) : level(variables), place(variables), reasons_(variables), is_true_(2 * variables) {}

    bool is_true(int literal) const { return is_true_[literal]; }
    bool is_false(int literal) const { return is_true_[literal ^ 1]; }
    bool is_open(int literal) const { return !(is_true_[literal] | is_true_[literal ^ 1]); }
    int depth() const { return static_cast<int>(decisions_.size()); }

    void decide(int literal) {
        decisions_.emplace_back(literals.size(), store_.size());
        set(literal, {Source::lemma, nullptr, 0, 0});
    }
    // These return false at a conflict.
    bool imply(int literal, Clause& clause) { return set(literal, {clause.source, &clause, 0, 0}); }
    template <class Literals>
    bool imply(int literal, Source source, const Literals& clause) {
        const auto first = static_cast<std::uint32_t>(store_.size());
        store_.insert(store_.end(), clause.begin(), clause.end());
        return set(literal, {source, nullptr, first, static_cast<std::uint32_t>(store_.size())});
    }

    const Reason& reason(int variable) const { return reasons_[variable]; }
    bool is_decided(int variable) const { return !reasons_[variable].clause && !reasons_[variable].last; }
    Span literals_of(const Reason& reason) const {
        if (!reason.clause) return {store_.data() + reason.first, store_.data() + reason.last};
        return {reason.clause->literals.data(), reason.clause->literals.data() + reason.clause->literals.size()};
    }

    template <class Undo>
    void back_to(int target, Undo undo) {
        if (target >= depth()) return;
        for (; literals.size() > decisions_[target].first; literals.pop_back())
            undo(literals.back()), is_true_[literals.back()] = false;
        store_.resize(decisions_[target].second);
        decisions_.resize(target);
    }

    std::vector<int> literals, level, place;
    Reason conflict{};

private:
    bool set(int literal, const Reason& reason) {
        if (is_false(literal)) return conflict = reason, false;
        is_true_[literal] = true;
        level[literal >> 1] = depth(), place[literal >> 1] = static_cast<int>(literals.size());
        reasons_[literal >> 1] = reason;
        literals.push_back(literal);
        return true;
    }

    std::vector<Reason> reasons_;
    std::vector<char> is_true_;
    std::vector<int> store_;
    std::vector<std::pair<std::size_t, std::size_t>> decisions_;
};

}  // namespace circuitwidth
