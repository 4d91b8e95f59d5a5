#include "contraction/step.hpp"

namespace circuitwidth {
namespace {

// In indices, so a 7 is 128 entries.
constexpr int longest_side = 8;     // of a block in BLAS; with this it runs near its full rate
constexpr int shortest_side = 5;    // of the rows, if there are so many
constexpr int block_in_cache = 11;  // a block of A or C, where the matrices are thin
constexpr int thin = 12;            // columns and inner indices together
constexpr int unpacked = 17;        // all three together; up to here OpenBLAS does not copy the matrices again
constexpr int least_for_blas = 9;   // rows, columns and inner indices together; below it the call costs more
constexpr int least_reuse = 2;      // columns and inner indices together; below it the step only moves memory
constexpr int loop_rows = 9, loop_inner = 10;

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

Step::Step(const Symbols& a, const Symbols& b, const Symbols& kept, bool has_blas) {
    Axes all;
    all.reserve(a.size() + b.size());
    for (std::size_t bit = 0; bit < a.size(); ++bit) all.push_back({a[bit], std::size_t{1} << bit, 0});
    for (std::size_t bit = 0; bit < b.size(); ++bit) {
        const std::size_t place = std::find(a.begin(), a.end(), b[bit]) - a.begin();
        (place < a.size() ? all[place] : all.emplace_back(Axis{b[bit], 0, 0})).in_b = std::size_t{1} << bit;
    }
    int m = 0, n = 0;
    for (const Axis& axis : all) {
        const bool is_kept = std::binary_search(kept.begin(), kept.end(), axis.symbol);
        (is_kept ? outer : deep).push_back(axis);
        m += is_kept && !axis.in_b, n += is_kept && !axis.in_a;
    }
    const int k = static_cast<int>(deep.size());
    const bool b_is_large = b.size() > thin;
    uses_blas = has_blas && m + n + k >= least_for_blas && n + k >= least_reuse && m + n >= least_reuse;
    if (!uses_blas) {
        inner = take_close(deep, loop_inner, b_is_large);
        // An index that only B has reuses the same entries of A, so it goes inside the block.
        if (n <= least_reuse) sort_few_by(outer, [](const Axis& x) { return x.in_a != 0; });
        rows = take_close(outer, std::min(loop_rows, thin - static_cast<int>(inner.size())), b_is_large);
        return;
    }
    inner = take_close(deep, longest_side, b_is_large);
    Axes of_a, of_b, shared;
    for (const Axis& axis : outer) (!axis.in_b ? of_a : !axis.in_a ? of_b : shared).push_back(axis);
    // One block alone could not be shared between threads.
    const int spare = m + n + static_cast<int>(shared.size()) - 1;
    columns = take(of_b, inner.size() < thin / 2 ? thin / 2 : longest_side - 1);
    const int other = static_cast<int>(std::max(columns.size(), inner.size()));
    const int both = static_cast<int>(columns.size() + inner.size());
    const int wanted =
        both > thin ? longest_side : std::max(shortest_side, std::min(unpacked - both, block_in_cache - other));
    rows = take(of_a, std::min(wanted, std::max(1, spare - static_cast<int>(columns.size()))));
    // Blocks that follow each other share the rest of A's cache lines, or else B's block.
    outer = of_a;
    outer.insert(outer.end(), shared.begin(), shared.end());
    if (both < thin / 2) sort_by_a(outer);
    outer.insert(outer.end(), of_b.begin(), of_b.end());
}

Symbols Step::result() const {
    Symbols order;
    order.reserve(rows.size() + columns.size() + outer.size());
    for (const Axes* axes : {&columns, &rows, &outer})
        for (const Axis& axis : *axes) order.push_back(axis.symbol);
    return order;
}

}  // namespace circuitwidth
