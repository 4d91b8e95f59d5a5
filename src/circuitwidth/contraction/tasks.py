"""Sums that come in independent pieces, and running them on this process's threads."""

from collections.abc import Callable, Sequence
from contextlib import AbstractContextManager
from typing import Protocol, TypeVar

from circuitwidth.contraction.parts import Assignment
from circuitwidth.rewriting.scaled import Scaled

# It is told the fraction of the call that is done, and raises if the call must end.
Tick = Callable[[float], object]
Total = TypeVar("Total", covariant=True)
SumOfPieces = Callable[[Assignment, int, int, Tick], Scaled]

_SECONDS_PER_CALL = 0.5  # long enough to hide the call, and short enough to keep its list of values short


class Task(Protocol[Total]):
    """It can be pickled, so that another process can start it."""

    @property
    def pieces(self) -> int: ...

    @property
    def seconds(self) -> float:
        """For one assignment on one thread."""

    def started(self, threads: int) -> AbstractContextManager[Callable[[Assignment, int, int, Tick], Total]]: ...


# The sum of a task's pieces for each assignment.
Run = Callable[[Task[Scaled], Sequence[Assignment], Tick], list[Scaled]]


def pieces_per_call(task: Task[object], seconds: float) -> int:
    return max(1, min(task.pieces, int(task.pieces * seconds / task.seconds)))


def run_here(threads: int, task: Task[Scaled], assignments: Sequence[Assignment], tick: Tick) -> list[Scaled]:
    sums, stride = [], pieces_per_call(task, _SECONDS_PER_CALL)
    done = length = 0

    def tick_within(fraction: float) -> None:
        tick((done + fraction * length) / (task.pieces * len(assignments)))

    with task.started(threads) as sum_of:
        for assignment in assignments:
            total = Scaled(0)
            for first in range(0, task.pieces, stride):
                length = min(stride, task.pieces - first)
                total = total.plus(sum_of(assignment, first, first + length, tick_within))
                done += length
                tick_within(0)
            sums.append(total)
    return sums
