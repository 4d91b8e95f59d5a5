// Writes an order of rotations as operations on the active qubits. Every other wire is |0> in the current frame.
//
// A product of measurements is taken as soon as it commutes with all the rotations that are left. No outcome changes
// the frame: it only flips the signs of later operators, which its column lists.
#include <cstring>

#include "clifford_frame/activation.hpp"

namespace circuitwidth::clifford_frame {
namespace {

enum ActiveKind { activation, rotation_step, measurement_step, toss_step, term_step };  // as in `passes.py`

class ActiveWriter : public ActiveTableau {
public:
    ActiveWriter(const PauliCircuit& circuit, int measurements, Poll& poll)
        : ActiveTableau(circuit.wires, first_measurement_of(circuit) + measurements),
          first_output(64 * words_for(circuit.rotations.size())),
          first_measurement(first_measurement_of(circuit)),
          constants_(tableau.signs) {
        for (std::size_t i = 0; i < circuit.rotations.size() && !poll.stopped(); ++i)
            tableau.set(i, circuit.rotations[i].axis);
        for (std::size_t i = 0; i < circuit.outputs.size() && !poll.stopped(); ++i)
            tableau.set(first_output + i, circuit.outputs[i]);
        append(result.columns, constants_, 0);
    }

    int width() const { return active.size(); }

    void rotate(int row) {
        const int wire = isolate_on_an_idle_wire(row);
        const Masks masks = masks_of(row);
        if (wire < 0 && !(masks.x | masks.z)) return;
        if (tableau.signs.has(row)) constants_.add(row);
        if (wire < 0) {
            toss_for(row);
            return emit({rotation_step, masks.x, masks.z, row});
        }
        tableau.h(wire);
        // On |+>, the opposite angle is the same angle and then X. So no coin is needed yet.
        for (BitRow& coin : coins_)
            if (coin.has(row)) coin ^= tableau.z[wire];
        activate(wire);
        if (width() > result.peak) result.peak = width();
        emit({activation, 0, 0, row});
    }

    void measure(int row) {
        if (const int wire = isolate_on_an_idle_wire(row); wire >= 0) {
            tableau.h(wire);
            coins_.push_back(tableau.z[wire]);
            return;
        }
        Masks masks = masks_of(row);
        if (!(masks.x | masks.z)) return;
        // The pairs of amplitudes are those of the rotation just before, so that one pass does both.
        const int pairs = masks.x ? make_diagonal(masks) : pairs_for(masks.z);
        masks = masks_of(row);
        const int position = 31 - __builtin_clz(pairs), wire = active[position];
        for (int other = 0; other < position; ++other)
            if (pairs >> other & 1) tableau.cx(wire, active[other]);
        for (int other = 0; other < width(); ++other)
            if (other != position && masks.z >> other & 1) tableau.cx(active[other], wire);
        active.erase(active.begin() + position);
        is_active[wire] = false;
        emit({measurement_step, pairs, masks.z, add_column(tableau.z[wire])});
    }

    // Without measurements, an output is a term whose value is wanted.
    void finish(const PauliCircuit& circuit) {
        for (int row = first_output; row < first_output + static_cast<int>(circuit.outputs.size()); ++row) {
            const Masks masks = masks_of(row);
            const int sign = idle_wire_flipped_by(row) >= 0 ? 0 : 1 - 2 * tableau.signs.has(row);
            if (circuit.measured.empty()) emit({term_step, masks.x, masks.z, sign});
            else if (sign < 0) constants_.add(row);
        }
        std::memcpy(result.columns.data(), constants_.data(), first_measurement / 8);
        Echelon echelon(first_measurement);
        for (BitRow& coin : coins_) {
            coin.words.resize(first_measurement / 64);
            for (int word = 0; word < first_output / 64; ++word) coin.words[word] = 0;
            if (const int top = echelon.add(std::move(coin)); top >= 0)
                append(result.coins, echelon.rows[top], first_output);
        }
    }

    const int first_output, first_measurement;  // rows of the tableau, which begins with the rotations
    ActiveCircuit result;

private:
    struct Masks {
        int x, z;
    };

    static int first_measurement_of(const PauliCircuit& circuit) {
        return 64 * (words_for(circuit.rotations.size()) + words_for(circuit.outputs.size()));
    }

    [[gnu::noinline]] void emit(const Symbols& operation) { result.operations.push_back(operation); }

    void append(std::string& text, const BitRow& column, int first_row) const {
        text.append(reinterpret_cast<const char*>(column.data() + first_row / 64), (first_measurement - first_row) / 8);
    }

    int add_column(const BitRow& column) {
        append(result.columns, column, 0);
        return ++columns_;
    }

    [[gnu::noinline]] Masks masks_of(int row) const {
        Masks masks{};
        for (int position = 0; position < width(); ++position) {
            masks.x |= tableau.x[active[position]].has(row) << position;
            masks.z |= tableau.z[active[position]].has(row) << position;
        }
        return masks;
    }

    // By a quarter turn of the state, about the operator with X and Y exchanged on its top qubit. Returns its pairs.
    int make_diagonal(Masks masks) {
        const int position = 31 - __builtin_clz(masks.x), wire = active[position];
        const bool is_y = masks.z >> position & 1;
        emit({rotation_step, masks.x, masks.z ^ 1 << position, -1});
        // The same gates isolate the axis on that qubit, and restore it.
        const auto entangle = [&] {
            for (int other = 0; other < width(); ++other) {
                const bool has_x = masks.x >> other & 1, has_z = masks.z >> other & 1;
                if (other != position) tableau.controlled(has_x, has_z, wire, active[other]);
            }
        };
        entangle();
        if (!is_y) tableau.s(wire, 3);
        tableau.h(wire);
        tableau.s(wire);
        tableau.h(wire);
        if (!is_y) tableau.s(wire);
        entangle();
        return masks.x;
    }

    int pairs_for(int z) const {
        if (!result.operations.empty()) {
            const Symbols& last = result.operations.back();
            if (last[0] == rotation_step && count_bits(last[1] & z) % 2) return last[1];
        }
        return 1 << (31 - __builtin_clz(z));
    }

    // A coin is tossed only once a rotation depends on it, and the others are changed so that this one does not on
    // them.
    void toss_for(int row) {
        BitRow* tossed = nullptr;
        for (BitRow& coin : coins_) {
            if (!coin.has(row)) continue;
            if (tossed) coin ^= *tossed;
            else tossed = &coin;
        }
        if (!tossed) return;
        emit({toss_step, 0, 0, add_column(*tossed)});
        *tossed -= *tossed;
    }

    BitRow constants_;
    BitRows coins_;
    int columns_ = 0;
};

}  // namespace

ActiveCircuit on_active_qubits(const PauliCircuit& circuit, int most_qubits, Poll& poll) {
    const auto due = due_measurements(circuit, poll);
    const int count = due.size();
    ActiveWriter writer(circuit, count, poll);
    for (int i = 0; i < count && !poll.stopped(); ++i) writer.tableau.set(writer.first_measurement + i, due[i].second);
    for (int row = -1, next = 0; row < static_cast<int>(circuit.rotations.size()) && !poll.stopped(); ++row) {
        if (row >= 0) writer.rotate(row);
        if (writer.width() > most_qubits) return {writer.width(), {}, {}, {}};
        for (; next < count && due[next].first == row && !poll.stopped(); ++next)
            writer.measure(writer.first_measurement + next);
    }
    if (!poll.stopped()) writer.finish(circuit);
    return std::move(writer.result);
}

}  // namespace circuitwidth::clifford_frame
