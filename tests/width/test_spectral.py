"""The spectral bound against brute force, and its checker against exact fractions."""

import random
from collections import Counter

import networkx as nx
import numpy as np
import pytest
from scipy import linalg, sparse

import circuitwidth as cw
from circuitwidth.checking.certificates import check_proof
from circuitwidth.checking.definitions import Rejected, connection_graph
from circuitwidth.checking.spectral import spectral_bound
from circuitwidth.model.graph import ConnectionGraph
from circuitwidth.width.bounds import Bounds
from circuitwidth.width.lower import conductances, definite, spectral
from circuitwidth.width.lower.spectral import SpectralBound

import second_checker
from reference import from_graph, job, small_cases
from second_checker.certificates import spectral as exact_bound


def certificate(polynomial, turns=1):
    bounds = Bounds(ConnectionGraph.of(polynomial))
    method = SpectralBound(bounds, job())
    for _ in range(turns):
        method.advance(0)
    return bounds.proof.to_dict(polynomial.symbols)


def connected_cases(name, count):
    for polynomial, graph, width in small_cases(name, count):
        if len(graph) > 1 and len(list(graph.components())) == 1:
            yield polynomial, connection_graph(polynomial), width


def test_the_optimised_bound_is_never_above_the_width(monkeypatch):
    monkeypatch.setattr(spectral, "_FIRST_STEPS", 8)
    monkeypatch.setattr(conductances, "_WARM_UP", 4)
    monkeypatch.setattr(definite, "_LANCZOS_ROUNDS", 2)
    slack = Counter()
    for polynomial, graph, width in connected_cases("spectral", 2000):
        proof = certificate(polynomial)
        assert check_proof(graph, proof)
        slack[width - proof["bound"]] += 1
    assert min(slack) == 0 and slack[0] > 100 and slack.total() > 1000


def tight_weights(rng, graph):
    """Random conductances, and random masses that are scaled to about the most that those carry."""
    names, edges = list(graph), [(u, v) for u in graph for v in graph[u] if u < v]
    spread = rng.choice([0, 0.3, 2])
    conductances = [int(20_000 * np.exp(rng.uniform(-spread, spread))) for _ in edges]
    masses = np.exp([rng.uniform(-spread, spread) for _ in names])
    weighted = nx.Graph([(*edge, {"weight": own}) for edge, own in zip(edges, conductances, strict=True)])
    lowest = linalg.eigvalsh(nx.laplacian_matrix(weighted, names).toarray(), np.diag(masses))[1]
    masses *= lowest * rng.choice([0.999, 0.999, 1.001, 1.5])
    rows, columns = map(list, zip(*edges, strict=True))
    weights = {"masses": [max(1, int(own)) for own in masses], "conductances": conductances}
    return {"symbols": names, "rows": rows, "columns": columns, **weights}


def test_any_weights_that_the_checker_accepts_give_a_true_bound_and_fractions_agree():
    rng, slack = random.Random(0), Counter()
    for _, graph, width in connected_cases("any weights", 4000):
        proof = tight_weights(rng, graph)
        try:
            exact = exact_bound(graph, proof)
        except second_checker.Wrong:
            with pytest.raises(Rejected, match="too small"):
                spectral_bound(graph, proof)
            slack["rejected"] += 1
        else:
            assert exact - 1 <= spectral_bound(graph, proof) <= exact <= width
            slack[width - exact] += 1
    assert slack["rejected"] > 500 and slack[0] > 100


@pytest.fixture(scope="module")
def cubic():
    polynomial = from_graph(nx.random_regular_graph(3, 600, seed=0))
    return connection_graph(polynomial), certificate(polynomial, turns=2)


def test_it_passes_the_plain_eigenvalue_bound_on_a_cubic_graph(cubic):
    graph, proof = cubic
    lowest = linalg.eigvalsh(nx.laplacian_matrix(nx.Graph({v: list(own) for v, own in graph.items()})).toarray())[1]
    assert check_proof(graph, proof) and proof["bound"] > 1.2 * len(graph) * lowest / (3 + lowest)


@pytest.mark.parametrize(
    ("field", "change", "cause"),
    [
        ("bound", lambda bound: bound + 1, "gives"),
        ("masses", lambda masses: [own + own // 50 for own in masses], "too small"),
        ("masses", lambda masses: [1 << 22, *masses[1:]], "too small"),
        ("masses", lambda masses: [float(own) for own in masses], "whole number"),
        ("masses", lambda masses: masses[1:], "one mass"),
        ("conductances", lambda own: [-own[0], *own[1:]], "whole number"),
        ("conductances", lambda own: [10**400, *own[1:]], "whole number"),
        ("conductances", lambda own: [1, 1, 1, *own[3:]], "too small"),
        ("symbols", lambda symbols: [symbols[1], *symbols[1:]], "one mass"),
        ("symbols", lambda symbols: symbols * 20, "at most 10,000"),
        ("rows", lambda rows: rows[::-1], "no edge"),
    ],
)
def test_a_changed_certificate_is_rejected(cubic, field, change, cause):
    graph, proof = cubic
    with pytest.raises(Rejected, match=cause):
        check_proof(graph, {**proof, field: change(proof[field])})


@pytest.mark.parametrize("wrong", [np.zeros_like, lambda own: np.eye(len(own)) * 2.0**25, lambda own: own * np.nan])
def test_the_checker_does_not_trust_the_factor_that_it_is_given(cubic, monkeypatch, wrong):
    monkeypatch.setattr(linalg, "cholesky", lambda matrix, **_: wrong(matrix))
    with pytest.raises(Rejected):
        check_proof(*cubic)


def test_the_solver_does_not_trust_its_estimate_of_the_eigenvalue(monkeypatch):
    monkeypatch.setattr(definite, "lowest_eigenvalue", lambda *_: 1.5)
    assert certificate(from_graph(nx.random_regular_graph(3, 100, seed=0)))["bound"] == 0


def test_the_factorisation_in_panels_tells_either_side_of_the_eigenvalue(monkeypatch):
    monkeypatch.setattr(definite, "_PANEL", 16)
    laplacian = sparse.csr_array(nx.laplacian_matrix(nx.random_regular_graph(4, 75, seed=0)).astype(float))
    masses = np.random.default_rng(0).uniform(1, 2, 75)
    masses *= linalg.eigvalsh(laplacian.toarray(), np.diag(masses))[1]
    assert [definite.carries(laplacian, factor * masses, bool) for factor in (1 - 1e-6, 1 + 1e-6)] == [True, False]


def test_it_is_left_out_where_its_matrix_does_not_fit():
    bounds, small = Bounds(ConnectionGraph.of(from_graph(nx.random_regular_graph(3, 4000, seed=0)))), job()
    small.memory = 50 << 20
    assert SpectralBound(bounds, small).forecast() == np.inf > SpectralBound(bounds, job()).forecast()


def test_a_solve_without_searches_gets_it_and_verify_needs_no_proof_file():
    graph = nx.random_regular_graph(3, 500, seed=2)
    result = cw.solve(graph, "heuristic", threads=1)
    assert (
        result.proof["kind"] == "spectral" and result.lower_bound > 33 and cw.verify(graph, result).lower_bound_checked
    )
