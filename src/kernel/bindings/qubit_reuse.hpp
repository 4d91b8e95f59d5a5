// Binds the orders and timetables of qubit reuse.
#pragma once

#include "bindings/polling.hpp"
#include "qubit_reuse/qubit_reuse.hpp"

namespace circuitwidth {
namespace {

void bind_qubit_reuse(nb::module_& module) {
    nb::class_<Cones>(module, "Cones")
        .def(
            "__init__",
            [](Cones* self, const std::vector<nb::bytes>& cones) {
                std::vector<std::string> rows;
                for (const nb::bytes& cone : cones) rows.emplace_back(cone.c_str(), cone.size());
                new (self) Cones(rows);
            },
            "cones"_a)
        .def("reversed", &Cones::reversed)
        .def("from_reversed", &Cones::from_reversed, "order"_a)
        .def("greedy_order", &Cones::greedy_order)
        .def("width", &Cones::width, "order"_a);

    module.def(
        "order_by_beam",
        [](const Cones& cones, int at_most, int breadth, std::uint64_t seed, std::size_t memory_bytes,
           const ShouldStop& should_stop) {
            auto found = polled(should_stop, [&](Poll& poll) {
                return order_by_beam(cones, at_most, breadth, seed, memory_bytes, poll);
            });
            return std::tuple(found.decided, std::move(found.order));
        },
        "cones"_a, "at_most"_a, "breadth"_a, "seed"_a, "memory_bytes"_a, "should_stop"_a);

    module.def(
        "order_by_search",
        [](const Cones& cones, int at_most, std::uint64_t nodes, std::size_t memory_bytes,
           const ShouldStop& should_stop) {
            auto found = polled(should_stop,
                                [&](Poll& poll) { return order_by_search(cones, at_most, nodes, memory_bytes, poll); });
            return std::tuple(found.decided, std::move(found.order));
        },
        "cones"_a, "at_most"_a, "nodes"_a, "memory_bytes"_a, "should_stop"_a);

    module.def(
        "shallow_timetable",
        [](int qubits, std::vector<Symbols> runs_of, Symbols owner, Symbols previous, const Symbols& order, int wires,
           std::uint64_t tries, std::uint64_t seed, const ShouldStop& should_stop) {
            const Dependencies dependencies{qubits, std::move(runs_of), std::move(owner), std::move(previous)};
            auto table = polled(should_stop, [&](Poll& poll) {
                return shallow_timetable(dependencies, order, wires, tries, seed, poll);
            });
            return std::tuple(table.depth, std::move(table.layers), std::move(table.wires));
        },
        "qubits"_a, "runs_of"_a, "owner"_a, "previous"_a, "order"_a, "wires"_a, "tries"_a, "seed"_a, "should_stop"_a);
}

}  // namespace
}  // namespace circuitwidth
