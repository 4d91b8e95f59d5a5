"""A search for a plan, in rounds of growing effort. Effort is counted, not timed, so the clock changes no choice."""

import math
from collections.abc import Iterator
from itertools import count
from typing import Generic, Protocol, Self, TypeVar

from circuitwidth.runtime.job import Job

SHARE_FOR_A_LOSER = 0.08  # of the seconds to beat, so that a search that loses costs under a tenth of the run
_SHARE_OF_THE_LIMIT = 0.3  # so that a job that is too long is refused early
_SECONDS_OF_GRACE = 1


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
        for latest, with_next in self._each(job):
            if latest.seconds <= seconds_to_beat or with_next == math.inf:
                break
            if with_next / SHARE_FOR_A_LOSER > seconds_to_beat:
                return min(latest.seconds, with_next / SHARE_FOR_A_LOSER)
        return None

    def last(self, job: Job) -> R:
        return next(latest for latest, with_next in self._each(job) if with_next == math.inf)

    def _each(self, job: Job) -> Iterator[tuple[R, float]]:
        """With the effort of all rounds up to the next, which is infinite for the last."""
        effort = 0.0
        for number in count():
            if number == len(self._done):
                latest = self._done[-1].next(job)
                job.check()
                self._done.append(latest)
            effort += self._done[number].effort_of_next
            # A search that is cut by the end of planning gives only a plan or a refusal, and no counts.
            is_late = number + 1 == len(self._done) and job.elapsed() > job.end_of_planning + _SECONDS_OF_GRACE
            yield self._done[number], math.inf if is_late or effort > _SHARE_OF_THE_LIMIT * job.seconds else effort
