// Closes the positions of a queue and finds their moves, all at once: each symbol has a row with a bit for each.
#pragma once

#include "search/wavefront/meter.hpp"
#include "search/wavefront/passes.hpp"

namespace circuitwidth {

class Batch {
public:
    static constexpr int most_spare = 14;  // so that four bits count what a move may start

    Batch(const Graph& graph, Meter& meter);

    // If the queue is full, a few positions may be left unclosed. They get no moves.
    void run(Queue& queue, int spare);

private:
    void find_moves(Queue& queue, int spare);
    void test_last_moves(Queue& queue, int spare);
    void close(Rows& waiting, int may_stay_unclosed, Lanes& unclosed, Lanes& unfinished);
    void follow_hand_overs(Rows& waiting);
    void transpose(Queue& queue, Queue::Set set, Rows& rows, bool is_back);
    template <class Step>
    void on_each_part(std::uint64_t steps, Step step);

    const Graph& graph_;
    Meter& meter_;
    Symbols neighbour_rows_;
    std::vector<Stop> stops_;
    Rows waiting_, barred_, tried_, trial_, untested_, taken_;
};

}  // namespace circuitwidth
