// Multiplying the blocks of one step after another, on one thread.
#pragma once

#include <cstring>
#include <type_traits>

#include "common/sorting.hpp"
#include "contraction/numbers.hpp"
#include "contraction/step.hpp"
#include "contraction/tiles.hpp"

namespace circuitwidth {

// Where an operand's entry is, for each value of some axes.
struct Offsets {
    std::vector<std::size_t> at;

    [[gnu::noinline]] void fill(const Axes& axes, std::size_t Axis::* stride) {
        at.resize(std::size_t{1} << axes.size());
        at[0] = 0;
        for (std::size_t bit = 0; bit < axes.size(); ++bit)
            for (std::size_t i = 0, half = std::size_t{1} << bit; i < half; ++i)
                at[half + i] = at[i] + axes[bit].*stride;
    }
};

// For a tiled step whose entries have so many doubles.
template <int Parts>
class TiledProduct {
public:
    void prepare(const Step& step) {
        packed_ = nullptr;
        columns_ = Parts << step.columns.size();
        depth_ = Parts << step.inner.size();
        panels_ = panels_for(columns_);
        rows_.fill(step.rows, &Axis::in_a);
        inner_.fill(step.inner, &Axis::in_a);
        list_lines(step);
        list_moves(step);
        buffer_.resize(std::max<std::size_t>(buffer_.size(), depth_ * (tile_rows + columns_) + doubles_in_a_line));
    }

    double multiply(const double* a, const double* b, double* c, double factor, bool is_first) {
        const std::size_t to_a_line =
            -reinterpret_cast<std::uintptr_t>(buffer_.data()) / sizeof(double) % doubles_in_a_line;
        double* const left = buffer_.data() + to_a_line;
        double* const right = left + depth_ * tile_rows;
        if (b != packed_) pack_right(b, right, factor);
        packed_ = b;
        const std::size_t rows = rows_.at.size();
        const int lines = static_cast<int>(lines_.at.size()), turns = columns_ / panels_.width * panels_.parts;
        Tile tile{left, right, c, depth_, columns_, is_first, a, lines_.at.data(), lines, std::max(1, lines / turns)};
        double squares = 0;
        for (std::size_t row = 0; row < rows; row += tile_rows) {
            pack_left(a + Parts * rows_.at[row], left);
            if (const std::size_t later = row + tiles_ahead * tile_rows; later < rows)
                tile.later = a + Parts * rows_.at[later];
            else tile.line_count = 0;
            squares += panels_.multiply(tile);
            tile.result += tile_rows * columns_;
        }
        return squares;
    }

private:
    // One entry in each cache line of a tile of A.
    void list_lines(const Step& step) {
        axes_.clear();
        for (std::size_t i = 0; i < tile_indices + step.inner.size(); ++i) {
            const Axis& axis = i < tile_indices ? step.rows[i] : step.inner[i - tile_indices];
            if (Parts * axis.in_a >= doubles_in_a_line) axes_.push_back({0, Parts * axis.in_a, 0});
        }
        lines_.fill(axes_, &Axis::in_a);
    }

    // B is read in the order of memory, so that each line is fetched once. Here `in_a` is the stride in the buffer.
    void list_moves(const Step& step) {
        axes_.clear();
        for (std::size_t bit = 0; bit < step.columns.size(); ++bit) {
            const int column = Parts << bit;
            axes_.push_back(
                {0, std::size_t(column < panels_.width ? column : column * depth_), step.columns[bit].in_b});
        }
        for (std::size_t bit = 0; bit < step.inner.size(); ++bit)
            axes_.push_back({0, std::size_t(Parts * panels_.width) << bit, step.inner[bit].in_b});
        sort_few_by(axes_, [](const Axis& axis) { return axis.in_b; });
        far_axes_.assign(axes_.begin() + (axes_.size() + 1) / 2, axes_.end());
        axes_.resize(axes_.size() - far_axes_.size());
        near_from_.fill(axes_, &Axis::in_b);
        near_to_.fill(axes_, &Axis::in_a);
        far_from_.fill(far_axes_, &Axis::in_b);
        far_to_.fill(far_axes_, &Axis::in_a);
    }

    void pack_right(const double* b, double* right, double factor) const {
        const std::size_t *from = near_from_.at.data(), *to = near_to_.at.data(), length = near_from_.at.size();
        const int panel = panels_.width;
        for (std::size_t run = 0; run < far_from_.at.size(); ++run) {
            const double* const source = b + Parts * far_from_.at[run];
            double* const target = right + far_to_.at[run];
            const double* const later = b + Parts * far_from_.at[(run + 1) & (far_from_.at.size() - 1)];
            for (std::size_t i = 0; i < length; ++i) {
                const double re = factor * source[Parts * from[i]], im = factor * source[Parts * from[i] + Parts - 1];
                __builtin_prefetch(later + Parts * from[i]);
                double* const entry = target + to[i];
                entry[0] = re;
                if constexpr (Parts == 2) {
                    entry[1] = im;
                    entry[panel] = -im;
                    entry[panel + 1] = re;
                }
            }
        }
    }

    void pack_left(const double* a, double* __restrict left) const {
        const std::size_t *inner = inner_.at.data(), depth = inner_.at.size();
        const double* rows[tile_rows];
#pragma GCC unroll 8
        for (int row = 0; row < tile_rows; ++row) rows[row] = a + Parts * rows_.at[row];
        for (std::size_t place = 0; place < depth; ++place) {
            const std::size_t offset = Parts * inner[place];
            double* const target = left + (Parts == 2 ? 2 * tile_rows * place : tile_rows * (place & ~1) + place % 2);
#pragma GCC unroll 8
            for (int row = 0; row < tile_rows; ++row)
                std::memcpy(target + 2 * row, rows[row] + offset, Parts * sizeof(double));
        }
    }

    int columns_ = 0, depth_ = 0;  // in doubles
    Panels panels_{};
    Offsets rows_, inner_, lines_, near_from_, near_to_, far_from_, far_to_;
    Axes axes_, far_axes_;
    std::vector<double> buffer_;
    const double* packed_ = nullptr;  // the block of B that is in the buffer
};

template <class T>
class Multiplier {
public:
    // A tile needs two doubles in each direction, and cannot have wide entries.
    static constexpr int least_tiled = std::is_same_v<T, Complex> ? 0 : std::is_same_v<T, double> ? 1 : 64;

    void prepare(const Step& step) {
        is_tiled_ = step.is_tiled;
        if (is_tiled_) return tiled_.prepare(step);
        rows_a_.fill(step.rows, &Axis::in_a);
        rows_b_.fill(step.rows, &Axis::in_b);
        inner_a_.fill(step.inner, &Axis::in_a);
        inner_b_.fill(step.inner, &Axis::in_b);
    }

    // Adds, or at first writes, `factor` times one block of the product. Gives the sum of the block's squares.
    double multiply(const T* a, const T* b, T* c, double factor, bool is_first) {
        if (is_tiled_)
            return tiled_.multiply(reinterpret_cast<const double*>(a), reinterpret_cast<const double*>(b),
                                   reinterpret_cast<double*>(c), factor, is_first);
        double squares = 0;
        vectorised([&] { squares = by_loops(a, b, c, factor, is_first); });
        return squares;
    }

private:
    double by_loops(const T* a, const T* b, T* c, double factor, bool is_first) const;

    bool is_tiled_ = false;
    TiledProduct<std::is_same_v<T, double> ? 1 : 2> tiled_;
    Offsets rows_a_, rows_b_, inner_a_, inner_b_;
};

template <class T>
double Multiplier<T>::by_loops(const T* a, const T* b, T* c, double factor, bool is_first) const {
    const int rows = static_cast<int>(rows_a_.at.size()), depth = static_cast<int>(inner_a_.at.size());
    const std::size_t *row_a = rows_a_.at.data(), *row_b = rows_b_.at.data();
    const std::size_t *inner_a = inner_a_.at.data(), *inner_b = inner_b_.at.data();
    double squares = 0;
    const auto each_row = [&](auto known_depth) {
        for (int row = 0; row < rows; ++row) {
            const T *x = a + row_a[row], *y = b + row_b[row];
            T sum{};
            if constexpr (std::is_same_v<T, Wide>) sum = is_first ? sum : c[row];
            for (int k = 0; k < known_depth; ++k) add_product(sum, x[inner_a[k]], y[inner_b[k]]);
            if constexpr (std::is_same_v<T, double>) sum = sum * factor + (is_first ? 0 : c[row]);
            if constexpr (std::is_same_v<T, Complex>) {
                sum = {sum.re * factor, sum.im * factor};
                if (!is_first) sum = {sum.re + c[row].re, sum.im + c[row].im};
            }
            c[row] = sum;
            squares += square_of(sum);
        }
    };
    if (depth == 1) each_row(std::integral_constant<int, 1>());
    else if (depth == 2) each_row(std::integral_constant<int, 2>());
    else each_row(depth);
    return squares;
}

}  // namespace circuitwidth
