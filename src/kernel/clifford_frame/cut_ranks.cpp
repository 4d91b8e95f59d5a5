// Builds the graph from the stabilizer state that has a qubit for each rotation: see "The width is a cut rank".
#include "clifford_frame/cut_ranks.hpp"

namespace circuitwidth::clifford_frame {
namespace {

void copy_bits(BitRow& to, int first_word, const BitRow& from) {
    add_words(&to.words[first_word], from.data(), from.size());
}

// Each row has its Z part in the first words, and its X part in as many more.
BitRows stabilizers_of(const PauliCircuit& circuit, const RotationGraph& graph, Poll& poll) {
    const int size = circuit.rotations.size(), words = words_for(size);
    const int first_measurement = 2 * 64 * words, bits = first_measurement + circuit.wires;
    BitRows rows = empty_rows(circuit.wires + size, bits);
    for (int wire = 0; wire < circuit.wires; ++wire) {
        copy_bits(rows[wire], 0, graph.of_initial[wire]);
        circuit.measured[wire].x.for_each([&](int start) { rows[start].add(first_measurement + wire); });
        graph.of_measured[wire].for_each([&](int i) { rows[circuit.wires + i].add(first_measurement + wire); });
    }
    for (int i = 0; i < size; ++i) {
        rows[circuit.wires + i].add(64 * words + i);
        for (int later = i + 1; later < size; ++later)
            if (graph.anticommuting[i].has(later)) rows[circuit.wires + i].add(later);
    }
    Echelon echelon(bits);
    for (BitRow& row : rows)
        if (!poll.stopped()) echelon.add(std::move(row));
    echelon.rows.resize(first_measurement);  // those that commute with all measurements
    return std::move(echelon.rows);
}

}  // namespace

RotationGraph::RotationGraph(const PauliCircuit& circuit, Poll& poll) {
    const int size = circuit.rotations.size(), words = words_for(size), first_x = 64 * words;
    adjacent = anticommuting = empty_rows(size, size);
    of_measured = of_initial = empty_rows(circuit.wires, size);
    swapped = BitRow::none(size);
    for (int i = 0; i < size && !poll.stopped(); ++i) {
        const Pauli& axis = circuit.rotations[i].axis;
        for (int earlier = 0; earlier < i; ++earlier) {
            if (!axis.anticommutes(circuit.rotations[earlier].axis)) continue;
            anticommuting[i].add(earlier);
            anticommuting[earlier].add(i);
        }
        for (int wire = 0; wire < circuit.wires; ++wire) {
            if (axis.x.has(wire)) of_initial[wire].add(i);
            if (axis.anticommutes(circuit.measured.at(wire))) of_measured[wire].add(i);
        }
    }

    // An H on each qubit that has no pivot in the X part makes that part invertible.
    BitRows stabilizers = stabilizers_of(circuit, *this, poll);
    for (int i = 0; i < size; ++i)
        if (!stabilizers[first_x + i].size()) swapped.add(i);
    Echelon echelon(2 * first_x);
    for (BitRow& row : stabilizers) {
        if (!row.size() || poll.stopped()) continue;
        for (int word = 0; word < words; ++word) {
            const Word differing = (row.words[word] ^ row.words[words + word]) & swapped.words[word];
            row.words[word] ^= differing;
            row.words[words + word] ^= differing;
        }
        echelon.add(std::move(row));
    }
    for (int i = 0; i < size && !poll.stopped(); ++i) {
        const BitRow& row = echelon.rows[first_x + i];
        if (!row.size()) throw std::logic_error("the stabilizers are not those of a state");
        add_words(adjacent[i].words.data(), row.data(), words);
        for (int earlier = 0; earlier < i; ++earlier)
            if (row.has(first_x + earlier)) adjacent[i] ^= adjacent[earlier];
    }
}

}  // namespace circuitwidth::clifford_frame
