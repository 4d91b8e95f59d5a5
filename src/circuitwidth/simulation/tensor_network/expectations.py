"""Expectation values from the light cones of the terms."""

import math
from collections.abc import Collection, Sequence
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from circuitwidth.errors import TooExpensive
from circuitwidth.model.observables import Letters, Observable, name_of
from circuitwidth.simulation.lowering.graph import SegmentGraph
from circuitwidth.simulation.questions import ExpectationQuestion
from circuitwidth.simulation.simulator import Cost, Simulator, total_of
from circuitwidth.simulation.tensor_network.light_cones.cones import Cones
from circuitwidth.simulation.tensor_network.light_cones.planning import ConePlan, ConePlans, LargeCone, seconds_of
from circuitwidth.simulation.tensor_network.light_cones.running import Values, values_of

_SECONDS_PER_CONE_GATE = 5e-6  # to find a cone and give it a contraction tree
# If finding all cones would take this much of the seconds to beat, a few terms are tried first.
_SHARE_WORTH_A_TRIAL, _TERMS_IN_A_TRIAL = 0.1, 8
_SHARE_KEPT_BY_A_LOSER = 0.05  # of the memory


class _KnownCones:
    """What a circuit keeps from one question to the next."""

    def __init__(self, graph: SegmentGraph) -> None:
        self.graph = graph
        self.beaten: set[Letters] = set()  # the terms for which another method was quicker
        self.forget()

    @property
    def bytes(self) -> int:
        return self.cones.kernel.bytes()

    def forget(self) -> None:
        self.cones = Cones(self.graph)
        self.plans = ConePlans(self.cones, bool(self.graph.angles))


class NetworkExpectations(Simulator[ExpectationQuestion, NDArray[np.float64]]):
    def guess(self) -> float:
        terms = self.question.terms
        return math.inf if terms and terms.keys() <= self._known.beaten else self._seconds_to_find()

    def plan(self, seconds_to_beat: float) -> float:
        known, seconds = self._known, math.inf
        self._planned_against = seconds_to_beat
        try:
            if self._wins_a_trial(seconds_to_beat):
                seconds = self._plan_cones(self.question.terms, seconds_to_beat)
            if seconds < seconds_to_beat or seconds_to_beat == math.inf:
                known.beaten.difference_update(self.question.terms)
                return seconds
        except TooExpensive:
            known.forget()
            known.beaten.update(self.question.terms)
            raise
        known.beaten.update(self.question.terms)
        if known.bytes > _SHARE_KEPT_BY_A_LOSER * self.job.memory:
            known.forget()
        return math.inf

    def replan(self, seconds_to_beat: float) -> float | None:
        return self.plan(seconds_to_beat) if seconds_to_beat > self._planned_against else None

    def seconds_to_run(self) -> float:
        return self._seconds if self._is_complete else math.inf

    def cost(self) -> Cost:
        cones, plans, job = self._known.cones, self._plans, self.job
        if not plans:
            return Cost()
        costs = dict(zip(plans, self._known.plans.costs(plans, job), strict=True))
        cone = max(plans, key=lambda cone: (plans[cone].seconds, cones.kernel.size(cone)))
        letters = next(letters for letters in self.question.terms if cone in cones.of_term[letters].cones)
        qubits, gates = cones.kernel.size(cone)
        term = f"the most expensive term, {name_of(letters)}, whose light cone has {qubits:,} qubit(s)"
        description = f"{costs[cone].description} on {term} and {gates:,} diagonal gate(s)"
        qualifier = "about" if self._is_complete else "at least"
        return total_of(costs.values())._replace(seconds=self._seconds, description=description, qualifier=qualifier)

    def run(self) -> NDArray[np.float64]:
        question, known, job = self.question, self._known, self.job
        sums = _TermSums(question.observables, known.cones, list(self._plans))
        found = np.empty((len(question.points), len(question.observables)))
        job.expect(self._seconds)
        for block, angles in question.circuit.angles(known.graph, job).in_blocks(question.points, sums.size, job):
            found[block] = sums.of(values_of(known.cones, self._plans, angles, job))
        return found

    @cached_property
    def _known(self) -> _KnownCones:
        circuit, job = self.question.circuit, self.job
        return circuit.kept("light cones", job, lambda: _KnownCones(circuit.graph(job)))

    def _fresh_terms(self) -> list[Letters]:
        found = self._known.cones.of_term
        return [letters for letters in self.question.terms if letters not in found]

    def _seconds_to_find(self) -> float:
        return len(self._fresh_terms()) * len(self._known.graph.gates) * _SECONDS_PER_CONE_GATE

    def _wins_a_trial(self, seconds_to_beat: float) -> bool:
        """Whether the cones of a few terms take less than their share of the seconds, if that is worth asking."""
        terms, to_find = self._fresh_terms(), self._seconds_to_find()
        if to_find <= _SHARE_WORTH_A_TRIAL * seconds_to_beat or len(terms) <= 2 * _TERMS_IN_A_TRIAL:
            return True
        some = terms[:: len(terms) // _TERMS_IN_A_TRIAL]
        share = (seconds_to_beat - to_find) * len(some) / len(terms)
        return self._plan_cones(some, share) <= share and self._is_complete

    def _plan_cones(self, terms: Collection[Letters], seconds_to_beat: float) -> float:
        """If it stops early, the seconds are a lower bound."""
        found, job, rows = self._known.cones, self.job, len(self.question.points)
        found.find(terms, job)
        cones = list(dict.fromkeys(cone for letters in terms for cone in found.of_term[letters].cones))
        if job.explain:
            shapes = len({found.shape_of[cone] for cone in cones})
            job.tell("cones", f"{len(terms):,} term(s) have {len(cones):,} cone(s) of {shapes:,} shape(s)")
        self._plans: dict[int, ConePlan] = self._known.plans.choose(cones, rows, job, seconds_to_beat)
        are_sliced = all(plan.is_sliced for plan in self._plans.values() if isinstance(plan, LargeCone))
        self._is_complete = len(self._plans) == len(cones) and are_sliced
        self._seconds = rows * sum(seconds_of(plan, job.threads) for plan in self._plans.values())
        return self._seconds


class _TermSums:
    """From the values of the cones to those of the observables."""

    def __init__(self, observables: Sequence[Observable], cones: Cones, order: list[int]) -> None:
        column_of = {cone: column for column, cone in enumerate(order)}
        one = len(order)  # the column of a 1, since NumPy reduces no empty stretch
        term_starts, observable_starts = [], []
        columns: list[int] = []
        weights: list[complex] = []
        for observable in observables:
            observable_starts.append(len(weights))
            for letters, coefficient in observable.items() or [((), 0.0)]:
                factor, numbers = cones.of_term.get(letters, (0, ()))
                term_starts.append(len(columns))
                columns += [column_of[cone] for cone in numbers] or [one]
                weights.append(coefficient * factor)
        self.size = len(columns)
        self._columns, self._term_starts = np.array(columns), np.array(term_starts)
        self._weights, self._observable_starts = np.array(weights), np.array(observable_starts)

    def of(self, values: Values) -> NDArray[np.float64]:
        padded = np.hstack([values, np.ones((len(values), 1))])
        terms = np.multiply.reduceat(padded[:, self._columns], self._term_starts, axis=1) * self._weights
        return np.add.reduceat(terms.real, self._observable_starts, axis=1) + 0.0
