// What the bindings call for layouts and lower bounds.
#pragma once

#include <optional>

#include "common/graph.hpp"

namespace circuitwidth {

struct WavefrontLimits {
    std::uint64_t nodes;
    std::size_t table_bytes, memory_bytes;
    int threads;
};

struct WavefrontOutcome {
    bool decided = false;          // false when a limit was reached first
    std::optional<Symbols> heads;  // at most the width asked for; none when there is no such layout
    std::uint64_t nodes = 0;
};

// The forts, smallest first, and the automorphisms only speed it up; there may be none.
WavefrontOutcome wavefront(const Graph& graph, int at_most, const std::vector<Symbols>& forts,
                           const std::vector<Symbols>& automorphisms, const WavefrontLimits& limits, Poll& poll);

// Heads for at most `at_most` wires, if the beam finds any. A closed set scores 8 for each symbol
// in it and `bonus` for each that still has a waiting neighbour.
std::optional<Symbols> beam(const Graph& graph, int at_most, int breadth, int bonus, std::uint64_t seed,
                            std::size_t memory_bytes, Poll& poll);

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

// The nullity of adjacency + diagonal * I modulo a prime below 256, or 0 if it is below `wanted`.
int nullity(const Graph& graph, const Symbols& heads, int prime, int diagonal, int wanted);

}  // namespace circuitwidth
