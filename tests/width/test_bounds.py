"""Every lower bound against brute force, and its certificate against the independent checker."""

import random

import networkx as nx
import pytest

from circuitwidth.checking.certificates import check_proof
from circuitwidth.checking.definitions import Rejected, connection_graph
from circuitwidth.model.graph import ConnectionGraph
from circuitwidth.width.bounds import Bounds
from circuitwidth.width.heuristic import first_layout
from circuitwidth.width.lower.bramble import bramble_bound
from circuitwidth.width.lower.cycles import CycleBound
from circuitwidth.width.lower.degree import clique_bound, degree_bound
from circuitwidth.width.lower.diagonal import DiagonalBound
from circuitwidth.width.lower.forts import fort_bound
from circuitwidth.width.lower.minor import minor_bound, wire_halves
from circuitwidth.width.lower.nullity import nullity_bound
from circuitwidth.width.lower.path_cover import path_cover_bound
from circuitwidth.width.lower.rectangles import RectangleBound

from reference import brute_width, from_graph, job, planted, small_cases


def after_one_turn(method, bounds):
    method(bounds, job()).advance(10**6)
    return bounds.proof if bounds.lower else None


BOUNDS = {
    "degree": lambda b: degree_bound(b.graph),
    "clique": lambda b: clique_bound(b.graph, job()),
    "path cover": lambda b: path_cover_bound(b, job()),
    "cycles": lambda b: CycleBound(b.graph, job()).advance(10**6, len(b.graph)),
    "rectangles": lambda b: RectangleBound(b, job()).advance(10**6, len(b.graph)),
    "forts": lambda b: fort_bound(b, job(), min(5000, len(b.graph) ** 2)),
    "minor": lambda b: minor_bound(b.graph, job()),
    "minor of halves": lambda b: minor_bound(b.graph, job(), wire_halves(b.wires())),
    "bramble": lambda b: bramble_bound(b.graph, b.wires(), job(), 1),
    "nullity": lambda b: nullity_bound(b, job(), len(b.graph) ** 3),
    "diagonal": lambda b: after_one_turn(DiagonalBound, b),
}


def certified(polynomial, kind):
    """The bound, once the checker has accepted it and refused one more."""
    bounds = Bounds(ConnectionGraph.of(polynomial))
    first_layout(bounds, job(), passes=100)
    proof = BOUNDS[kind](bounds)
    if proof is None:
        return 0
    data, graph = proof.to_dict(polynomial.symbols), connection_graph(polynomial)
    assert check_proof(graph, data)
    with pytest.raises(Rejected):
        check_proof(graph, {**data, "bound": proof.bound + 1})
    return proof.bound


@pytest.fixture(scope="module")
def cases():
    rng = random.Random(0)
    circuits = [planted(rng, rng.randint(2, 3), rng.randint(9, 16)) for _ in range(500)]
    found = [(polynomial, width) for polynomial, _, width in small_cases("bounds", 2500)]
    return found + [(polynomial, brute_width(ConnectionGraph.of(polynomial))) for polynomial in circuits]


@pytest.mark.parametrize("kind", BOUNDS)
def test_no_bound_is_above_the_width(cases, kind):
    slack = [width - certified(polynomial, kind) for polynomial, width in cases]
    assert min(slack) == 0 and slack.count(0) > 200


@pytest.mark.parametrize(
    ("kind", "graph", "width"),
    [
        ("degree", nx.complete_graph(30), 29),
        ("clique", nx.lollipop_graph(12, 5), 11),
        ("path cover", nx.balanced_tree(3, 4), 61),
        ("cycles", nx.windmill_graph(9, 3), 10),
        ("rectangles", nx.strong_product(nx.path_graph(7), nx.path_graph(9)), 15),
        ("rectangles", nx.complete_bipartite_graph(6, 7), 11),
        ("forts", nx.windmill_graph(9, 3), 9),
        ("nullity", nx.Graph((v, w) for v in range(128) for w in (2 * v % 128, (2 * v + 1) % 128) if v != w), 43),
        ("bramble", nx.grid_2d_graph(7, 30), 7),
        ("nullity", nx.hypercube_graph(6), 32),
        ("diagonal", nx.lollipop_graph(12, 5), 11),
        ("diagonal", nx.ladder_graph(150), 2),
        ("nullity", nx.cartesian_product(nx.complete_graph(6), nx.complete_graph(7)), 31),
    ],
)
def test_each_bound_reaches_the_value_it_is_for(kind, graph, width):
    assert certified(from_graph(graph), kind) == width


def nullity_over_two(rows):
    basis = []
    for row in rows:
        for other in basis:
            row = min(row, row ^ other)
        basis += [row] * (row > 0)
    return len(rows) - len(basis)


def test_the_annealer_finds_the_best_symmetric_matrix_of_a_small_graph():
    gains_from_edges = 0
    for polynomial, graph, _ in small_cases("diagonals", 500, 6):
        size = len(graph)
        free = [(v, v) for v in range(size)] + [(u, v) for u in range(size) for v in graph.others[u] if u < v]
        if len(free) > 10:
            continue
        nullities = []
        for chosen in range(1 << len(free)):
            rows = [sum(1 << u for u in row) for row in graph.links]
            for u, v in (entry for index, entry in enumerate(free) if chosen >> index & 1):
                rows[u] |= 1 << v
                rows[v] |= 1 << u
            nullities.append(nullity_over_two(rows))
        assert certified(polynomial, "diagonal") == max(nullities)
        gains_from_edges += max(nullities) > max(nullities[-(1 << size) :])
    assert gains_from_edges > 10


def test_a_fort_in_the_way_of_two_others_is_given_up(monkeypatch):
    forts = [[0, 1], [0, 2, 3], [1, 4, 5], [0, 1, 6]]
    monkeypatch.setattr("circuitwidth.width.lower.forts.small_forts", lambda *_: forts)
    assert fort_bound(None, job(), 0).families["forts"] == [[0, 2, 3], [1, 4, 5]]


@pytest.mark.parametrize(("kind", "nearest"), [("minor of halves", False), ("bramble", False), ("bramble", True)])
def test_deep_circuits_are_certified(kind, nearest):
    assert certified(planted(random.Random(0), 7, 3000, nearest=nearest), kind) == 7


def test_forged_certificates_never_prove_too_much():
    """Whatever the checker accepts must be true, so offer it random ones for one more than the width."""
    rng = random.Random(0)
    for polynomial, _, width in small_cases("forged", 1500, 7):
        names, graph = list(polynomial.symbols), connection_graph(polynomial)

        def subset(names=names):
            return rng.choices(names, k=rng.randint(1, len(names)))

        def family(names=names):
            shuffled, count = rng.sample(names, len(names)), rng.randint(1, len(names))
            return [shuffled[i::count] for i in range(count)]

        def weighted(symbols, cycles):
            weights = {"symbol_weights": symbols, "cycle_weights": cycles}
            weights = {field: [rng.randint(-1, 3) for _ in items] for field, items in weights.items()}
            return {"kind": "cycles", "symbols": symbols, "cycles": cycles, "denominator": rng.randint(0, 2), **weights}

        def numbers(count):
            return [rng.randint(-1, 3) for _ in range(count)]

        cells = [(u, v) for u in names for v in names if u == v or v in graph[u] or rng.random() < 0.05]
        matrix = {"rows": [u for u, _ in cells], "columns": [v for _, v in cells], "entries": numbers(len(cells))}
        sides = {side: [subset(), subset()] for side in ("rows", "columns")}
        arity = {"lone": 1, "leaf": 2, "fork": 3, "twin": 3}
        steps = [[rule, *rng.choices(names, k=arity[rule])] for rule in rng.choices(list(arity), k=rng.randint(0, 2))]
        parts = [{"holding": v, "kind": "degree", "bound": rng.randint(1, width + 1)} for v in subset()[:2]]
        for forged in (
            {"kind": "clique", "symbols": subset()},
            {"kind": "path cover", "half": subset(), "whole": subset()},
            weighted(subset()[:2], family()[:2]),
            weighted([], [subset(), subset()]),
            {"kind": "minor", "branch_sets": family()},
            {"kind": "bramble", "rows": family(), "columns": family()},
            {"kind": "forts", "forts": family()},
            {"kind": "nullity", "prime": rng.randint(0, 9), "diagonal": rng.randint(-3, 3)},
            {"kind": "matrix", "prime": rng.randint(0, 5), **matrix},
            {"kind": "rectangles", **sides, "weights": numbers(2), "denominator": rng.randint(0, 2)},
            {"kind": "reductions", "steps": steps, "parts": parts},
        ):
            with pytest.raises(Rejected):
                check_proof(graph, {**forged, "bound": width + 1})
