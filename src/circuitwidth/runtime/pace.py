"""Keeping to the time limit: refusing a job that cannot finish, and ending one that turns out too slow."""

import math
from collections.abc import Callable, Iterable, Iterator
from itertools import chain, islice
from typing import TypeVar

from circuitwidth.errors import InputError
from circuitwidth.runtime.job import Job

T = TypeVar("T")
Check = Callable[[], object]  # raises if the job must end
OnFraction = Callable[[float], object]
# It is told the fraction of the call that is done, and raises if the call must end.
Tick = Callable[[float], object]

_ESTIMATE_SLACK = 2  # estimates are rough; up to this far over the limit, a job's own pace decides
_SECONDS_TO_JUDGE_THE_PACE = 3
_SECONDS_TO_WARM_UP = 1  # the first point of a sweep also pays for imports
_ITEMS_BETWEEN_CHECKS = 1024  # a few milliseconds of Python


class TooDear(InputError):
    """No way was found within the limits."""


def check_time(job: Job, goal: str) -> None:
    if job.expired():
        raise InputError(f"the time limit of {job.seconds:g} s ran out before the {goal} was known")


def no_check() -> None:
    """For work that has no time limit."""


def checked(items: Iterable[T], check: Check) -> Iterator[T]:
    """The same items, with a check now and then. It reads a little ahead."""

    def batches(rest: Iterator[T]) -> Iterator[list[T]]:
        while batch := list(islice(rest, _ITEMS_BETWEEN_CHECKS)):
            check()
            yield batch

    return chain.from_iterable(batches(iter(items)))


def is_too_long(seconds: float, job: Job) -> bool:
    return seconds > _ESTIMATE_SLACK * job.remaining() or seconds == math.inf


def limits_of(job: Job) -> str:
    return f"the limits are {job.memory_limit / 2**20:,.0f} MB and {job.seconds:g} s"


class Pace:
    """Reports progress, and ends a run that is too slow to finish."""

    def __init__(self, job: Job, seconds: float, on_progress: OnFraction | None, goal: str) -> None:
        self.job, self.total, self.on_progress, self.goal = job, seconds, on_progress, goal
        self.done, self.started = 0.0, job.elapsed()

    def check(self) -> None:
        check_time(self.job, self.goal)

    def stage(self, seconds: float, is_extra: bool = False) -> Tick:
        before = self.done
        self.done += seconds
        self.total += seconds * is_extra
        return lambda fraction: self._tick(min(1, (before + fraction * seconds) / self.total))

    def _tick(self, fraction: float) -> None:
        self.check()
        if self.on_progress:
            self.on_progress(fraction)
        spent = self.job.elapsed() - self.started
        if spent > max(_SECONDS_TO_JUDGE_THE_PACE, self.job.seconds / 10) and fraction:
            if is_too_long(left := spent * (1 - fraction) / fraction, self.job):
                limit = f"the limit of {self.job.seconds:g} s"
                raise InputError(f"the exact {self.goal} would take about {left:.2g} s more, past {limit}")


def paced_points(points: int, job: Job) -> Iterator[int]:
    """The numbers of a sweep's points. It refuses the rest once their pace shows that they cannot finish."""
    started = job.elapsed()
    for done in range(points):
        spent = job.elapsed() - started
        if done and is_too_long((spent - _SECONDS_TO_WARM_UP) * (points / done - 1), job):
            left = f"the other {points - done:,} point(s) would take about {spent * (points / done - 1):.2g} s"
            raise TooDear(f"{left}; {limits_of(job)}")
        with job.releasing_memory():
            yield done
