"""The paper's algorithms."""

import itertools
import math
import random

import networkx as nx
import pytest

import circuitwidth as cw
from circuitwidth.model.graph import ConnectionGraph
from circuitwidth.model.layout import check
from circuitwidth.paper import korhonen
from circuitwidth.paper.decomposition import decompose
from circuitwidth.paper.fpt import nice_nodes, run_program
from circuitwidth.paper.trees import Decomposition, rooted
from circuitwidth.width.proof import NO_PROOF, Proof

from reference import PAPER_FIGURE, brute_width, closure, from_graph, job, planted, small_cases

FIGURE = cw.Polynomial.parse(PAPER_FIGURE)


def test_witness_of_the_figure_with_its_trace():
    steps = []
    outcome = cw.witness(FIGURE, ["x1", "y1", "z1"], ["x3", "y2", "z2"], trace=lambda *step: steps.append(step))
    assert outcome.wires == [["x1", "x2", "x3"], ["y1", "y2"], ["z1", "z2"]]
    assert steps == [("x1", "x2"), ("y1", "y2"), ("x2", "x3"), ("z1", "z2")]


@pytest.mark.parametrize(
    ("text", "heads", "tails", "reason"),
    [
        ("a*b + a*c", "a", None, "'a' has 2 unassigned neighbours"),
        ("a*b + b*c", "a", "b", "'b' is a tail"),
        ("a*b/2", "a", None, "no link joins them"),
        ("a*b + a*b*c", "ac", "bc", "side by side on a wire, but no link"),
        ("a*b + c", "a", None, "no wire reaches 'c'"),
    ],
)
def test_a_failing_witness_gives_its_reason(text, heads, tails, reason):
    outcome = cw.witness(cw.Polynomial.parse(text), list(heads), tails and list(tails))
    assert not outcome and reason in outcome.reason


def test_heads_alone_succeed_exactly_when_some_tails_do():
    for polynomial, graph, width in small_cases("witness", 150, 6):
        subsets = list(itertools.combinations(polynomial.symbols, width))
        for heads in subsets:
            forces = len(closure(graph, map(polynomial.symbols.index, heads))) == len(graph)
            assert bool(cw.witness(polynomial, heads)) == forces
            assert any(cw.witness(polynomial, heads, tails) for tails in subsets) == forces


@pytest.mark.parametrize("k", range(8))
def test_witnesses_are_numbered_without_gaps(k):
    pairs = list(itertools.product(itertools.combinations(FIGURE.symbols, k), repeat=2))
    numbers = [cw.witness_to_int(FIGURE, *pair) for pair in pairs]
    assert sorted(numbers) == list(range(math.comb(7, k) ** 2))
    assert [tuple(map(tuple, cw.witness_from_int(FIGURE, k, number))) for number in numbers] == pairs
    with pytest.raises(cw.InputError):
        cw.witness_from_int(FIGURE, k, len(pairs))


def assert_decomposes(graph, tree):
    bags, parents = tree
    assert all(parent < index for index, parent in enumerate(parents))
    for v in range(len(graph)):
        assert sum(v in bag and (not i or v not in bags[parents[i]]) for i, bag in enumerate(bags)) == 1
        assert all(any({u, v} <= bag for bag in bags) for u in graph.neighbours[v])


def test_a_layout_gives_a_path_decomposition_of_its_width():
    for polynomial, graph, width in small_cases("path decomposition", 300):
        named = cw.path_decomposition(polynomial, cw.solve(polynomial).wires)
        bags = [frozenset(map(polynomial.symbols.index, bag)) for bag in named]
        assert_decomposes(graph, Decomposition(bags, list(range(-1, len(bags) - 1))))
        assert max(map(len, bags)) <= width + 1


def test_fpt_matches_brute_force():
    for polynomial, _, width in small_cases("fpt", 1000, 8):
        for k in range(min(width + 1, 3) + 1):
            assert cw.solve(polynomial, "fpt", k).answer is (width <= k), str(polynomial)
        if width <= 3:
            result = cw.solve(polynomial, "fpt")
            assert (result.width, result.optimal) == (width, True) and result.proof["kind"] in ("fpt", "minor")


def test_join_nodes_from_any_root():
    rng = random.Random(0)
    joins = 0
    for _ in range(300):
        shape = nx.random_labeled_tree(rng.randint(5, 11), seed=rng.randrange(10**9))
        shape.add_edges_from(rng.sample(list(nx.non_edges(shape)), rng.randint(0, 3)))
        graph = ConnectionGraph.of(from_graph(shape, rng.choice([0, 0.1]), rng))
        width = brute_width(graph)
        bags, parents = decompose(graph, 4, job())
        tree = rooted(bags, list(enumerate(parents))[1:], rng.randrange(len(bags)))
        joins += sum(node.kind == "join" and len(node.bag) > 1 for node in nice_nodes(tree))
        layout = run_program(graph, tree, width, job())
        assert len(layout) == width and check(graph, layout)
        assert run_program(graph, tree, width - 1, job()) is None
    assert joins > 300


def test_fpt_on_long_inputs_needs_no_recursion():
    assert cw.solve(nx.ladder_graph(1500), "fpt").width == 2
    assert cw.solve(planted(random.Random(0), 3, 120), "fpt", 3).answer is True


def treewidth(graph):
    """The best elimination order, by dynamic programming over subsets."""
    shape = nx.Graph(dict(enumerate(graph.neighbours)))
    best = {frozenset(): 0}
    for size in range(1, len(graph) + 1):
        for subset in map(frozenset, itertools.combinations(shape, size)):
            best[subset] = min(
                max(best[subset - set(part[:1])], len(nx.node_boundary(shape, part)))
                for component in nx.connected_components(shape.subgraph(subset))
                for part in ([v, *component] for v in component)
            )
    return best[frozenset(shape)]


@pytest.mark.parametrize("method", [decompose, korhonen.by_splitting])
def test_decomposition_keeps_its_contract(method):
    refusals = 0
    for _, graph, _ in small_cases("treewidth", 120, 8):
        for k in (0, 1, 2):
            tree = method(graph, k, job())
            if isinstance(tree, Proof) or tree is None:
                refusals += 1
                assert treewidth(graph) > k
            else:
                assert_decomposes(graph, tree)
                assert tree.width <= 2 * k + 1
    assert refusals > 50


@pytest.mark.parametrize(("wires", "size"), [(2, 120), (3, 50)])
def test_bag_splitting_never_refuses_a_narrow_circuit(monkeypatch, wires, size):
    splits = []
    split = korhonen._split
    monkeypatch.setattr(korhonen, "_split", lambda *arguments: splits.append(1) or split(*arguments))
    monkeypatch.setattr(korhonen, "_AXES_AT_ONCE", 2 * wires + 1)  # so that large bags go in pieces
    for seed in range(3):
        graph = ConnectionGraph.of(planted(random.Random(seed), wires, size))
        tree = korhonen.by_splitting(graph, wires, job())
        assert_decomposes(graph, tree)
        assert tree.width <= 2 * wires + 1
    assert splits


def test_splitting_decides_when_the_heuristics_do_not(monkeypatch):
    from circuitwidth.paper import decomposition

    monkeypatch.setattr(decomposition, "_by_least_degree", lambda *arguments: None)
    monkeypatch.setattr(decomposition, "_NETWORKX_ARCS", -1)
    for polynomial, _, width in small_cases("fallback", 100, 7):
        assert cw.solve(polynomial, "fpt", 2).answer is (width <= 2)


def test_the_structure_lemma_needs_its_clean_up():
    """For a*b + a*b*c the lists (a, b), (c) meet the lemma's conditions, but no circuit has two qubits."""
    assert cw.solve(cw.Polynomial.parse("a*b + a*b*c")).width == 3


def test_a_no_names_what_proved_it(monkeypatch):
    by_minor = cw.solve(nx.complete_graph(6), "fpt", 3)
    assert by_minor.proof["kind"] == "minor" and cw.verify(nx.complete_graph(6), by_minor).lower_bound_checked
    assert cw.solve(nx.star_graph(5), "fpt", 2).proof["kind"] == "fpt"
    monkeypatch.setattr("circuitwidth.paper.decomposition.minor_bound", lambda *arguments, **options: NO_PROOF)
    by_splitting = cw.solve(nx.complete_graph(6), "fpt", 1)
    assert (by_splitting.answer, by_splitting.proof["kind"]) == (False, "treewidth")
    assert cw.verify(nx.complete_graph(6), by_splitting)
