// What the bindings call for layouts and lower bounds.
#pragma once

#include <optional>

#include "common/graph.hpp"

namespace circuitwidth {

// Heads for at most `at_most` wires, with the given ones among them, if the beam finds any. A closed set scores 8 for
// each symbol in it and `bonus` for each that still has a waiting neighbour.
std::optional<Symbols> beam(const Graph& graph, const Symbols& given, int at_most, int breadth, int bonus,
                            std::uint64_t seed, std::size_t memory_bytes, Poll& poll);

// The wires that grow from the heads; they hold every symbol only if the heads are enough.
std::vector<Symbols> wires_from(const Graph& graph, const Symbols& heads);

// Completes the heads greedily, then improves them for about `work` steps or down to `enough`.
Symbols improve(const Graph& graph, const Symbols& heads, int enough, std::uint64_t work, std::uint64_t seed,
                Poll& poll);

// Distinct minimal forts, smallest first.
std::vector<Symbols> small_forts(const Graph& graph, std::uint64_t work, std::uint64_t seed, Poll& poll);

// A lower bound on the paths that cover the links, and the weights in halves that prove it.
std::pair<int, std::vector<int>> path_cover(const Graph& graph, Poll& poll);

using Rectangle = std::pair<Symbols, Symbols>;
using HeavyRectangles = std::pair<std::vector<std::pair<double, Rectangle>>, std::uint64_t>;

// For each link that has weight, a heavy rectangle through it with its weight; and the steps that this took.
// The weights are in the order of each symbol's links.
HeavyRectangles heavy_rectangles(const Graph& graph, const std::vector<std::vector<double>>& weights, int tries,
                                 std::uint64_t seed, Poll& poll);

// The nullity of a matrix modulo a prime, or 0 if it is below `wanted` or the poll stops it. The entries are in the
// order of each symbol's neighbours; with none, they are all 1.
int nullity(const Graph& graph, const Symbols& heads, int prime, const std::vector<std::uint16_t>& diagonal,
            const std::vector<std::uint16_t>& entries, int wanted, Poll& poll);

using Edges = std::vector<std::pair<int, int>>;

// Flips for a large nullity over GF(2), or for `enough`: a 0 or a 1 for each symbol, and then for each of the free
// edges. They apply to the Laplacian, and begin as in `start`. A flip at an edge also changes the diagonal at its ends.
// The noise is the weight of a random flip, where each that raises the nullity has weight 1.
Symbols anneal_diagonal(const Graph& graph, const Edges& free_edges, const Symbols& start, double first_noise,
                        double last_noise, int enough, std::uint64_t effort, std::uint64_t seed, Poll& poll);

}  // namespace circuitwidth
