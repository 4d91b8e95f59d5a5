"""Expectation values in a Clifford frame: from one state for all terms, or for each from the rotations that it sees."""

import math
from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from circuitwidth import _kernel
from circuitwidth.model.observables import Letters, as_paulis, projectors_in
from circuitwidth.runtime.job import Job
from circuitwidth.runtime.polling import Tick, stopping_by
from circuitwidth.simulation.clifford_frame.costs import cost_of, require_room, seconds_to_trace
from circuitwidth.simulation.clifford_frame.passes import (
    BYTES_PER_AMPLITUDE,
    MOST_QUBITS,
    Passes,
    passes_of,
    seconds_for,
)
from circuitwidth.simulation.clifford_frame.tracing import Traced, traced_for_terms
from circuitwidth.simulation.questions import ExpectationQuestion
from circuitwidth.simulation.rounds import SHARE_FOR_A_LOSER
from circuitwidth.simulation.simulator import Cost, Simulator, total_of

_LEAST_SECONDS = 0.02  # light cones keep more digits of a small value, so they keep the quick jobs
_LEAST_SECONDS_WITH_PROJECTORS = 10  # a small probability is a difference of large terms here, and loses its digits
_SECONDS_PER_STATE, _SECONDS_PER_ROTATION, _SECONDS_PER_TERM = 3e-5, 2e-6, 3e-6  # to plan it, or to start it
_PASSES_PER_TERM = 4
_BYTES_PER_PASS = 300


class _TermState(NamedTuple):
    """For some of the terms."""

    circuit: _kernel.PauliCircuit
    passes: Passes
    wanted: list[tuple[int, int]]  # the operators on the active qubits. The identity gives the norm
    work: float
    bytes: int

    @classmethod
    def of(cls, traced: Traced, terms: Sequence[int], job: Job) -> "_TermState":
        circuit = traced.circuit.for_outputs(terms, False, job.expired)
        passes = passes_of(circuit, 1, job)
        operators = {(x, z) for x, z, sign in passes.terms if sign}
        wanted = list(operators and operators | {(0, 0)})
        work = passes.work(1, 1) + (_PASSES_PER_TERM * len(wanted) << passes.peak)
        return cls(circuit, passes, wanted, work, (_BYTES_PER_PASS + traced.wires // 4) * (1 + len(circuit)))

    def seconds(self, memory: float) -> float:
        if self.passes.peak > MOST_QUBITS or BYTES_PER_AMPLITUDE << self.passes.peak > memory:
            return math.inf
        return _SECONDS_PER_STATE + _SECONDS_PER_ROTATION * len(self.circuit) + seconds_for(self.work, 1)

    def values(self, unbound: Sequence[float], tick: Tick) -> list[float]:
        passes, wanted = self.passes, self.wanted
        if not wanted:
            return [0.0] * len(passes.terms)
        machine = passes.machine(self.circuit.angles(unbound), len(passes.terms), 1, BYTES_PER_AMPLITUDE << passes.peak)
        should_stop = stopping_by(lambda: tick(min(1, machine.progress()[1] / self.work)))
        machine.draw(0, 1, 0, 1, 0, should_stop)
        found = dict(zip(wanted, machine.values(wanted, should_stop), strict=False))
        tick(1)
        return [sign and sign * found[x, z] / found[0, 0] for x, z, sign in passes.terms]


class _Plans:
    """What a circuit keeps for its terms."""

    def __init__(self, traced: Traced, job: Job) -> None:
        self.traced = traced
        self.together = _TermState.of(traced, range(traced.outputs), job)
        self.apart: list[_TermState] = []  # for the first terms

    @property
    def bytes(self) -> int:
        return self.traced.bytes + sum(own.bytes for own in (self.together, *self.apart))


class FrameExpectations(Simulator[ExpectationQuestion, NDArray[np.float64]]):
    def guess(self) -> float:
        terms = sum(1 << projectors_in(letters) for letters in self.question.terms)
        to_plan = seconds_to_trace(self.question.circuit) + _SECONDS_PER_TERM * terms
        least = _LEAST_SECONDS if terms == len(self.question.terms) else _LEAST_SECONDS_WITH_PROJECTORS
        return max(least, to_plan / SHARE_FOR_A_LOSER)

    def plan(self, seconds_to_beat: float) -> float:
        circuit, job, points = self.question.circuit, self.job, len(self.question.points)
        terms = tuple(self._columns)
        plans = circuit.kept(("frame", terms), job, lambda: _Plans(traced_for_terms(circuit.program, terms, job), job))
        self._traced, self._states = plans.traced, [plans.together]
        together = points * plans.together.seconds(job.memory)
        if len(terms) > 1 and self._are_quicker_apart(plans, min(together, seconds_to_beat) / max(1, points)):
            self._states = plans.apart
        elif together == math.inf and seconds_to_beat == math.inf:
            peak = max(own.passes.peak for own in plans.apart or self._states)
            require_room(peak, job.memory, peak <= MOST_QUBITS)
        return max(_LEAST_SECONDS, points * sum(own.seconds(job.memory) for own in self._states))

    replan = plan

    def cost(self) -> Cost:
        points, memory = len(self.question.points), self.job.memory
        return total_of(cost_of(own.passes, points * own.seconds(memory), points * own.work) for own in self._states)

    def run(self) -> NDArray[np.float64]:
        question, job, columns = self.question, self.job, self._columns
        sums = [
            [
                (coefficient * weight, columns[term])
                for letters, coefficient in observable.items()
                for weight, term in as_paulis(letters)
            ]
            for observable in question.observables
        ]
        seconds, found = [own.seconds(job.memory) for own in self._states], np.empty((len(question.points), len(sums)))
        job.expect(len(found) * sum(seconds))
        for block, rows in self._traced.angles.in_blocks(question.points, 0, job):
            for row, angles in zip(found[block], rows.tolist(), strict=True):
                values = [
                    value
                    for own, share in zip(self._states, seconds, strict=True)
                    for value in own.values(angles, job.stage(share))
                ]
                row[:] = [math.fsum([weight * values[column] for weight, column in terms]) for terms in sums]
        return found + 0.0

    @cached_property
    def _columns(self) -> dict[Letters, int]:
        terms = dict.fromkeys(term for letters in self.question.terms for _, term in as_paulis(letters))
        return {term: column for column, term in enumerate(terms)}

    def _are_quicker_apart(self, plans: _Plans, seconds_to_beat: float) -> bool:
        """For one point. It stops once the terms so far take more than their share."""
        terms, total, job = plans.traced.outputs, 0.0, self.job
        to_find = _SECONDS_PER_STATE + _SECONDS_PER_ROTATION * len(plans.together.circuit)
        if terms * to_find > seconds_to_beat * len(self.question.points):
            return False
        for term in range(terms):
            if term == len(plans.apart):
                plans.apart.append(_TermState.of(plans.traced, [term], job))
                if not job.reserve(plans.apart[-1].bytes):
                    return False
            total += plans.apart[term].seconds(job.memory)
            if total >= seconds_to_beat:
                return False
        return True
