"""Raising the lower bound where no proof is in sight. Each method is the best on some graphs, and useless on others.

So each forecasts, from its own progress, the effort to pass the present bound, and `next_turn` picks one by that.
"""

import math
from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple, Protocol

from circuitwidth.runtime.job import Job
from circuitwidth.width.bounds import Bounds
from circuitwidth.width.ends.bound import EndsBound
from circuitwidth.width.lower.diagonal import DiagonalBound
from circuitwidth.width.lower.spectral import SpectralBound

_LEAST_SHARE = 1 / 32  # of the effort so far, for each method; a forecast can be far too high


class Prospect(NamedTuple):
    method: str
    forecast: float  # the effort to raise the lower bound; infinite if it cannot
    spent: int


class Turn(NamedTuple):
    method: str
    effort: int
    reason: str


def next_turn(prospects: Sequence[Prospect], allowance: int) -> Turn | None:
    """None leaves the rest of the allowance unspent."""
    best, *others = sorted(prospects, key=lambda own: own.forecast)
    if best.forecast > allowance:
        return None
    least = _LEAST_SHARE * sum(own.spent for own in prospects)
    for own in others:
        if own.forecast <= allowance and not own.spent:
            return Turn(own.method, int(own.forecast), "it has not been tried")
        if own.forecast < math.inf and 0 < own.spent < least:
            return Turn(own.method, own.spent, "its forecast may be wrong")
    effort = min(allowance, 4 * best.forecast)
    return Turn(best.method, int(effort) + 1, "it is the likeliest to raise the lower bound")


class Method(Protocol):
    def forecast(self) -> float:
        """The effort to raise the lower bound; or that of a trial, until it has had one."""

    def advance(self, effort: int) -> int:
        """Takes one turn of about so much effort at most, and returns what it took."""


class Raiser:
    def __init__(self, bounds: Bounds, job: Job, may_search: bool) -> None:
        self.bounds = bounds
        self.job = job
        self.may_search = may_search
        self._spent: dict[str, int] = {}

    @cached_property
    def ends(self) -> EndsBound:
        return EndsBound(self.bounds, self.job)

    @cached_property
    def _methods(self) -> dict[str, Method]:
        bounds, job = self.bounds, self.job
        methods: dict[str, Method] = {"diagonal": DiagonalBound(bounds, job), "spectral": SpectralBound(bounds, job)}
        return methods | {"ends": self.ends} if self.may_search else methods

    def advance(self, allowance: int) -> None:
        bounds, job = self.bounds, self.job
        while not bounds.settled() and not job.expired():
            prospects = [
                Prospect(name, own.forecast(), self._spent.get(name, 0)) for name, own in self._methods.items()
            ]
            if not (turn := next_turn(prospects, allowance)):
                return
            job.method = "wavefront" if turn.method == "ends" else "bounds"
            with job.step(turn.method, turn.reason):
                spent = self._methods[turn.method].advance(turn.effort)
            self._spent[turn.method] = self._spent.get(turn.method, 0) + spent
            allowance -= spent
