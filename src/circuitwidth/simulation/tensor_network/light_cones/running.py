"""Summing cones: the small ones side by side in the kernel, and the large ones as `contraction` runs any tree."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from circuitwidth.rewriting.scaled import Amplitude, Scaled
from circuitwidth.runtime.job import Job
from circuitwidth.runtime.polling import Tick
from circuitwidth.simulation.tasks import Assignment, Sums, one_by_one
from circuitwidth.simulation.tensor_network.contraction.plans import GapPlan
from circuitwidth.simulation.tensor_network.contraction.running import Contraction
from circuitwidth.simulation.tensor_network.contraction.summing import run_task, summed
from circuitwidth.simulation.tensor_network.contraction.trees import SECONDS_PER_COST
from circuitwidth.simulation.tensor_network.light_cones.cones import Cones
from circuitwidth.simulation.tensor_network.light_cones.planning import ConePlan, LargeCone, SmallCone

Values = NDArray[np.complex128]

_SECONDS_PER_CALL = 0.1  # between two looks at the clock and at Ctrl-C
_SECONDS_WORTH_THREADS = 3e-4
_CONES_PER_TASK = 32  # each worker is sent the whole task


def values_of(cones: Cones, plans: dict[int, ConePlan], angles: NDArray[np.float64], job: Job) -> Values:
    """A row for each row of angles, and a column for each cone."""
    values = np.empty((len(angles), len(plans)), dtype=complex)
    small: list[tuple[int, int, SmallCone]] = []
    large: list[tuple[int, int, LargeCone]] = []
    for column, (cone, plan) in enumerate(plans.items()):
        if isinstance(plan, SmallCone):
            small.append((column, cone, plan))
        elif isinstance(plan, LargeCone):
            large.append((column, cone, plan))
        else:
            values[:, column] = _polynomial_value(plan.gap, job)
    for group in _groups(small, job.threads):
        columns, numbers, small_plans = zip(*group, strict=True)
        values[:, columns] = _small_values(cones, numbers, small_plans, angles, job)
    runs = [(row, *entry) for entry in large for row in range(len(angles))]
    while runs:
        taken = _next_task(runs, job.cluster is not None)
        task = _Contractions([_contraction(cones, cone, plan, angles[row].tolist()) for row, _, cone, plan in taken])
        tick = job.stage(sum(plan.seconds for *_, plan in taken))
        for (row, column, _, _), value in zip(taken, run_task(task, task.assignments, tick, job), strict=True):
            values[row, column] = complex(value)
    return values


def _polynomial_value(gap: GapPlan, job: Job) -> complex:
    (value,) = summed(gap, (0,), job)
    return complex(Amplitude._of(value))


def _groups(small: list[tuple[int, int, SmallCone]], threads: int) -> Iterator[list[tuple[int, int, SmallCone]]]:
    """Each takes about one call for one row. The most expensive go first, so that the threads end together."""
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
    cones: Cones, numbers: Sequence[int], plans: Sequence[SmallCone], angles: NDArray[np.float64], job: Job
) -> Values:
    seconds = sum(plan.seconds for plan in plans)
    threads = job.threads if seconds * len(angles) > _SECONDS_WORTH_THREADS else 1
    stride = max(-(-threads // len(numbers)), int(_SECONDS_PER_CALL * threads / seconds))
    tick = job.stage(seconds * len(angles) / job.threads)
    found = []
    for first in range(0, len(angles), stride):
        found.append(cones.kernel.run(numbers, angles[first : first + stride].tolist(), threads))
        tick(min(1, (first + stride) / len(angles)))
    return np.frombuffer(b"".join(found), dtype=complex).reshape(len(angles), -1)


def _next_task(runs: list[tuple[int, int, int, LargeCone]], is_spread: bool) -> list[tuple[int, int, int, LargeCone]]:
    """Takes it from the list. Workers share the slices of one cone, or several cones that have none."""
    taken = [runs.pop()]
    may_join = is_spread and taken[0][3].tree.slices == 1
    while may_join and runs and len(taken) < _CONES_PER_TASK and runs[-1][3].tree.slices == 1:
        taken.append(runs.pop())
    return taken


def _contraction(cones: Cones, cone: int, plan: LargeCone, angles: list[float]) -> Contraction:
    network = plan.tree.network._replace(tables=cones.kernel.entries(cone, angles))
    return Contraction(plan.tree._replace(network=network), "complex")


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
        return assignments * SECONDS_PER_COST * sum(member.tree.cost for member in self.members) / len(self.members)

    @contextmanager
    def started(self, threads: int) -> Iterator[Sums[Scaled]]:
        if len(self.members) == 1:  # its slices share a runner, and it has no open indices to assign
            with self.members[0].started(threads) as sums:
                yield sums
            return

        def sum_of(assignment: Assignment, first: int, last: int, tick: Tick) -> Scaled:
            with self.members[assignment[0]].started(threads) as sums:
                return sums([()], first, last, tick)[0]

        yield one_by_one(sum_of)
