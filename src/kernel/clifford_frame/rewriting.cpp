// Changes to a circuit of Pauli rotations that keep the distribution of its outputs.
#include "clifford_frame/clifford_frame.hpp"

namespace circuitwidth::clifford_frame {
namespace {

// A stabilizer of the state is a factor 1 in any axis up to the first rotation that disturbs it.
void free_rotations(PauliCircuit& circuit) {
    BitRows stabilizers = empty_rows(circuit.wires, circuit.wires);
    for (int wire = 0; wire < circuit.wires; ++wire) stabilizers[wire].add(wire);
    Pauli lost(circuit.wires);
    Symbols disturbed;
    for (const PauliRotation& rotation : circuit.rotations) {
        disturbed.clear();
        int lightest = -1;
        for (int i = 0; i < circuit.wires; ++i) {
            if (!is_odd(stabilizers[i], rotation.axis.x)) continue;
            disturbed.push_back(i);
            if (lightest < 0 || stabilizers[i].count() < stabilizers[lightest].count()) lightest = i;
        }
        if (lightest < 0) continue;
        lost.z = stabilizers[lightest];
        for (int i : disturbed) stabilizers[i] ^= lost.z;
        for (PauliRotation* earlier = circuit.rotations.data(); earlier != &rotation; ++earlier)
            if (earlier->axis.anticommutes(rotation.axis)) earlier->axis *= lost;
    }
}

}  // namespace

PauliCircuit for_outputs(const PauliCircuit& circuit, const Symbols& outputs, bool stays_measured, Poll& poll) {
    PauliCircuit result{circuit.wires, {}, {}, {}};
    if (stays_measured) result.measured = circuit.measured;
    for (int output : outputs) result.outputs.push_back(circuit.outputs.at(output));
    Symbols kept;  // the latest first
    for (int i = circuit.rotations.size(); i-- && !poll.stopped();) {
        const Pauli& axis = circuit.rotations[i].axis;
        bool is_seen = false;
        for (int later = kept.size(); !is_seen && later--;)
            is_seen = axis.anticommutes(circuit.rotations[kept[later]].axis);
        for (int output = outputs.size(); !is_seen && output--;) is_seen = axis.anticommutes(result.outputs[output]);
        if (is_seen) kept.push_back(i);
    }
    for (int i = kept.size(); i--;) result.rotations.push_back(circuit.rotations[kept[i]]);
    return result;
}

// A product of outputs and rotations counts only if it flips no wire. A rotation is invisible if it commutes with the
// later factors of each such product: that is, if this condition is a sum of those for the wires.
Symbols visible_rotations(const PauliCircuit& circuit, Poll& poll) {
    const int size = circuit.rotations.size(), factors = size + circuit.outputs.size();
    BitRows flipping = empty_rows(circuit.wires, factors), anticommuting = empty_rows(size, factors);
    for (int i = 0; i < factors && !poll.stopped(); ++i) {
        const Pauli& factor = i < size ? circuit.rotations[i].axis : circuit.outputs[i - size];
        for (int wire : factor.x.members()) flipping[wire].add(i);
        for (int earlier = 0; earlier < i && earlier < size; ++earlier)
            if (factor.anticommutes(circuit.rotations[earlier].axis)) anticommuting[earlier].add(i);
    }
    Echelon conditions(factors);
    for (BitRow& row : flipping) conditions.add(std::move(row));
    Symbols visible;
    for (bool has_dropped = true; std::exchange(has_dropped, false);) {
        visible.clear();
        for (int i = size; i-- && !poll.stopped();) {
            BitRow& row = anticommuting[i];
            if (!row.size()) continue;
            if (conditions.reduce(row) >= 0) {
                visible.push_back(i);
                continue;
            }
            row.add(i);  // no product may have it from here on
            conditions.add(std::move(row));
            has_dropped = true;
        }
    }
    return {visible.rbegin(), visible.rend()};
}

std::string operators_of(const PauliCircuit& circuit) {
    std::string bytes;
    BitRow sign = BitRow::none(circuit.wires);
    for (std::size_t i = 0, size = circuit.rotations.size(); i < size + circuit.outputs.size(); ++i) {
        const Pauli& own = i < size ? circuit.rotations[i].axis : circuit.outputs[i - size];
        sign.words[0] = own.is_negative();
        for (const BitRow* row : {&own.x, &own.z, &std::as_const(sign)}) append_row(bytes, *row);
    }
    return bytes;
}

PauliCircuit reordered(const PauliCircuit& circuit, const Symbols& order, bool frees_rotations) {
    PauliCircuit result{circuit.wires, {}, circuit.measured, circuit.outputs};
    for (int i : order) result.rotations.push_back(circuit.rotations.at(i));
    if (frees_rotations) free_rotations(result);
    return result;
}

PauliCircuit times_stabilizers(PauliCircuit circuit, const std::vector<Symbols>& stabilizers) {
    for (std::size_t i = 0; i < stabilizers.size(); ++i)
        for (int wire : stabilizers[i]) toggle(circuit.rotations.at(i).axis.z, wire);
    return circuit;
}

}  // namespace circuitwidth::clifford_frame
