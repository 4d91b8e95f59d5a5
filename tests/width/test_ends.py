"""A search may take an end as a head, and nothing else."""

import random
from itertools import combinations

import networkx as nx
import pytest

import circuitwidth as cw
from circuitwidth import _kernel
from circuitwidth.model.graph import ConnectionGraph
from circuitwidth.width.ends.finding import best_end, is_end
from circuitwidth.width.symmetry import automorphisms

from reference import closure, from_graph, search_in_tasks, small_cases


def ends_of(graph):
    return [v for v in range(len(graph)) if is_end(graph, v)]


def test_each_end_is_in_a_smallest_set_of_heads():
    ends = 0
    for _, graph, width in small_cases("ends", 3000, 8):
        everything = set(range(len(graph)))
        unseen = set(ends_of(graph))
        ends += len(unseen)
        for heads in combinations(everything, width):
            if unseen.intersection(heads) and closure(graph, heads) == everything:
                unseen -= set(heads)
        assert not unseen
    assert ends > 3000


def test_a_search_from_any_end_keeps_the_optimum():
    for index, (_, graph, width) in enumerate(small_cases("searches from ends", 2000, 10)):
        forts = _kernel.small_forts(_kernel.Graph(graph.links, graph.others), 3000, index, bool) if index % 3 else ()
        for head in ends_of(graph):
            options = {"given": [head], "effort": index % 2 << 40}
            assert search_in_tasks(graph, width - 1, forts, **options)[0] is None
            assert head in search_in_tasks(graph, width, forts, **options)[0]


def test_neighbours_that_are_joined_by_any_edge_make_an_end():
    polynomial = cw.Polynomial.parse("a*b + a*c + b*c*d + c*e + f*e + g")
    assert {polynomial.symbols[v] for v in ends_of(ConnectionGraph.of(polynomial))} == {"a", "b", "f"}


def test_no_end_is_taken_that_a_symmetry_moves():
    graph = ConnectionGraph.of(from_graph(nx.star_graph(3)))
    maps = automorphisms(graph)
    assert best_end(graph, ()) == 1 and best_end(graph, maps) is None
    with pytest.raises(ValueError, match="moves a head"):
        search_in_tasks(graph, 2, maps=maps, given=[1])


def test_an_end_saves_effort():
    rng, with_end, without = random.Random(0), 0, 0
    for seed in range(4):
        shape = nx.random_regular_graph(4, 44, seed=seed)
        shape.add_edge(rng.randrange(44), 44)
        graph = ConnectionGraph.of(polynomial := from_graph(shape))
        width = cw.solve(polynomial).width
        with_end += search_in_tasks(graph, width - 1, given=[best_end(graph, ())])[1]
        without += search_in_tasks(graph, width - 1)[1]
    assert with_end < 0.75 * without
