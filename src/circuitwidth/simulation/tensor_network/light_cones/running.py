"""Summing cones: the small ones side by side in the kernel, and the large ones as `contraction` runs any plan."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from circuitwidth.rewriting.scaled import Amplitude, Scaled
from circuitwidth.runtime.pace import Pace, Tick
from circuitwidth.simulation.tasks import Sums, one_by_one
from circuitwidth.simulation.tensor_network.contraction.evaluate import Means
from circuitwidth.simulation.tensor_network.contraction.parts import Assignment
from circuitwidth.simulation.tensor_network.contraction.plans import GapPlan
from circuitwidth.simulation.tensor_network.contraction.running import Contraction
from circuitwidth.simulation.tensor_network.contraction.summing import summed
from circuitwidth.simulation.tensor_network.contraction.trees import SECONDS_PER_COST
from circuitwidth.simulation.tensor_network.light_cones.cones import Cones
from circuitwidth.simulation.tensor_network.light_cones.planning import Large, Small, Way

Values = NDArray[np.complex128]

_SECONDS_PER_CALL = 0.1  # between two looks at the clock and at Ctrl-C
_SECONDS_WORTH_THREADS = 3e-4
_CONES_PER_TASK = 32  # each worker is sent the whole task


def seconds_of(way: Way, threads: int) -> float:
    return way.seconds / threads if isinstance(way, Small) else way.seconds


def values_of(cones: Cones, ways: dict[int, Way], angles: NDArray[np.float64], means: Means, pace: Pace) -> Values:
    """A row for each row of angles, and a column for each cone."""
    values = np.empty((len(angles), len(ways)), dtype=complex)
    small: list[tuple[int, int, Small]] = []
    large: list[tuple[int, int, Large]] = []
    for column, (cone, way) in enumerate(ways.items()):
        if isinstance(way, Small):
            small.append((column, cone, way))
        elif isinstance(way, Large):
            large.append((column, cone, way))
        else:
            values[:, column] = _polynomial_value(way.work, means, pace)
    for group in _groups(small, pace.job.threads):
        columns, numbers, small_ways = zip(*group, strict=True)
        values[:, columns] = _small_values(cones, numbers, small_ways, angles, pace)
    runs = [(row, *entry) for entry in large for row in range(len(angles))]
    while runs:
        taken = _next_task(runs, means.is_spread)
        task = _Contractions([_contraction(cones, cone, way, angles[row].tolist()) for row, _, cone, way in taken])
        tick = pace.stage(sum(way.seconds for *_, way in taken))
        for (row, column, _, _), value in zip(taken, means.run(task, task.assignments, tick), strict=True):
            values[row, column] = complex(value)
    return values


def _polynomial_value(work: GapPlan, means: Means, pace: Pace) -> complex:
    (value,) = summed(work, (0,), means.run, pace)
    return complex(Amplitude._of(value))


def _groups(small: list[tuple[int, int, Small]], threads: int) -> Iterator[list[tuple[int, int, Small]]]:
    """Each takes about one call for one row. The dearest go first, so that the threads end together."""
    group, seconds = [], 0.0
    for entry in sorted(small, key=lambda entry: -entry[2].seconds):
        group.append(entry)
        seconds += entry[2].seconds
        if seconds > _SECONDS_PER_CALL * threads and len(group) % threads == 0:
            yield group
            group, seconds = [], 0.0
    if group:
        yield group


def _small_values(
    cones: Cones, numbers: Sequence[int], ways: Sequence[Small], angles: NDArray[np.float64], pace: Pace
) -> Values:
    seconds = sum(way.seconds for way in ways)
    threads = pace.job.threads if seconds * len(angles) > _SECONDS_WORTH_THREADS else 1
    stride = max(-(-threads // len(numbers)), int(_SECONDS_PER_CALL * threads / seconds))
    tick = pace.stage(seconds * len(angles) / pace.job.threads)
    found = []
    for first in range(0, len(angles), stride):
        found.append(cones.kernel.run(numbers, angles[first : first + stride].tolist(), threads))
        tick(min(1, (first + stride) / len(angles)))
    return np.frombuffer(b"".join(found), dtype=complex).reshape(len(angles), -1)


def _next_task(runs: list[tuple[int, int, int, Large]], is_spread: bool) -> list[tuple[int, int, int, Large]]:
    """Takes it from the list. Workers share the slices of one cone, or several cones that have none."""
    taken = [runs.pop()]
    may_join = is_spread and taken[0][3].plan.slices == 1
    while may_join and runs and len(taken) < _CONES_PER_TASK and runs[-1][3].plan.slices == 1:
        taken.append(runs.pop())
    return taken


def _contraction(cones: Cones, cone: int, way: Large, angles: list[float]) -> Contraction:
    network = way.plan.network._replace(tables=cones.kernel.entries(cone, angles))
    return Contraction(way.plan._replace(network=network), "complex")


class _Contractions(NamedTuple):
    """A task in which an assignment picks one of several contractions, all with as many slices."""

    members: list[Contraction]

    @property
    def assignments(self) -> list[Assignment]:
        return [(number,) for number in range(len(self.members))]

    @property
    def pieces(self) -> int:
        return self.members[0].pieces

    def seconds_for(self, assignments: int) -> float:
        return assignments * SECONDS_PER_COST * sum(member.plan.cost for member in self.members) / len(self.members)

    @contextmanager
    def started(self, threads: int) -> Iterator[Sums[Scaled]]:
        if len(self.members) == 1:  # its slices share a runner, and it has no given symbols to assign
            with self.members[0].started(threads) as sums:
                yield sums
            return

        def sum_of(assignment: Assignment, first: int, last: int, tick: Tick) -> Scaled:
            with self.members[assignment[0]].started(threads) as sums:
                return sums([()], first, last, tick)[0]

        yield one_by_one(sum_of)
