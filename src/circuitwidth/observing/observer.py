"""One circuit, rewritten once, which gives the values of any observables at any values of its parameters."""

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from circuitwidth.commuting.moves import segmented
from circuitwidth.contraction.bills import Bill, total_of
from circuitwidth.contraction.evaluate import Means
from circuitwidth.contraction.plans import TOO_MANY_SLICES
from circuitwidth.contraction.speed import estimate
from circuitwidth.model.observables import Letters, Observable, name_of
from circuitwidth.model.program import Program
from circuitwidth.observing.angles import Angles
from circuitwidth.observing.cones import Cones
from circuitwidth.observing.dense import Dense
from circuitwidth.observing.running import Values, seconds_of, values_of
from circuitwidth.observing.ways import Way, Ways
from circuitwidth.runtime.budget import Budget
from circuitwidth.runtime.collector import collector_paused
from circuitwidth.runtime.pace import OnFraction, Pace, TooDear, is_too_long, limits_of

if TYPE_CHECKING:
    from concurrent.futures import Executor

_NUMBERS_AT_ONCE = 1 << 20  # a long sweep goes in blocks of rows
_SECONDS_WORTH_A_VECTOR = 0.02  # cones keep more digits of a small value, so they keep the quick jobs
_SECONDS_PER_CONE_GATE = 5e-6  # to find a cone and give it a tree


class Observer:
    """It keeps its cones and plans from call to call, so the limits must stay the same. An error ends its use."""

    def __init__(self, program: Program) -> None:
        with collector_paused():
            segments, angles = segmented(program)
            self._cones = Cones(segments)
        self._dense, self._gates = Dense(segments), len(segments.gates)
        self._denser: set[Letters] = set()  # the terms for which the state vector has won
        self._angles = Angles(angles, program.parameters)
        self._ways = Ways(self._cones, bool(angles))

    @property
    def bytes(self) -> int:
        return self._cones.kernel.bytes()

    def values(
        self,
        observables: Sequence[Observable],
        points: NDArray[np.float64],
        budget: Budget,
        on_progress: OnFraction | None = None,
        executor: "Executor | None" = None,
    ) -> NDArray[np.float64]:
        """A row for each row of values of the parameters, and a column for each observable."""
        terms = dict.fromkeys(letters for observable in observables for letters in observable)
        means, dense_seconds = Means.of(budget, executor), len(points) * self._dense.seconds(terms, budget)
        ways = self._ways_unless_dense(terms, len(points), dense_seconds, budget, means)
        if ways is None:
            return self._from_the_state(observables, points, dense_seconds, budget, on_progress)
        pace = Pace(budget, _seconds_of_all(ways, len(points), budget), on_progress, "value")
        sums = _Sums(observables, self._cones, list(ways))
        stride = max(1, _NUMBERS_AT_ONCE // max(1, len(self._angles), sums.size))
        found = np.empty((len(points), len(observables)))
        for first in range(0, len(points), stride):
            pace.check()
            angles = self._angles.at(points[first : first + stride])
            found[first : first + stride] = sums.of(values_of(self._cones, ways, angles, means, pace))
        budget.tell("summing", "done")
        return found

    def bill(self, observable: Observable, budget: Budget, means: Means) -> Bill:
        """For one point."""
        terms = dict.fromkeys(observable)
        ways = self._ways_unless_dense(terms, 1, self._dense.seconds(terms, budget), budget, means)
        return self._dense.bill(terms, budget) if ways is None else total_of(self._ways.bills(ways, budget))

    def _ways_unless_dense(
        self, terms: dict[Letters, None], rows: int, dense_seconds: float, budget: Budget, means: Means
    ) -> dict[int, Way] | None:
        """The way for each cone, or None if the state vector is quicker. It refuses cones that are too dear."""
        rival = max(dense_seconds, _SECONDS_WORTH_A_VECTOR)
        fresh = len(terms.keys() - self._cones.of_term.keys())
        has_won_before = rival < math.inf and bool(terms) and terms.keys() <= self._denser
        if has_won_before or fresh * self._gates * _SECONDS_PER_CONE_GATE > rival:
            return None
        self._cones.find(terms, budget)
        cones = list(dict.fromkeys(cone for letters in terms for cone in self._cones.of_term[letters].cones))
        if budget.explain:
            shapes = len({self._cones.shape_of[cone] for cone in cones})
            budget.tell("cones", f"{len(terms):,} term(s) have {len(cones):,} cone(s) of {shapes:,} shape(s)")

        ways = self._ways.choose(cones, rows, budget, means, rival)
        seconds, are_all = _seconds_of_all(ways, rows, budget), len(ways) == len(cones)
        if rival < (seconds if are_all else math.inf):
            self._denser.update(terms)
            return None
        if ways and budget.explain:
            budget.tell("planning", self._dearest(terms, ways))
        seconds = estimate(seconds, budget)
        if not are_all or is_too_long(seconds, budget):
            whole = "the whole job " if are_all else ""
            in_all = f", and {whole}about {seconds:.2g} s" if seconds < math.inf else ""
            raise TooDear(f"{self._dearest(terms, ways)}{in_all}; {limits_of(budget)}")
        return ways

    def _from_the_state(
        self,
        observables: Sequence[Observable],
        points: NDArray[np.float64],
        nominal_seconds: float,
        budget: Budget,
        on_progress: OnFraction | None,
    ) -> NDArray[np.float64]:
        budget.tell("planning", repr(self._dense))
        seconds = estimate(nominal_seconds, budget)
        if is_too_long(seconds, budget):
            raise TooDear(f"the best way found takes {self._dense!r}, and about {seconds:.2g} s; {limits_of(budget)}")
        found = self._dense.values(observables, self._angles.at(points), budget, on_progress)
        budget.tell("summing", "done")
        return found

    def _dearest(self, terms: dict[Letters, None], ways: dict[int, Way]) -> str:
        cone = max(ways, key=lambda cone: (ways[cone].seconds, self._cones.kernel.size(cone)))
        letters = next(letters for letters in terms if cone in self._cones.of_term[letters].cones)
        qubits, gates = self._cones.kernel.size(cone)
        way = ways[cone]
        if way.seconds == math.inf:
            cost = f"every way found needs {TOO_MANY_SLICES} to fit the memory"
        else:
            cost = f"the best way found takes {way!r}"
        cone_size = f"a light cone of {qubits:,} qubit(s) and {gates:,} diagonal gate(s)"
        return f"the dearest term, {name_of(letters)}, has {cone_size}; {cost}"


def _seconds_of_all(ways: dict[int, Way], rows: int, budget: Budget) -> float:
    return rows * sum(seconds_of(way, budget.threads) for way in ways.values())


class _Sums:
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
