"""Keeping to the limits while gates are written out, since a short file can stand for exponentially many."""

from collections.abc import Iterable, Iterator, Sequence
from typing import TypeVar

from circuitwidth import limits
from circuitwidth.errors import TooExpensive
from circuitwidth.runtime.job import Job

T = TypeVar("T")

# Measured. A gate of the circuit goes on through several forms, such as segments, steps and code.
_BYTES_IN_A_DEFINITION, _BYTES_IN_THE_CIRCUIT = 150, 700
_UNCOUNTED_BYTES = 8 << 20  # less than Python itself takes, so that a tiny limit still allows a small circuit
_GATES_BETWEEN_CHECKS = 4096
_LEAST_SECONDS = 2  # planning can stop at any time and still give a plan, but rewriting cannot


class Expansion:
    """Counts the gates that are made. With a job, it watches the clock and reserves their memory."""

    def __init__(self, job: Job | None) -> None:
        self._job = job
        self._defined = 0
        self._allowance = _UNCOUNTED_BYTES
        self._end = max(job.end_of_planning, job.elapsed() + _LEAST_SECONDS) if job else 0

    def check(self) -> None:
        if self._job is not None and (self._job.expired() or self._job.elapsed() > self._end):
            limit = min(self._job.seconds, round(self._end, 1))
            raise TooExpensive(f"the time limit of {limit:,.12g} s ran out while the gates were rewritten")

    def define(self, gates: int) -> None:
        """Call it before so many gates are added to a definition."""
        self._defined += gates + 1
        limits.DEFINED_GATES.check(self._defined)
        self.reserve(gates)

    def reserve(self, gates: int) -> None:
        """As `define`, for gates that have a stated limit of their own."""
        self._reserve_bytes(gates * _BYTES_IN_A_DEFINITION)

    def add(self, gates: int) -> None:
        """Call it before so many gates are added to the circuit."""
        self._reserve_bytes(gates * _BYTES_IN_THE_CIRCUIT)

    def for_a_definition(self, gates: Sequence[T]) -> Iterator[Sequence[T]]:
        """As `define`, and gives the gates in batches with a check between them."""
        self.define(len(gates))
        return self._batches(gates)

    def for_the_circuit(self, gates: Sequence[T]) -> Iterable[Sequence[T]]:
        """As `add`, and gives the gates in batches with a check between them."""
        self.add(len(gates))
        return (gates,) if len(gates) <= _GATES_BETWEEN_CHECKS else self._batches(gates)

    def _batches(self, gates: Sequence[T]) -> Iterator[Sequence[T]]:
        for first in range(0, len(gates), _GATES_BETWEEN_CHECKS):
            self.check()
            yield gates[first : first + _GATES_BETWEEN_CHECKS]

    def _reserve_bytes(self, size: int) -> None:
        if self._job is None:
            return
        self.check()
        self._allowance -= size
        if self._allowance < 0:
            if not self._job.reserve(-self._allowance):
                raise TooExpensive("the gates do not fit the memory once they are rewritten")
            self._allowance = 0
