// Binds the light cones of expectation values.
#pragma once

#include "bindings/polling.hpp"
#include "light_cones/light_cones.hpp"

namespace circuitwidth {
namespace {

void bind_light_cones(nb::module_& module) {
    nb::class_<LightCones>(module, "LightCones")
        .def("add",
             [](LightCones& cones, const std::vector<Symbols>& terms, std::size_t memory_bytes,
                const ShouldStop& should_stop) {
                 const auto found =
                     polled(should_stop, [&](Poll& poll) { return cones.add(terms, memory_bytes, poll); });
                 return nb::make_tuple(found.factors, found.cones, found.shapes);
             })
        .def("bytes", &LightCones::bytes)
        .def("plan_greedily",
             [](LightCones& cones, const Symbols& shapes, std::size_t most_elements, int threads,
                const ShouldStop& should_stop) {
                 return polled(should_stop,
                               [&](Poll& poll) { return cones.plan_greedily(shapes, most_elements, threads, poll); });
             })
        .def("adopt", &LightCones::adopt)
        .def("leaves", &LightCones::leaves)
        .def("size", &LightCones::size)
        .def("entries", &LightCones::entries)
        .def("plan_slopes", &LightCones::plan_slopes)
        .def("slopes",
             [](const LightCones& cones, const Symbols& numbers, const std::vector<double>& angles,
                const ShouldStop& should_stop) {
                 const auto found =
                     polled(should_stop, [&](Poll& poll) { return cones.slopes(numbers, angles, poll); });
                 return nb::bytes(found.data(), found.size() * sizeof(LightCones::Slope));
             })
        .def(
            "run",
            [](const LightCones& cones, const Symbols& numbers, const std::vector<std::vector<double>>& angles,
               int threads) {
                std::vector<Complex> values;
                {
                    const nb::gil_scoped_release release;
                    values = cones.run(numbers, angles, threads);
                }
                return nb::bytes(values.data(), values.size() * sizeof(Complex));
            },
            "cones"_a, "angles"_a, "threads"_a);

    module.def(
        "light_cones",
        [](Symbols previous, Symbols rotations, std::vector<Symbols> operands, Symbols tables, Symbols angles,
           const std::vector<std::complex<double>>& entries, double tolerance) {
            SegmentedCircuit circuit{previous, rotations, operands,
                                     tables,   angles,    std::vector<Complex>(entries.size())};
            for (std::size_t i = 0; i < entries.size(); ++i) assign(circuit.entries[i], entries[i], 0);
            return make_light_cones(std::move(circuit), tolerance);
        },
        "previous"_a, "rotations"_a, "operands"_a, "tables"_a, "angles"_a, "entries"_a, "tolerance"_a);
}

}  // namespace
}  // namespace circuitwidth
