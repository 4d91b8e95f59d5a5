#include "search/wavefront/batch.hpp"

#include "common/dispatch.hpp"
#include "common/sorting.hpp"

namespace circuitwidth {
namespace {

constexpr int stragglers = 48;            // so few positions are quicker to queue again than to wait for
constexpr int lanes_worth_a_test = 100;   // the last moves of fewer are quicker to queue
constexpr int plain_sweeps = 8;           // on a graph that is not long and thin, nearly every closure needs fewer
constexpr int symbols_busy_per_lane = 8;  // about; while that covers the graph, sweeps waste nothing
// So many last moves together still seldom finish.
constexpr int cheap_moves_per_test = 6, dear_moves_per_test = 3;

}  // namespace

[[gnu::cold]] Batch::Batch(const Graph& graph, Meter& meter) : graph_(graph), meter_(meter) {
    for (Rows* rows : {&waiting_, &barred_, &tried_, &trial_, &untested_, &taken_})
        rows->resize((graph.size() + 63) / 64 * 64);
    // In the order of their degrees, the processor can tell where each inner loop ends.
    std::vector<std::uint64_t> keys;
    for (int v = 0; v < graph.size(); ++v) {
        const std::uint64_t links = graph.links(v).size(), neighbours = graph.neighbours(v).size();
        if (links > 0) keys.push_back((links << 16 | (neighbours & 0xffff)) << 32 | v);
    }
    sort_keys(keys);
    neighbour_rows_.resize(graph.arcs());
    stops_.resize(keys.size());
    int* next = neighbour_rows_.data();
    for (std::size_t i = 0; i < keys.size(); ++i) {
        const int v = static_cast<std::uint32_t>(keys[i]);
        stops_[i] = {v * Lanes::word_count, next, next + graph.links(v).size(), next + graph.neighbours(v).size()};
        for (const int u : graph.neighbours(v)) *next++ = u * Lanes::word_count;
    }
}

template <class Step>
void Batch::on_each_part(std::uint64_t steps, Step step) {
    meter_.count(steps);
    on_native_vectors([&](auto words) {
        for (int part = 0; part < Lanes::word_count / words; ++part) step(Pass<words>(graph_, stops_, part));
    });
}

void Batch::run(Queue& queue, int spare) {
    transpose(queue, Queue::waiting, waiting_, false);
    if (spare > 0) std::copy_n(waiting_.data(), graph_.size(), trial_.data());
    close(waiting_, queue.size == Lanes::in_all ? stragglers : 0, queue.unclosed, queue.unfinished);
    if (spare > 0) {
        find_moves(queue, spare);
        test_last_moves(queue, spare);
    }
    transpose(queue, Queue::waiting, waiting_, true);
}

void Batch::find_moves(Queue& queue, int spare) {
    Lanes *const waiting = waiting_.data(), *const barred = barred_.data(), *const tried = tried_.data();
    Lanes *const cheap = &queue.moves[(spare - 1) * graph_.size()], *const dear = untested_.data();
    transpose(queue, Queue::barred, barred_, false);
    transpose(queue, Queue::tried, tried_, false);
    on_each_part(3 * graph_.arcs(), [&](auto pass) {
        pass.forget_tried(trial_.data(), waiting, tried);
        pass.find_moves(waiting, barred, tried, &queue.unclosed, cheap, dear);
    });
    if (spare > 1)
        on_each_part(3 * graph_.arcs() + spare * graph_.size(),
                     [&](auto pass) { pass.price_moves(waiting, barred, dear, spare, queue.moves.data()); });
    transpose(queue, Queue::tried, tried_, true);
}

// Most moves leave no head, and must finish. If several together do not, none does, and none needs a place in a queue.
void Batch::test_last_moves(Queue& queue, int spare) {
    Lanes* const moves = queue.moves.data();
    const int most = spare == 1 ? cheap_moves_per_test : dear_moves_per_test;
    std::copy_n(moves, graph_.size(), untested_.data());
    Lanes has_more, unclosed, lost;
    do {
        on_each_part(graph_.arcs(), [&](auto pass) {
            pass.take_moves(untested_.data(), most, taken_.data(), &has_more);
            pass.make_moves(waiting_.data(), taken_.data(), trial_.data());
        });
        close(trial_, queue.size * stragglers / Lanes::in_all, unclosed, lost);
        lost -= unclosed;
        on_each_part(graph_.size(), [&](auto pass) { pass.drop_moves(taken_.data(), &lost, moves); });
    } while (has_more.count() >= lanes_worth_a_test && !meter_.is_halted());
}

[[gnu::noinline]] void Batch::close(Rows& waiting, int may_stay_unclosed, Lanes& unclosed, Lanes& unfinished) {
    for (int sweeps = 1; !meter_.is_halted(); ++sweeps) {
        on_each_part(2 * graph_.arcs(), [&](auto pass) { pass.sweep(waiting.data(), sweeps % 2, &unclosed); });
        const int moving = unclosed.count();
        if (moving <= may_stay_unclosed) break;
        if (sweeps >= plain_sweeps && moving * symbols_busy_per_lane < graph_.size()) follow_hand_overs(waiting);
    }
    on_each_part(graph_.size(), [&](auto pass) { pass.unite(waiting.data(), &unfinished); });
}

// Closes every position, and looks at a symbol again only when something around it has started.
[[gnu::noinline]] void Batch::follow_hand_overs(Rows& waiting) {
    Symbols due, next, is_due(graph_.size(), true);
    for (int v = 0; v < graph_.size(); ++v) due.push_back(v);
    const auto look_again = [&](int v) {
        if (!std::exchange(is_due[v], true)) next.push_back(v);
    };
    for (; !due.empty() && !meter_.is_halted(); due.swap(next)) {
        next.clear();
        for (const int v : due) {
            const Span links = graph_.links(v), neighbours = graph_.neighbours(v);
            Bits<8> moving{}, unable = waiting[v];
            for (const int u : links) {
                unable |= moving & waiting[u];
                moving |= waiting[u];
            }
            for (const int u : Span{links.last, neighbours.last}) unable |= waiting[u];
            moving -= unable;
            meter_.count(8 + 6 * neighbours.size());
            for (const int u : links) {
                if (!(moving & waiting[u]).any()) continue;
                waiting[u] -= moving;
                look_again(u);
                for (const int near : graph_.neighbours(u)) look_again(near);
            }
            is_due[v] = false;
        }
    }
}

[[gnu::noinline]] void Batch::transpose(Queue& queue, Queue::Set set, Rows& rows, bool is_back) {
    on_each_part(3 * rows.size(), [&](auto pass) { pass.transpose(queue, set, rows.data(), is_back); });
}

}  // namespace circuitwidth
