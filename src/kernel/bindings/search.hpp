// Binds the searches for width, and their bounds.
#pragma once

#include "bindings/polling.hpp"
#include "search/clauses/clauses.hpp"
#include "search/search.hpp"
#include "search/wavefront/wavefront.hpp"

namespace circuitwidth {
namespace {

void bind_search(nb::module_& module) {
    nb::class_<Graph>(module, "Graph")
        .def(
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
               "memory_bytes"_a, "given"_a, nb::keep_alive<0, 1>());

    module.def(
        "beam",
        [](const Graph& graph, const Symbols& given, int at_most, int breadth, int bonus, std::uint64_t seed,
           std::size_t memory_bytes, const ShouldStop& should_stop) {
            return polled(should_stop, [&](Poll& poll) {
                return beam(graph, given, at_most, breadth, bonus, seed, memory_bytes, poll);
            });
        },
        "graph"_a, "given"_a, "at_most"_a, "breadth"_a, "bonus"_a, "seed"_a, "memory_bytes"_a, "should_stop"_a);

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

    module.def(
        "anneal_diagonal",
        [](const Graph& graph, const Edges& free_edges, const Symbols& start, double first_noise, double last_noise,
           int enough, std::uint64_t effort, std::uint64_t seed, const ShouldStop& should_stop) {
            return polled(should_stop, [&](Poll& poll) {
                return anneal_diagonal(graph, free_edges, start, first_noise, last_noise, enough, effort, seed, poll);
            });
        },
        "graph"_a, "free_edges"_a, "start"_a, "first_noise"_a, "last_noise"_a, "enough"_a, "effort"_a, "seed"_a,
        "should_stop"_a);
}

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

}  // namespace
}  // namespace circuitwidth
