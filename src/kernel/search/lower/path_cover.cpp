// Wires are paths of links, so there are at least n minus as many as a 2-matching of the links has.
//
// The largest fractional 2-matching is a flow between two copies of the symbols. Its minimum cut
// gives each symbol a weight of 0, 1 or 2 halves, and the bound is computed from those weights
// alone, so it holds even when the flow is cut short.
#include <algorithm>

#include "search/search.hpp"

namespace circuitwidth {
namespace {

class Flow {
public:
    explicit Flow(const Graph& graph)
        : graph_(graph), used_(graph.arcs()), sent_(graph.size()), received_(graph.size()),
          seen_left_(graph.size()), seen_right_(graph.size()) {}

    std::vector<int> weights(Poll& poll) {
        for (bool grew = true; grew && !poll.stopped();) {
            grew = false;
            ++phase_;
            for (int v = 0; v < graph_.size(); ++v)
                while (sent_[v] < 2 && augment(v)) grew = true;
        }
        std::vector<int> halves(graph_.size());
        for (int v = 0; v < graph_.size(); ++v) halves[v] = (seen_left_[v] != phase_) + (seen_right_[v] == phase_);
        return halves;
    }

private:
    struct Arc {
        int from;
        const int* to;
    };
    struct Inbox {
        int count = 0;
        Arc arcs[2];
    };
    struct Visit {
        int symbol;
        int cursor;  // twice the position among its links, plus the place in that link's inbox
    };

    char& used(const int* arc) { return used_[graph_.arc_index(arc)]; }

    // Alternating the direction between phases avoids walking the same dead ends (Pothen and Fan).
    const int* arc_at(const Visit& visit) const {
        const Span links = graph_.links(visit.symbol);
        return phase_ % 2 ? links.first + visit.cursor / 2 : links.last - 1 - visit.cursor / 2;
    }

    bool take_free_arc(int v) {
        for (const int& u : graph_.links(v))
            if (!used(&u) && received_[u].count < 2) {
                used(&u) = true;
                received_[u].arcs[received_[u].count++] = {v, &u};
                return true;
            }
        return false;
    }

    bool augment(int source) {
        path_.clear();
        bool found = take_free_arc(source);
        if (!found && std::exchange(seen_left_[source], phase_) != phase_) path_.push_back({source, -1});
        while (!found && !path_.empty()) {
            Visit& top = path_.back();
            if (++top.cursor == 2 * graph_.links(top.symbol).size()) {
                path_.pop_back();
                continue;
            }
            const int* arc = arc_at(top);
            if (used(arc)) continue;
            seen_right_[*arc] = phase_;
            const int rival = received_[*arc].arcs[top.cursor % 2].from;
            if (std::exchange(seen_left_[rival], phase_) == phase_) continue;
            found = take_free_arc(rival);
            if (!found) path_.push_back({rival, -1});
        }
        for (const Visit& visit : path_) {
            const int* arc = arc_at(visit);
            Arc& place = received_[*arc].arcs[visit.cursor % 2];
            used(place.to) = false;
            used(arc) = true;
            place = {visit.symbol, arc};
        }
        sent_[source] += found;
        return found;
    }

    const Graph& graph_;
    std::vector<char> used_, sent_;
    std::vector<Inbox> received_;
    std::vector<int> seen_left_, seen_right_;
    std::vector<Visit> path_;
    int phase_ = 0;
};

// Each component of the links needs a wire, and as many as its weights leave over.
int bound_from(const Graph& graph, const std::vector<int>& halves) {
    int bound = 0;
    std::vector<char> seen(graph.size());
    Symbols component;
    for (int root = 0; root < graph.size(); ++root) {
        if (std::exchange(seen[root], true)) continue;
        component.assign(1, root);
        std::int64_t usable_halves = 0;
        for (std::size_t i = 0; i < component.size(); ++i) {
            const int v = component[i];
            usable_halves += 2 * halves[v];
            for (int u : graph.links(v)) {
                if (u < v) usable_halves += std::max(0, 2 - halves[u] - halves[v]);
                if (!std::exchange(seen[u], true)) component.push_back(u);
            }
        }
        const std::int64_t left_over = static_cast<std::int64_t>(component.size()) - usable_halves / 2;
        bound += static_cast<int>(std::max<std::int64_t>(1, left_over));
    }
    return bound;
}

}  // namespace

std::pair<int, std::vector<int>> path_cover(const Graph& graph, Poll& poll) {
    std::vector<int> halves = Flow(graph).weights(poll);
    const int bound = bound_from(graph, halves);
    return {bound, std::move(halves)};
}

}  // namespace circuitwidth
