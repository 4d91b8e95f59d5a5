// What `close` leaves to the checker: a complete search of the positions with at most three heads to spare.
//
// They wait in queues until there are enough for the relaxation. So a move counts as lost before its search has run.
// That is sound, since the piece is accepted only after every search has, and each relies only on earlier ones.
#pragma once

#include <algorithm>

#include "positions.hpp"
#include "relaxation.hpp"

namespace checker {

template <class Set>
class LastHeads {
    using Sleepers = std::vector<Sleeper<Set>>;

public:
    LastHeads(const Question& question, const Graph<Set>& graph)
        : question_(question), graph_(graph), relaxation_(question) {}

    // Rejects, now or by the end of `search_all`, unless every move from the position has a lost child.
    void require_lost(const Position<Set>& position, const Sleepers& sleepers) {
        queue_children(position, sleepers);
        search(Relaxation::most_spare, Relaxation::lanes);
    }

    void search_all() { search(Relaxation::most_spare, 1); }

private:
    static constexpr std::uint64_t most_moves_seen = std::uint64_t{1} << 36;

    // Cheap moves go first, since each of cost 1 bars its fresh symbols for those after it.
    void queue_children(Position<Set> from, const Sleepers& sleepers) {
        for (const int key : open_moves(from)) {
            const int v = key % most_symbols;
            const Move<Set> move = graph_.move_at(from, v);
            if (move.pays(from.barred) < 1) queue_child(from, move, sleepers);
            if (move.cost() == 1) from.barred |= move.fresh;
            from.tried.add(v);
        }
    }

    // Those that are allowed, not tried and not barred, each as cost * most_symbols + symbol, in increasing order.
    const List& open_moves(const Position<Set>& from) {
        moves_seen_ += graph_.size;
        require(moves_seen_ <= most_moves_seen && !question_.is_stopped,
                "it leaves more to search than the limit allows");
        keys_.clear();
        const Set own_head_is_barred = from.barred & from.waiting;
        (graph_.linked - from.tried - own_head_is_barred).each([&](int v) {
            const Move<Set> move = graph_.move_at(from, v);
            if (move.cost() <= from.spare && move.exists() && move.pays(from.barred) < 1)
                keys_.push_back(move.cost() * most_symbols + v);
        });
        std::sort(keys_.begin(), keys_.end());
        return keys_;
    }

    void queue_child(const Position<Set>& from, const Move<Set>& move, const Sleepers& sleepers) {
        Position<Set> child = graph_.unclosed_child(from, move);
        if (child.spare > 1) {  // below that, the search is quicker than asking the sleepers
            for (auto sleeper = sleepers.rbegin(); sleeper != sleepers.rend(); ++sleeper) {
                const int credit = sleeper->credit - move.pays(sleeper->gain);
                if (credit <= 0) return;  // it is ruled out
                if (credit == 1) child.barred |= sleeper->gain;
            }
        }
        require(child.spare <= Relaxation::most_spare, "it closes a node that has an open move");
        queues_[child.spare].push_back(child);
    }

    // Works off each queue with this spare or less, while it holds at least `least` positions.
    void search(int spare, std::size_t least) {
        if (spare < 0) return;
        while (queues_[spare].size() >= least) {
            for (Position<Set>& position : take_survivors(spare)) {
                graph_.close(position, graph_.around_any(position.waiting) - position.waiting);
                queue_children(position, {});
                search(spare - 1, Relaxation::lanes);
            }
        }
        search(spare - 1, least);
    }

    // Takes a batch from a queue, and returns those that the relaxation cannot show to be lost.
    std::vector<Position<Set>> take_survivors(int spare) {
        std::vector<Position<Set>>& queue = queues_[spare];
        const int count = static_cast<int>(std::min<std::size_t>(queue.size(), Relaxation::lanes));
        const auto batch = queue.end() - count;
        for (int lane = 0; lane < count; ++lane)
            relaxation_.put(lane, batch[lane].waiting.words, batch[lane].barred.words, batch[lane].tried.words);
        const Lanes lost = relaxation_.lost(spare);
        std::vector<Position<Set>> survivors;
        for (int lane = 0; lane < count; ++lane)
            if (!lost.has(lane)) survivors.push_back(batch[lane]);
        queue.erase(batch, queue.end());
        return survivors;
    }

    const Question& question_;
    const Graph<Set>& graph_;
    Relaxation relaxation_;
    std::vector<Position<Set>> queues_[Relaxation::most_spare + 1];  // unclosed, by their spare
    List keys_;
    std::uint64_t moves_seen_ = 0;
};

}  // namespace checker
