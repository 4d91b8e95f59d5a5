#include "contraction/step.hpp"

#include "common/sorting.hpp"
#include "contraction/tiles.hpp"

namespace circuitwidth {
namespace {

// In indices, so a 7 is 128 entries.
constexpr int most_inner = 6, most_columns = 6;  // so that B's block stays in the second cache
constexpr int most_rows = 10;                    // these pay for packing it
constexpr int block_in_cache = 14;               // a block of C, which deep sums read again
constexpr int least_for_tiles = 8;               // rows, columns and inner indices; below it preparing costs more
constexpr int least_reuse = 2;                   // columns and inner indices; below it the step only moves memory
constexpr int small_tensor = 12;
constexpr int loop_rows = 9, loop_inner = 10;

bool has(const Symbols& symbols, int v) { return std::binary_search(symbols.begin(), symbols.end(), v); }

// Moves the first `count` axes out.
Axes take(Axes& axes, int count) {
    const auto end = axes.begin() + std::clamp<int>(count, 0, static_cast<int>(axes.size()));
    Axes taken(axes.begin(), end);
    axes.erase(axes.begin(), end);
    return taken;
}

// Those that A lacks come last.
void sort_by_a(Axes& axes) {
    sort_few_by(axes, [](const Axis& x) { return x.in_a - 1; });
}

// Those lowest in A, and the few that make up a cache line of B.
Axes take_close(Axes& axes, int count, bool b_is_large) {
    constexpr std::size_t line = 8;
    if (b_is_large) sort_few_by(axes, [](const Axis& x) { return !x.in_b || x.in_b >= line; });
    Axes taken = take(axes, count);
    sort_by_a(taken);
    sort_by_a(axes);
    return taken;
}

}  // namespace

Step::Step(const Symbols& a, const Symbols& b, const Symbols& kept, const StepRules& rules) {
    Axes all;
    all.reserve(a.size() + b.size());
    for (std::size_t bit = 0; bit < a.size(); ++bit) all.push_back({a[bit], std::size_t{1} << bit, 0});
    for (std::size_t bit = 0; bit < b.size(); ++bit) {
        const std::size_t place = std::find(a.begin(), a.end(), b[bit]) - a.begin();
        (place < a.size() ? all[place] : all.emplace_back(Axis{b[bit], 0, 0})).in_b = std::size_t{1} << bit;
    }
    Axes apart;
    int only_in_a = 0, only_in_b = 0;
    for (const Axis& axis : all) {
        const bool is_looped = axis.symbol >= rules.first_looped;
        if (!has(kept, axis.symbol)) {
            (is_looped ? fixed : deep).push_back(axis);
        } else if (is_looped && rules.is_read_in_parts) {
            apart.push_back(axis);
        } else {
            outer.push_back(axis);
            only_in_a += !axis.in_b;
            only_in_b += !axis.in_a;
        }
    }
    const int sum = summed();
    is_tiled = only_in_a >= tile_indices && std::min(only_in_b, sum) >= rules.least_tiled &&
               only_in_a + only_in_b + sum >= least_for_tiles && only_in_b + sum >= least_reuse;
    if (is_tiled) cut_for_tiles(b.size() > small_tensor, rules);
    else cut_for_loops(b.size() > small_tensor, only_in_b);
    // Blocks that follow each other read the same entries of A, or the rest of their cache lines.
    for (const Axis& axis : apart) outer.push_back(axis);
    sort_few_by(outer, [](const Axis& x) { return x.in_a; });
}

void Step::cut_for_loops(bool b_is_large, int only_in_b) {
    inner = take_close(deep, loop_inner, b_is_large);
    // An index that only B has reuses the same entries of A, so it goes inside the block.
    if (only_in_b <= least_reuse) sort_few_by(outer, [](const Axis& x) { return x.in_a != 0; });
    rows = take_close(outer, std::min(loop_rows, small_tensor - static_cast<int>(inner.size())), b_is_large);
}

void Step::cut_for_tiles(bool b_is_large, const StepRules& rules) {
    inner = take_close(deep, most_inner, b_is_large);
    const int kept = static_cast<int>(outer.size());
    Axes of_a, of_b, shared;
    for (const Axis& axis : outer) (!axis.in_b ? of_a : !axis.in_a ? of_b : shared).push_back(axis);
    columns = take(of_b, most_columns);
    // The next step goes through the indices that both its operands keep one value at a time, so those must not be low.
    if (rules.next_operand)
        sort_few_by(columns, [&](const Axis& x) {
            return has(*rules.next_operand, x.symbol) && has(*rules.next_result, x.symbol);
        });
    // One block alone could not be shared between threads.
    const int block = std::min(block_in_cache, kept - 1);
    rows = take(of_a, std::clamp(block - static_cast<int>(columns.size()), tile_indices, most_rows));
    outer = of_b;
    for (const Axes* axes : {&of_a, &shared})
        for (const Axis& axis : *axes) outer.push_back(axis);
}

Symbols Step::result() const {
    Symbols order;
    order.reserve(rows.size() + columns.size() + outer.size());
    for (const Axes* axes : {&columns, &rows, &outer})
        for (const Axis& axis : *axes) order.push_back(axis.symbol);
    return order;
}

}  // namespace circuitwidth
