// Writes an order of rotations and its measurements on the qubits that it activates, with the coins taken out.
#include "clifford_frame/activation.hpp"

namespace circuitwidth::clifford_frame {

StandardForm in_standard_form(const PauliCircuit& circuit, Poll& poll) {
    const auto due = due_measurements(circuit, poll);
    const int size = circuit.rotations.size(), count = due.size();
    StandardForm form;
    ActiveTableau wires(circuit.wires, size + count + circuit.outputs.size());
    Tableau& tableau = wires.tableau;
    for (int rotation = 0, next = 0; (rotation < size || next < count) && !poll.stopped();) {
        const bool is_due = next < count && due[next].first < rotation;
        tableau.set(form.rows.size(), is_due ? due[next++].second : circuit.rotations[rotation].axis);
        form.rows.push_back(is_due ? -1 : rotation++);
    }
    for (std::size_t i = 0; i < circuit.outputs.size(); ++i) tableau.set(size + count + i, circuit.outputs[i]);

    std::string coins;
    BitRow earlier = tableau.signs - tableau.signs;
    for (int row = 0; row < size + count && !poll.stopped(); earlier.add(row++)) {
        const int wire = wires.isolate_on_an_idle_wire(row);
        if (wire < 0) continue;
        tableau.z[wire] -= earlier;  // it was |0> for them
        if (form.rows[row] >= 0) {
            wires.activate(wire);
            form.activations.push_back(row);
        } else {
            tableau.h(wire);
            append_row(coins, tableau.z[wire]);
        }
    }
    append_row(form.columns, tableau.signs);
    for (int wire : wires.active)
        for (const BitRows* part : {&tableau.x, &tableau.z}) append_row(form.columns, (*part)[wire]);
    form.columns += coins;
    return form;
}

}  // namespace circuitwidth::clifford_frame
