// What the bindings call for qubit reuse.
//
// A qubit's cone is the qubits that must have started before it can finish. An order of finishing needs as many wires
// as the largest number of qubits that have started and not finished.
#pragma once

#include <optional>
#include <string>

#include "common/graph.hpp"

namespace circuitwidth {

class Cones {
public:
    // Each cone as little-endian bytes. It holds its own qubit.
    explicit Cones(const std::vector<std::string>& cones);

    // The same circuit backwards in time, which needs as many wires.
    Cones reversed() const;
    // The order of finishing that corresponds to one of the reversed circuit.
    Symbols from_reversed(const Symbols& order) const;
    // Always finishes next the qubit that needs the fewest more to start.
    Symbols greedy_order() const;
    int width(const Symbols& order) const;

    int size() const { return size_; }
    int words() const { return words_; }
    const std::uint64_t* cone(int q) const { return &cones_[static_cast<std::size_t>(q) * words_]; }
    // The qubits whose cones hold q.
    const std::uint64_t* needing(int q) const { return &needing_[static_cast<std::size_t>(q) * words_]; }

private:
    int size_, words_;
    std::vector<std::uint64_t> cones_, needing_;
};

struct OrderOutcome {
    bool decided = false;
    std::optional<Symbols> order;
};

// Both look for an order on at most so many wires. The beam decides only when it finds one.
OrderOutcome order_by_beam(const Cones& cones, int at_most, int breadth, std::uint64_t seed, std::size_t memory_bytes,
                           Poll& poll);
OrderOutcome order_by_search(const Cones& cones, int at_most, std::uint64_t nodes, std::size_t memory_bytes,
                             Poll& poll);

// Operations in the order given, each with its runs. A run is a stretch of operations on one qubit or bit that may go
// in any order. The owners below `qubits` are qubits.
struct Dependencies {
    int qubits;
    std::vector<Symbols> runs_of;
    Symbols owner, previous;  // of each run; -1 where there is no run before it
};

struct Timetable {
    std::vector<int> layers;  // of each operation
    std::vector<Symbols> wires;
    int depth = 0;
};

// The shallowest timetable found on at most so many wires, by changing an order that fits them so many times.
Timetable shallow_timetable(const Dependencies& dependencies, Symbols order, int wires, std::uint64_t tries,
                            std::uint64_t seed, Poll& poll);

}  // namespace circuitwidth
