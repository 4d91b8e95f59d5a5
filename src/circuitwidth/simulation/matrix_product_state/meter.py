"""Counts the work in nominal seconds, so that the clock changes no choice, and keeps it within the limits."""

from circuitwidth.errors import TooExpensive
from circuitwidth.runtime.job import Job
from circuitwidth.runtime.units import size
from circuitwidth.simulation.speed import is_too_long

BYTES_PER_ENTRY = 16
SECONDS_PER_CALL = 2.5e-6  # of NumPy, on small arrays
SECONDS_PER_MULTIPLY_ADD = 4e-10

_SECONDS_BETWEEN_LOOKS = 0.01  # at the clock
_COPIES_IN_A_DECOMPOSITION = 10  # the operands, LAPACK's workspace and the factors
_SECONDS_OF_GRACE = 1  # after the end of planning


class PlanningEnded(Exception):
    """Amid an instruction, which can take many times as long as all before it. The state is then lost."""


class WorkMeter:
    def __init__(self, job: Job) -> None:
        self._job = job
        self.seconds = self.multiply_adds = self._next_look = 0.0
        self.bond = 1  # the largest so far
        self.waiting_entries = 0  # in the states of other groups of shots

    def charge(self, seconds: float, multiply_adds: float) -> None:
        """Call it before the work, which nothing can interrupt."""
        self.seconds += seconds
        self.multiply_adds += multiply_adds
        if self.seconds > self._next_look:
            self._next_look = self.seconds + _SECONDS_BETWEEN_LOOKS
            self._job.check()
            if is_too_long(seconds, self._job):
                raise self.out_of_time()
            if seconds > self.left_to_plan():
                raise PlanningEnded

    def left_to_plan(self) -> float:
        """In seconds. It is finite only for a plan, which has no other time limit."""
        return self._job.end_of_planning + _SECONDS_OF_GRACE - self._job.elapsed()

    def require_room(self, entries: int, in_the_largest: int) -> None:
        """For a state, and for decomposing its largest matrix."""
        needed = BYTES_PER_ENTRY * (self.waiting_entries + entries + _COPIES_IN_A_DECOMPOSITION * in_the_largest)
        if needed > self._job.memory:
            raise TooExpensive(f"its bonds grow to {self.bond:,}, and it then needs {size(needed)}")

    def out_of_time(self) -> TooExpensive:
        return TooExpensive(f"its bonds grow to {self.bond:,}, and at that pace it cannot finish in time")
