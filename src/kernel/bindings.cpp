// The only file that knows about Python. Long calls release the GIL and take it back to poll.
#include <nanobind/nanobind.h>
#include <nanobind/stl/map.h>
#include <nanobind/stl/optional.h>
#include <nanobind/stl/pair.h>
#include <nanobind/stl/tuple.h>
#include <nanobind/stl/vector.h>

#include "contraction/contraction.hpp"
#include "search/search.hpp"

namespace nb = nanobind;
using namespace nb::literals;
using namespace circuitwidth;

namespace {

using ShouldStop = nb::typed<nb::callable, bool()>;

// An exception from the callback stops the kernel in good order and is raised afterwards.
template <class Run>
auto polled(const ShouldStop& should_stop, Run run) {
    std::exception_ptr failure;
    Poll poll([&] {
        const nb::gil_scoped_acquire acquire;
        try {
            return nb::cast<bool>(should_stop());
        } catch (...) {
            failure = std::current_exception();
            return true;
        }
    });
    auto result = [&] {
        const nb::gil_scoped_release release;
        return run(poll);
    }();
    if (failure) std::rethrow_exception(failure);
    return result;
}

}  // namespace

NB_MODULE(_kernel, module) {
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

    module.def(
        "wavefront",
        [](const Graph& graph, int at_most, const std::vector<Symbols>& forts, std::uint64_t nodes,
           std::size_t table_bytes, std::size_t memory_bytes, int threads, const ShouldStop& should_stop) {
            auto outcome = polled(should_stop, [&](Poll& poll) {
                return wavefront(graph, at_most, forts, {nodes, table_bytes, memory_bytes, threads}, poll);
            });
            return std::tuple(outcome.decided, std::move(outcome.heads), outcome.nodes);
        },
        "graph"_a, "at_most"_a, "forts"_a, "nodes"_a, "table_bytes"_a, "memory_bytes"_a, "threads"_a,
        "should_stop"_a);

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
        "quadratic_gaps",
        [](int symbols, int branched, const std::vector<Symbols>& terms, std::uint64_t first, std::uint64_t last,
           const ShouldStop& should_stop) {
            return polled(should_stop,
                          [&](Poll& poll) { return quadratic_gaps(symbols, branched, terms, first, last, poll); });
        },
        "symbols"_a, "branched"_a, "terms"_a, "first"_a, "last"_a, "should_stop"_a);

    module.def("wires_from", &wires_from, "graph"_a, "heads"_a);
    module.def("nullity", &nullity, "graph"_a, "heads"_a, "prime"_a, "diagonal"_a, "wanted"_a,
               nb::call_guard<nb::gil_scoped_release>());
}
