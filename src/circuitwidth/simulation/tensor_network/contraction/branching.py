"""Integer gaps by branching: fix a few symbols that leave no term of degree above 2.

Each assignment of them leaves a quadratic form, whose gap takes polynomial time (as in Maslov and others, 2024).
"""

import math
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from itertools import chain
from random import Random
from typing import NamedTuple

from circuitwidth import _kernel
from circuitwidth.model.terms import Term
from circuitwidth.rewriting.scaled import Scaled
from circuitwidth.runtime.job import Job
from circuitwidth.runtime.polling import Tick
from circuitwidth.runtime.threads import run_together
from circuitwidth.simulation.tasks import Assignment, Sums, one_by_one
from circuitwidth.simulation.tensor_network.contraction.components import Component

_MOST_BRANCHED = 62
_MOST_FREE = 4096  # beyond it the rows are long, and the Clifford step does better
_SECONDS_PER_WORD = 1e-9
_WORDS_PER_FORM = 30
_SECONDS_PER_TOGGLE = 1.5e-9
_SECONDS_WORTH_THREADS = 0.002
_NOISE = 1.5  # in terms; it breaks ties and near ties


def _seconds_per_form(free: int) -> float:
    return (_WORDS_PER_FORM + free**2 * (1 + free // 64) / 3) * _SECONDS_PER_WORD


class Branching(NamedTuple):
    """A task whose pieces are the assignments of the first `branched` symbols."""

    summed: int
    branched: int
    terms: list[Term]
    toggles: float  # the terms that one step of the Gray code touches, on average

    @classmethod
    def of(
        cls, component: Component, random: Random, most_seconds: float, check: Callable[[], object]
    ) -> "Branching | None":
        """None as soon as it is clear that it would take longer."""
        summed = component.summed
        most = min(_MOST_BRANCHED, math.log2(max(1, most_seconds / _seconds_per_form(max(0, summed - _MOST_BRANCHED)))))
        branched: list[int] = []
        higher = [
            own
            for term in component.polynomial.terms
            if len(term) > 2 and len(own := [v for v in term if v < summed]) > 2
        ]
        while higher and summed <= _MOST_FREE:
            check()
            counts = Counter(chain.from_iterable(higher))
            highest = max(counts.values())
            if len(branched) + len(higher) / highest > most:
                return None
            close = (v for v, count in counts.items() if count + _NOISE > highest)
            branched.append(chosen := max(close, key=lambda v: counts[v] + _NOISE * random.random()))
            higher = [rest for term in higher if len(rest := [v for v in term if v != chosen]) > 2]
        if higher or summed > _MOST_FREE:
            return None
        order = dict.fromkeys([*branched, *range(len(component.polynomial.symbols))])
        number = {v: index for index, v in enumerate(order)}
        terms = [tuple([number[v] for v in term]) for term in component.polynomial.terms]
        toggles = sum(0.5 ** (v + 1) for term in terms for v in term if v < len(branched))
        return cls(summed, len(branched), terms, toggles)

    @property
    def pieces(self) -> int:
        return 1 << self.branched

    @property
    def multiply_adds(self) -> float:
        """Of bits, to eliminate in each form."""
        return self.pieces * (self.summed - self.branched) ** 3 / 3

    def seconds_for(self, assignments: int) -> float:
        per_piece = _seconds_per_form(self.summed - self.branched) + self.toggles * _SECONDS_PER_TOGGLE
        return assignments * self.pieces * per_piece

    def __repr__(self) -> str:
        return f"2^{self.branched} quadratic forms on {self.summed - self.branched} symbols"

    @contextmanager
    def started(self, threads: int) -> Iterator[Sums[Scaled]]:
        yield one_by_one(partial(self._sum_of, threads))

    def _sum_of(self, threads: int, assignment: Assignment, first: int, last: int, tick: Tick) -> Scaled:
        summed, terms = self.summed, self.terms
        if assignment:
            present = (term for term in terms if all(assignment[v - summed] for v in term if v >= summed))
            terms = [tuple([v for v in term if v < summed]) for term in present]
        share = -(-(last - first) // (threads if self.seconds_for(1) > _SECONDS_WORTH_THREADS else 1))
        job = Job(float("inf"), 0)
        job.on_poll = partial(tick, 0)  # it raises once the time is up
        gaps = partial(_kernel.quadratic_gaps, summed, self.branched, terms)
        calls = [partial(gaps, start, min(last, start + share), job.expired) for start in range(first, last, share)]
        sums = run_together(calls, job)
        return Scaled(sum(multiple << exponent for multiples in sums for exponent, multiple in multiples.items()))
