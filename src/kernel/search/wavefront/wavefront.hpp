// Exact search over closed sets: is there a layout on at most k wires?
#pragma once

#include <memory>
#include <optional>

#include "common/graph.hpp"

namespace circuitwidth {

// The way from the root to a node, as pairs of a symbol and a credit. With credit 0, the move at the symbol is made.
// Otherwise another task answers for it, and it sleeps with that credit. The empty task is the whole search.
using Task = std::vector<std::pair<int, int>>;

struct Run {
    std::optional<Symbols> heads;           // at most the width asked for
    std::optional<std::vector<Task>> rest;  // what is left of the task, in search order; none if the run was in vain
    std::uint64_t effort = 0;               // about a microsecond each
    std::vector<unsigned char> piece;
};

class Wavefront {
public:
    virtual ~Wavefront() = default;

    // Many threads may run tasks at once, and they share a table. A run that is `alone` takes nothing from the
    // others; after a run in vain, or to repeat a task, only such runs are sound. Only they can write a piece.
    virtual Run run(const Task& task, std::uint64_t effort, bool alone, bool writes_piece, Poll& poll) = 0;
};

// The forts, smallest first, and the automorphisms only speed it up; there may be none. The memory is for each run.
// The `given` symbols are heads, and count towards `at_most`. Each automorphism must map them to each other.
std::unique_ptr<Wavefront> make_wavefront(const Graph& graph, int at_most, std::vector<Symbols> forts,
                                          std::vector<Symbols> automorphisms, std::size_t table_bytes,
                                          std::size_t memory_bytes, const Symbols& given);

}  // namespace circuitwidth
