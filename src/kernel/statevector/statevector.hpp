// What the bindings call for state vectors. `simulation/statevector/code.py` describes the instructions.
#pragma once

#include <complex>
#include <memory>
#include <string>
#include <string_view>

#include "common/graph.hpp"
#include "qubit_reuse/qubit_reuse.hpp"

namespace circuitwidth::statevector {

using Entries = std::vector<std::complex<double>>;

// Of the shots that a seed gives, some in a row.
struct Shots {
    std::uint64_t seed, total, first, last;
};

struct Drawn {
    std::string keys;  // a line for each group of shots that agree
    std::vector<std::uint64_t> counts;
};

class Machine {
public:
    virtual ~Machine() = default;

    // For one more thread. It shares the code.
    virtual std::unique_ptr<Machine> twin() const = 0;

    // A key has the value of each of these variables, or a space for -1. It may end before the last shot, to keep the
    // result small. A later call for later shots goes on from what this one has left waiting.
    virtual Drawn draw(const Shots& shots, const Symbols& outputs, Poll& poll) = 0;
    virtual double work() const = 0;
    // One shot's share of the work since the machine last began afresh.
    virtual double work_per_shot() const = 0;

    // These two read the state that the last shot ended in. A block is four real parts, and then the imaginary ones.
    virtual std::string_view blocks() const = 0;
    // A term is the positions with X or Y, those with Z or Y, those with a projector, the value of these, and the lanes
    // with X or Y. For each lane, it gives the sum of conj(a[i ^ flips]) * a[i], with the signs of i.
    virtual Entries overlaps(const std::vector<Symbols>& terms, Poll& poll) = 0;
};

// With room for so many blocks.
std::unique_ptr<Machine> make_machine(const std::vector<Symbols>& rows, const Entries& entries, int variables,
                                      std::size_t blocks, int threads);

// Anneals an order of finishing for the least work, and returns it with that work.
std::pair<Symbols, double> order_for_work(const Cones& cones, Symbols order, double shots, std::uint64_t moves,
                                          std::uint64_t seed, Poll& poll);

}  // namespace circuitwidth::statevector
