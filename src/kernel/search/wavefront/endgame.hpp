// The last few heads of the wavefront. Positions wait here until there are enough for the lookahead, and only those
// that it cannot rule out are searched.
#pragma once

#include <optional>

#include "common/dispatch.hpp"
#include "search/board.hpp"
#include "search/wavefront/lookahead.hpp"

namespace circuitwidth {

template <class Set>
struct Position {
    Set waiting, heads;
    Set barred;  // no further head is among these
    Set tried;   // the move at each of these loses, until a hand-over starts a symbol around it
};

// Each copy takes long to compile, and the long proofs are on boards of two words.
template <class Set, class Loop>
void vectorised_on(Loop loop) {
    if constexpr (std::is_same_v<Set, Bits<2>>) vectorised(loop);
    else loop();
}

template <class Set>
class Endgame {
public:
    Endgame(const Graph& graph, const Neighbourhoods<Set>& board, Meter& meter)
        : board_(board), meter_(meter), lookahead_(graph) {}

    // Queues the position that the payment leads to. It need not be closed.
    void add(const Position<Set>& from, const Payment<Set>& payment, const Set& barred, int spare) {
        Batch& batch = batches_[spare];
        if (!batch.columns) batch.columns.emplace(board_.none.size());
        batch.columns->waiting.put(batch.count, from.waiting - payment.fresh);
        batch.columns->heads.put(batch.count, from.heads | payment.heads());
        if (spare > 0) batch.columns->barred.put(batch.count, barred);
        if (spare > 1) batch.columns->tried.put(batch.count, from.tried - board_.around_all(payment.targets));
        if (++batch.count == Row::bits) decide(spare);
    }

    void finish() {
        for (int spare = Lookahead::most_spare; spare >= 0; --spare)
            if (batches_[spare].count) decide(spare);
    }

    void win(const Set& heads) {
        if (!meter_.is_halted()) winning_heads = heads;
        meter_.halt();
    }

    std::optional<Set> winning_heads;

private:
    struct Columns {
        [[gnu::noinline]] explicit Columns(int words) : waiting(words), heads(words), barred(words), tried(words) {}
        Column waiting, heads, barred, tried;
    };
    struct Batch {
        std::optional<Columns> columns;
        int count = 0;
        Symbols left;
        std::array<Symbols, Lookahead::most_spare + 1> by_cost;
    };

    [[gnu::noinline]] void decide(int spare) {
        Batch& batch = batches_[spare];
        Columns& columns = *batch.columns;
        const int count = std::exchange(batch.count, 0);
        if (meter_.is_halted()) return;
        const Column queued = columns.waiting;
        lookahead_.sift(columns.waiting, columns.barred, columns.tried, count, spare, batch.left, meter_);
        meter_.count(count * (steps_per_position + 2 * board_.none.size()));
        Position<Set> position{board_.none, board_.none, board_.none, board_.none};
        Set unclosed = board_.none;
        for (int index : batch.left) {
            columns.heads.get(index, position.heads);
            if (spare > 0) columns.waiting.get(index, position.waiting);
            if (meter_.is_halted() || !position.waiting.any()) return win(position.heads);
            columns.barred.get(index, position.barred);
            columns.tried.get(index, position.tried);
            queued.get(index, unclosed);
            position.tried -= board_.around_any(unclosed - position.waiting);
            vectorised_on<Set>([&] { search(position, spare, batch); });
        }
    }

    void search(Position<Set>& position, int spare, Batch& batch) {
        for (int cost = 1; cost <= spare; ++cost) batch.by_cost[cost].clear();
        const Set candidates = board_.linked - position.tried - (position.barred & position.waiting);
        candidates.for_each([&](int v) {
            const unsigned cost = (board_.around[v] & position.waiting).count() - 1;
            if (cost - 1 < static_cast<unsigned>(spare)) batch.by_cost[cost].push_back(v);
        });
        meter_.count(2 * board_.size * board_.none.size());
        for (int cost = 1; cost <= spare; ++cost)
            for (int v : batch.by_cost[cost]) {
                const Payment<Set> payment = board_.payment(position.waiting, v);
                if (payment.targets.any() && !payment.enters(position.barred)) {
                    add(position, payment, position.barred, spare - cost);
                    if (cost == 1) position.barred |= payment.fresh;
                }
                position.tried.add(v);
            }
    }

    static constexpr int steps_per_position = 10;

    const Neighbourhoods<Set>& board_;
    Meter& meter_;
    Lookahead lookahead_;
    std::array<Batch, Lookahead::most_spare + 1> batches_;
};

}  // namespace circuitwidth
