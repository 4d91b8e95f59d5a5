"""Sharing the time for one connected part between the heuristics, the certificates and the exact methods.

Work goes in rounds of growing effort, and every method starts from the bounds that the others have
reached. On one thread no choice depends on the clock, so a seed always gives the same layout.
"""

import math
from collections.abc import Iterator

from circuitwidth.runtime.budget import Budget
from circuitwidth.search import sat
from circuitwidth.search.bounds import Bounds
from circuitwidth.search.certify import Certifier
from circuitwidth.search.heuristic import lower_the_width
from circuitwidth.search.wavefront import Wavefront

_BITSET_SYMBOLS = 16_384
_FIRST_EFFORT = 2_000
_CERTIFICATE_EFFORT = 30_000
_CYCLE_EFFORT = 100_000
_SAT_EFFORT = 400_000
_HEURISTIC_EFFORT = 2_000_000
_EFFORT_WITHIN_REACH = 300_000_000
_USUAL_GROWTH = 3  # of the wavefront's nodes from one width to the next, on sparse graphs
_LONG_SEARCH = 16  # times a round's effort


def rounds(bounds: Bounds, budget: Budget, exact: bool) -> Iterator[int]:
    """Yields after each round, so that the parts of one instance can take turns."""
    passing_effort = (bounds.graph.arcs() + len(bounds.graph)) // 4
    effort = max(_FIRST_EFFORT, passing_effort)
    last_effort = max(_HEURISTIC_EFFORT, 100 * passing_effort)
    provers = _Provers(bounds, budget, exact)
    stalled = 0
    while not bounds.settled() and not budget.expired() and (exact or effort <= last_effort):
        before = bounds.upper
        lower_the_width(bounds, budget, effort // (2 if not exact else 8 if stalled < 3 else 24))
        stalled = stalled + 1 if bounds.upper == before else 0
        provers.take_turns(effort)
        yield effort
        effort *= 4 if effort < _HEURISTIC_EFFORT else 2


class _Provers:
    def __init__(self, bounds: Bounds, budget: Budget, exact: bool) -> None:
        self.bounds = bounds
        self.budget = budget
        self.exact = exact
        self.certifier = Certifier(bounds, budget)
        self.wavefront = Wavefront(bounds, budget) if exact and len(bounds.graph) <= _BITSET_SYMBOLS else None
        self.trusts_the_forecast = True

    def take_turns(self, effort: int) -> None:
        bounds = self.bounds
        if effort >= _CYCLE_EFFORT:
            self.certifier.try_cycles(32 * effort)  # it seldom needs all that, and it is far quicker than a search
        self._search(effort)
        near = 4 if self._suits_sat(effort) else _LONG_SEARCH
        if self.trusts_the_forecast and self._proof_effort() <= near * effort:
            target = bounds.target
            self._search(_LONG_SEARCH * effort)
            self.trusts_the_forecast = bounds.target < target  # one long search in vain is enough
        if effort >= _CERTIFICATE_EFFORT and self._proof_effort() > 64 * effort and not bounds.settled():
            self.certifier.try_the_rest(effort)
        if self._suits_sat(effort):
            # Early forecasts run high. Where either method may win, they take even turns.
            if self.trusts_the_forecast and self._proof_effort(_USUAL_GROWTH) <= _EFFORT_WITHIN_REACH:
                self._sat(3 * effort)
                self._search(_LONG_SEARCH * effort)
            else:
                self._sat(30 * effort)
        elif self.exact and effort >= _SAT_EFFORT and self._proof_effort() > 1024 * effort:
            if 4 * self.certifier.counting_bound >= 3 * bounds.lower:
                self._sat(effort)

    def _suits_sat(self, effort: int) -> bool:
        """CP-SAT proves by counting heads in forts and paths, so it does well where those come close."""
        return self.exact and effort >= _SAT_EFFORT and 2 * self.certifier.counting_bound >= self.bounds.upper

    def _sat(self, effort: int) -> None:
        sat.solve_link_model(self.bounds, self.budget, seconds=effort / 1e6)

    def _search(self, effort: int) -> None:
        if self.wavefront and not self.bounds.settled():
            self.wavefront.advance(effort // self._effort_per_node())

    def _proof_effort(self, most_growth: float = math.inf) -> float:
        """What the wavefront is expected to need for its proof."""
        if not self.wavefront:
            return math.inf
        return self.wavefront.forecast(self.bounds.target, most_growth) * self._effort_per_node()

    def _effort_per_node(self) -> int:
        """Closures run along the wires, so nodes are dearer where those are long."""
        size = len(self.bounds.graph)
        return 1 + size // 128 + min(16, size**2 // (1024 * self.bounds.upper))
