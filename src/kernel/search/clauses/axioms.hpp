// What every layout on at most k wires obeys. Most of these clauses are made only when they imply something.
#pragma once

#include <algorithm>
#include <array>

#include "common/sorting.hpp"
#include "search/clauses/clauses.hpp"
#include "search/clauses/trail.hpp"

namespace circuitwidth {

class Axioms {
public:
    Axioms(const Graph& graph, LinkModel model)
        : model(std::move(model)), graph_(graph), groups_of_(2 * variables()), wastes_of_(2 * variables()),
          counts_(this->model.wastes.size()), into_(graph.size(), -1), out_of_(into_), later_(graph.size()),
          earlier_(later_), beside_later_(later_) {
        groups.resize(2 * graph.size());
        for (int v = 0; v < graph.size(); ++v) groups[2 * v] = {head(v)}, groups[2 * v + 1] = {tail(v)};
        for (int link = 0; link < static_cast<int>(this->model.links.size()); ++link) {
            groups.push_back({6 * link + 1, 6 * link + 2, 6 * link + 4});
            for (int arc : {6 * link + 2, 6 * link + 4})
                groups[2 * target(arc)].push_back(arc), groups[2 * source(arc) + 1].push_back(arc);
        }
        for (std::size_t g = 0; g < groups.size(); ++g)
            for (int literal : groups[g]) groups_of_[literal].push_back(static_cast<int>(g));
        auto& wastes = this->model.wastes;
        sort_by(wastes, [](const auto& waste) { return -waste.weight; });
        for (std::size_t w = 0; w < wastes.size(); ++w)
            for (int literal : wastes[w].literals) wastes_of_.at(literal).push_back(static_cast<int>(w));
    }

    int variables() const { return 7 * static_cast<int>(model.links.size()) + 2 * graph_.size(); }
    int head(int v) const { return 6 * static_cast<int>(model.links.size()) + 4 * v; }
    int tail(int v) const { return head(v) + 2; }
    // An arc is the literal that one symbol hands over to another.
    bool is_arc(int literal) const { return literal < head(0) && (literal % 6 == 2 || literal % 6 == 4); }
    int source(int arc) const { return arc % 6 == 2 ? model.links[arc / 6].first : model.links[arc / 6].second; }
    int target(int arc) const { return arc % 6 == 2 ? model.links[arc / 6].second : model.links[arc / 6].first; }

    // The clauses that are there from the start.
    template <class Visit>
    void for_each_clause(Visit visit) const {
        for (const auto& group : groups) visit({Source::exactly_one, group});
        for (const bool is_last : {false, true}) {
            const auto end = [&](int v) { return is_last ? tail(v) : head(v); };
            for (const Symbols& fort : model.forts) {
                Clause some{Source::fort, {}};
                for (int v : fort) some.literals.push_back(end(v));
                visit(some);
            }
            // Some hand-over is the first, and all else around the symbol that makes it are heads. Likewise the last.
            Clause some{Source::end, {}};
            for (int index = 0; index < 2 * static_cast<int>(model.links.size()); ++index) {
                const int arc = 6 * (index / 2) + 2 + 2 * (index % 2),
                          chosen = head(graph_.size()) + 4 * index + 2 * is_last;
                const int centre = is_last ? target(arc) : source(arc), other = source(arc) + target(arc) - centre;
                some.literals.push_back(chosen);
                visit({Source::end, {chosen ^ 1, arc}});
                visit({Source::end, {chosen ^ 1, end(centre)}});
                for (int v : graph_.neighbours(centre))
                    if (v != other) visit({Source::end, {chosen ^ 1, end(v)}});
            }
            visit(some);
        }
    }

    bool forbid_large_wastes(Trail& trail) { return forbid_wastes(trail, INT64_MAX); }

    // Takes note of a true literal, and returns false at a conflict.
    bool propagate(Trail& trail, int literal) {
        const std::int64_t before = wasted_;
        for (int w : wastes_of_[literal])
            if (++counts_[w] > model.wastes[w].free) wasted_ += model.wastes[w].weight, wasting_.push_back(w);
        if (wasted_ > model.most_waste) return trail.imply(literal ^ 1, Source::waste, waste_clause(trail, -1));
        for (int g : groups_of_[literal]) {
            steps += groups[g].size();
            for (int other : groups[g])
                if (other != literal && !trail.is_false(other) &&
                    !trail.imply(other ^ 1, Source::exactly_one, std::array{other ^ 1, literal ^ 1}))
                    return false;
        }
        for (int w : wastes_of_[literal]) forbid_waste(trail, w);
        if (wasted_ > before) forbid_wastes(trail, model.most_waste - before);
        return true;
    }

    // Forbids each arc that would close a cycle in time with this one. So no cycle is ever closed, unless by arcs
    // that were implied before their turn here.
    bool order_in_time(Trail& trail, int arc) {
        const int v = target(arc);
        into_[v] = out_of_[source(arc)] = arc;
        ++stamp_;
        later_[v] = earlier_[v] = {stamp_, v};
        queue_ = {v};
        for (std::size_t i = 0; i < queue_.size(); ++i)
            for_closed(queue_[i], [&, w = queue_[i]](int u) {
                if (beside_later_[u].stamp != stamp_) beside_later_[u] = {stamp_, w};
                if (out_of_[u] >= 0) reach(later_, target(out_of_[u]), w);
            });
        queue_ = {v};
        for (std::size_t i = 0; i < queue_.size(); ++i) {
            const int q = queue_[i];
            if (into_[q] >= 0) {
                for_closed(source(into_[q]), [&](int w) { reach(earlier_, w, q); });
                continue;
            }
            for (int other : groups[2 * q]) {
                if (other == head(q) || trail.is_false(other) || beside_later_[source(other)].stamp != stamp_) continue;
                clause_ = {other ^ 1};
                for (int w = beside_later_[source(other)].from; w != v; w = later_[w].from)
                    clause_.push_back(into_[w] ^ 1);
                std::reverse(clause_.begin(), clause_.end());
                for (int w = q; w != v;) clause_.push_back(into_[w = earlier_[w].from] ^ 1);
                if (!trail.imply(other ^ 1, Source::cycle, clause_)) return false;
            }
        }
        return true;
    }

    void undo(int literal) {
        for (int w : wastes_of_[literal])
            if (counts_[w]-- > model.wastes[w].free) wasted_ -= model.wastes[w].weight, wasting_.pop_back();
        if (is_arc(literal) && into_[target(literal)] == literal)
            into_[target(literal)] = out_of_[source(literal)] = -1;
    }

    LinkModel model;
    // Exactly one literal of each is true: for each symbol the ways in and the ways out, then those for each link.
    std::vector<std::vector<int>> groups;
    std::uint64_t steps = 0;

private:
    struct Mark {
        std::uint64_t stamp = 0;
        int from = 0;
    };

    template <class Visit>
    void for_closed(int v, Visit visit) {
        visit(v);
        for (int u : graph_.neighbours(v)) visit(u);
        steps += 4 + 2 * graph_.neighbours(v).size();
    }

    void reach(std::vector<Mark>& marks, int v, int from) {
        if (marks[v].stamp != stamp_) marks[v] = {stamp_, from}, queue_.push_back(v);
    }

    // Those heavier than `known` have been forbidden already.
    bool forbid_wastes(Trail& trail, std::int64_t known) {
        const auto& wastes = model.wastes;
        auto w = std::partition_point(wastes.begin(), wastes.end(), [&](auto& own) { return own.weight > known; });
        for (; w != wastes.end() && wasted_ + w->weight > model.most_waste; ++w)
            forbid_waste(trail, static_cast<int>(w - wastes.begin()));
        return true;
    }

    void forbid_waste(Trail& trail, int w) {
        const Waste& waste = model.wastes[w];
        steps += 2;
        if (counts_[w] < waste.free || wasted_ + waste.weight <= model.most_waste) return;
        for (int literal : waste.literals)
            if (trail.is_open(literal)) {
                waste_clause(trail, w).push_back(literal ^ 1);
                trail.imply(literal ^ 1, Source::waste, clause_);
            }
    }

    // Denies the true literals of the wastes that count, and of one more.
    std::vector<int>& waste_clause(const Trail& trail, int extra) {
        clause_.clear();
        const auto deny = [&](int w) {
            for (int literal : model.wastes[w].literals)
                if (trail.is_true(literal) && std::find(clause_.begin(), clause_.end(), literal ^ 1) == clause_.end())
                    clause_.push_back(literal ^ 1);
        };
        for (int w : wasting_) deny(w);
        if (extra >= 0) deny(extra);
        steps += 4 * clause_.size();
        return clause_;
    }

    const Graph& graph_;
    std::vector<std::vector<int>> groups_of_, wastes_of_;  // by literal
    std::vector<int> counts_, wasting_, clause_;
    std::int64_t wasted_ = 0;
    std::vector<int> into_, out_of_;  // each symbol's true arcs
    std::vector<Mark> later_, earlier_, beside_later_;
    std::uint64_t stamp_ = 0;
    Symbols queue_;
};

}  // namespace circuitwidth
