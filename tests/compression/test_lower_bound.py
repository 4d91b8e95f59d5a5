"""The exhaustive search and its bound, against every order."""

import itertools
import math
import random
from functools import cache

import pytest
from qiskit import QuantumCircuit

import circuitwidth as cw
from circuitwidth.api.sampling import sampled_program
from circuitwidth.compression.annealing import measured_order
from circuitwidth.compression.exhaustive import search
from circuitwidth.compression.graph import RotationGraph
from circuitwidth.compression.lower import LowerBound
from circuitwidth.compression.tracing import rotations_of
from circuitwidth.model.masks import members
from circuitwidth.runtime.job import Job

import near_clifford

JOB = Job(math.inf, 1 << 30)


def is_odd(bits):
    return bits.bit_count() % 2


def anticommute(first, second):
    return is_odd(first[0] & second[1] ^ first[1] & second[0])


def circuit_of(axes, qubits, rng):
    circuit = QuantumCircuit(qubits)
    for x, z in axes:
        ladder, (target, *others) = QuantumCircuit(qubits), members(x | z)
        for q in members(x):
            (ladder.sx if z >> q & 1 else ladder.h)(q)
        for q in others:
            ladder.cx(q, target)
        circuit.compose(ladder, inplace=True)
        circuit.rz(rng.uniform(0.1, 1), target)
        circuit.compose(ladder.inverse(), inplace=True)
    return circuit


def stabilizers(axes, qubits):
    """The products of Z that commute with them all."""
    return commuting_with(frozenset(x for x, _ in axes), qubits)


@cache
def commuting_with(flips, qubits):
    return {z for z in range(1 << qubits) if not any(is_odd(x & z) for x in flips)}


def peak_of(axes, qubits):
    """From the definition: the state is fixed by what is left of the start, and by what has been measured."""
    peak = 0
    for place in range(len(axes)):
        kept, measured = stabilizers(axes[: place + 1], qubits), stabilizers(axes[place:], qubits)
        peak = max(peak, qubits - int(math.log2(len({first ^ second for first in kept for second in measured}))))
    return peak


def every_order(axes, qubits):
    """All that exchanging commuting neighbours and multiplying by stabilizers lead to."""
    found, waiting = {tuple(axes)}, [tuple(axes)]
    while waiting:
        order = waiting.pop()
        for place, (x, z) in enumerate(order):
            before, after = order[:place], order[place + 1 :]
            others = [(*before, (x, z ^ own), *after) for own in stabilizers(order[: place + 1], qubits)]
            if after and not anticommute((x, z), after[0]):
                others.append((*before, after[0], (x, z), *after[1:]))
            waiting += [other for other in set(others) if other not in found]
            found.update(others)
    return found


def outcome_of(steps):
    while True:
        try:
            next(steps)
        except StopIteration as end:
            return end.value


def graph_of(circuit):
    return RotationGraph.of(circuit.orders(JOB.expired), len(circuit))


def least_width(graph):
    return next(width for width in itertools.count() if outcome_of(search(graph, width, 1e9)) is not None)


@pytest.mark.parametrize("cases", [60, pytest.param(3000, marks=pytest.mark.slow)])
def test_the_bound_is_the_least_peak_of_every_order(cases):
    rng, widths = random.Random(cases), []
    while len(widths) < cases:
        qubits = rng.choice([2, 3, 3, 3, 4])
        axes = [(rng.randrange(1 << qubits), rng.randrange(1, 1 << qubits)) for _ in range(rng.randint(3, 6))]
        circuit = circuit_of(axes, qubits, rng)
        given = rotations_of(sampled_program(circuit), JOB.memory)
        if len(given.circuit) == len(axes):
            widths.append(min(peak_of(order, qubits) for order in every_order(axes, qubits)))
            assert least_width(graph_of(given.circuit)) == widths[-1], axes
            if len(widths) % 10 == 0:
                result = cw.compress(circuit, threads=1)
                assert result.lower_bound == result.width == widths[-1]
    assert {1, 2, 3} <= set(widths)


def rank(rows):
    basis = []
    for row in rows:
        for other in basis:
            row = min(row, row ^ other)
        basis += [row] * bool(row)
    return len(basis)


def width_without_pruning(graph):
    @cache
    def least(left):
        widths, disturbing = [], [row & left for row in graph.disturbing]
        for last in members(left):
            if rank([*disturbing, graph.blocking[last] & left]) == rank(disturbing):
                later, rest = [graph.adjacent[own] for own in members(graph.vertices & ~left)], left ^ 1 << last
                if graph.swapped >> last & 1:
                    width = 1 + rank(row & rest for row in later)
                else:
                    width = rank(row & left for row in [*later, graph.adjacent[last]])
                widths.append(max(width, least(rest)))
        return min(widths, default=0)

    return least(graph.vertices)


@pytest.mark.parametrize("cases", [300, pytest.param(5000, marks=pytest.mark.slow)])
def test_pruning_loses_no_order_and_a_minor_is_no_wider(cases):
    rng, widths, tight = random.Random(cases), [], 0
    while len(widths) < cases:
        written = near_clifford.with_feedback(rng, rng.randint(4, 8), rng.randint(15, 60), bits=8)
        written.measure(written.qubits, range(written.num_qubits))
        circuit = rotations_of(sampled_program(written), JOB.memory).circuit
        if not 4 <= len(circuit) <= 12:
            continue
        graph = graph_of(circuit)
        widths.append(width_without_pruning(graph))
        bound = LowerBound(circuit, graph, JOB)
        bound.advance(math.inf, 99)
        assert bound.width == widths[-1] == measured_order(bound.found, JOB).peak
        assert least_width(graph_of(circuit.reordered(range(len(circuit)), True))) == widths[-1]
        of_minors = [least_width(graph.minor(rng.getrandbits(12) | rng.getrandbits(12))) for _ in range(5)]
        assert max(of_minors) <= widths[-1]
        tight += max(of_minors) == widths[-1]
    assert {1, 2, 3} <= set(widths) and tight > cases / 2
