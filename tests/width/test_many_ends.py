"""The bound from many ends against brute force, with no other bound before it, and its proofs under both checkers."""

import random
from collections import Counter
from itertools import combinations

import networkx as nx
import pytest

import circuitwidth as cw
from circuitwidth.checking.definitions import Rejected, connection_graph
from circuitwidth.checking.ends import searches_of
from circuitwidth.checking.proofs import graph_digest, proved_bound
from circuitwidth.formats.records import Spool, packed, write_records
from circuitwidth.model.graph import ConnectionGraph
from circuitwidth.width.bounds import Bounds
from circuitwidth.width.ends import planning
from circuitwidth.width.ends.bound import EndsBound
from circuitwidth.width.ends.cases import split_into_cases
from circuitwidth.width.ends.completions import Completions
from circuitwidth.width.ends.depths import Depths
from circuitwidth.width.ends.finding import all_ends
from circuitwidth.width.evidence import write_proof
from circuitwidth.width.ledger import Ledger

import second_checker
from proof_cases import unpacked, with_one_change
from reference import cases_with_ends, from_graph, job, search_in_tasks, with_leaves


@pytest.fixture(scope="module")
def cases():
    return [case for case in cases_with_ends("many ends", 2500) if len(all_ends(case[1])) >= 3]


@pytest.fixture(autouse=True)
def cases_pay_at_any_size(monkeypatch):
    monkeypatch.setattr(Depths, "effort", lambda self, depth: 8**depth)
    monkeypatch.setattr(planning, "_LEAST_GAIN", 1e-3)
    monkeypatch.setattr(planning, "_DRIFT", 100)


def closed_by_ends(graph, ledger=None, threads=1):
    """It starts with no bound and no layout. Each proof on the way is returned too."""
    bounds, proofs = Bounds(graph, ledger=ledger or Ledger()), []
    method = EndsBound(bounds, job(threads=threads))
    for _ in range(4 * len(graph)):
        if not bounds.settled():
            method.advance(10**15)
            proofs += [bounds.proof] * (bounds.lower > max([0, *(own.bound for own in proofs)]))
    return bounds, proofs


@pytest.mark.parametrize("has_beam", [True, False])
def test_no_bound_from_ends_is_above_the_width(cases, monkeypatch, has_beam):
    if not has_beam:  # then the searches find every completion, and plans are repaired
        monkeypatch.setattr(Completions, "_finds_completion", lambda *_: False)
    outcomes = Counter()
    for index, (_, graph, width) in enumerate(cases):
        bounds, proofs = closed_by_ends(graph, threads=1 + (index % 50 == 0))
        assert bounds.lower <= width <= bounds.upper
        outcomes.update(
            tight=bounds.lower == width, split=any(own.splits[1:] for own in proofs), others=any(graph.others)
        )
    assert len(cases) > 1500 and outcomes["tight"] > 0.9 * len(cases) and min(outcomes.values()) > 100


def test_the_cases_hold_every_half_of_the_ends():
    rng = random.Random(0)
    for _ in range(300):
        ends = list(range(rng.randint(1, 10)))

        def withhold(kept, ends=ends):
            free = [v for v in ends if v not in kept]
            return frozenset(rng.sample(free, rng.randint(min(1, len(free)), min(3, len(free)))))

        given = [set(search.given) for search in split_into_cases(ends, 1, (), withhold).searches]
        assert all(any(own.issuperset(half) for own in given) for half in combinations(ends, (len(ends) + 1) // 2))


def verdict(polynomial, path):
    """The bound that both checkers accept, or None if neither does."""
    graph, bounds = connection_graph(polynomial), []
    for check in (
        lambda: proved_bound(graph, path, 1, bool),
        lambda: second_checker.proved_bound(graph, path.read_bytes()),
    ):
        try:
            bounds.append(check())
        except (Rejected, second_checker.Wrong):
            bounds.append(None)
    assert bounds[0] == bounds[1]
    return bounds[0]


def test_both_checkers_accept_its_proofs_and_no_change_proves_too_much(cases, tmp_path):
    rng, path, verdicts = random.Random(0), tmp_path / "proof", Counter()
    for polynomial, graph, width in cases[:150]:
        spool = Spool(path)
        proof = closed_by_ends(graph, Ledger(spool))[0].proof
        write_proof(path, proof, list(polynomial.symbols), graph_digest(connection_graph(polynomial)), spool)
        spool.close()
        assert verdict(polynomial, path) == proof.bound
        header, pieces = unpacked(path)
        changes = [with_one_change(rng, header["proof"], polynomial.symbols) for _ in range(6)]
        for changed in [*changes, {**header["proof"], "bound": width + 1}]:
            write_records(path, "proof", {**header, "proof": changed}, map(packed, pieces))
            bound = verdict(polynomial, path)
            assert bound is None or bound <= width
            verdicts[bound is None] += 1
    assert verdicts[True] > 300 and verdicts[False] > 20


def test_whatever_ends_and_splits_the_checker_accepts_give_a_true_bound(cases):
    """For one more than the width, some search that it asks for must have a layout."""
    rng, accepted = random.Random(1), 0
    for polynomial, graph, width in cases:
        names = list(polynomial.symbols)
        ends = [names[v] for v in all_ends(graph) if rng.random() < 0.9] + rng.sample(names, rng.random() < 0.2)
        givens = [[v for v in ends if rng.random() < 0.8] for _ in range(3)]

        def tree(free):
            if not free or rng.random() < 0.25:
                return [rng.randrange(3)]
            return [free[0], *tree(free[1:]), *tree(free[1:])]

        for _ in range(10):
            proof = {"kind": "ends", "bound": width + 1, "ends": ends, "splits": tree(rng.sample(ends, len(ends)))}
            try:
                searches = searches_of(
                    connection_graph(polynomial), {**proof, "cases": [{"given": own, "pieces": 0} for own in givens]}
                )
            except Rejected:
                continue
            accepted += 1
            found = (search_in_tasks(graph, own.width, given=list(map(names.index, own.given)))[0] for own in searches)
            assert any(heads is not None for heads in found)
    assert accepted > 1000


def test_auto_proves_a_graph_with_many_leaves_from_its_ends(tmp_path, monkeypatch):
    monkeypatch.undo()
    graph = with_leaves(nx.random_regular_graph(3, 90, seed=0), 11)
    result = cw.solve(graph, threads=1, proof=tmp_path / "proof")
    assert result.optimal and result.proof["kind"] == "ends"
    assert cw.verify(graph, result, proof=tmp_path / "proof").lower_bound_checked
    assert cw.verify(graph, result)[:2] == (True, False)


def test_a_graph_with_two_ends_is_left_to_the_plain_search():
    bounds = Bounds(ConnectionGraph.of(from_graph(with_leaves(nx.petersen_graph(), 2))))
    assert EndsBound(bounds, job()).forecast() == float("inf")


def test_no_proof_is_planned_before_any_depth_has_been_measured(monkeypatch):
    monkeypatch.undo()
    monkeypatch.setattr(Completions, "to_withhold", lambda *_: pytest.fail("it planned a hopeless proof"))
    bounds = Bounds(ConnectionGraph.of(from_graph(with_leaves(nx.random_regular_graph(3, 1000, seed=0), 40))))
    EndsBound(bounds, job()).try_for_proof(500_000)
    assert bounds.lower == 0
