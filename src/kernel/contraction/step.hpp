// One step, C = A * B, in blocks that fit the cache.
//
// No tensor is ever transposed as a whole. A block takes the indices that lie closest together in its operand, and
// goes to BLAS where it is, or else through a small buffer. The result has whatever order of indices makes each of its
// blocks one run of memory.
#pragma once

#include <type_traits>

#include "common/graph.hpp"
#include "contraction/numbers.hpp"

namespace circuitwidth {

// BLAS's dgemm or zgemm, with Fortran's conventions.
using Gemm = void (*)(const char*, const char*, const int*, const int*, const int*, const void*, const void*, const int*,
                      const void*, const int*, const void*, void*, const int*);

struct Axis {
    int symbol;
    std::size_t in_a, in_b;  // strides; 0 where the operand lacks it
};
using Axes = std::vector<Axis>;

struct Step {
    // A block is a matrix of rows by columns, summed over `inner` for each value of `deep`, and there is one for each
    // value of `outer`. Without BLAS there are no columns, and rows may be in both operands.
    Axes rows, columns, inner, deep, outer;
    bool uses_blas = false;

    // The operands' indices come lowest bit first, and `kept` in increasing order. A is the larger.
    Step(const Symbols& a, const Symbols& b, const Symbols& kept, bool has_blas);
    Step() = default;

    Symbols result() const;
    int summed() const { return static_cast<int>(inner.size() + deep.size()); }
    std::size_t block_size() const { return std::size_t{1} << (rows.size() + columns.size()); }
};

// Where an operand's block is, for each value of some axes.
struct Offsets {
    std::vector<std::size_t> at;

    void fill(const Axes& axes, std::size_t Axis::*stride) {
        at.resize(std::size_t{1} << axes.size());
        at[0] = 0;
        for (std::size_t bit = 0; bit < axes.size(); ++bit)
            for (std::size_t i = 0, half = std::size_t{1} << bit; i < half; ++i) at[half + i] = at[i] + axes[bit].*stride;
    }
    // The distance from each to the next, or 0 if that varies.
    std::size_t spacing() const {
        for (std::size_t i = 2; i < at.size(); i *= 2)
            if (at[i] != i * at[1]) return 0;
        return at.size() > 1 ? at[1] : 0;
    }
};

inline std::size_t offset_of(const Axes& axes, std::size_t value, std::size_t Axis::*stride) {
    std::size_t offset = 0;
    for (; value; value &= value - 1) offset += axes[__builtin_ctzll(value)].*stride;
    return offset;
}

// One operand's side of the blocks, on one thread.
template <class T>
class Operand {
public:
    Offsets across, along;  // its rows or columns, and the inner axes

    void prepare(const Axes& own, const Axes& inner, std::size_t Axis::*stride) {
        across.fill(own, stride), along.fill(inner, stride);
        buffered_ = nullptr;
    }

    struct Matrix {
        const T* entries;
        bool inner_is_fast;
        int leading;
    };

    Matrix matrix(const T* block) {
        const std::size_t count = across.at.size(), depth = along.at.size();
        const bool inner_is_fast = count == 1 || (depth > 1 && along.at[1] && along.at[1] < across.at[1]);
        const Offsets &fast = inner_is_fast ? along : across, &slow = inner_is_fast ? across : along;
        const std::size_t length = fast.at.size(), leading = slow.at.size() == 1 ? length : slow.spacing();
        if (fast.spacing() == 1 && leading >= length && leading < 1 << 30) return {block, inner_is_fast, static_cast<int>(leading)};
        if (std::exchange(buffered_, block) != block) {
            if (buffer_.size() < count * depth) buffer_.resize(count * depth);
            T* __restrict out = buffer_.data();
            const std::size_t* __restrict offsets = fast.at.data();
            const bool in_fours = length >= 4 && offsets[1] == 1 && offsets[2] == 2;
            for (std::size_t start : slow.at) {
                const T* from = block + start;
                if (in_fours)
                    for (std::size_t i = 0; i < length; i += 4) __builtin_memcpy(out + i, from + offsets[i], 4 * sizeof(T));
                else
                    for (std::size_t i = 0; i < length; ++i) out[i] = from[offsets[i]];
                out += length;
            }
        }
        return {buffer_.data(), inner_is_fast, static_cast<int>(length)};
    }

private:
    std::vector<T> buffer_;
    const T* buffered_ = nullptr;
};

// Adds, or at first writes, `factor` times one block of the product.
template <class T>
void multiply_block(const Step& step, Operand<T>& left, Operand<T>& right, const T* a, const T* b, T* c, double factor,
                    bool is_first, Gemm gemm) {
    const int rows = static_cast<int>(left.across.at.size()), depth = static_cast<int>(left.along.at.size());
    if (step.uses_blas) {
        const int columns = static_cast<int>(right.across.at.size());
        const auto x = left.matrix(a), y = right.matrix(b);
        const Complex alpha{factor, 0}, beta{is_first ? 0.0 : 1.0, 0};
        gemm(x.inner_is_fast ? "T" : "N", y.inner_is_fast ? "N" : "T", &rows, &columns, &depth, &alpha, x.entries,
             &x.leading, y.entries, &y.leading, &beta, c, &rows);
        return;
    }
    const std::size_t *row_a = left.across.at.data(), *row_b = right.across.at.data();
    const std::size_t *inner_a = left.along.at.data(), *inner_b = right.along.at.data();
    const auto each_row = [&](auto known_depth) {
        for (int row = 0; row < rows; ++row) {
            const T *x = a + row_a[row], *y = b + row_b[row];
            T sum{};
            if constexpr (std::is_same_v<T, Wide>) sum = is_first ? sum : c[row];
            for (int k = 0; k < known_depth; ++k) add_product(sum, x[inner_a[k]], y[inner_b[k]]);
            if constexpr (std::is_same_v<T, double>) sum = sum * factor + (is_first ? 0 : c[row]);
            if constexpr (std::is_same_v<T, Complex>) {
                sum = {sum.re * factor, sum.im * factor};
                if (!is_first) sum.re += c[row].re, sum.im += c[row].im;
            }
            c[row] = sum;
        }
    };
    if (depth == 1) each_row(std::integral_constant<int, 1>());
    else if (depth == 2) each_row(std::integral_constant<int, 2>());
    else each_row(depth);
}

}  // namespace circuitwidth
