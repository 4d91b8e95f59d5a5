#include "search/wavefront/lookahead.hpp"

#include "common/dispatch.hpp"

namespace circuitwidth {
namespace {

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

Lookahead::Lookahead(const Graph& graph) : graph_(graph) {}

void Lookahead::sift(Column& waiting, const Column& barred, const Column& tried, int count, int spare, Symbols& left,
                     Meter& meter) {
    for (auto* rows : {&waiting_, &barred_, &tried_}) rows->resize(waiting.rows_.size());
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

// Sweeps up and down the symbols, so that a wire is followed quickly whichever way it is numbered.
inline void Lookahead::close(Meter& meter) {
    Row* const waiting = waiting_.data();
    const int size = graph_.size();
    Row moved{~Row{}.words};
    for (int step = 1; moved.any() && !meter.is_halted(); step = -step) {
        moved = Row{};
        for (int v = step > 0 ? 0 : size - 1; 0 <= v && v < size; v += step) {
            const Span links = graph_.links(v), neighbours = graph_.neighbours(v);
            Row one{}, unable = waiting[v];
            for (int u : links) unable.words |= one.words & waiting[u].words, one.words |= waiting[u].words;
            for (int u : Span{links.last, neighbours.last}) unable.words |= waiting[u].words;
            moved.words |= one.words & ~unable.words;
            for (int u : links) waiting[u].words &= unable.words;
        }
        meter.count(size + 2 * graph_.arcs());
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
        for (int cost = 1; cost <= Dearest && links.size(); ++cost)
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
