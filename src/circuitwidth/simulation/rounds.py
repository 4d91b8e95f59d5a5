"""A search for a plan, in rounds of growing effort. Effort is counted, not timed, so the clock changes no choice."""

import math
from collections.abc import Iterator
from itertools import count
from typing import Generic, Protocol, Self, TypeVar

from circuitwidth.runtime.job import Job

SHARE_FOR_A_LOSER = 0.08  # of the seconds to beat, so that `auto` is at most a tenth slower than the best method


class SearchRound(Protocol):
    @property
    def seconds(self) -> float:
        """Of a run with the best plan so far."""

    @property
    def effort_of_next(self) -> float:
        """In seconds; infinite if no further round is worth it."""

    def next(self, job: Job) -> Self: ...


R = TypeVar("R", bound=SearchRound)


class Rounds(Generic[R]):
    """It keeps the rounds, and answers as if it had to run them again."""

    def __init__(self, first: R) -> None:
        self._done = [first]

    def pause_at(self, seconds_to_beat: float, job: Job) -> float | None:
        """Searches for a share of those seconds. If it is still behind, gives those at which it would go on."""
        spent = 0.0
        for latest in self._each(job):
            spent += latest.effort_of_next
            if latest.seconds <= seconds_to_beat or spent == math.inf:
                break
            if spent / SHARE_FOR_A_LOSER > seconds_to_beat:
                return min(latest.seconds, spent / SHARE_FOR_A_LOSER)
        return None

    def last(self, job: Job) -> R:
        return next(latest for latest in self._each(job) if latest.effort_of_next == math.inf)

    def _each(self, job: Job) -> Iterator[R]:
        for number in count():
            if number == len(self._done):
                latest = self._done[-1].next(job)
                job.check()
                self._done.append(latest)
            yield self._done[number]
