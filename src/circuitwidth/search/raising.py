"""Raising the lower bound where no proof is in sight. Each method is the best on some graphs, and useless on others.

So each forecasts, from its own progress, the effort to pass the present bound, and the policy picks one by that.
"""

from functools import cached_property
from typing import Protocol

from circuitwidth.runtime.budget import Budget
from circuitwidth.search.bounds import Bounds
from circuitwidth.search.ends.bound import EndsBound
from circuitwidth.search.lower.diagonal import DiagonalBound
from circuitwidth.search.lower.spectral import SpectralBound
from circuitwidth.search.policy import Prospect, next_turn


class Method(Protocol):
    def forecast(self) -> float:
        """The effort to raise the lower bound; or that of a trial, until it has had one."""

    def advance(self, effort: int) -> int:
        """Takes one turn of about so much effort at most, and returns what it took."""


class Raiser:
    def __init__(self, bounds: Bounds, budget: Budget, may_search: bool) -> None:
        self.bounds = bounds
        self.budget = budget
        self.may_search = may_search
        self._spent: dict[str, int] = {}

    @cached_property
    def ends(self) -> EndsBound:
        return EndsBound(self.bounds, self.budget)

    @cached_property
    def _methods(self) -> dict[str, Method]:
        bounds, budget = self.bounds, self.budget
        methods: dict[str, Method] = {
            "diagonal": DiagonalBound(bounds, budget),
            "spectral": SpectralBound(bounds, budget),
        }
        return methods | {"ends": self.ends} if self.may_search else methods

    def advance(self, allowance: int) -> None:
        bounds, budget = self.bounds, self.budget
        while not bounds.settled() and not budget.expired():
            prospects = [
                Prospect(name, own.forecast(), self._spent.get(name, 0)) for name, own in self._methods.items()
            ]
            if not (turn := next_turn(prospects, allowance)):
                return
            budget.method = "wavefront" if turn.method == "ends" else "bounds"
            with budget.step(turn.method, turn.reason):
                spent = self._methods[turn.method].advance(turn.effort)
            self._spent[turn.method] = self._spent.get(turn.method, 0) + spent
            allowance -= spent
