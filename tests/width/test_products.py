"""The searched matrix, on Cartesian products and on graphs that only look like them."""

import random
from functools import reduce

import networkx as nx
import pytest

from circuitwidth.checking.certificates import check_proof
from circuitwidth.checking.definitions import Rejected, connection_graph
from circuitwidth.model.graph import ConnectionGraph
from circuitwidth.width.bounds import Bounds
from circuitwidth.width.heuristic import first_layout
from circuitwidth.width.lower.factors import factors_of
from circuitwidth.width.lower.products import product_bound

from reference import from_graph, job, plain_wavefront

P, C, K = nx.path_graph, nx.cycle_graph, nx.complete_graph


def shuffled_product(rng, *factors):
    graph = reduce(nx.cartesian_product, factors)
    edges = nx.relabel_nodes(graph, dict(zip(graph, rng.sample(range(len(graph)), len(graph)), strict=True))).edges
    return nx.Graph(sorted(edges))


def certified(polynomial):
    bounds = Bounds(ConnectionGraph.of(polynomial))
    first_layout(bounds, job(), passes=10)
    if not (proof := product_bound(bounds, job())):
        return 0
    data, graph = proof.to_dict(polynomial.symbols), connection_graph(polynomial)
    assert check_proof(graph, data)
    for forged in ({"bound": proof.bound + 1}, {"entries": [0] * len(data["entries"])}):
        with pytest.raises(Rejected):
            check_proof(graph, {**data, **forged})
    return proof.bound


@pytest.mark.parametrize(
    ("factors", "width"),
    [
        ((P(7), P(9)), 7),
        ((P(6), C(19)), 12),
        ((P(9), C(11)), 11),
        ((C(8), C(13)), 16),
        ((C(7), C(10)), 14),
        ((C(7), C(7)), 13),
        ((C(4), C(9)), 8),
        ((P(3), C(90)), 6),
        ((P(5), P(5), P(5)), 25),
        ((K(5), C(9)), 10),
        ((nx.petersen_graph(), P(6)), 10),
    ],
)
def test_it_reaches_the_width(factors, width):
    assert certified(from_graph(shuffled_product(random.Random(0), *factors))) == width


def test_it_is_never_above_the_width():
    rng, tight = random.Random(0), 0
    shapes = [P(2), P(3), P(4), C(3), C(4), C(5), K(4), nx.star_graph(3), nx.lollipop_graph(3, 1)]
    for _ in range(1000):
        graph = shuffled_product(rng, rng.choice(shapes[:4]), rng.choice(shapes))
        if rng.random() < 0.2:
            graph.add_edge(*rng.sample(sorted(graph), 2))
        polynomial = from_graph(graph, rng.choice([0, 0.2]), rng)
        bound, width = certified(polynomial), plain_wavefront(ConnectionGraph.of(polynomial), len(graph))
        assert bound <= width
        tight += bound == width
    assert tight > 300


def test_a_twisted_product_has_no_factors():
    assert factors_of(ConnectionGraph.of(from_graph(nx.circulant_graph(14, [1, 7])))) == []
