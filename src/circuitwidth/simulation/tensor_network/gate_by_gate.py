"""Sampling gate by gate, from amplitudes.

Bravyi, Gosset and Liu, "How to simulate quantum measurement without computing marginals" (2022). Each shot carries a
value for every current segment. A single-qubit gate changes no other marginal, so only its own qubit is drawn anew,
from two amplitudes of the circuit so far. Shots that agree are one group.
"""

import math
from bisect import bisect_left
from collections import Counter
from collections.abc import Iterator, Sequence
from functools import partial, reduce
from itertools import islice
from operator import or_
from random import Random

import numpy as np

from circuitwidth.gates import rotations
from circuitwidth.model.conditions import substituted
from circuitwidth.rewriting.scaled import Scaled
from circuitwidth.runtime.job import Job
from circuitwidth.runtime.polling import Check
from circuitwidth.simulation.counts import Counts, add_counts
from circuitwidth.simulation.lowering.graph import BitValue, Segment, SegmentGraph
from circuitwidth.simulation.simulator import Cost
from circuitwidth.simulation.tensor_network.contraction.choosing import plan_gap
from circuitwidth.simulation.tensor_network.contraction.forecast import forecast
from circuitwidth.simulation.tensor_network.contraction.plans import PathSum
from circuitwidth.simulation.tensor_network.contraction.policy import SHARE_OF_THE_LIMIT
from circuitwidth.simulation.tensor_network.contraction.summing import summed
from circuitwidth.simulation.tensor_network.contraction.trees import SECONDS_PER_COST
from circuitwidth.simulation.tensor_network.prefixes import Prefix, with_prefixes

Groups = Counter[int]  # bit i of a key is the value of node i
Magnitudes = tuple[float, float]  # of the amplitudes for a node to be 0 and 1; their squares add up to 1

_MOST_GROUPS = 2048  # at once; more wait
_SECONDS_PER_TERM = 5e-5  # to simplify it and plan
_SECONDS_PER_OUTPUT = 3e-5  # beside its contraction
_FORECASTS = 4  # at even distances, with the last gate among them
_FORECAST_OUTPUTS = 16
_DIGITS_OF_AN_AMPLITUDE = 12  # beyond them, plans that differ would give other draws
_POISSON_CHANCE = 1e-9  # NumPy's binomial works with 1 - chance, and Poisson's law is off by at most the chance


class GateByGate:
    def __init__(self, graph: SegmentGraph, order: Sequence[int], check: Check) -> None:
        self._graph, self._order = graph, order
        self._times: list[int] = []  # of the gates that need amplitudes
        self._skipped = self._find_skipped()
        self._terms: list[int] = []
        for time, (number, prefix) in enumerate(with_prefixes(graph, order)):
            check()
            if prefix and self._needs_amplitudes(number):
                self._times.append(time)
                self._terms.append(len(prefix.terms))
        self._per_output = [0.0] * len(self._times)  # seconds on one thread

    def seconds(self, groups: int, threads: int = 1, first: int = 0) -> float:
        """From one of the gates on, with so many groups of shots."""
        planning = sum(self._terms[first:]) * _SECONDS_PER_TERM * math.ceil(groups / _MOST_GROUPS)
        per_output = sum(self._per_output[first:]) / threads + _SECONDS_PER_OUTPUT * (len(self._times) - first)
        return planning + 2 * groups * per_output

    @property
    def gates(self) -> int:
        return len(self._times)

    def multiply_adds(self, groups: int) -> float:
        return 2 * groups * sum(self._per_output) / SECONDS_PER_COST

    def take_forecast(self, job: Job) -> None:
        """With a fixed effort, so that the choice of a method never depends on the clock."""
        self._interpolate([forecast(path_sum, job) for path_sum in self._sample_sums()])

    def take_plans(self, job: Job) -> Cost:
        """A closer estimate, from the real planner. Returns the cost at the last gate, and ends if that is too high."""
        costs: list[Cost] = []
        for path_sum in reversed(list(self._sample_sums())):
            planning = job.child()
            left = min(SHARE_OF_THE_LIMIT * job.remaining(), job.end_of_planning - job.elapsed())
            planning.end_of_planning = job.elapsed() + left / _FORECASTS
            costs.insert(0, plan_gap(path_sum, planning).cost())
            if job.is_too_long(2 * costs[0].seconds / _FORECAST_OUTPUTS):
                break
        seconds = [cost.seconds * job.workers / _FORECAST_OUTPUTS for cost in costs]
        self._interpolate([0.0] * (len(self._sample_steps()) - len(seconds)) + seconds)
        return costs[-1] if costs else Cost()

    def counts(self, shots: int, seed: int, outputs: Sequence[int], job: Job) -> Counts:
        random, counts, done = np.random.default_rng(seed), Counts(), 0
        waiting = [(0, Groups({0: shots}))]
        while waiting:
            first, groups = waiting.pop()
            for time, (number, prefix) in islice(enumerate(with_prefixes(self._graph, self._order)), first, None):
                job.check()
                if len(groups) > _MOST_GROUPS:
                    waiting.append((time, Groups(dict(islice(groups.items(), _MOST_GROUPS, None)))))
                    groups = Groups(dict(islice(groups.items(), _MOST_GROUPS)))
                if prefix and self._needs_amplitudes(number):
                    fraction = self._checked_fraction(time, len(groups), len(waiting), job)
                    if job.on_progress:
                        job.on_progress((done + fraction * groups.total()) / shots)
                groups = self._step(groups, number, prefix, random, job)
            keys = ("".join([" " if node < 0 else "01"[values >> node & 1] for node in outputs]) for values in groups)
            add_counts(counts, zip(keys, groups.values(), strict=True), job.memory)
            done += groups.total()
        if job.on_progress:
            job.on_progress(1)
        return counts

    def _checked_fraction(self, time: int, groups: int, waiting: int, job: Job) -> float:
        step = bisect_left(self._times, time)
        left = self.seconds(groups, job.workers, step)
        job.require_time(left * (1 + waiting), "the rest of the shots, gate by gate,")
        return 1 - left / self.seconds(groups, job.workers)

    def _find_skipped(self) -> set[int]:
        """Two single-qubit gates with nothing between them are one gate, as for the target of a `cx`."""
        before = [self._graph.quantum_before(number) for number in self._order]
        return {number for number, later in zip(self._order, before[1:], strict=False) if later == number}

    def _needs_amplitudes(self, number: int) -> bool:
        node = self._graph.nodes[number]
        assert isinstance(node, Segment)
        return number not in self._skipped and (node.previous in self._skipped or not rotations.keeps_z(node.rotation))

    def _step(
        self, groups: Groups, number: int, prefix: Prefix | None, random: np.random.Generator, job: Job
    ) -> Groups:
        node, keys = self._graph.nodes[number], list(groups)
        if isinstance(node, BitValue):
            holds = [bool(substituted(node.condition, partial(_has_bit, key))) for key in keys]
            return _split(groups, number, [(not value, value) for value in holds], random)
        assert isinstance(node, Segment)
        if number in self._skipped:
            magnitudes = [(1.0, 0.0)] * len(keys)
        elif prefix and self._needs_amplitudes(number):
            magnitudes = _magnitudes(prefix, number, [key & ~(1 << node.previous) for key in keys], job)
        else:
            entries = rotations.entries_of(node.rotation)
            columns = [(abs(entries[value]), abs(entries[2 + value])) for value in (0, 1)]
            magnitudes = [columns[key >> node.previous & 1] for key in keys]
        return _split(groups, number, magnitudes, random, forgotten=1 << node.previous if prefix else 0)

    def _sample_steps(self) -> list[int]:
        steps = len(self._times)
        return sorted({part * (steps - 1) // _FORECASTS for part in range(1, _FORECASTS + 1)} if steps else ())

    def _sample_sums(self) -> Iterator[PathSum]:
        times, random = {self._times[step] for step in self._sample_steps()}, Random(0)
        outputs = [random.getrandbits(len(self._graph.nodes)) for _ in range(_FORECAST_OUTPUTS)]
        for time, (_, prefix) in enumerate(with_prefixes(self._graph, self._order)):
            if prefix and time in times:
                yield prefix.path_sum(outputs, -1)

    def _interpolate(self, seconds: list[float]) -> None:
        """The cost of an amplitude grows exponentially."""
        if seconds:
            logarithms = np.log(np.clip([0, *seconds], _SECONDS_PER_OUTPUT, 1e100))
            known = [-1, *self._sample_steps()]
            self._per_output = np.exp(np.interp(range(len(self._times)), known, logarithms)).tolist()


def _split(
    groups: Groups, number: int, magnitudes: list[Magnitudes], random: np.random.Generator, forgotten: int = 0
) -> Groups:
    """By the value of one more node."""
    ones = _ones_among(list(groups.values()), magnitudes, random)
    after = Groups()
    for (key, count), some in zip(groups.items(), ones, strict=True):
        after[key & ~forgotten] += count - some
        after[key & ~forgotten | 1 << number] += some
    return +after


def _ones_among(shots: list[int], magnitudes: list[Magnitudes], random: np.random.Generator) -> list[int]:
    """It draws the rarer value, since a chance near 1 would lose the other's to rounding."""
    zero, one = np.array(magnitudes, dtype=float).round(_DIGITS_OF_AN_AMPLITUDE).T
    counts, chances = np.array(shots), np.minimum(zero, one) ** 2
    is_tiny = chances < _POISSON_CHANCE
    rarer = random.binomial(counts, chances * ~is_tiny) + random.poisson(counts * chances * is_tiny).clip(0, counts)
    return np.where(one <= zero, rarer, counts - rarer).tolist()  # type: ignore[no-any-return]


def _has_bit(key: int, node: int) -> bool:
    return bool(key >> node & 1)


def _magnitudes(prefix: Prefix, number: int, keys: list[int], job: Job) -> list[Magnitudes]:
    """For the values of the other nodes in each key."""
    outputs = [key | value << number for key in keys for value in (0, 1)]
    path_sum = prefix.path_sum(outputs, reduce(or_, (output ^ outputs[0] for output in outputs)))
    plan, quiet = plan_gap(path_sum, job), job.child()
    job.require_time(plan.seconds, "the amplitudes for one gate alone")
    quiet.expect(plan.seconds)
    found = summed(plan, outputs, quiet)
    return list(map(_normalised, found[::2], found[1::2]))


def _normalised(zero: Scaled, one: Scaled) -> Magnitudes:
    first, second = zero.log2_magnitude(), one.log2_magnitude()
    if first is None or second is None:
        return float(first is not None), float(first is None)
    both = 2 ** min(0, first - second), 2 ** min(0, second - first)
    return both[0] / math.hypot(*both), both[1] / math.hypot(*both)
