"""The search with automorphisms against brute force, and against the search without them."""

import random
from itertools import combinations

import networkx as nx
import pytest

import circuitwidth as cw
from circuitwidth.model.graph import ConnectionGraph
from circuitwidth.width.symmetry import automorphisms

from reference import brute_width, from_graph, search_in_tasks, symmetric_polynomial


def symmetric(rng, size):
    return ConnectionGraph.of(symmetric_polynomial(rng, size))


def fits(graph, width, maps=(), **options):
    return search_in_tasks(graph, width, maps=maps, **options)[0] is not None


def test_small_cases_match_brute_force():
    rng = random.Random(0)
    for _ in range(2000):
        graph = symmetric(rng, rng.choice([6, 8, 9, 10]))
        width, maps = brute_width(graph), automorphisms(graph)
        assert maps and fits(graph, width, maps, effort=0) and not fits(graph, width - 1, maps)


def test_deeper_searches_keep_the_optimum_with_less_effort():
    rng, plain, pruned = random.Random(1), 0, 0
    for index in range(400):
        graph = symmetric(rng, rng.choice([16, 18, 20, 24, 27, 30]))
        width, maps = next(k for k in range(31) if fits(graph, k)), automorphisms(graph)
        assert fits(graph, width, maps, effort=1 << 40 if index % 4 else 0)
        heads, effort, _ = search_in_tasks(graph, width - 1, maps=maps)
        assert heads is None
        plain, pruned = plain + search_in_tasks(graph, width - 1)[1], pruned + effort
    assert pruned < plain


def test_links_are_kept_apart_from_other_edges():
    square = ConnectionGraph.of(cw.Polynomial.parse("a*b/2 + b*c + c*d + d*a"))
    assert automorphisms(square) == [[1, 0, 3, 2]]
    assert automorphisms(ConnectionGraph.of(from_graph(nx.frucht_graph()))) == []


@pytest.mark.parametrize(("shared", "width"), [(0, 100), (2, 63)])
def test_graphs_of_triples_are_proved(shared, width):
    """The Kneser graph K(10, 3) and the Johnson graph J(9, 3)."""
    triples = map(frozenset, combinations(range(9 + (not shared)), 3))
    graph = nx.Graph((a, b) for a, b in combinations(triples, 2) if len(a & b) == shared)
    result = cw.solve(nx.convert_node_labels_to_integers(graph))
    assert (result.width, result.optimal) == (width, True)
