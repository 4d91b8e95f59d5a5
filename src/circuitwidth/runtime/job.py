"""What every method may spend, and how it learns that it must stop."""

import math
import signal
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple

from circuitwidth.errors import InputError
from circuitwidth.runtime.machine import default_memory

if TYPE_CHECKING:
    from circuitwidth.runtime.executors import Cluster

_REPORT_EVERY = 0.1
_UNEXPLAINED = nullcontext()


def memory_bytes(megabytes: float | None) -> int:
    if megabytes is None:
        return default_memory()
    if not megabytes > 0:
        raise InputError(f"the memory limit must be above 0 MB, not {megabytes}")
    return int(min(megabytes, 2**40) * 2**20)


def checked_seconds(time_limit: float | None) -> float:
    if time_limit is None:
        return float("inf")
    if not time_limit >= 0:
        raise InputError(f"the time limit must be 0 seconds or more, not {time_limit}")
    return time_limit


class Progress(NamedTuple):
    """The state of a running search."""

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
    on_progress: Callable[[Progress], object] | None = None
    parent: "Job | None" = None
    explain: Callable[[str], object] | None = None
    cluster: "Cluster | None" = None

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

    def elapsed(self) -> float:
        return time.monotonic() - self.started

    def remaining(self) -> float:
        return max(0.0, self.deadline - time.monotonic())

    def share(self, fraction: float) -> "Job":
        """A part of the time that is left. It ends with this job too."""
        part = Job(self.remaining() * fraction, self.memory, self.threads, self.seed, parent=self)
        part.memory_limit = self.memory_limit
        return part

    def reserve(self, size: int) -> bool:
        """Sets so many bytes aside, if there are that many left."""
        fits = size < self.memory
        if fits:
            self.memory -= size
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
