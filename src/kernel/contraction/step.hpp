// How one step, C = A * B, is cut into blocks that fit the cache.
//
// No tensor is ever transposed. A block takes the indices that lie closest together in its operand, and the result has
// whatever order of indices makes each of its blocks one run of memory.
#pragma once

#include <limits>

#include "common/graph.hpp"

namespace circuitwidth {

struct Axis {
    int symbol;
    std::size_t in_a, in_b;  // strides; 0 where the operand lacks it
};
using Axes = std::vector<Axis>;

struct StepRules {
    int least_tiled = 0;  // indices among the columns, and among the inner ones
    int first_looped = std::numeric_limits<int>::max();
    // Of the step that reads the result.
    bool is_read_in_parts = false;  // one for each value of the looped symbols, so those must stay out of a block
    const Symbols *next_operand = nullptr, *next_result = nullptr;
};

struct Step {
    // A block is a matrix of rows by columns, summed over `inner` for each value of `deep`, and there is one for each
    // value of `outer`. Without tiles there are no columns, and rows may be in both operands. The `fixed` axes are
    // looped symbols that the result lacks.
    Axes rows, columns, inner, deep, outer, fixed;
    bool is_tiled = false;

    // The operands' indices come lowest bit first, and `kept` in increasing order. A is the larger.
    Step(const Symbols& a, const Symbols& b, const Symbols& kept, const StepRules& rules);
    Step() = default;

    Symbols result() const;
    int summed() const { return static_cast<int>(inner.size() + deep.size()); }
    std::size_t block_size() const { return std::size_t{1} << (rows.size() + columns.size()); }

private:
    void cut_for_loops(bool b_is_large, int only_in_b);
    void cut_for_tiles(bool b_is_large, const StepRules& rules);
};

inline std::size_t offset_of(const Axes& axes, std::size_t value, std::size_t Axis::* stride) {
    std::size_t offset = 0;
    for (; value; value &= value - 1) offset += axes[__builtin_ctzll(value)].*stride;
    return offset;
}

}  // namespace circuitwidth
