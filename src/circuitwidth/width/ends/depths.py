"""The effort of one case. It grows by a steady factor with the *depth*, its number of further heads."""

import math

from circuitwidth.width.ledger import Cases, Entry

_LEAST_EFFORT, _BITS_PER_EFFORT = 300, 200  # to plan a case and set it up
_TELLING_EFFORT = 500  # a shorter search is mostly overhead
_FIRST_GROWTH, _LEAST_GROWTH = 4, 1.2
_STRIDE_FACTOR = 5  # of the effort, from one trial to the next


class Depths:
    def __init__(self, entry: Entry, symbols: int) -> None:
        self.entry = entry
        self.least_effort = _LEAST_EFFORT + symbols**2 // _BITS_PER_EFFORT

    def record(self, cases: Cases) -> None:
        if done := [own.effort for own in cases.searches if not own.tasks]:
            self.entry.depths = sorted((dict(self.entry.depths) | {cases.depth: sum(done) // len(done)}).items())

    def has_growth(self) -> bool:
        return len(self._telling()) > 1

    def next_trial(self) -> int:
        deepest = self.entry.depths[-1][0] if self.entry.depths else 0
        return deepest + max(1, round(math.log(_STRIDE_FACTOR, self._growth())))

    def effort(self, depth: int) -> int:
        nearest, effort = min(self.entry.depths, key=lambda own: abs(own[0] - depth), default=(0, 1))
        return self.least_effort + int(effort * math.pow(self._growth(), min(60, depth - nearest)))

    def effort_left(self, cases: Cases) -> float:
        each = self.effort(cases.depth)
        return sum(max(each - own.effort, own.effort / 2) for own in cases.searches if own.tasks)

    def _telling(self) -> list[tuple[int, int]]:
        return [(depth, effort) for depth, effort in self.entry.depths if effort >= _TELLING_EFFORT]

    def _growth(self) -> float:
        if len(telling := self._telling()[-3:]) < 2:
            return _FIRST_GROWTH
        (first, least), (last, most) = telling[0], telling[-1]
        return min(100, max(_LEAST_GROWTH, math.pow(most / least, 1 / max(1, last - first))))
