// The innermost loop of a step, after Goto and van de Geijn (2008): a few rows of A times B, summed in registers.
//
// A complex product is one real product, with each entry of B as a 2 x 2 matrix. BLAS would copy both matrices again,
// and clear the result first; on the thin matrices of a tree, that takes longer than the product.
#pragma once

#include <algorithm>
#include <cstddef>

#include "common/dispatch.hpp"

namespace circuitwidth {

constexpr int tile_indices = 3, tile_rows = 1 << tile_indices;
constexpr int tiles_ahead = 2;  // for prefetching
constexpr int doubles_in_a_line = 8;

// All lengths are in doubles.
struct Tile {
    const double* left;   // for each pair of inner places, for each row, the pair
    const double* right;  // for each panel, for each inner place, the panel's columns
    double* result;       // by rows
    int depth, columns;
    bool is_first;  // or else it adds to the result

    // Cache lines of A that a later tile needs. They are fetched a few at a time, so that the sums hide the wait.
    const double* later;
    const std::size_t* lines;
    int line_count, lines_at_once;
};

// Gives the sum of the squares of the result.
template <int Lanes, int Vectors, int Rows>
[[gnu::always_inline]] inline double multiply_panels(const Tile tile) {
    typedef double Vector __attribute__((vector_size(8 * Lanes), aligned(8), may_alias));
    constexpr int width = Lanes * Vectors;
    Vector squares[2] = {};
    int line = 0;
    for (int column = 0; column < tile.columns; column += width)
        for (int first_row = 0; first_row < tile_rows; first_row += Rows) {
            const Vector* right = reinterpret_cast<const Vector*>(tile.right + column * tile.depth);
            const double* left = tile.left + 2 * first_row;
            double* const corner = tile.result + first_row * tile.columns + column;
            for (const int last = std::min(tile.line_count, line + tile.lines_at_once); line < last; ++line)
                __builtin_prefetch(tile.later + tile.lines[line]);
#pragma GCC unroll 8
            for (int row = 0; row < Rows; ++row)
                for (int part = 0; part < width; part += doubles_in_a_line)
                    __builtin_prefetch(corner + (tiles_ahead * tile_rows + row) * tile.columns + part, 1);
            Vector sums[Rows * Vectors] = {};
            const double* const end = left + tile.depth * tile_rows;
            do {
#pragma GCC unroll 32
                for (int i = 0; i < 2 * Rows * Vectors; ++i) {
                    const int half = i / (Rows * Vectors), row = i / Vectors % Rows, vector = i % Vectors;
                    sums[row * Vectors + vector] += left[2 * row + half] * right[half * Vectors + vector];
                }
                left += 2 * tile_rows;
                right += 2 * Vectors;
            } while (left != end);
            const auto target = [&](int i) __attribute__((always_inline)) {
                return corner + i / Vectors * tile.columns + i % Vectors * Lanes;
            };
            if (!tile.is_first) {
#pragma GCC unroll 16
                for (int i = 0; i < Rows * Vectors; ++i) sums[i] += *reinterpret_cast<Vector*>(target(i));
            }
#pragma GCC unroll 16
            for (int i = 0; i < Rows * Vectors; ++i) {
                *reinterpret_cast<Vector*>(target(i)) = sums[i];
                squares[i % 2] += sums[i] * sums[i];
            }
        }
    double lanes[Lanes], total = 0;
    *reinterpret_cast<Vector*>(lanes) = squares[0] + squares[1];
#pragma GCC unroll 8
    for (int lane = 0; lane < Lanes; ++lane) total += lanes[lane];
    return total;
}

using TileProduct = double (*)(const Tile&);

#if defined(__x86_64__)
template <int Lanes, int Vectors>
__attribute__((target("avx2,fma"))) double multiply_with_avx2(const Tile& tile) {
    return multiply_panels<Lanes, Vectors, tile_rows / Vectors>(tile);
}

__attribute__((target("avx512f,avx512vl,fma"))) inline double multiply_with_avx512(const Tile& tile) {
    return multiply_panels<8, 2, tile_rows>(tile);
}

constexpr int portable_sums = 8;  // half of the registers
#else
constexpr int portable_sums = 16;
#endif

template <int Vectors>
double multiply_portably(const Tile& tile) {
    return multiply_panels<2, Vectors, std::min(tile_rows, portable_sums / Vectors)>(tile);
}

struct Panels {
    int width;  // in columns
    int parts;  // into which the rows of a tile are cut
    TileProduct multiply;
};

inline Panels panels_for(int columns) {
#if defined(__x86_64__)
    if (uses_avx512() && columns >= 16) return {16, 1, multiply_with_avx512};
    if (uses_avx2() && columns >= 8) return {8, 2, multiply_with_avx2<4, 2>};
    if (uses_avx2()) return {columns, 1, columns == 4 ? multiply_with_avx2<4, 1> : multiply_with_avx2<2, 1>};
#endif
    if (columns >= 4) return {4, 2 * tile_rows / portable_sums, multiply_portably<2>};
    return {2, 1, multiply_portably<1>};
}

}  // namespace circuitwidth
