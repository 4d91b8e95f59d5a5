"""The planner, its policy, and `--plan`."""

import itertools
import json
import math
import random
import re

import pytest
from click.testing import CliRunner

import circuitwidth as cw
from circuitwidth import _kernel
from circuitwidth.api.sources import as_circuit
from circuitwidth.cli.evaluating import amplitude, expectation, gap
from circuitwidth.model.circuit import extract
from circuitwidth.rewriting.simplify import simplify
from circuitwidth.simulation import speed
from circuitwidth.simulation.tensor_network.contraction import calibration
from circuitwidth.simulation.tensor_network.contraction.components import Component
from circuitwidth.simulation.tensor_network.contraction.network import Network
from circuitwidth.simulation.tensor_network.contraction.planner import Planner
from circuitwidth.simulation.tensor_network.contraction.policy import (
    Clock,
    PlanningState,
    PlanningStep,
    Round,
    next_step,
)
from circuitwidth.simulation.tensor_network.contraction.trees import Resources

from reference import EXAMPLES, command, job


def fsim_grid(folder, side, cycles):
    """A circuit like Sycamore's, and the number of its fSim gates."""
    rng, lines = random.Random(0), []
    for cycle in range(cycles):
        lines += [f"{2 * cycle} {rng.choice(['x_1_2', 'y_1_2', 'hz_1_2'])} {q}" for q in range(side * side)]
        for along, across in itertools.product(range(cycle // 2 % 2, side - 1, 2), range(side)):
            a, b = (x * side + across if cycle % 2 else across * side + x for x in (along, along + 1))
            lines.append(f"{2 * cycle + 1} fs {a} {b} 1.5 0.5")
    path = folder / "grid.qsim"
    path.write_text("\n".join([str(side * side), *lines]))
    return path, sum(" fs " in line for line in lines)


def network_of(path):
    polynomial = simplify(extract(as_circuit(path))[0], "gentle", True).polynomial
    return Network.of(max(Component(polynomial).components(), key=lambda component: component.summed), True)


def plan_of(subcommand, *arguments):
    done = CliRunner().invoke(subcommand, [*map(str, arguments), "--plan", "--json"], catch_exceptions=False)
    return json.loads(done.stdout)


def test_terms_merge_into_at_most_one_tensor_for_each_gate(tmp_path):
    path, gates = fsim_grid(tmp_path, 4, 10)
    network = network_of(path)
    tree = _kernel.greedy_tree(_kernel.Network(network.summed, network.leaves), 0)
    assert gates / 2 < len(network.leaves) - tree.merged <= gates < len(network.leaves) / 10


def test_annealing_slices_a_tree_to_its_room_for_little(tmp_path):
    network, costs = network_of(fsim_grid(tmp_path, 5, 12)[0]), []
    for memory in (1 << 40, 1 << 23):
        planner = Planner(network, Resources(memory, 1), job())
        for _ in range(8):
            planner.anneal(math.inf)
        assert planner.best.elements * 16 <= memory
        costs.append(planner.best.multiply_adds)
    assert planner.best.slices >= 16 and costs[1] < 4 * costs[0]


def test_a_long_network_is_swept_from_end_to_end():
    """A strip of 12 by 400 symbols, in no order."""
    edges = [((x, y), (x + 1, y)) for x in range(399) for y in range(12)]
    edges += [((x, y), (x, y + 1)) for x in range(400) for y in range(11)]
    random.Random(0).shuffle(edges)
    polynomial = cw.Polynomial.from_terms({tuple(f"v{x}_{y}" for x, y in edge): 0.3 for edge in edges})
    planner = Planner(Network.of(Component(polynomial), False), Resources(1 << 30, 1), job())
    greedy = planner.best
    planner.try_sweep()
    assert planner.best.largest <= 14 and greedy.largest >= 18


def test_a_hopeless_greedy_tree_is_still_a_start():
    """Each symbol of a cubic graph has few neighbours, so a greedy tree learns too late how wide it gets."""
    import networkx

    edges = networkx.random_regular_graph(3, 1000, seed=0).edges
    polynomial = cw.Polynomial.from_terms({(f"v{u}", f"v{v}"): 0.3 for u, v in edges})
    planner = Planner(Network.of(Component(polynomial), False), Resources(1 << 30, 1), job())
    greedy = planner.best
    planner.anneal(math.inf)
    assert greedy.largest > 128 and planner.best.cost < greedy.cost / 1e6 and planner.seconds == math.inf


@pytest.mark.parametrize(
    "seconds, spent, untried, expected",
    [
        (0.001, 0, {PlanningStep.TIME_ORDER: 0.005, PlanningStep.FULL: 0.2}, PlanningStep.STOP),
        (10, 0, {PlanningStep.TIME_ORDER: 0.005, PlanningStep.FULL: 0.2}, PlanningStep.TIME_ORDER),
        (10, 0.1, {PlanningStep.FULL: 0.2}, PlanningStep.ROUND),
        (10, 1, {PlanningStep.FULL: 0.2}, PlanningStep.FULL),
        (10, 7, {PlanningStep.FULL: 8}, PlanningStep.STOP),
        (math.inf, 0, {}, PlanningStep.ROUND),
        (math.inf, 2, {PlanningStep.FULL: 8}, PlanningStep.FULL),
        (math.inf, 2, {}, PlanningStep.STOP),
        (1000, 29, {}, PlanningStep.ROUND),
        (1000, 30, {}, PlanningStep.STOP),
    ],
)
def test_the_next_step(seconds, spent, untried, expected):
    assert next_step(PlanningState(seconds, 100, Round(0.01), untried, Clock(spent, most=30, limit=100))) is expected


def test_a_search_that_has_stalled_goes_on_only_for_a_long_job(tmp_path):
    planner = Planner(network_of(fsim_grid(tmp_path, 3, 6)[0]), Resources(1 << 30, 1), job())
    stalled = []
    for _ in range(30):
        stalled.append(planner.next_round.has_stalled)
        planner.anneal(math.inf)
    assert not any(stalled[:8]) and stalled[-1]
    clock = Clock(spent=5, most=math.inf, limit=math.inf)
    steps = [next_step(PlanningState(seconds, math.inf, planner.next_round, {}, clock)) for seconds in (100, 1000)]
    assert steps == [PlanningStep.STOP, PlanningStep.ROUND]


def test_a_plan_for_a_larger_machine_runs_nothing(tmp_path):
    path, _ = fsim_grid(tmp_path, 7, 16)
    plan = plan_of(amplitude, path, "--time-limit", 0.5, "--memory-limit", 2**22)
    assert plan["way"] == "contraction" and 45 < plan["log2_multiply_adds"] < 70
    assert 31 <= plan["log2_largest_tensor"] <= 36 and plan["slices"] > 1 and plan["core_seconds"] > 3600


def test_a_plan_counts_the_whole_job(tmp_path):
    path, _ = fsim_grid(tmp_path, 6, 4)
    outputs = ",".join(f"{random.Random(seed).getrandbits(36):036b}" for seed in range(500))
    one, many = plan_of(amplitude, path), plan_of(amplitude, path, "--outputs", outputs)
    assert many["log2_multiply_adds"] > one["log2_multiply_adds"] + 2
    terms = [f"X{q}*X{q + 1}" for q in range(12, 17)]
    apart = sum(2 ** plan_of(expectation, path, term)["log2_multiply_adds"] for term in terms)
    assert apart / 4 < 2 ** plan_of(expectation, path, " + ".join(terms))["log2_multiply_adds"] < 4 * apart


def test_a_plan_for_a_state_vector(tmp_path):
    path, _ = fsim_grid(tmp_path, 4, 30)
    for plan in (
        plan_of(*question, "--method", "statevector") for question in [(amplitude, path), (expectation, path, "Z0")]
    ):
        assert (plan["way"], plan["log2_largest_tensor"], plan["slices"]) == ("state vector", 16, 1)
        assert 16 + 7 < plan["log2_multiply_adds"] < 16 + 13


def test_a_plan_for_a_gap(tmp_path):
    (tmp_path / "dense.poly").write_text(" + ".join(f"x{a}*x{b}*x{a % 3}" for a in range(3, 50) for b in range(3, a)))
    assert plan_of(gap, tmp_path / "dense.poly")["way"] == "branching"
    (tmp_path / "zero.poly").write_text("a")
    assert plan_of(gap, tmp_path / "zero.poly")["log2_multiply_adds"] == 0
    assert re.search(
        r"Multiply-adds: +2\^\d", command("gap", EXAMPLES / "cubic.poly", "--plan", "--time-limit", 0).stdout
    )


def test_a_refusal_goes_by_the_speed_of_the_machine(tmp_path, monkeypatch):
    path, _ = fsim_grid(tmp_path, 6, 14)
    assert 0.01 < speed.on_this_machine(1, job()) < 1000
    monkeypatch.setattr(calibration, "_slowness", lambda threads, groups: 1e20)
    with pytest.raises(cw.InputError, match=r"about 10\^\d+ years, for .* multiply-adds"):
        cw.amplitude(path, time_limit=2)
