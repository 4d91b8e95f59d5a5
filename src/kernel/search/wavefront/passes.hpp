// The loops of a batch. Each goes over the graph once, on as many words of every row as a vector holds.
#pragma once

#include <algorithm>

#include "search/wavefront/queue.hpp"

namespace circuitwidth {

// A symbol with links. It and its neighbours are given by where their rows begin.
struct Stop {
    int row;
    const int *links, *others, *end;
};

template <int Words>
class Pass {
    typedef std::uint64_t Vector __attribute__((vector_size(8 * Words)));

    struct Part {
        std::uint64_t* words;
        Vector& operator[](int row) const { return *reinterpret_cast<Vector*>(words + row); }
    };

    // A number for each position, which counts down.
    template <int Planes>
    struct Allowance {
        explicit Allowance(int start) {
#pragma GCC unroll 4
            for (int p = 0; p < Planes; ++p) planes[p] = Vector{} - (start >> p & 1);
        }

        void charge(Vector borrow) {
#pragma GCC unroll 4
            for (Vector& plane : planes) {
                plane ^= borrow;
                borrow &= plane;
            }
            is_overdrawn |= borrow;
        }

        Vector differs_from(int number) const {
            Vector differs = is_overdrawn;
#pragma GCC unroll 4
            for (int p = 0; p < Planes; ++p) differs |= planes[p] ^ -static_cast<std::uint64_t>(number >> p & 1);
            return differs;
        }

        Vector planes[Planes];
        Vector is_overdrawn{};
    };

public:
    Pass(const Graph& graph, const std::vector<Stop>& stops, int part)
        : graph_(graph), stops_(stops), first_word_(Words * part) {}

    // From the columns of one set to rows, or back, which spoils the rows.
    void transpose(Queue& queue, Queue::Set set, Lanes* rows, bool is_back) const {
        for (int first = 0; first < graph_.size(); first += 64) {
            const Part column = part(queue.position(0) + Queue::offset(set, first / 64));
            const Part block = part(rows + first);
            const int eights_in_use = std::min(8, (graph_.size() - first + 7) / 8);
            for (const bool is_coarse : {!is_back, is_back})
                if (is_coarse) transpose_eights<8>(is_back ? block : column, is_back ? column : block, 8);
                else transpose_eights<1>(block, block, eights_in_use);
        }
    }

    // Lets each symbol in turn hand over.
    void sweep(Lanes* waiting_rows, bool is_upwards, Lanes* moved_lanes) const {
        const Part waiting = part(waiting_rows);
        const int count = static_cast<int>(stops_.size());
        Vector moved{};
        for (int i = 0; i < count; ++i) {
            const auto [row, links, others, end] = stops_[is_upwards ? i : count - 1 - i];
            Vector unable = waiting[row];
            Vector has_target = waiting[*links];
            for (const int u : Span{links + 1, others}) {
                unable |= has_target & waiting[u];
                has_target |= waiting[u];
            }
            for (const int u : Span{others, end}) unable |= waiting[u];
            moved |= has_target & ~unable;
            for (const int u : Span{links, others}) waiting[u] &= unable;
        }
        part(moved_lanes)[0] = moved;
    }

    void unite(Lanes* rows, Lanes* all) const {
        Vector found{};
        for (int v = 0; v < graph_.size(); ++v) found |= part(rows + v)[0];
        part(all)[0] = found;
    }

    // A move is no longer tried once a hand-over has started a symbol around it.
    void forget_tried(Lanes* before_rows, Lanes* waiting_rows, Lanes* tried_rows) const {
        const Part before = part(before_rows), waiting = part(waiting_rows), tried = part(tried_rows);
        for (const Stop& stop : stops_) {
            Vector changed = before[stop.row] ^ waiting[stop.row];
            for (const int u : Span{stop.links, stop.end}) changed |= before[u] ^ waiting[u];
            tried[stop.row] &= ~changed;
        }
    }

    // Sorts the moves that are neither tried nor barred into those of cost 1 and the rest. Any move of cost 1 bars its
    // symbols for the moves that follow.
    void find_moves(Lanes* waiting_rows, Lanes* barred_rows, Lanes* tried_rows, Lanes* unclosed, Lanes* cheap_rows,
                    Lanes* dear_rows) const {
        const Part waiting = part(waiting_rows), barred = part(barred_rows), tried = part(tried_rows);
        const Part cheap = part(cheap_rows), dear = part(dear_rows);
        const Vector is_closed = ~part(unclosed)[0];
        for (const auto [row, links, others, end] : stops_) {
            Vector one{}, two{}, three{};  // where at least so many wait
            Vector refused{};
            const auto add = [&](int u) {
                three |= two & waiting[u];
                two |= one & waiting[u];
                one |= waiting[u];
                refused |= waiting[u] & barred[u];
            };
            for (const int u : Span{links, others}) add(u);
            const Vector is_move = one & is_closed;
            refused = (refused & two) | tried[row];  // an only target is never paid for
            for (const int u : Span{others, end}) add(u);
            add(row);
            const Vector is_cheap = is_move & ~three;
            cheap[row] = is_cheap & ~refused;
            dear[row] = is_move & three & ~refused;
            barred[row] |= is_cheap;
            for (const int u : Span{links, end}) barred[u] |= is_cheap;
        }
    }

    // Sorts the dearer moves that are still not barred by the heads that they leave.
    void price_moves(Lanes* waiting_rows, Lanes* barred_rows, Lanes* dear_rows, int spare, Lanes* moves) const {
        const Part waiting = part(waiting_rows), barred = part(barred_rows), dear = part(dear_rows);
        const int size = graph_.size();
        for (const auto [row, links, others, end] : stops_) {
            Allowance<4> heads(spare + 1);
            Vector one{}, two{};
            Vector refused{};
            const auto add = [&](int u) {
                two |= one & waiting[u];
                one |= waiting[u];
                refused |= waiting[u] & barred[u];
                heads.charge(waiting[u]);
            };
            for (const int u : Span{links, others}) add(u);
            refused &= two;
            for (const int u : Span{others, end}) add(u);
            add(row);
            const Vector is_open = dear[row] & ~refused;
            for (int left = 0; left < spare - 1; ++left)
                part(moves + left * size)[row] = is_open & ~heads.differs_from(left);
        }
    }

    // Takes up to `most` of the untested moves of each position, and says which positions have more.
    void take_moves(Lanes* untested_rows, int most, Lanes* taken_rows, Lanes* has_more) const {
        const Part untested = part(untested_rows), taken = part(taken_rows);
        Allowance<3> moves(most);
        for (const Stop& stop : stops_) {
            moves.charge(untested[stop.row]);
            taken[stop.row] = untested[stop.row] & ~moves.is_overdrawn;
            untested[stop.row] &= moves.is_overdrawn;
        }
        part(has_more)[0] = moves.is_overdrawn;
    }

    void make_moves(Lanes* before, Lanes* moves, Lanes* after) const {
        for (int v = 0; v < graph_.size(); ++v) {
            Vector started = part(moves + v)[0];
            for (const int u : graph_.neighbours(v)) started |= part(moves + u)[0];
            part(after + v)[0] = part(before + v)[0] & ~started;
        }
    }

    void drop_moves(Lanes* dropped_rows, Lanes* lanes, Lanes* move_rows) const {
        const Part dropped = part(dropped_rows), moves = part(move_rows);
        const Vector where = part(lanes)[0];
        for (const Stop& stop : stops_) moves[stop.row] &= ~(dropped[stop.row] & where);
    }

private:
    Part part(void* rows) const { return {static_cast<std::uint64_t*>(rows) + first_word_}; }

    // Half of transposing 64 rows, on eight at a time, which fit the registers and lie `Stride` apart.
    template <int Stride>
    static void transpose_eights(Part from, Part to, int count) {
        constexpr int within = Lanes::word_count * Stride, between = Lanes::word_count * 8 / Stride;
        for (int first = 0; first < count * between; first += between) {
            Vector eight[8];
#pragma GCC unroll 8
            for (int i = 0; i < 8; ++i) eight[i] = from[first + within * i];
            swap_blocks<4 * Stride, 4>(eight);
            swap_blocks<2 * Stride, 2>(eight);
            swap_blocks<Stride, 1>(eight);
#pragma GCC unroll 8
            for (int i = 0; i < 8; ++i) to[first + within * i] = eight[i];
        }
    }

    template <int Shift, int Distance>
    static void swap_blocks(Vector* eight) {
        constexpr std::uint64_t low_halves = ~std::uint64_t{0} / ((std::uint64_t{1} << Shift) + 1);
#pragma GCC unroll 4
        for (int pair = 0; pair < 4; ++pair) {
            const int low = pair / Distance * 2 * Distance + pair % Distance;
            const Vector differing = (eight[low] >> Shift ^ eight[low + Distance]) & low_halves;
            eight[low] ^= differing << Shift;
            eight[low + Distance] ^= differing;
        }
    }

    const Graph& graph_;
    const std::vector<Stop>& stops_;
    const int first_word_;
};

}  // namespace circuitwidth
