// The nullity, modulo a small prime, of a matrix that is not zero on links and is zero between symbols with no edge.
//
// A null vector is fixed by its values on the heads, because the row of a symbol that hands over
// gives the value of its successor. Only the rows of the tails are left to eliminate.
#include <algorithm>

#include "search/closure.hpp"
#include "search/search.hpp"

namespace circuitwidth {

int nullity(const Graph& graph, const Symbols& heads, int prime, const std::vector<std::uint16_t>& diagonal,
            const std::vector<std::uint16_t>& entries, int wanted, Poll& poll) {
    graph.require_symbols(heads);
    Closure closure(graph);
    for (int v : heads) closure.add_head(v);
    const std::size_t width = closure.order().size();
    closure.settle();
    const bool sums_fit = 1.0 * prime * prime * 2 * (graph.size() + 1) < 0x1p32;
    if (!closure.complete() || prime < 2 || prime >> 15 || static_cast<int>(diagonal.size()) != graph.size() ||
        (!entries.empty() && entries.size() != graph.arcs()))
        throw std::invalid_argument("nullity needs a full set of heads, a prime below 2^15 and a whole matrix");

    using Row = std::vector<std::uint32_t>;
    const std::uint32_t p = prime;
    const auto entry_at = [&](const int& arc) { return entries.empty() ? 1 : entries[graph.arc_index(&arc)] % p; };
    const auto minus_inverse = [&](std::uint32_t entry) {
        std::uint32_t found = p - 1;
        while (found && found * entry % p != p - 1) --found;
        if (!found) throw std::invalid_argument("the matrix is zero on a link, or the modulus is not a prime");
        return found;
    };
    Row row(width);
    const auto scale_row = [&](std::uint32_t factor) {
        for (auto& entry : row) entry = entry % p * factor % p;
    };
    const auto add_to_row = [&](std::uint32_t factor, const std::uint16_t* other, std::size_t from = 0) {
        for (std::size_t j = from; j < width; ++j) row[j] += factor * other[j];
        if (!sums_fit) scale_row(1);
    };
    // Each symbol's value as a combination of the heads' values; zero until the symbol starts.
    std::vector<std::uint16_t> values(graph.size() * width);
    const auto load_row = [&](int v) {
        row.assign(width, 0);
        add_to_row(diagonal[v] % p, &values[v * width]);
        for (const int& u : graph.neighbours(v)) add_to_row(entry_at(u), &values[u * width]);
    };

    std::vector<char> hands_over(graph.size());
    for (std::size_t i = 0; i < width; ++i) values[closure.order()[i] * width + i] = 1;
    for (std::size_t i = width; i < closure.order().size(); ++i) {
        const int v = closure.order()[i], u = closure.predecessor(v);
        hands_over[u] = true;
        load_row(u);
        scale_row(minus_inverse(entry_at(*std::find(graph.links(u).begin(), graph.links(u).end(), v))));
        std::copy(row.begin(), row.end(), &values[v * width]);
    }

    std::vector<std::pair<std::size_t, std::vector<std::uint16_t>>> basis;  // each row is -1 at its pivot
    for (int v = 0; v < graph.size(); ++v) {
        if (hands_over[v]) continue;
        load_row(v);
        for (const auto& [pivot, other] : basis)
            if (const std::uint32_t factor = row[pivot] % p) add_to_row(factor, other.data(), pivot);
        const std::size_t pivot = std::find_if(row.begin(), row.end(), [&](auto x) { return x % p; }) - row.begin();
        if (pivot == width) continue;
        scale_row(minus_inverse(row[pivot] % p));
        basis.push_back({pivot, {row.begin(), row.end()}});
        if (static_cast<int>(width - basis.size()) < wanted || poll.stopped()) return 0;
    }
    return static_cast<int>(width - basis.size());
}

}  // namespace circuitwidth
