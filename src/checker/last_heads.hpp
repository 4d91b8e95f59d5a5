// What `close` leaves to the checker: a complete search of the positions with few heads to spare.
//
// They wait in queues until there are enough for a batch. So a move counts as lost before its search has run.
// That is sound, since the piece is accepted only after every search has, and each relies only on earlier ones.
#pragma once

#include <algorithm>

#include "batch.hpp"
#include "positions.hpp"

namespace checker {

template <class Set>
class LastHeads {
    using Sleepers = std::vector<Sleeper<Set>>;

public:
    LastHeads(const Question& question, const Graph<Set>& graph)
        : question_(question), graph_(graph), batch_(question) {}

    // Rejects, now or by the end of `search_all`, unless every move from the position has a lost child.
    void require_lost(Position<Set> from, const Sleepers& sleepers) {
        for (const int key : open_moves(from)) {
            const int v = key % most_symbols;
            const Move<Set> move = graph_.move_at(from, v);
            if (move.pays(from.barred) < 1) queue_unless_ruled_out(from, move, sleepers);
            count_as_lost(from, v, move.fresh, move.cost());
        }
    }

    void search_all() {
        for (int spare = Batch::most_spare; spare >= 0; --spare)
            if (levels_[spare].count > 0) search(spare);
    }

private:
    static constexpr std::uint64_t most_moves_seen = std::uint64_t{1} << 39;
    static constexpr int least_spare_worth_sleepers = 4;

    // The positions with one number of heads to spare.
    struct Level {
        std::vector<Position<Set>> queue;
        int count = 0;
        Findings findings;
        List moves;
    };

    // Those that are allowed, not tried and not barred, each as cost * most_symbols + symbol, in increasing order.
    const List& open_moves(const Position<Set>& from) {
        count_work(1);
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

    static void count_as_lost(Position<Set>& from, int v, const Set& fresh, int cost) {
        if (cost == 1) from.barred |= fresh;
        from.tried.add(v);
    }

    void queue_unless_ruled_out(const Position<Set>& from, const Move<Set>& move, const Sleepers& sleepers) {
        Position<Set> child = graph_.unclosed_child(from, move, move.cost());
        if (child.spare >= least_spare_worth_sleepers) {
            for (auto sleeper = sleepers.rbegin(); sleeper != sleepers.rend(); ++sleeper) {
                const int credit = sleeper->credit - move.pays(sleeper->gain);
                if (credit <= 0) return;
                if (credit == 1) child.barred |= sleeper->gain;
            }
        }
        require(child.spare <= Batch::most_spare, "it closes a node that has an open move");
        for (int spare = child.spare; spare >= 0 && levels_[spare].queue.empty(); --spare)
            levels_[spare].queue.resize(Batch::lanes);
        queue(child);
    }

    void queue(const Position<Set>& position) {
        Level& level = levels_[position.spare];
        level.queue[level.count] = position;
        if (++level.count == Batch::lanes) search(position.spare);
    }

    // Replaces the positions of a queue by their children, which go to lower ones. A few may stay, if it was full.
    [[gnu::noinline]] void search(int spare) {
        Level& level = levels_[spare];
        Position<Set>* const positions = level.queue.data();
        const int count = level.count;
        count_work(count);
        for (int lane = 0; lane < count; ++lane)
            batch_.put(lane, positions[lane].waiting.words, positions[lane].barred.words, positions[lane].tried.words);
        batch_.run(count, spare, level.findings);
        for (int lane = 0; lane < count; ++lane)
            batch_.get(lane, positions[lane].waiting.words, positions[lane].tried.words);
        for (int turn = 0; turn < spare; ++turn) queue_children(level, turn == 0 ? 1 : spare + 1 - turn);
        level.count = 0;
        for (int word = 0; word < 4; ++word)
            for (Word lanes = level.findings.unclosed.bits[word]; lanes != 0; lanes &= lanes - 1)
                positions[level.count++] = positions[64 * word + __builtin_ctzll(lanes)];
    }

    void queue_children(Level& level, int cost) {
        for (const unsigned key : batch_.list(level.findings, cost, level.moves)) {
            const int v = key / Batch::lanes;
            Position<Set>& from = level.queue[key % Batch::lanes];
            const Move<Set> move = graph_.move_at(from, v);
            queue(graph_.unclosed_child(from, move, cost));
            count_as_lost(from, v, move.fresh, cost);
        }
    }

    void count_work(int positions) {
        moves_seen_ += positions * graph_.size;
        require(moves_seen_ <= most_moves_seen && !question_.is_stopped,
                "it leaves more to search than the limit allows");
    }

    const Question& question_;
    const Graph<Set>& graph_;
    Batch batch_;
    Level levels_[Batch::most_spare + 1];
    List keys_;
    std::uint64_t moves_seen_ = 0;
};

}  // namespace checker
