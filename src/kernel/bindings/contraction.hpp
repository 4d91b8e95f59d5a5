// Binds planning and running contractions.
#pragma once

#include "bindings/polling.hpp"
#include "contraction/contraction.hpp"

namespace circuitwidth {
namespace {

using OutputsTuple = std::tuple<double, int, int>;

Outputs outputs_of(const OutputsTuple& outputs) {
    const auto [count, open, spanned] = outputs;
    return {count, open, spanned};
}

void bind_contraction(nb::module_& module) {
    const auto unlocked = nb::call_guard<nb::gil_scoped_release>();
    nb::class_<Network>(module, "Network").def(nb::init<int, std::vector<Symbols>>(), "summed"_a, "leaves"_a);
    nb::class_<Tree>(module, "Tree")
        .def(nb::init<Pairs, Symbols>(), "pairs"_a, "sliced"_a)
        .def_ro("pairs", &Tree::pairs)
        .def_ro("sliced", &Tree::sliced)
        .def_ro("merged", &Tree::merged);
    module.attr("COST_PER_VALUE") = cost_per_value;
    module.def("tree_in_order", &tree_in_order, "network"_a, "order"_a, unlocked);
    module.def("swept_tree", &swept_tree, "network"_a, "seed"_a, unlocked);
    module.def("greedy_tree", &greedy_tree, "network"_a, "seed"_a, unlocked);

    module.def(
        "anneal",
        [](const Network& network, const Tree& tree, OutputsTuple outputs, std::tuple<int, std::size_t, int> room,
           std::tuple<int, double, double, std::uint64_t> annealing, const ShouldStop& should_stop) {
            const auto [cap, elements, least_sliced] = room;
            const auto [sweeps, first_beta, last_beta, seed] = annealing;
            const Room fitted{std::min(cap, most_indices), elements, least_sliced, outputs_of(outputs)};
            const Annealing schedule{sweeps, first_beta, last_beta, seed};
            return polled(should_stop, [&](Poll& poll) { return anneal(network, tree, fitted, schedule, poll); });
        },
        "network"_a, "tree"_a, "outputs"_a, "room"_a, "annealing"_a, "should_stop"_a);

    module.def(
        "figures",
        [](const Network& network, const Tree& tree, OutputsTuple outputs) {
            const Figures found = figures_of(network, tree, outputs_of(outputs));
            return std::tuple(found.cost, found.multiply_adds, found.largest, found.elements, found.cost_per_slice,
                              found.cost_per_output);
        },
        "network"_a, "tree"_a, "outputs"_a, unlocked);

    nb::class_<Runner>(module, "Runner")
        .def("done", &Runner::done)
        .def(
            "run",
            [](Runner& runner, const std::vector<Symbols>& assignments, std::uint64_t first, std::uint64_t last,
               const ShouldStop& should_stop) {
                std::vector<std::tuple<std::complex<double>, std::int64_t, double>> values;
                for (const Value& value :
                     polled(should_stop, [&](Poll& poll) { return runner.run(assignments, first, last, poll); }))
                    values.emplace_back(value.mantissa, value.exponent, value.error);
                return values;
            },
            "assignments"_a, "first"_a, "last"_a, "should_stop"_a);

    module.def(
        "runner",
        [](const Network& network, const Tree& tree, OutputsTuple outputs, std::vector<std::complex<double>> phases,
           std::vector<double> errors, Symbols products, std::vector<std::complex<double>> tables, std::string entries,
           int modulus, int threads) {
            Leaves leaves{std::move(phases), std::move(errors), std::move(products), std::move(tables)};
            return make_runner(network, tree, outputs_of(outputs), std::move(leaves), {entries, modulus}, threads);
        },
        "network"_a, "tree"_a, "outputs"_a, "phases"_a, "errors"_a, "products"_a, "tables"_a, "entries"_a, "modulus"_a,
        "threads"_a);

    module.def(
        "quadratic_gaps",
        [](int symbols, int branched, const std::vector<Symbols>& terms, std::uint64_t first, std::uint64_t last,
           const ShouldStop& should_stop) {
            return polled(should_stop,
                          [&](Poll& poll) { return quadratic_gaps(symbols, branched, terms, first, last, poll); });
        },
        "symbols"_a, "branched"_a, "terms"_a, "first"_a, "last"_a, "should_stop"_a);
}

}  // namespace
}  // namespace circuitwidth
