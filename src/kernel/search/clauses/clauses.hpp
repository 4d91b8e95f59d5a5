// Clause learning on the link model: is there a layout on at most k wires? Unlike CP-SAT, it can write a proof.
// docs/proofs.md numbers the literals, and defines the axioms and the pieces.
#pragma once

#include <memory>
#include <optional>

#include "common/graph.hpp"

namespace circuitwidth {

// Each true literal past the first `free` wastes the weight.
struct Waste {
    std::int64_t weight;
    int free;
    std::vector<int> literals;
};

struct LinkModel {
    std::vector<std::pair<int, int>> links;  // in order, each with the smaller symbol first
    std::vector<Symbols> forts;
    std::vector<Waste> wastes;
    std::int64_t most_waste;
};

using Lemmas = std::vector<std::pair<std::uint32_t, std::vector<int>>>;  // each with its number

class Clauses {
public:
    virtual ~Clauses() = default;

    // Goes on for about so many microseconds. Returns how many it took.
    virtual std::uint64_t run(std::uint64_t effort, Poll& poll) = 0;
    virtual bool is_refuted() const = 0;
    virtual std::optional<Symbols> heads() const = 0;
    // What the proof has gained since the last call.
    virtual std::vector<unsigned char> take_piece() = 0;
    // All that a later search needs to go on from here.
    virtual Lemmas lemmas() const = 0;
};

// The wires are a good layout to start from.
std::unique_ptr<Clauses> make_clauses(const Graph& graph, LinkModel model, const std::vector<Symbols>& wires,
                                      const Lemmas& lemmas, bool writes_pieces);

}  // namespace circuitwidth
