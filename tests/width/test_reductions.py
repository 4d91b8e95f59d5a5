"""Every reduction against brute force: the widths add up, and lifted heads start everything."""

import random
from collections import Counter

import networkx as nx
import pytest

import circuitwidth as cw
from circuitwidth.model.graph import ConnectionGraph
from circuitwidth.width.reductions.branches import cut_branches
from circuitwidth.width.reductions.local import thin_twins, trim_leaves
from circuitwidth.width.reductions.remainder import Remainder
from circuitwidth.width.solve import by_wavefront, solve

from reference import brute_width, closure, from_graph, job, small_cases, structured_polynomial


def exactly(graph):
    return solve(graph, job(), by_wavefront)[:2]


def branches(remainder):
    cut_branches(remainder, exactly, job())


def assert_exact(graph, width, rules, used):
    remainder = Remainder(graph)
    for rule in rules:
        rule(remainder)
    left = [v for v in range(len(graph)) if remainder.present[v]]
    heads = remainder.lift(left[wire[0]] for wire in exactly(graph.induced(left))[0])
    assert len(heads) == width and len(closure(graph, heads)) == len(graph)
    assert len(left) > 10 or remainder.wires_saved + brute_width(graph.induced(left)) == width
    used.update(step.rule + " as leaf" * (step.rule == "branch" and bool(step.instead)) for step in remainder.steps)


@pytest.mark.parametrize(
    ("rule", "steps"),
    [(trim_leaves, {"lone", "leaf", "fork"}), (thin_twins, {"twin"}), (branches, {"branch", "branch as leaf"})],
)
def test_each_rule_alone(rule, steps):
    used = Counter()
    for _, graph, width in small_cases("rules", 3000, 10):
        assert_exact(graph, width, [rule], used)
    assert set(used) == steps and min(used.values()) > 50


def test_rules_together_on_larger_graphs():
    rng = random.Random(0)
    for _ in range(1000):
        polynomial = structured_polynomial(rng, rng.randint(12, 30))
        graph = ConnectionGraph.of(polynomial)
        rules = rng.choices([trim_leaves, thin_twins, branches], k=5)
        assert_exact(graph, len(exactly(graph)[0]), rules, Counter())


def test_the_leaf_rules_take_any_forest_apart():
    rng = random.Random(0)
    for seed in range(200):
        forest = nx.random_labeled_tree(rng.randint(1, 300), seed=seed)
        remainder = Remainder(ConnectionGraph.of(from_graph(forest, rng.choice([0, 0.2]), rng)))
        trim_leaves(remainder)
        assert not any(remainder.present)


def test_steps_are_a_certificate():
    rng = random.Random(1)
    replayed = 0
    for _ in range(300):
        polynomial = structured_polynomial(rng, rng.randint(65, 120))
        result = cw.solve(polynomial, "heuristic", time_limit=0.02, threads=1)
        verdict = cw.verify(polynomial, result)
        assert verdict and verdict.lower_bound_checked, verdict.message
        replayed += bool(result.proof.get("steps"))
    assert replayed > 20
