"""Sums that come in independent pieces, and running them on this process's threads."""

from collections.abc import Callable, Sequence
from contextlib import AbstractContextManager
from functools import partial
from typing import Protocol, TypeVar

from circuitwidth.rewriting.scaled import Scaled
from circuitwidth.runtime.polling import Tick

Assignment = tuple[int, ...]  # the values of the open indices of a sum
Total = TypeVar("Total", covariant=True)
# For each assignment, the sum of the pieces first..last-1.
Sums = Callable[[Sequence[Assignment], int, int, Tick], Sequence[Total]]

_SECONDS_PER_CALL = 0.5  # long enough to hide the call, and short enough to keep its list of values short


class Task(Protocol[Total]):
    """It can be pickled, so that another process can start it."""

    @property
    def pieces(self) -> int: ...

    def seconds_for(self, assignments: int) -> float:
        """For all pieces on one thread. Assignments that go into one call may share work."""

    def started(self, threads: int) -> AbstractContextManager[Sums[Total]]: ...


def one_by_one(sum_of: Callable[[Assignment, int, int, Tick], Total]) -> Sums[Total]:
    def sums(assignments: Sequence[Assignment], first: int, last: int, tick: Tick) -> list[Total]:
        found = []
        for done, assignment in enumerate(assignments):
            found.append(sum_of(assignment, first, last, partial(_tick_within, tick, done, 1, len(assignments))))
            tick((done + 1) / len(assignments))
        return found

    return sums


def _tick_within(tick: Tick, done: int, length: int, total: int, fraction: float) -> None:
    tick((done + fraction * length) / total)


def pieces_per_call(task: Task[object], assignments: int, seconds: float) -> int:
    return max(1, min(task.pieces, int(task.pieces * seconds / task.seconds_for(assignments))))


def run_here(threads: int, task: Task[Scaled], assignments: Sequence[Assignment], tick: Tick) -> list[Scaled]:
    totals, stride = [Scaled(0)] * len(assignments), pieces_per_call(task, len(assignments), _SECONDS_PER_CALL)
    with task.started(threads) as sums:
        for first in range(0, task.pieces, stride):
            last = min(first + stride, task.pieces)
            found = sums(assignments, first, last, partial(_tick_within, tick, first, last - first, task.pieces))
            totals = list(map(Scaled.plus, totals, found))
            tick(last / task.pieces)
    return totals
