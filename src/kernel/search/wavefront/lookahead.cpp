#include "search/wavefront/lookahead.hpp"

#include "common/dispatch.hpp"

namespace circuitwidth {
namespace {

constexpr int plain_sweeps = 2;  // one up the symbols and one down

template <int Shift>
void swap_blocks(Row* rows, std::uint64_t low_halves) {
    for (int first = 0; first < 64; first += 2 * Shift)
        for (int i = first; i < first + Shift; ++i) {
            const auto differing = (rows[i].words >> Shift ^ rows[i + Shift].words) & low_halves;
            rows[i].words ^= differing << Shift;
            rows[i + Shift].words ^= differing;
        }
}

// Turns a word for each position into a row for each symbol, or back.
void transpose(const std::vector<Row>& from, std::vector<Row>& to) {
    std::copy(from.begin(), from.end(), to.begin());
    for (Row* rows = to.data(); rows != to.data() + to.size(); rows += 64) {
        swap_blocks<32>(rows, 0x00000000ffffffff);
        swap_blocks<16>(rows, 0x0000ffff0000ffff);
        swap_blocks<8>(rows, 0x00ff00ff00ff00ff);
        swap_blocks<4>(rows, 0x0f0f0f0f0f0f0f0f);
        swap_blocks<2>(rows, 0x3333333333333333);
        swap_blocks<1>(rows, 0x5555555555555555);
    }
}

}  // namespace

void Lookahead::sift(Column& waiting, const Column& barred, const Column& tried, int count, int spare, Symbols& left,
                     Meter& meter) {
    for (auto* rows : {&waiting_, &barred_, &tried_}) rows->resize(waiting.rows_.size());
    is_queued_.resize(graph_.size());
    while (ring_.size() <= is_queued_.size()) ring_.resize(std::max<std::size_t>(64, 2 * ring_.size()));
    moving_.assign(spare * graph_.size(), Row{});
    Row unfinished{};
    vectorised_logic([&] {
        transpose(waiting.rows_, waiting_);
        if (spare > 0) transpose(barred.rows_, barred_);
        if (spare > 1) transpose(tried.rows_, tried_), before_ = waiting_;
        close(meter);
        if (spare > 0) transpose(waiting_, waiting.rows_);
        for (int round = 0; round < spare; ++round) {
            static_assert(most_spare == 3);
            const int dearest = spare - round;
            dearest == 1 ? choose_moves<1>(round) : dearest == 2 ? choose_moves<2>(round) : choose_moves<3>(round);
            make_moves(round);
            close(meter);
        }
        for (int v = 0; v < graph_.size(); ++v) unfinished.words |= waiting_[v].words;
    });
    meter.count((1 + spare) * (8 * waiting_.size() + 3 * graph_.arcs()));
    left.clear();
    for (int part = 0; part < 4; ++part)
        for (std::uint64_t word = ~unfinished.words[part]; word; word &= word - 1)
            if (const int position = 4 * __builtin_ctzll(word) + part; position < count) left.push_back(position);
}

// The positions in which v hands over.
inline Row Lookahead::handing_over(int v) const {
    const Row* const waiting = waiting_.data();
    const Span links = graph_.links(v);
    Row one{}, unable = waiting[v];
    for (int u : links) unable.words |= one.words & waiting[u].words, one.words |= waiting[u].words;
    for (int u : Span{links.last, graph_.neighbours(v).last}) unable.words |= waiting[u].words;
    return {one.words & ~unable.words};
}

// At first most symbols hand over in some position, so sweeps without a branch are quickest. Then few positions are
// still moving, and only what they touch is looked at.
inline void Lookahead::close(Meter& meter) {
    Row* const waiting = waiting_.data();
    const int size = graph_.size();
    for (int sweep = 0; sweep < plain_sweeps; ++sweep)
        for (int i = 0; i < size; ++i) {
            const int v = sweep % 2 ? size - 1 - i : i;
            const Row moving = handing_over(v);
            for (int u : graph_.links(v)) waiting[u].words &= ~moving.words;
        }
    std::uint64_t steps = 2 * plain_sweeps * graph_.arcs();
    // A ring that holds each symbol at most once.
    const unsigned mask = ring_.size() - 1;
    int *const ring = ring_.data(), *const is_queued = is_queued_.data();
    unsigned first = 0, last = size;
    for (int v = 0; v < size; ++v) ring[v] = v, is_queued[v] = true;
    const auto enqueue = [&](int v) { ring[last & mask] = v, last += !is_queued[v], is_queued[v] = true; };
    while (first != last && !meter.is_halted()) {
        for (const unsigned end = last; first != end; ++first) {
            const int v = ring[first & mask];
            const Row moving = handing_over(v);
            steps += 4 + graph_.neighbours(v).size();
            if (moving.any())
                for (int u : graph_.links(v)) {
                    if (!Row{waiting[u].words & moving.words}.any()) continue;
                    waiting[u].words &= ~moving.words;
                    enqueue(u);
                    for (int next : graph_.neighbours(u)) enqueue(next);
                    steps += 10 + graph_.links(v).size() + graph_.neighbours(u).size();
                }
            is_queued[v] = false;
        }
        meter.count(std::exchange(steps, 0));
    }
}

// More has started here than in any real position of this round. So a move may seem cheaper than it is, never dearer.
template <int Dearest>
inline void Lookahead::choose_moves(int round) {
    const int size = graph_.size();
    for (int v = 0; v < size; ++v) barred_[v].words &= waiting_[v].words;
    for (int v = 0; v < size; ++v) {
        const Span links = graph_.links(v), neighbours = graph_.neighbours(v);
        Row more_than[Dearest + 2]{}, refused{}, touched{};
        const auto add = [&](int u) {
#pragma GCC unroll 4
            for (int i = Dearest + 1; i > 0; --i) more_than[i].words |= more_than[i - 1].words & waiting_[u].words;
            more_than[0].words |= waiting_[u].words;
            refused.words |= barred_[u].words;
            if constexpr (Dearest > 1) touched.words |= before_[u].words ^ waiting_[u].words;
        };
        for (int u : links) add(u);
        refused.words &= more_than[1].words;  // an only target is never paid for
        for (int u : Span{links.last, neighbours.last}) add(u);
        add(v);
        if constexpr (Dearest > 1) refused.words |= tried_[v].words & ~touched.words;
        if (links.size() == 0) continue;
#pragma GCC unroll 3
        for (int cost = 1; cost <= Dearest; ++cost)
            moving_[(round + cost - 1) * size + v].words |= ~(refused.words | more_than[cost + 1].words);
    }
}

inline void Lookahead::make_moves(int round) {
    const Row* const moving = &moving_[round * graph_.size()];
    for (int v = 0; v < graph_.size(); ++v) {
        Row started = moving[v];
        for (int u : graph_.neighbours(v)) started.words |= moving[u].words;
        waiting_[v].words &= ~started.words;
    }
}

}  // namespace circuitwidth
