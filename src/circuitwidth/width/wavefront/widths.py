"""Which width the wavefront decides next.

Refuting a width takes a steady factor more effort than refuting the one below. The factor forecasts
the cost of a proof, and lets the search skip the widths between.
"""

import math
import time
from functools import cached_property

from circuitwidth.runtime.job import Job
from circuitwidth.width.bounds import Bounds
from circuitwidth.width.ends.finding import best_end
from circuitwidth.width.ledger import OpenSearch
from circuitwidth.width.lower.forts import small_forts
from circuitwidth.width.proof import Proof
from circuitwidth.width.symmetry import automorphisms
from circuitwidth.width.wavefront.deciding import decide, question_of
from circuitwidth.width.wavefront.meter import Meter
from circuitwidth.width.wavefront.progress import effort_left

UNLIMITED = 1 << 52
EFFORT_PER_SECOND = 1_000_000  # on each worker, as a rule
USUAL_GROWTH = 3  # of the effort from one width to the next, on sparse graphs
_BITSET_SYMBOLS = 16_384  # past this, the rows of bits alone take 64 MB
_LEAST_EFFORT, _BITS_PER_EFFORT = 100, 1_000  # to set a search up
_FIRST_GROWTH = 4  # until it has been measured
_TELLING_EFFORT = 200  # a shorter search is mostly overhead
_WELL_UNDER_WAY = 16  # times the last refutation; then its own effort says more than any growth
_STRIDE_FACTOR = 30  # so the widths below the last one add little to its time
_SURE_TO_END = 2_000_000  # in effort; nobody needs a lower bound on the way to so short a proof
_OVERRUN, _LEAST_OVERRUN = 8, 10_000  # times its forecast, and in effort; then a search waits for a new forecast
_SHORT_TRIAL, _TRIAL_SHARE = 250_000, 1 / 8  # in effort, and of a longer turn; enough to correct a forecast
_SKIPPING_SHARE = 1 / 8  # of the time for securing a bound; all that a wrong forecast can then waste
_SHORTEST_FORT_SEARCH, _LONGEST_FORT_SEARCH = 200, 100_000
_SYMMETRY_FROM, _SYMMETRY_GAIN = 50_000, 32  # in effort; loading igraph takes as long as a million or two
_FIRST_SECONDS = 0.05  # the usual rate counts as measured for so long


class Wavefront:
    def __init__(self, bounds: Bounds, job: Job) -> None:
        self.bounds = bounds
        self.job = job
        self.entry = bounds.resume()
        self.forts: list[list[int]] = []
        self.fort_effort = 0
        self.automorphisms: list[list[int]] | None = None
        self.workers = job.cluster.capacity()[0] if job.cluster else job.threads
        self.meter = Meter(bounds, job, _FIRST_SECONDS, _FIRST_SECONDS * EFFORT_PER_SECOND * self.workers)
        self.speed = max(1, self.workers // job.threads)  # beside the other methods, which stay on this machine

    @cached_property
    def end(self) -> int | None:
        return best_end(self.bounds.graph, ())

    def forecast(self, width: int, most_growth: float = math.inf) -> float:
        """The effort that refuting this width is expected to take."""
        least = _LEAST_EFFORT + len(self.bounds.graph) ** 2 // _BITS_PER_EFFORT
        last_width, last_effort = self.entry.refuted[-1] if self.entry.refuted else (self.bounds.lower, least)
        unfinished = [
            (tried, 2 * own.effort) for tried, own in self.entry.searches.items() if last_width < tried <= width
        ]
        if width in self.entry.searches and self.entry.searches[width].effort > last_effort * _WELL_UNDER_WAY:
            return 1.5 * self.entry.searches[width].effort  # what is left is as likely to be less as more
        growth = min(most_growth, self._growth())
        known = [(last_width, last_effort), *unfinished]
        return max(least, *(effort * growth ** min(width - own, 60) for own, effort in known))

    def proof_effort(self, most_growth: float = math.inf) -> float:
        if len(self.bounds.graph) > _BITSET_SYMBOLS:
            return math.inf
        return self.forecast(self.bounds.target, most_growth) / self.speed

    def advance(self, allowance: int) -> None:
        """Decide widths while the next is expected to take at most so much effort, less that of unfinished ones."""
        bounds, job = self.bounds, self.job
        if len(bounds.graph) > _BITSET_SYMBOLS and (allowance < UNLIMITED or bounds.ledger.writes_pieces):
            return
        job.method = "wavefront"
        bounds.resume()  # a part that is the same as another shares its entry
        allowance = min(UNLIMITED, allowance * self.speed)
        self._look_for_symmetry(allowance)
        has_checkpoint = bounds.ledger.has_checkpoint
        while self.meter.can_go_on() and allowance > 0:
            # With the deadline near, a lower width that can be finished is worth more.
            in_time = self.meter.effort_in(job.remaining()) if self.workers > 1 and not has_checkpoint else math.inf
            width = self._next_width(min(allowance, in_time))
            expected = self.forecast(width)
            if expected <= (worth := self._worth(width, allowance)):
                limit = min(2 * int(worth), _patience(expected))
            elif has_checkpoint:  # no work is lost, and short runs must add up
                limit = allowance
            else:
                return
            allowance -= 0 if self._decide(width, limit, int(min(expected, limit))) else limit

    def finish_if_in_time(self) -> None:
        """Goes on with the search that would close the gap, if its progress says that it can end in the time left."""
        search = self.entry.searches.get(self.bounds.target)
        if search and self.meter.can_go_on():
            left = effort_left(self.bounds, self.job, search)
            if left <= self.meter.effort_in(self.job.remaining()):
                self._decide(search.width, _patience(left), int(search.effort + left))

    def secure_a_bound(self, seconds: float) -> None:
        """Refute the widths that can be finished in that time, if that is likely to raise the lower bound."""
        bounds, end = self.bounds, time.monotonic() + seconds
        if len(bounds.graph) > _BITSET_SYMBOLS:
            return
        self.job.method = "wavefront"
        may_skip = True
        while self.meter.can_go_on():
            left = self.meter.effort_in(end - time.monotonic())
            if self.forecast(bounds.lower, USUAL_GROWTH) > left:
                return
            self._look_for_symmetry(int(left))
            width = max(bounds.lower, self._next_width(left * _SKIPPING_SHARE / 2)) if may_skip else bounds.lower
            expected = self.forecast(width)
            limit = min(int(left if width == bounds.lower else left * _SKIPPING_SHARE), _patience(expected))
            may_skip &= self._decide(width, limit, int(min(expected, limit)))

    def _decide(self, width: int, limit: int, expected: int) -> bool:
        bounds, job, entry = self.bounds, self.job, self.entry
        search = entry.searches.setdefault(width, OpenSearch(width, given=() if self.end is None else (self.end,)))
        maps = [own for own in self.automorphisms or () if all(own[v] == v for v in search.given)]
        question = question_of(search, job)._replace(forts=self._forts_for(expected), automorphisms=maps)
        is_decided = False
        with self.meter.running([search]):
            is_decided = decide(bounds, job, search, question, limit, expected)
        if not is_decided:
            # With nothing to forecast from, each failure would look like a near miss; so climb from the bottom.
            entry.refuted = entry.refuted or [(0, 1)]
        elif search.tasks:
            bounds.offer(search.winning_heads)
            entry.searches = {own: other for own, other in entry.searches.items() if own < bounds.upper}
        else:
            bounds.prove(Proof("wavefront", width + 1, pieces=search.pieces, head=next(iter(search.given), None)))
            entry.refuted.append((width, search.effort))
            entry.searches = {own: other for own, other in entry.searches.items() if own > width}
        return is_decided

    def _look_for_symmetry(self, allowance: int) -> None:
        is_far = _SYMMETRY_FROM <= allowance < self.forecast(self.bounds.target) / _SYMMETRY_GAIN
        if self.automorphisms is None and (is_far or self.entry.is_symmetric):
            self.automorphisms = automorphisms(self.bounds.graph)
            self.end = best_end(self.bounds.graph, self.automorphisms)
            if self.automorphisms and not self.entry.is_symmetric:  # the forecasts no longer hold
                self.entry.refuted, self.entry.searches, self.entry.is_symmetric = [], {}, True

    def _forts_for(self, expected: float) -> list[list[int]]:
        """Small forts prune well on sparse graphs with structure; random graphs have none, so look only briefly."""
        effort = int(min(expected / 16, _LONGEST_FORT_SEARCH))
        if effort >= max(_SHORTEST_FORT_SEARCH, 4 * self.fort_effort):
            self.fort_effort = effort
            largest = max(4, len(self.bounds.graph) // 10)
            self.forts = [fort for fort in small_forts(self.bounds, self.job, effort) if len(fort) <= largest]
        return self.forts[: 2 * len(self.bounds.graph)]

    def _telling(self) -> list[tuple[int, int]]:
        return [(width, effort) for width, effort in self.entry.refuted if effort >= _TELLING_EFFORT]

    def _growth(self) -> float:
        if len(refuted := self._telling()) < 2:
            return _FIRST_GROWTH
        width, effort = refuted[-1]
        if len(refuted) == 2 and effort < refuted[0][1]:  # new forts have helped, which says nothing of the growth
            return _FIRST_GROWTH
        # Single steps are uneven, so look back to a search that was clearly smaller.
        earlier = [step for step in refuted[:-1] if 6 * step[1] <= effort] or refuted[:1]
        # Forts can keep the growth low up to their number and no further. Then only an unfinished search shows it.
        unfinished = [
            (own.effort / effort, tried - width) for tried, own in self.entry.searches.items() if tried > width
        ]
        rises = [(effort / earlier[-1][1], width - earlier[-1][0]), *unfinished]
        return min(100, max(1.2, *(math.pow(factor, 1 / widths) for factor, widths in rises)))

    def _next_width(self, allowance: float) -> int:
        lower, target = self.bounds.lower, self.bounds.target
        stride = max(1, min(8, round(math.log(_STRIDE_FACTOR, self._growth())))) if len(self._telling()) > 1 else 1
        width = lower + (target - lower) % stride
        if self.bounds.ledger.has_checkpoint:
            if begun := [own for own in self.entry.searches if lower <= own <= target]:
                return max(*begun, width if self.forecast(width) <= allowance else lower)
        can_leap = len(self._telling()) > 1 and target not in self.entry.searches  # one that fell short is not repeated
        if can_leap and self.forecast(target) <= min(allowance, _SURE_TO_END):
            return target
        least = self.entry.refuted[-1][0] + 1 if self.entry.refuted else lower
        while width > least and self.forecast(width) > self._worth(width, allowance):
            width -= 1
        return width

    def _worth(self, width: int, allowance: float) -> float:
        """Below a certified bound, a refutation proves nothing new. It only corrects the forecast."""
        if width >= self.bounds.lower or self.bounds.proof.kind == "ends":  # that is seldom far ahead
            return allowance
        return min(allowance, max(_SHORT_TRIAL, allowance * _TRIAL_SHARE))


def _patience(expected: float) -> int:
    return int(min(UNLIMITED, _OVERRUN * expected)) + _LEAST_OVERRUN
