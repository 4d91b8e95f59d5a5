// The passes over a state vector.
//
// Two qubits are the lanes of a block, and the others are the positions: the bits of a block's index. A gate never has
// its target in a lane, so no pass but `exchange` moves anything between lanes.
#pragma once

#include <cstddef>

#include "common/dispatch.hpp"

namespace circuitwidth::statevector {

using Lanes = double __attribute__((vector_size(32)));
using Index = std::size_t;

struct Block {
    Lanes re, im;
};

inline Index lowest_bit(Index mask) { return mask & -mask; }

// The next larger index with no bit of the mask.
inline Index next_without(Index index, Index mask) { return ((index | mask) + 1) & ~mask; }

// The next larger index with only bits of the mask, or 0 after the last.
inline Index next_within(Index index, Index mask) { return (index - mask) & mask; }

// The rank-th index that lacks the bit.
inline Index nth_without(Index rank, Index bit) { return rank + (rank & -bit); }

inline double total_of(const Lanes& lanes) { return (lanes[0] + lanes[1]) + (lanes[2] + lanes[3]); }

// The table has a matrix for each value of the controls.
template <int rows>
[[gnu::noinline]] void apply(Block* state, Index size, Index targets, Index controls, const Block* table) {
    vectorised([=] {
        const Index low = lowest_bit(targets);
        const Index offsets[] = {0, low, targets - low, targets};
        const Block* matrix = table;
        Index value = 0;
        do {
            for (Index i = 0; i < size; i = next_without(i, targets | controls)) {
                Block* const first = state + i + value;
                Block before[rows];
#pragma GCC unroll 4
                for (int row = 0; row < rows; ++row) {
                    before[row].re = first[offsets[row]].re;
                    before[row].im = first[offsets[row]].im;
                }
#pragma GCC unroll 4
                for (int row = 0; row < rows; ++row) {
                    const Block* const entries = matrix + row * rows;
                    Lanes re = entries[0].re * before[0].re - entries[0].im * before[0].im;
                    Lanes im = entries[0].re * before[0].im + entries[0].im * before[0].re;
#pragma GCC unroll 4
                    for (int column = 1; column < rows; ++column) {
                        re = re + entries[column].re * before[column].re - entries[column].im * before[column].im;
                        im = im + entries[column].re * before[column].im + entries[column].im * before[column].re;
                    }
                    first[offsets[row]].re = re;
                    first[offsets[row]].im = im;
                }
            }
            matrix += rows * rows;
            value = next_within(value, controls);
        } while (value);
    });
}

// Swaps the qubit of a lane with that of a position.
[[gnu::noinline]] inline void exchange(Block* state, Index size, int lane, Index position) {
    vectorised([=] {
        Lanes* const parts = &state->re;
        const Index bit = 2 * position;
        for (Index i = 0; i < 2 * size; i = next_without(i, bit)) {
            const Lanes a = parts[i];
            const Lanes b = parts[i + bit];
            parts[i] = lane ? Lanes{a[0], a[1], b[0], b[1]} : Lanes{a[0], b[0], a[2], b[2]};
            parts[i + bit] = lane ? Lanes{a[2], a[3], b[2], b[3]} : Lanes{a[1], b[1], a[3], b[3]};
        }
    });
}

// Writes the blocks times a number. The two ranges are the same, or apart.
[[gnu::noinline]] inline void scale(Block* to, const Block* from, Index size, double re, double im) {
    vectorised([=] {
        for (Index i = 0; i < size; ++i) {
            const Lanes from_re = from[i].re;
            const Lanes from_im = from[i].im;
            to[i].re = re * from_re - im * from_im;
            to[i].im = re * from_im + im * from_re;
        }
    });
}

// The weights of a position's two values, in some of the pairs of blocks that differ there.
[[gnu::noinline]] inline void weigh(const Block* state, Index first, Index last, Index position, double* weights) {
    vectorised([=] {
        Block zero{};
        Block one{};
        for (Index rank = first; rank < last; ++rank) {
            const Block* const pair = state + nth_without(rank, position);
            zero.re += pair[0].re * pair[0].re;
            zero.im += pair[0].im * pair[0].im;
            one.re += pair[position].re * pair[position].re;
            one.im += pair[position].im * pair[position].im;
        }
        weights[0] = total_of(zero.re + zero.im);
        weights[1] = total_of(one.re + one.im);
    });
}

// Sorts a state by the value of one position, into which the top qubit moves.
struct Parting {
    Index half, position;
    bool lower_value;
    double lower_scale, upper_scale;  // with no upper scale, only the lower half is wanted

    Index count() const { return position == half ? half : half / 2; }
};

[[gnu::noinline]] inline void part(Block* state, Index first, Index last, Parting how) {
    vectorised([=] {
        Lanes* const parts = &state->re;
        const Index half = 2 * how.half;
        const Index bit = 2 * how.position;
        const Index lower = how.lower_value ? bit : 0;
        const Index top_before = bit == half ? 0 : half;
        const Index top_after = bit == half ? 0 : bit;
        for (Index rank = 2 * first; rank < 2 * last; ++rank) {
            Lanes* const at = parts + nth_without(rank, bit);
            const Lanes without_top = how.lower_scale * at[lower];
            const Lanes with_top = how.lower_scale * at[lower + top_before];
            if (how.upper_scale) {
                const Lanes upper_with_top = how.upper_scale * at[bit - lower + top_before];
                at[half] = how.upper_scale * at[bit - lower];
                at[half + top_after] = upper_with_top;
            }
            at[0] = without_top;
            at[top_after] = with_top;
        }
    });
}

struct Term {
    Index flips, signs, fixed, value;
    int flipped_lanes;
};

[[gnu::noinline]] inline void add_overlap(const Block* state, Index first, Index last, Term term, Block& total) {
    vectorised([&] {
        const int f = term.flipped_lanes;
        Block sum{};
        for (Index i = first; i < last; ++i) {
            if ((i & term.fixed) != term.value) continue;
            const Block& bra = state[i ^ term.flips];
            const Lanes re = {bra.re[f], bra.re[f ^ 1], bra.re[f ^ 2], bra.re[f ^ 3]};
            const Lanes im = {bra.im[f], bra.im[f ^ 1], bra.im[f ^ 2], bra.im[f ^ 3]};
            const double sign = 1 - 2 * __builtin_parityll(i & term.signs);
            sum.re += sign * (re * state[i].re + im * state[i].im);
            sum.im += sign * (re * state[i].im - im * state[i].re);
        }
        total.re += sum.re;
        total.im += sum.im;
    });
}

}  // namespace circuitwidth::statevector
