"""All that a run may use, where it reports, and how it learns that it must stop."""

import copy
import math
import signal
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, NamedTuple

from circuitwidth.errors import TooExpensive
from circuitwidth.runtime.polling import Tick
from circuitwidth.runtime.units import duration, size

if TYPE_CHECKING:
    from circuitwidth.runtime.executors import Cluster

_REPORT_EVERY = 0.1
_UNEXPLAINED = nullcontext()
_ESTIMATE_SLACK = 2  # estimates are rough; up to this far over the limit, a run's own pace decides
_SECONDS_TO_JUDGE_THE_PACE = 3
_LEAST_SECONDS = 1e-9  # of a stage, so that one with no work ends at 1 too


class Progress(NamedTuple):
    """The state of a running search: its two bounds, the method at work, and the seconds so far."""

    lower_bound: int
    width: int
    method: str
    seconds: float


@dataclass
class Job:
    seconds: float
    memory: int  # in bytes, less what has been reserved
    threads: int = 1
    seed: int = 0
    on_progress: Callable[[Any], object] | None = None  # a search gives a `Progress`, and a simulation a fraction
    explain: Callable[[str], object] | None = None
    cluster: "Cluster | None" = None
    parent: "Job | None" = None
    goal: str = "answer"  # for messages
    end_of_planning: float = math.inf  # on its own clock

    def __post_init__(self) -> None:
        self.started = self._reported = time.monotonic()
        self.deadline = self.started + self.seconds
        self.memory_limit = self.memory
        self._pause_at = math.inf
        self.interrupted = False
        self.failure: str | None = None
        self.on_poll: Callable[[], object] | None = None
        self.method = "heuristic"
        self.current_bounds: Callable[[], tuple[int, int]] | None = None
        self._owner = threading.get_ident()
        self.expect(0)

    def elapsed(self) -> float:
        return time.monotonic() - self.started

    def remaining(self) -> float:
        return max(0.0, self.deadline - time.monotonic())

    @property
    def workers(self) -> int:
        """The threads that run the main work, here or on the cluster."""
        return self.cluster.capacity()[0] if self.cluster else (self.parent or self).threads

    @property
    def worker_memory(self) -> float:
        """For one of them. The threads of a worker share the memory limit, and so a tensor network's here."""
        return self.memory / self.cluster.capacity()[1] if self.cluster else self.memory

    @property
    def limits(self) -> str:
        memory = size(self.memory_limit)
        return f"{self.seconds:,.12g} s and {memory}" if self.seconds < math.inf else memory

    def child(self, threads: int | None = None) -> "Job":
        """For a part of the work that reports nothing. It ends with this job too."""
        child = copy.copy(self)
        child.parent, child.threads = self, threads or self.threads
        child.on_progress = child.on_poll = child.explain = None
        return child

    def share(self, fraction: float) -> "Job":
        """A part of the time that is left, on this machine."""
        return Job(self.remaining() * fraction, self.memory, self.threads, self.seed, parent=self)

    def reserve(self, count: int) -> bool:
        """Sets so many bytes aside, if there are that many left."""
        fits = count < self.memory
        if fits:
            self.memory -= count
        return fits

    @contextmanager
    def releasing_memory(self, only_on_error: bool = False) -> Iterator[None]:
        """What is reserved inside is free again afterwards."""
        before = self.memory
        try:
            yield
            before = self.memory if only_on_error else before
        finally:
            self.memory = before

    def seed_for(self, purpose: int) -> int:
        return (self.seed * 1_000_003 + purpose) % 2**64

    def expired(self) -> bool:
        """Whether to stop. Every method asks often, so this is also where progress is reported."""
        now = time.monotonic()
        if now >= self._reported + _REPORT_EVERY and threading.get_ident() == self._owner:
            self.report()
        is_over = self.interrupted or now >= self.deadline or now >= self._pause_at
        return is_over or (self.parent is not None and self.parent.expired())

    def check(self) -> None:
        if self.expired():
            raise TooExpensive(f"the time limit of {self.seconds:,.12g} s ran out before the {self.goal} was known")

    def is_too_long(self, seconds: float) -> bool:
        return seconds > _ESTIMATE_SLACK * self.remaining() or seconds == math.inf

    def expect(self, seconds: float) -> None:
        """Begins a run whose stages are estimated at so long in all."""
        self._expected, self._staged, self._run_started = max(seconds, _LEAST_SECONDS), 0.0, self.elapsed()

    def stage(self, seconds: float, is_extra: bool = False) -> Tick:
        """Its tick reports progress, and ends a run that is too slow to finish."""
        before, seconds = self._staged, max(seconds, _LEAST_SECONDS)
        self._staged += seconds
        self._expected += seconds * is_extra
        return lambda fraction: self._tick(min(1, (before + fraction * seconds) / self._expected))

    def _tick(self, fraction: float) -> None:
        self.check()
        if self.on_progress:
            self.on_progress(fraction)
        spent = self.elapsed() - self._run_started
        if spent > max(_SECONDS_TO_JUDGE_THE_PACE, self.seconds / 10) and fraction:
            self.require_time(spent * (1 - fraction) / fraction, f"the rest of the {self.goal}")

    def require_time(self, seconds: float, what: str) -> None:
        if self.is_too_long(seconds):
            needed = f"about {duration(seconds)}" if seconds < math.inf else "more than can be counted"
            raise TooExpensive(f"{what} would take {needed}, and the limits are {self.limits}")

    @contextmanager
    def pausing_after(self, seconds: float) -> Iterator[None]:
        """Inside, the job also seems to have expired after so long."""
        self._pause_at = time.monotonic() + seconds
        try:
            yield
        finally:
            self._pause_at = math.inf

    def fail(self, cause: str) -> None:
        """Ends the job now, as a time limit would."""
        self.failure, self.deadline = cause, time.monotonic()

    def tell(self, stage: str, outcome: str) -> None:
        if self.explain:
            self.explain(f"{stage:<12} {self.elapsed():8.3f} s  {outcome}")

    def step(self, method: str, reason: str) -> AbstractContextManager[None]:
        """Tells `explain` what ran, for how long and why, and the bounds after it."""
        return self._explained(method, reason, self.explain) if self.explain else _UNEXPLAINED

    @contextmanager
    def _explained(self, method: str, reason: str, explain: Callable[[str], object]) -> Iterator[None]:
        started = time.monotonic()
        yield
        lower, upper = self.current_bounds() if self.current_bounds else (0, 0)
        explain(f"{method:<12} {time.monotonic() - started:8.3f} s  {f'{lower} to {upper}':<12} {reason}")

    def report(self) -> None:
        self._reported = time.monotonic()
        if self.on_poll:
            self.on_poll()
        if self.on_progress and self.current_bounds:
            self.on_progress(Progress(*self.current_bounds(), self.method, self.elapsed()))

    @contextmanager
    def catching_interrupts(self, number: int = signal.SIGINT) -> Iterator[None]:
        """Turn the first Ctrl-C, or every SIGTERM, into the end of the job. A second Ctrl-C raises as usual."""
        usual = signal.default_int_handler if number == signal.SIGINT else signal.SIG_DFL
        if threading.current_thread() is not threading.main_thread() or signal.getsignal(number) is not usual:
            yield
            return

        def interrupt(*_: object) -> None:
            self.interrupted = True
            if number == signal.SIGINT:  # SIGTERM often comes twice, for the process and for its group
                signal.signal(number, usual)

        signal.signal(number, interrupt)
        try:
            yield
        finally:
            signal.signal(number, usual)
