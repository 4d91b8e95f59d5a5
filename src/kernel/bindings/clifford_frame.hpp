// Binds the Clifford frame. Packed bits go as bytes.
#pragma once

#include "bindings/polling.hpp"
#include "clifford_frame/clifford_frame.hpp"

namespace circuitwidth {
namespace {

std::string text_of(const nb::bytes& bytes) { return {bytes.c_str(), bytes.size()}; }
nb::bytes bytes_of(const std::string& text) { return nb::bytes(text.data(), text.size()); }

void bind_clifford_frame(nb::module_& module) {
    using namespace clifford_frame;
    using Rows = std::vector<Symbols>;
    nb::class_<PauliCircuit>(module, "PauliCircuit")
        .def("__len__", [](const PauliCircuit& circuit) { return circuit.rotations.size(); })
        .def("angles",
             [](const PauliCircuit& circuit, const Doubles& unbound) {
                 Doubles angles;
                 for (const PauliRotation& own : circuit.rotations) {
                     angles.push_back(own.angle);
                     for (std::size_t i = 0; i < own.weights.size(); ++i)
                         angles.back() += own.weights[i] * unbound.at(own.variables[i]);
                 }
                 return angles;
             })
        .def("for_outputs",
             [](const PauliCircuit& circuit, const Symbols& outputs, bool stays_measured,
                const ShouldStop& should_stop) {
                 return polled(should_stop,
                               [&](Poll& poll) { return for_outputs(circuit, outputs, stays_measured, poll); });
             })
        .def("reordered", &reordered)
        .def("times_stabilizers", &times_stabilizers)
        .def_ro("merged", &PauliCircuit::merged)
        .def("rotation",
             [](const PauliCircuit& circuit, int place) {
                 const PauliRotation& own = circuit.rotations.at(place);
                 return nb::make_tuple(own.number, own.angle, own.variables, own.weights);
             })
        .def("operators", [](const PauliCircuit& circuit) { return bytes_of(operators_of(circuit)); })
        .def("visible_rotations",
             [](const PauliCircuit& circuit, const ShouldStop& should_stop) {
                 return polled(should_stop, [&](Poll& poll) { return visible_rotations(circuit, poll); });
             })
        .def("in_standard_form",
             [](const PauliCircuit& circuit, const ShouldStop& should_stop) {
                 const StandardForm own =
                     polled(should_stop, [&](Poll& poll) { return in_standard_form(circuit, poll); });
                 return nb::make_tuple(own.rows, own.activations, bytes_of(own.columns));
             })
        .def("orders",
             [](const PauliCircuit& circuit, const ShouldStop& should_stop) {
                 return polled(should_stop, [&](Poll& poll) { return orders_of(circuit, poll); });
             })
        .def("on_active_qubits", [](const PauliCircuit& circuit, int most_qubits, const ShouldStop& should_stop) {
            const ActiveCircuit own =
                polled(should_stop, [&](Poll& poll) { return on_active_qubits(circuit, most_qubits, poll); });
            return nb::make_tuple(own.peak, own.operations, bytes_of(own.columns), bytes_of(own.coins));
        });
    module.def(
        "trace",
        [](int wires, const Rows& exponentials, const Doubles& angles, const Symbols& gates, const Rows& outputs,
           const ShouldStop& should_stop) {
            return polled(should_stop,
                          [&](Poll& poll) { return trace(wires, exponentials, angles, gates, outputs, poll); });
        },
        "wires"_a, "exponentials"_a, "angles"_a, "gates"_a, "outputs"_a, "should_stop"_a);

    nb::class_<Orders>(module, "Orders")
        .def("cones", [](const Orders& orders, int bytes) { return bytes_of(orders.cones(bytes)); })
        .def("graph", [](const Orders& orders) { return bytes_of(orders.graph()); })
        .def("order_for", &Orders::order_for)
        .def("anneal", [](const Orders& orders, const Symbols& order, double shots, int tosses, const Doubles& costs,
                          double effort, double heat, Word seed, const ShouldStop& should_stop) {
            const Ordered best = polled(should_stop, [&](Poll& poll) {
                return orders.anneal(order, {shots, tosses, costs}, effort, heat, seed, poll);
            });
            return nb::make_tuple(best.work, best.peak, best.order);
        });

    nb::class_<FrameMachine>(module, "FrameMachine")
        .def("draw",
             [](FrameMachine& machine, Word seed, Word shots, Word first, Word last, std::size_t most_bytes,
                const ShouldStop& should_stop) {
                 return bytes_of(polled(should_stop, [&](Poll& poll) {
                     return machine.draw({seed, shots, first, last}, most_bytes, poll);
                 }));
             })
        .def("progress", &FrameMachine::progress)
        .def("values", [](const FrameMachine& machine, const Rows& terms, const ShouldStop& should_stop) {
            return polled(should_stop, [&](Poll& poll) { return machine.values(terms, poll); });
        });
    module.def(
        "frame_machine",
        [](const Rows& passes, const Doubles& angles, const nb::bytes& columns, int outputs, int lanes,
           std::size_t bytes) { return make_frame_machine(passes, angles, text_of(columns), outputs, lanes, bytes); },
        "passes"_a, "angles"_a, "columns"_a, "outputs"_a, "lanes"_a, "memory_bytes"_a);

    nb::class_<Decoder>(module, "Decoder")
        .def("__init__",
             [](Decoder* self, const nb::bytes& coins, int outputs) { new (self) Decoder(text_of(coins), outputs); })
        .def("spell",
             [](const Decoder& decoder, const nb::bytes& leaves, const std::string& pattern) {
                 const auto [keys, counts, left] = decoder.spell(text_of(leaves), pattern);
                 return nb::make_tuple(keys, bytes_of(counts), bytes_of(left));
             })
        .def("write",
             [](const Decoder& decoder, const nb::bytes& leaves, nb::handle picks, Word seed, nb::handle rows) {
                 const ArrayMemory picked(picks, PyBUF_SIMPLE), written(rows, PyBUF_WRITABLE | PyBUF_ND);
                 const std::size_t shots = written.shape[0];
                 if (written.len != static_cast<Py_ssize_t>(shots * decoder.bytes_per_shot()) ||
                     (picked.len && picked.len != 8 * written.shape[0]))
                     throw std::invalid_argument("the arrays do not fit the shots");
                 decoder.write({leaves.c_str(), leaves.size()},
                               picked.len ? static_cast<const std::int64_t*>(picked.buf) : nullptr, shots, seed,
                               static_cast<char*>(written.buf));
             });
}

}  // namespace
}  // namespace circuitwidth
