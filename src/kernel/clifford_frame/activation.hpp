// When each measurement is due, and how an operator that flips idle wires comes to act on just one of them.
#pragma once

#include "clifford_frame/clifford_frame.hpp"
#include "clifford_frame/tableau.hpp"

namespace circuitwidth::clifford_frame {

// For each product of a basis, with the last rotation that it must wait for, or -1. The earliest come first.
[[gnu::noinline]] inline std::vector<std::pair<int, Pauli>> due_measurements(const PauliCircuit& circuit, Poll& poll) {
    const int count = circuit.measured.size(), size = circuit.rotations.size();
    Echelon echelon(count + size);
    for (int i = 0; i < count && !poll.stopped(); ++i) {
        BitRow row = BitRow::none(count + size);
        row.add(i);
        for (int j = 0; j < size; ++j)
            if (circuit.measured[i].anticommutes(circuit.rotations[j].axis)) row.add(count + j);
        echelon.add(std::move(row));
    }
    std::vector<std::pair<int, Pauli>> due;
    for (int top = 0; top < count + size && !poll.stopped(); ++top) {
        if (!echelon.rows[top].size()) continue;
        Pauli& product = due.emplace_back(top < count ? -1 : top - count, Pauli(circuit.wires)).second;
        for (int i : echelon.rows[top].members())
            if (i < count) product *= circuit.measured[i];
    }
    return due;
}

// Each wire that is not active is |0>.
struct ActiveTableau {
    Tableau tableau;
    Symbols active;  // the wire at each bit position
    std::vector<char> is_active;

    [[gnu::noinline]] ActiveTableau(int wires, int rows) : tableau(wires, rows), is_active(wires) {}

    void activate(int wire) {
        active.push_back(wire);
        is_active[wire] = true;
    }

    int idle_wire_flipped_by(int row) const {
        for (int wire = 0; wire < static_cast<int>(is_active.size()); ++wire)
            if (tableau.x[wire].has(row) && !is_active[wire]) return wire;
        return -1;
    }

    // Gates under a control that is |0> leave the state alone. They make the operator X on one idle wire, if it flips
    // any.
    [[gnu::noinline]] int isolate_on_an_idle_wire(int row) {
        const int wire = idle_wire_flipped_by(row);
        if (wire < 0) return -1;
        for (int other = wire + 1; other < static_cast<int>(is_active.size()); ++other)
            if (tableau.x[other].has(row) && !is_active[other]) tableau.cx(wire, other);
        for (int other : active) tableau.controlled(tableau.x[other].has(row), tableau.z[other].has(row), wire, other);
        if (tableau.z[wire].has(row)) tableau.s(wire);
        return wire;
    }
};

}  // namespace circuitwidth::clifford_frame
