"""One circuit, rewritten once, which gives the values of any observables at any values of its parameters."""

import math
from collections.abc import Collection, Iterator, Sequence
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from circuitwidth.model.observables import Letters, Observable, name_of
from circuitwidth.model.program import Program
from circuitwidth.runtime.collector import collector_paused
from circuitwidth.runtime.job import Job
from circuitwidth.runtime.pace import OnFraction, Pace, TooDear, is_too_long, limits_of
from circuitwidth.simulation.costs import Bill, total_of
from circuitwidth.simulation.lowering.angles import Angles
from circuitwidth.simulation.lowering.graph import SegmentGraph
from circuitwidth.simulation.lowering.unitary import unitary_graph
from circuitwidth.simulation.speed import estimate
from circuitwidth.simulation.statevector.expectations import Dense
from circuitwidth.simulation.statevector.states import rough_seconds
from circuitwidth.simulation.tensor_network.contraction.evaluate import Means
from circuitwidth.simulation.tensor_network.contraction.trees import TOO_MANY_SLICES
from circuitwidth.simulation.tensor_network.light_cones.cones import Cones
from circuitwidth.simulation.tensor_network.light_cones.planning import Large, Way, Ways
from circuitwidth.simulation.tensor_network.light_cones.running import Values, seconds_of, values_of

if TYPE_CHECKING:
    from concurrent.futures import Executor

# A long sweep goes in blocks of rows, with up to so many numbers and so much of the memory.
_NUMBERS_AT_ONCE, _SHARE_FOR_A_BLOCK = 1 << 20, 0.1
_BYTES_PER_NUMBER = 100  # in arrays, in lists and in the kernel
_SECONDS_WORTH_A_VECTOR = 0.02  # cones keep more digits of a small value, so they keep the quick jobs
_SECONDS_PER_CONE_GATE = 5e-6  # to find a cone and give it a tree
# If finding all cones would take this much of the state vector's time, a few terms are tried first.
_SHARE_WORTH_A_TRIAL, _TERMS_IN_A_TRIAL = 0.1, 8


class Observer:
    """It keeps its cones and plans from call to call, so the limits must stay the same. An error ends its use."""

    def __init__(self, program: Program, job: Job) -> None:
        free = job.memory
        with collector_paused():
            self._segments = unitary_graph(program, job)
            self._dense = Dense(_without_ancillas(self._segments, program, job))
            self._angles = Angles(self._segments.angles, program.parameters)
            self._forget_cones()
        self._bytes_of_gates = free - job.memory
        self._denser: set[Letters] = set()  # the terms for which the state vector has won

    @property
    def bytes(self) -> int:
        return self._bytes_of_gates + self._cones.kernel.bytes()

    def values(
        self,
        observables: Sequence[Observable],
        points: NDArray[np.float64],
        job: Job,
        on_progress: OnFraction | None = None,
        executor: "Executor | None" = None,
    ) -> NDArray[np.float64]:
        """A row for each row of values of the parameters, and a column for each observable."""
        terms = dict.fromkeys(letters for observable in observables for letters in observable)
        means, dense_seconds = Means.of(job, executor), self._dense.seconds(terms, len(points), job)
        ways = self._ways_unless_dense(terms, len(points), dense_seconds, job, means)
        if ways is None:
            return self._from_the_state(observables, terms, points, job, on_progress)
        pace = Pace(job, _seconds_of_all(ways, len(points), job), on_progress, "value")
        sums = _Sums(observables, self._cones, list(ways))
        found = np.empty((len(points), len(observables)))
        for block in self._blocks(len(points), sums.size, job):
            pace.check()
            found[block] = sums.of(values_of(self._cones, ways, self._angles.at(points[block]), means, pace))
        job.tell("summing", "done")
        return found

    def bill(self, observable: Observable, job: Job, means: Means) -> Bill:
        """For one point."""
        terms = dict.fromkeys(observable)
        ways = self._ways_unless_dense(terms, 1, self._dense.seconds(terms, 1, job), job, means)
        return self._dense.bill(terms, job) if ways is None else total_of(self._ways.bills(ways, job))

    def _forget_cones(self) -> None:
        self._cones = Cones(self._segments)
        self._ways = Ways(self._cones, bool(self._angles))

    def _blocks(self, rows: int, numbers_per_row: int, job: Job) -> Iterator[slice]:
        numbers = min(_NUMBERS_AT_ONCE, int(_SHARE_FOR_A_BLOCK * job.memory / _BYTES_PER_NUMBER))
        stride = max(1, numbers // max(1, self._angles.size, numbers_per_row))
        return (slice(first, first + stride) for first in range(0, rows, stride))

    def _ways_unless_dense(
        self, terms: dict[Letters, None], rows: int, dense_seconds: float, job: Job, means: Means
    ) -> dict[int, Way] | None:
        """The way for each cone, or None if the state vector is quicker. It refuses cones that are too dear."""
        rival = max(dense_seconds, _SECONDS_WORTH_A_VECTOR)
        fresh = [letters for letters in terms if letters not in self._cones.of_term]
        to_find = len(fresh) * len(self._segments.gates) * _SECONDS_PER_CONE_GATE
        has_won_before = rival < math.inf and bool(terms) and terms.keys() <= self._denser
        if has_won_before or to_find > rival:
            return None
        try:
            is_worth_a_trial = to_find > _SHARE_WORTH_A_TRIAL * rival and len(fresh) > 2 * _TERMS_IN_A_TRIAL
            if not is_worth_a_trial or self._win_a_trial(fresh, rows, rival - to_find, job, means):
                if (ways := self._ways_unless_slower(terms, rows, rival, job, means)) is not None:
                    return ways
        except TooDear:
            if rival == math.inf:
                raise
            self._forget_cones()
        self._denser.update(terms)
        return None

    def _win_a_trial(self, terms: list[Letters], rows: int, rival: float, job: Job, means: Means) -> bool:
        """Whether the cones of a few terms take less than their share of the rival's seconds."""
        some = terms[:: len(terms) // _TERMS_IN_A_TRIAL]
        share, cones = rival * len(some) / len(terms), self._cones_of(some, job)
        ways = self._ways.choose(cones, rows, job, means, share)
        return len(ways) == len(cones) and _seconds_of_all(ways, rows, job) <= share

    def _cones_of(self, terms: Collection[Letters], job: Job) -> list[int]:
        self._cones.find(terms, job)
        return list(dict.fromkeys(cone for letters in terms for cone in self._cones.of_term[letters].cones))

    def _ways_unless_slower(
        self, terms: dict[Letters, None], rows: int, rival: float, job: Job, means: Means
    ) -> dict[int, Way] | None:
        cones = self._cones_of(terms, job)
        if job.explain:
            shapes = len({self._cones.shape_of[cone] for cone in cones})
            job.tell("cones", f"{len(terms):,} term(s) have {len(cones):,} cone(s) of {shapes:,} shape(s)")

        ways = self._ways.choose(cones, rows, job, means, rival)
        seconds, are_all = _seconds_of_all(ways, rows, job), len(ways) == len(cones)
        if rival < (seconds if are_all else math.inf):
            return None
        if ways and job.explain:
            job.tell("planning", self._dearest(terms, ways))
        seconds = estimate(seconds, job)
        if not are_all or is_too_long(seconds, job):
            is_whole = are_all and all(way.is_sliced for way in ways.values() if isinstance(way, Large))
            in_all = f", and the whole job {'about' if is_whole else 'at least'} {seconds:.2g} s"
            raise TooDear(f"{self._dearest(terms, ways)}{in_all * (seconds < math.inf)}; {limits_of(job)}")
        return ways

    def _from_the_state(
        self,
        observables: Sequence[Observable],
        terms: Collection[Letters],
        points: NDArray[np.float64],
        job: Job,
        on_progress: OnFraction | None,
    ) -> NDArray[np.float64]:
        job.tell("planning", repr(self._dense))
        seconds = estimate(len(points) * self._dense.bill(terms, job).seconds, job)
        if is_too_long(seconds, job):
            raise TooDear(f"the best way found takes {self._dense!r}, and about {seconds:.2g} s; {limits_of(job)}")
        if self._cones.kernel.bytes() + self._dense.bytes > job.memory:
            self._forget_cones()
        blocks = self._blocks(len(points), 0, job)
        angles = (row for block in blocks for row in self._angles.at(points[block]).tolist())
        found = self._dense.values(observables, angles, len(points), job, on_progress)
        job.tell("summing", "done")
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


def _without_ancillas(segments: SegmentGraph, program: Program, job: Job) -> SegmentGraph:
    """Cones spell a wide gate with ancillas. A state vector takes it as it is, and each ancilla would double it."""
    own = sum(q < program.qubits for q in segments.last)
    if own == len(segments.last) or rough_seconds(own, 0, 0, job) == math.inf:
        return segments
    return unitary_graph(program, job, uses_ancillas=False)


def _seconds_of_all(ways: dict[int, Way], rows: int, job: Job) -> float:
    return rows * sum(seconds_of(way, job.threads) for way in ways.values())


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
