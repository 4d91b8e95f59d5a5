// One step, C = A * B, in blocks that fit the cache.
//
// No tensor is ever transposed as a whole. A block takes the indices that lie closest together in its operand, and
// goes to BLAS where it is, or else through a small buffer. The result has whatever order of indices makes each of its
// blocks one run of memory.
//
// A complex product is one real product, with each entry of the smaller operand as a 2 x 2 matrix. That is the same
// arithmetic, and OpenBLAS's dgemm is up to three times as fast as its zgemm on thin matrices.
#pragma once

#include <type_traits>

#include "common/dispatch.hpp"
#include "common/graph.hpp"
#include "common/sorting.hpp"
#include "contraction/numbers.hpp"

namespace circuitwidth {

// BLAS's dgemm, with Fortran's conventions.
using Gemm = void (*)(const char*, const char*, const int*, const int*, const int*, const double*, const double*,
                      const int*, const double*, const int*, const double*, double*, const int*);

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
            for (std::size_t i = 0, half = std::size_t{1} << bit; i < half; ++i)
                at[half + i] = at[i] + axes[bit].*stride;
    }
};

inline std::size_t offset_of(const Axes& axes, std::size_t value, std::size_t Axis::*stride) {
    std::size_t offset = 0;
    for (; value; value &= value - 1) offset += axes[__builtin_ctzll(value)].*stride;
    return offset;
}

// Copies blocks of an operand into a matrix. It reads in the order of memory, so that each cache line is fetched once.
class Gatherer {
public:
    void prepare(const Axes& fast, const Axes& slow, std::size_t Axis::*stride, std::size_t column_length) {
        // Here `in_a` is the stride in the operand, and `in_b` that in the matrix.
        Axes near;
        for (std::size_t i = 0; i < fast.size(); ++i) near.push_back({0, fast[i].*stride, std::size_t{1} << i});
        for (std::size_t i = 0; i < slow.size(); ++i) near.push_back({0, slow[i].*stride, column_length << i});
        is_identity_ = std::all_of(near.begin(), near.end(), [](const Axis& x) { return x.in_a == x.in_b; });
        sort_few_by(near, [](const Axis& x) { return x.in_a; });
        const Axes far(near.begin() + std::min<std::size_t>(near.size(), 4), near.end());
        near.resize(near.size() - far.size());
        near_from_.fill(near, &Axis::in_a), near_to_.fill(near, &Axis::in_b);
        far_from_.fill(far, &Axis::in_a), far_to_.fill(far, &Axis::in_b);
    }
    bool is_identity() const { return is_identity_; }

    template <class T, class Store>
    void gather(const T* block, Store store) const {
        const std::size_t *from = near_from_.at.data(), *to = near_to_.at.data(), runs = far_from_.at.size();
        const auto each_run = [&](auto length) {
            for (std::size_t run = 0; run < runs; ++run) {
                const T* source = block + far_from_.at[run];
                const T* ahead = block + far_from_.at[(run + runs_ahead) & (runs - 1)];
                for (std::size_t i = 0; i < length; i += 64 / sizeof(T)) __builtin_prefetch(ahead + from[i]);
                const std::size_t target = far_to_.at[run];
                for (std::size_t i = 0; i < length; ++i) store(target + to[i], source[from[i]]);
            }
        };
        if (near_from_.at.size() == 16) each_run(std::integral_constant<std::size_t, 16>());
        else each_run(near_from_.at.size());
    }

private:
    static constexpr std::size_t runs_ahead = 4;

    Offsets near_from_, near_to_, far_from_, far_to_;
    bool is_identity_ = false;
};

// Multiplies the blocks of one step after another, on one thread.
template <class T>
class Multiplier {
public:
    void prepare(const Step& step) {
        step_ = &step;
        in_right_ = nullptr;
        if (!step.uses_blas) {
            rows_a_.fill(step.rows, &Axis::in_a), rows_b_.fill(step.rows, &Axis::in_b);
            inner_a_.fill(step.inner, &Axis::in_a), inner_b_.fill(step.inner, &Axis::in_b);
            return;
        }
        const std::size_t depth = std::size_t{1} << step.inner.size(), columns = std::size_t{1} << step.columns.size();
        from_a_.prepare(step.inner, step.rows, &Axis::in_a, depth);
        from_b_.prepare(step.columns, step.inner, &Axis::in_b, parts * columns);
        left_.resize(std::max(left_.size(), (depth << step.rows.size()) + line));
        right_.resize(std::max(right_.size(), parts * columns * depth + line));
    }

    // Adds, or at first writes, `factor` times one block of the product.
    void multiply(const T* a, const T* b, T* c, double factor, bool is_first, Gemm gemm) {
        if (!step_->uses_blas) return vectorised([&] { by_loops(a, b, c, factor, is_first); });
        const int rows = 1 << step_->rows.size(), columns = parts << step_->columns.size(),
                  depth = parts << step_->inner.size();
        T *const left = aligned(left_), *const right = aligned(right_);
        if (!from_a_.is_identity())
            from_a_.gather(std::exchange(a, left), [left](std::size_t to, T entry) { left[to] = entry; });
        if (std::exchange(in_right_, b) != b)
            from_b_.gather(b, [=](std::size_t to, T entry) {
                right[to] = entry;
                if constexpr (std::is_same_v<T, Complex>) right[to + columns / parts] = {-entry.im, entry.re};
            });
        const double beta = is_first ? 0 : 1;
        gemm("N", "N", &columns, &rows, &depth, &factor, reinterpret_cast<const double*>(right), &columns,
             reinterpret_cast<const double*>(a), &depth, &beta, reinterpret_cast<double*>(c), &columns);
    }

private:
    static constexpr int parts = std::is_same_v<T, Complex> ? 2 : 1;
    static constexpr std::size_t line = 64;

    static T* aligned(std::vector<T>& buffer) {
        return buffer.data() + -reinterpret_cast<std::uintptr_t>(buffer.data()) % line / sizeof(T);
    }

    void by_loops(const T* a, const T* b, T* c, double factor, bool is_first) const;

    const Step* step_ = nullptr;
    Offsets rows_a_, rows_b_, inner_a_, inner_b_;
    Gatherer from_a_, from_b_;
    std::vector<T> left_, right_;
    const T* in_right_ = nullptr;
};

template <class T>
void Multiplier<T>::by_loops(const T* a, const T* b, T* c, double factor, bool is_first) const {
    const int rows = static_cast<int>(rows_a_.at.size()), depth = static_cast<int>(inner_a_.at.size());
    const std::size_t *row_a = rows_a_.at.data(), *row_b = rows_b_.at.data();
    const std::size_t *inner_a = inner_a_.at.data(), *inner_b = inner_b_.at.data();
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
