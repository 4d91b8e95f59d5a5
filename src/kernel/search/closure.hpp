// The closure of a growing set of heads on a sparse graph, in time linear in the edges it touches.
#pragma once

#include "common/graph.hpp"

namespace circuitwidth {

class Closure {
public:
    explicit Closure(const Graph& graph) : graph_(graph), symbols_(graph.size()) {
        for (int v = 0; v < graph.size(); ++v) symbols_[v].waiting = graph.neighbours(v).size();
        order_.reserve(graph.size());
    }

    bool complete() const { return static_cast<int>(order_.size()) == graph_.size(); }
    bool started(int v) const { return symbols_[v].predecessor != unstarted; }
    // The symbol that handed its wire to v; negative for a head.
    int predecessor(int v) const { return symbols_[v].predecessor; }
    int waiting_neighbours(int v) const { return symbols_[v].waiting; }
    const Symbols& order() const { return order_; }
    std::uint64_t work() const { return work_; }

    // Makes v a head, and leaves the hand-overs that follow to `settle`.
    void add_head(int v) {
        if (!started(v)) start(v, head);
    }

    // First in, first out keeps the wires level with each other in time.
    void settle() {
        for (std::size_t i = 0; i < ready_.size(); ++i) {
            const int v = ready_[i];
            if (symbols_[v].waiting != 1) continue;
            for (int u : graph_.links(v))
                if (!started(u)) {
                    start(u, v);
                    break;
                }
        }
        ready_.clear();
    }

    // Goes back to the settled state in which `count` symbols had started.
    void undo_to(std::size_t count) {
        for (; order_.size() > count; order_.pop_back()) {
            const int v = order_.back();
            symbols_[v].predecessor = unstarted;
            for (int u : graph_.neighbours(v)) ++symbols_[u].waiting;
        }
    }

private:
    static constexpr int head = -1, unstarted = -2;

    struct Symbol {
        int waiting = 0, predecessor = unstarted;
    };

    void start(int v, int predecessor) {
        symbols_[v].predecessor = predecessor;
        order_.push_back(v);
        if (symbols_[v].waiting == 1) ready_.push_back(v);
        for (int u : graph_.neighbours(v))
            if (--symbols_[u].waiting == 1 && started(u)) ready_.push_back(u);
        work_ += 1 + graph_.neighbours(v).size();
    }

    const Graph& graph_;
    std::vector<Symbol> symbols_;
    Symbols order_, ready_;
    std::uint64_t work_ = 0;
};

}  // namespace circuitwidth
