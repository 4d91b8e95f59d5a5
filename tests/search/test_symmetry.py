"""The search with automorphisms against brute force, and against the search without them."""

import random
from itertools import combinations

import networkx as nx
import pytest

import circuitwidth as cw
from circuitwidth import _kernel
from circuitwidth.model.graph import ConnectionGraph
from circuitwidth.search.symmetry import automorphisms

from reference import brute_width, closure, from_graph


def symmetric(rng, size):
    """Each orbit of pairs under a random group is absent, made of links, or made of other edges."""
    order = rng.choice([own for own in range(2, size + 1) if size % own == 0] or [size])
    moves = [lambda v: v // order * order + (v + 1) % order]
    moves += rng.choice([[], [lambda v: v // order * order + -v % order], [lambda v: (v + order) % size]])
    pairs = [frozenset(pair) for pair in combinations(range(size), 2)]
    orbits = nx.connected_components(nx.Graph((pair, frozenset(map(move, pair))) for pair in pairs for move in moves))
    density, not_links, terms = rng.uniform(2.5, 7) / size, rng.choice([0, 0.3]), {}
    for orbit in orbits:
        if rng.random() < density:
            terms |= dict.fromkeys(
                sorted(tuple(map(str, pair)) for pair in orbit), 0.5 if rng.random() < not_links else 1
            )
    return ConnectionGraph.of(cw.Polynomial.from_terms(terms, list(map(str, rng.sample(range(size), size)))))


def search(graph, width, maps=(), threads=1):
    kernel = _kernel.Graph(graph.links, graph.others)
    decided, heads, nodes = _kernel.wavefront(kernel, width, (), 1 << 60, 1 << 14, 1 << 30, threads, bool, maps)
    assert decided and (heads is None or (len(heads) <= width and len(closure(graph, heads)) == len(graph)))
    return heads is not None, nodes


def test_small_cases_match_brute_force():
    rng = random.Random(0)
    for _ in range(2000):
        graph = symmetric(rng, rng.choice([6, 8, 9, 10]))
        width, maps = brute_width(graph), automorphisms(graph)
        assert maps and search(graph, width, maps)[0] and not search(graph, width - 1, maps)[0]


def test_deeper_searches_keep_the_optimum_on_fewer_nodes():
    rng, plain, pruned = random.Random(1), 0, 0
    for index in range(400):
        graph = symmetric(rng, rng.choice([16, 18, 20, 24, 27, 30]))
        width, maps = next(k for k in range(31) if search(graph, k)[0]), automorphisms(graph)
        assert search(graph, width, maps, threads=1 + 2 * (index % 4 == 0))[0]
        found, nodes = search(graph, width - 1, maps)
        assert not found
        plain, pruned = plain + search(graph, width - 1)[1], pruned + nodes
    assert 3 * pruned < plain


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
