"""Outputs that share work, and the work that a plan reports."""

import json
import os
import random
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest
from qiskit import QuantumCircuit

import circuitwidth as cw
from circuitwidth.runtime.executors import Cluster
from circuitwidth.simulation.tasks import run_here
from circuitwidth.simulation.tensor_network.contraction import summing
from circuitwidth.simulation.tensor_network.contraction.components import Component
from circuitwidth.simulation.tensor_network.contraction.network import Network
from circuitwidth.simulation.tensor_network.contraction.outputs import Outputs, arranged
from circuitwidth.simulation.tensor_network.contraction.planner import Planner
from circuitwidth.simulation.tensor_network.contraction.running import Contraction
from circuitwidth.simulation.tensor_network.contraction.trees import Resources
from circuitwidth.simulation.workers import run_on

from reference import MIXED, job, no_tick, random_polynomial, same


def random_outputs(rng, bits):
    """Some at random, each with all values of a few bits."""
    outputs = [rng.getrandbits(bits) for _ in range(rng.choice([1, 2, 5, 40]))]
    for bit in rng.sample(range(bits), rng.choice([0, 0, 1, 2])):
        outputs += [output ^ 1 << bit for output in outputs]
    return outputs


def random_job(rng, summed, given, coefficients, density):
    polynomial = random_polynomial(rng, summed + given, coefficients, {1: 1, 2: density, 3: 0.5 / summed**2})
    component = max(Component(polynomial, range(given)).components(), key=lambda component: component.summed)
    outputs = random_outputs(rng, given)
    component, sharing = arranged(component, outputs, rng.choice([1, 3, 10, 10]))
    resources = Resources(1 << 30, 1, least_slices=rng.choice([1, 1, 4]))
    planner = Planner(Network.of(component, False), resources, job(), sharing)
    planner.try_sweep()
    planner.anneal(1)
    planner.finish()
    return component, planner.best, sorted(set(map(component.assignment, outputs)), key=lambda bits: bits[::-1])


def brute_gaps(component, assignments):
    points = np.arange(1 << len(component.polynomial.symbols))
    turns = np.zeros(len(points))
    for term, coefficient in component.polynomial.terms.items():
        mask = sum(1 << v for v in term)
        turns += float(coefficient) * (points & mask == mask)
    sums = np.exp(1j * np.pi * turns).reshape(-1, 1 << component.summed).sum(axis=1)
    return [sums[sum(bit << position for position, bit in enumerate(assignment))] for assignment in assignments]


@pytest.mark.parametrize("entries", ["complex", "real", "wide"])
def test_shared_outputs_match_brute_force(entries):
    rng, kinds = random.Random(entries), set()
    for _ in range(250):
        coefficients = (1,) if entries == "real" else MIXED
        component, plan, assignments = random_job(rng, rng.randint(2, 6), rng.randint(2, 6), coefficients, rng.random())
        found = run_here(1, Contraction(plan, entries), assignments, no_tick)
        assert list(map(complex, found)) == list(map(same, brute_gaps(component, assignments)))
        kinds.add((bool(plan.sliced), bool(plan.outputs.open), bool(plan.outputs.spanned), bool(plan.cost_per_pass)))
    assert len(kinds) >= 12


def wide_jobs(count):
    for seed in range(count):
        entries, coefficients = ("real", (1,)) if seed % 3 == 2 else ("complex", MIXED)
        _, plan, assignments = random_job(random.Random(seed), 26, 8, coefficients, 0.27)
        yield Contraction(plan, entries), assignments


def test_a_run_performs_the_multiply_adds_that_its_plan_reports():
    for number, (task, assignments) in enumerate(wide_jobs(40)):
        runner = task.runner(1 + number % 3)
        for piece in range(task.pieces):
            runner.run(assignments, piece, piece + 1, bool)
        assert runner.done() == (pytest.approx(1), task.tree.multiply_adds)


def values_of_wide_jobs():
    values = (run_here(2, task, assignments, no_tick) for task, assignments in wide_jobs(12))
    return [[complex(value).real, complex(value).imag] for row in values for value in row]


def test_each_vector_path_matches_plain_loops():
    expected = [
        complex(value)
        for task, assignments in wide_jobs(12)
        for value in run_here(1, task._replace(entries="wide"), assignments, no_tick)
    ]
    assert [complex(*pair) for pair in values_of_wide_jobs()] == list(map(same, expected))
    script = "import test_outputs; print(test_outputs.values_of_wide_jobs())"
    folders = os.pathsep.join(map(str, Path(__file__).parents[:3]))
    for switch in ("CIRCUITWIDTH_NO_AVX512", "CIRCUITWIDTH_PORTABLE"):
        printed = subprocess.check_output(
            [sys.executable, "-c", script], env=os.environ | {switch: "1", "PYTHONPATH": folders}
        )
        assert [complex(*pair) for pair in json.loads(printed)] == list(map(same, expected))


def test_workers_share_out_both_slices_and_outputs():
    with ThreadPoolExecutor(3) as executor:
        for task, assignments in wide_jobs(9):
            expected = [same(complex(value)) for value in run_here(1, task, assignments, no_tick)]
            assert list(map(complex, run_on(Cluster(executor), task, assignments, no_tick))) == expected


def test_how_outputs_are_arranged():
    component = Component(random_polynomial(random.Random(0), 22, MIXED, {1: 1, 2: 0.2}), range(20))
    scattered = random.Random(0).sample(range(1 << 18), 100)
    assert arranged(component, scattered, 10)[1] == Outputs(100, 100, open=6, spanned=0)
    assert arranged(component, range(256), 10)[1] == Outputs(256, 1, open=0, spanned=8)
    assert arranged(component, range(256), 5)[1] == Outputs(256, 8, open=0, spanned=5)
    moved, outputs = arranged(component, [output | top << 18 for output in scattered for top in range(4)], 10)
    assert (moved.positions[:2], outputs) == ([18, 19], Outputs(400, 100, open=6, spanned=2))


def test_a_small_amplitude_keeps_its_digits_beside_large_ones(monkeypatch):
    """A star of CZ under qubit 0, which is in an even superposition, between small turns of the others."""
    circuit, angle = QuantumCircuit(40), 0.01
    circuit.h(0)
    circuit.rx(angle, range(1, 40))
    circuit.cz(0, range(1, 40))
    circuit.rx(2 * angle, range(1, 40))
    circuit.h(0)
    monkeypatch.setattr(summing, "_is_cheap_when_wide", lambda plan, job: False)
    outputs = [bits << 1 for bits in range(256)]
    for output, value in zip(outputs, cw.amplitudes(circuit, outputs), strict=True):
        ones = output.bit_count()
        ways = [np.cos(half) ** (39 - ones) * np.sin(half) ** ones for half in (1.5 * angle, 0.5 * angle)]
        assert abs(value) == pytest.approx(sum(ways) / 2, rel=1e-7, abs=0)
