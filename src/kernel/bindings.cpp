// The only file that knows about Python. Long calls release the GIL and take it back to poll.
#include <nanobind/nanobind.h>
#include <nanobind/stl/complex.h>
#include <nanobind/stl/map.h>
#include <nanobind/stl/optional.h>
#include <nanobind/stl/pair.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/tuple.h>
#include <nanobind/stl/unique_ptr.h>
#include <nanobind/stl/vector.h>

#include "contraction/contraction.hpp"
#include "observing/observing.hpp"
#include "recycling/recycling.hpp"
#include "search/clauses/clauses.hpp"
#include "search/search.hpp"
#include "search/wavefront/wavefront.hpp"
#include "vectors/vectors.hpp"

namespace nb = nanobind;
using namespace nb::literals;
using namespace circuitwidth;

namespace {

using ShouldStop = nb::typed<nb::callable, bool()>;

// An exception from the callback stops the kernel in good order and is raised afterwards.
class PythonPoll {
public:
    explicit PythonPoll(const ShouldStop& should_stop) : poll([this, &should_stop] { return ask(should_stop); }) {}

    void raise_failure() const {
        if (failure_) std::rethrow_exception(failure_);
    }

    Poll poll;

private:
    bool ask(const ShouldStop& should_stop) {
        const nb::gil_scoped_acquire acquire;
        try {
            return nb::cast<bool>(should_stop());
        } catch (...) {
            failure_ = std::current_exception();
            return true;
        }
    }

    std::exception_ptr failure_;
};

template <class Run>
auto polled(const ShouldStop& should_stop, Run run) {
    PythonPoll python(should_stop);
    auto result = [&] {
        const nb::gil_scoped_release release;
        return run(python.poll);
    }();
    python.raise_failure();
    return result;
}

void bind_search(nb::module_& module) {
    nb::class_<Graph>(module, "Graph").def(
        "__init__",
        [](Graph* self, const std::vector<Symbols>& links, const std::vector<Symbols>& others) {
            if (links.size() != others.size()) throw std::invalid_argument("one row is needed for each symbol");
            Graph graph;
            for (std::size_t v = 0; v < links.size(); ++v) graph.add_row(links[v], others[v]);
            graph.validate();
            new (self) Graph(std::move(graph));
        },
        "links"_a, "others"_a);

    nb::class_<Wavefront>(module, "Wavefront")
        .def(
            "run",
            [](Wavefront& search, const Task& task, std::uint64_t effort, bool alone, bool writes_piece,
               const ShouldStop& should_stop) {
                Run run = polled(should_stop,
                                 [&](Poll& poll) { return search.run(task, effort, alone, writes_piece, poll); });
                return std::tuple(std::move(run.heads), std::move(run.rest), run.effort,
                                  nb::bytes(run.piece.data(), run.piece.size()));
            },
            "task"_a, "effort"_a, "alone"_a, "writes_piece"_a, "should_stop"_a);
    module.def("wavefront", &make_wavefront, "graph"_a, "at_most"_a, "forts"_a, "automorphisms"_a, "table_bytes"_a,
               "memory_bytes"_a, "head"_a = nb::none(), nb::keep_alive<0, 1>());

    module.def(
        "beam",
        [](const Graph& graph, int at_most, int breadth, int bonus, std::uint64_t seed, std::size_t memory_bytes,
           const ShouldStop& should_stop) {
            return polled(should_stop,
                          [&](Poll& poll) { return beam(graph, at_most, breadth, bonus, seed, memory_bytes, poll); });
        },
        "graph"_a, "at_most"_a, "breadth"_a, "bonus"_a, "seed"_a, "memory_bytes"_a, "should_stop"_a);

    module.def(
        "improve",
        [](const Graph& graph, const Symbols& heads, int enough, std::uint64_t work, std::uint64_t seed,
           const ShouldStop& should_stop) {
            return polled(should_stop, [&](Poll& poll) { return improve(graph, heads, enough, work, seed, poll); });
        },
        "graph"_a, "heads"_a, "enough"_a, "work"_a, "seed"_a, "should_stop"_a);

    module.def(
        "small_forts",
        [](const Graph& graph, std::uint64_t work, std::uint64_t seed, const ShouldStop& should_stop) {
            return polled(should_stop, [&](Poll& poll) { return small_forts(graph, work, seed, poll); });
        },
        "graph"_a, "work"_a, "seed"_a, "should_stop"_a);

    module.def(
        "path_cover",
        [](const Graph& graph, const ShouldStop& should_stop) {
            return polled(should_stop, [&](Poll& poll) { return path_cover(graph, poll); });
        },
        "graph"_a, "should_stop"_a);

    module.def(
        "heavy_rectangles",
        [](const Graph& graph, const std::vector<std::vector<double>>& weights, int tries, std::uint64_t seed,
           const ShouldStop& should_stop) {
            return polled(should_stop, [&](Poll& poll) { return heavy_rectangles(graph, weights, tries, seed, poll); });
        },
        "graph"_a, "weights"_a, "tries"_a, "seed"_a, "should_stop"_a);

    module.def("wires_from", &wires_from, "graph"_a, "heads"_a);
    module.def(
        "nullity",
        [](const Graph& graph, const Symbols& heads, int prime, const std::vector<std::uint16_t>& diagonal,
           const std::vector<std::uint16_t>& entries, int wanted, const ShouldStop& should_stop) {
            return polled(should_stop,
                          [&](Poll& poll) { return nullity(graph, heads, prime, diagonal, entries, wanted, poll); });
        },
        "graph"_a, "heads"_a, "prime"_a, "diagonal"_a, "entries"_a, "wanted"_a, "should_stop"_a);
}

using Pairs = std::vector<std::pair<int, int>>;

void bind_clauses(nb::module_& module) {
    nb::class_<Clauses>(module, "Clauses")
        .def(
            "run",
            [](Clauses& search, std::uint64_t effort, const ShouldStop& should_stop) {
                const std::uint64_t spent = polled(should_stop, [&](Poll& poll) { return search.run(effort, poll); });
                const std::vector<unsigned char> piece = search.take_piece();
                return std::tuple(search.heads(), search.is_refuted(), spent, nb::bytes(piece.data(), piece.size()));
            },
            "effort"_a, "should_stop"_a)
        .def("lemmas", &Clauses::lemmas);

    module.def(
        "clauses",
        [](const Graph& graph, Pairs links, std::vector<Symbols> forts,
           const std::vector<std::tuple<std::int64_t, int, std::vector<int>>>& wastes, std::int64_t most_waste,
           const std::vector<Symbols>& wires, const Lemmas& lemmas, bool writes_pieces) {
            LinkModel model{std::move(links), std::move(forts), {}, most_waste};
            for (const auto& [weight, free, literals] : wastes) model.wastes.push_back({weight, free, literals});
            return make_clauses(graph, std::move(model), wires, lemmas, writes_pieces);
        },
        "graph"_a, "links"_a, "forts"_a, "wastes"_a, "most_waste"_a, "wires"_a, "lemmas"_a, "writes_pieces"_a,
        nb::keep_alive<0, 1>());
}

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
           std::tuple<int, double, double, std::uint64_t> cooling, const ShouldStop& should_stop) {
            const auto [cap, elements, least_sliced] = room;
            const auto [sweeps, first_beta, last_beta, seed] = cooling;
            const Room fitted{std::min(cap, most_indices), elements, least_sliced, outputs_of(outputs)};
            const Cooling schedule{sweeps, first_beta, last_beta, seed};
            return polled(should_stop, [&](Poll& poll) { return anneal(network, tree, fitted, schedule, poll); });
        },
        "network"_a, "tree"_a, "outputs"_a, "room"_a, "cooling"_a, "should_stop"_a);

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

void bind_observing(nb::module_& module) {
    nb::class_<LightCones>(module, "LightCones")
        .def("add",
             [](LightCones& cones, const std::vector<Symbols>& terms, std::size_t memory_bytes,
                const ShouldStop& should_stop) {
                 const auto found = polled(should_stop, [&](Poll& poll) { return cones.add(terms, memory_bytes, poll); });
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
        [](Symbols previous, Symbols turns, std::vector<Symbols> operands, Symbols tables, Symbols angles,
           const std::vector<std::complex<double>>& entries, double tolerance) {
            SegmentedCircuit circuit{previous, turns, operands, tables, angles, std::vector<Complex>(entries.size())};
            for (std::size_t i = 0; i < entries.size(); ++i) assign(circuit.entries[i], entries[i], 0);
            return make_light_cones(std::move(circuit), tolerance);
        },
        "previous"_a, "turns"_a, "operands"_a, "tables"_a, "angles"_a, "entries"_a, "tolerance"_a);
}

void bind_recycling(nb::module_& module) {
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

void bind_vectors(nb::module_& module) {
    using vectors::Machine;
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
        .def("amplitudes", &Machine::amplitudes)
        .def("overlaps", [](Machine& machine, const std::vector<Symbols>& terms, const ShouldStop& should_stop) {
            return polled(should_stop, [&](Poll& poll) { return machine.overlaps(terms, poll); });
        });
    module.def("machine", &vectors::make_machine, "rows"_a, "entries"_a, "variables"_a, "blocks"_a, "threads"_a);

    module.def(
        "order_for_work",
        [](const Cones& cones, const Symbols& order, double shots, std::uint64_t moves, std::uint64_t seed,
           const ShouldStop& should_stop) {
            const auto [best, work] = polled(should_stop, [&](Poll& poll) {
                return vectors::order_for_work(cones, order, shots, moves, seed, poll);
            });
            return nb::make_tuple(best, work);
        },
        "cones"_a, "order"_a, "shots"_a, "moves"_a, "seed"_a, "should_stop"_a);
}

}  // namespace

NB_MODULE(_kernel, module) {
    bind_search(module);
    bind_clauses(module);
    bind_contraction(module);
    bind_observing(module);
    bind_recycling(module);
    bind_vectors(module);
}
