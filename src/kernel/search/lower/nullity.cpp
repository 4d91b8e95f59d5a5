// The nullity of A + d*I modulo a small prime, where A is the adjacency matrix.
//
// A null vector is fixed by its values on the heads, because the row of a symbol that hands over
// gives the value of its successor. Only the rows of the tails are left to eliminate.
#include <algorithm>

#include "search/closure.hpp"
#include "search/search.hpp"

namespace circuitwidth {

int nullity(const Graph& graph, const Symbols& heads, int prime, int diagonal, int wanted) {
    graph.require_symbols(heads);
    Closure closure(graph);
    for (int v : heads) closure.add_head(v);
    const std::size_t width = closure.order().size();
    closure.settle();
    if (!closure.complete() || prime < 2 || prime > 255 || diagonal < 0 || diagonal >= prime)
        throw std::invalid_argument("nullity needs a full set of heads, a prime below 256 and a residue");

    using Row = std::vector<std::uint32_t>;
    const std::uint32_t p = prime;
    // Each symbol's value as a combination of the heads' values; zero until the symbol starts.
    std::vector<std::uint8_t> values(graph.size() * width);
    Row row(width);
    const auto load_row = [&](int v) {
        for (std::size_t j = 0; j < width; ++j) row[j] = diagonal * values[v * width + j];
        for (int u : graph.neighbours(v))
            for (std::size_t j = 0; j < width; ++j) row[j] += values[u * width + j];
    };

    std::vector<char> hands_over(graph.size());
    for (std::size_t i = 0; i < closure.order().size(); ++i) {
        const int v = closure.order()[i];
        if (i < width) {
            values[v * width + i] = 1;
            continue;
        }
        hands_over[closure.predecessor(v)] = true;
        load_row(closure.predecessor(v));
        for (std::size_t j = 0; j < width; ++j) values[v * width + j] = row[j] * (p - 1) % p;
    }

    std::vector<std::pair<std::size_t, Row>> basis;  // each row is -1 at its pivot
    for (int v = 0; v < graph.size(); ++v) {
        if (hands_over[v]) continue;
        load_row(v);
        for (auto& entry : row) entry %= p;
        for (const auto& [pivot, other] : basis)
            if (const std::uint32_t factor = row[pivot] % p)
                for (std::size_t j = pivot; j < width; ++j) row[j] += factor * other[j];
        for (auto& entry : row) entry %= p;
        const std::size_t pivot = std::find_if(row.begin(), row.end(), [](auto entry) { return entry; }) - row.begin();
        if (pivot == width) continue;
        std::uint32_t scale = 1;
        while (scale < p && scale * row[pivot] % p != p - 1) ++scale;
        for (auto& entry : row) entry = entry * scale % p;
        basis.emplace_back(pivot, row);
        if (static_cast<int>(width - basis.size()) < wanted) return 0;
    }
    return static_cast<int>(width - basis.size());
}

}  // namespace circuitwidth
