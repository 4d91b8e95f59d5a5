// Binds the state vector, and the order of its work.
#pragma once

#include "bindings/polling.hpp"
#include "qubit_reuse/qubit_reuse.hpp"
#include "statevector/statevector.hpp"

namespace circuitwidth {
namespace {

void bind_statevector(nb::module_& module) {
    using statevector::Machine;
    nb::class_<Machine>(module, "Machine")
        .def("twin", &Machine::twin)
        .def("draw",
             [](Machine& machine, std::uint64_t seed, std::uint64_t shots, std::uint64_t first, std::uint64_t last,
                const Symbols& outputs, const ShouldStop& should_stop) {
                 const auto [keys, counts] = polled(
                     should_stop, [&](Poll& poll) { return machine.draw({seed, shots, first, last}, outputs, poll); });
                 return nb::make_tuple(keys, nb::bytes(counts.data(), counts.size() * sizeof(std::uint64_t)));
             })
        .def("work", &Machine::work)
        .def("work_per_shot", &Machine::work_per_shot)
        .def("blocks",
             [](const Machine& machine, std::size_t first, std::size_t count) {
                 const std::string_view some = machine.blocks().substr(64 * first, 64 * count);
                 return nb::bytes(some.data(), some.size());
             })
        .def("overlaps", [](Machine& machine, const std::vector<Symbols>& terms, const ShouldStop& should_stop) {
            return polled(should_stop, [&](Poll& poll) { return machine.overlaps(terms, poll); });
        });
    module.def("machine", &statevector::make_machine, "rows"_a, "entries"_a, "variables"_a, "blocks"_a, "threads"_a);

    module.def(
        "order_for_work",
        [](const Cones& cones, const Symbols& order, double shots, std::uint64_t moves, std::uint64_t seed,
           const ShouldStop& should_stop) {
            const auto [best, work] = polled(should_stop, [&](Poll& poll) {
                return statevector::order_for_work(cones, order, shots, moves, seed, poll);
            });
            return nb::make_tuple(best, work);
        },
        "cones"_a, "order"_a, "shots"_a, "moves"_a, "seed"_a, "should_stop"_a);
}

}  // namespace
}  // namespace circuitwidth
