"""Choosing how to sum a part: as it is, or after a rewriting that may shrink it or tangle it further.

Everything is weighed in seconds. A rewriting is tried once it costs little beside what planning has taken so far, or
beside the plan, and planning goes on only while it costs little beside the plan.
"""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import cached_property
from random import Random
from typing import NamedTuple

from circuitwidth.contraction.branching import Branching
from circuitwidth.contraction.network import Network
from circuitwidth.contraction.parts import Part
from circuitwidth.contraction.plans import (
    PLANNING_SHARE,
    SECONDS_PER_COST,
    SHARE_OF_A_RIVAL,
    SHARE_OF_THE_LIMIT,
    Plan,
    Planner,
    Room,
)
from circuitwidth.model.polynomial import Polynomial
from circuitwidth.model.terms import phase_factor
from circuitwidth.rewriting.clifford import outside_clifford_terms, sum_clifford
from circuitwidth.rewriting.scaled import Scaled
from circuitwidth.rewriting.simplify import simplify
from circuitwidth.runtime.budget import Budget

_SECONDS_PER_SIMPLIFIED_TERM = 2e-4
_SECONDS_PER_CLIFFORD_SYMBOL = 3e-5
_SECONDS_PER_PLANNED_TERM = 2e-5
_SECONDS_PER_SWEPT_TERM = 5e-6
_SECONDS_PER_BRANCHING_TERM = 2e-5
_SECONDS_FOR_A_LAYOUT = 0.3

_FEW_OUTSIDE_CLIFFORD = 20  # what the Clifford step leaves is then summed in milliseconds, however dense
_SMALL_PART = 60  # symbols; up to here a greedy tree is found sooner
_ANNEALED_SYMBOLS = 4096  # the kernel anneals no more indices at once
_GAIN_WORTH_A_REWRITING = 4  # on a greedy tree's cost; those vary about that much by chance


class Setting(NamedTuple):
    budget: Budget
    room: Room
    outputs: Sequence[int]
    place_of: Mapping[str, int]  # the given symbols
    has_rounded_angles: bool
    check: Callable[[], object]  # raises once the time is up
    time_order: Callable[[Polynomial], Sequence[int]] | None = None  # from a narrow layout
    is_spread: bool = False
    rival_seconds: float = math.inf  # of a way that needs no plan


class Job(NamedTuple):
    part: Part
    way: Plan | Branching | None  # None if no way was found
    room: Room
    seconds: float


class Choice(NamedTuple):
    factor: Scaled
    jobs: list[Job]


def split(polynomial: Polynomial, factor: Scaled, setting: Setting) -> tuple[Scaled, list[Part]]:
    constant = polynomial.terms.get((), 0)
    phase = Scaled(-1 if constant == 1 else phase_factor(constant)) if constant else Scaled()
    return factor.times(phase), list(Part.of(polynomial, setting.place_of).components())


def choose(part: Part, setting: Setting, rewritings: Sequence[str] = ("clifford", "full")) -> Choice:
    search = _Search(part, setting)
    if search.has_quick_branching():
        return Choice(Scaled(), [Job(part, search.branching, search.room, search.branching_seconds)])
    kept = outside_clifford_terms(part.polynomial) | set(range(part.summed, len(part.polynomial.symbols)))
    costs = {"full": len(part.polynomial.terms) * _SECONDS_PER_SIMPLIFIED_TERM} if "full" in rewritings else {}
    if "clifford" in rewritings and 2 * len(kept) <= len(part.polynomial.symbols):
        if len(kept) - len(part.places) <= _FEW_OUTSIDE_CLIFFORD and part.summed > _SMALL_PART:
            return _chosen(*_rewritten(part, "clifford", kept, setting), setting, ())
        costs["clifford"] = part.summed * _SECONDS_PER_CLIFFORD_SYMBOL

    if setting.has_rounded_angles:  # otherwise a rewriting may give the exact value, which is worth the time
        costs = {name: cost for name, cost in costs.items() if cost < SHARE_OF_A_RIVAL * setting.rival_seconds}
    greedy_cost = search.planner.best.cost if search.planner.best else math.inf
    for spent in search.steps():
        for name in [name for name, cost in costs.items() if cost <= spent / 2 and cost < search.seconds]:
            del costs[name]
            factor, parts = _rewritten(part, name, kept, setting)
            cost = sum(_Search(own, setting).rough_cost() for own in parts)
            if cost * _GAIN_WORTH_A_REWRITING < greedy_cost:
                other = _chosen(factor, parts, setting, list(costs))
                if sum(job.seconds for job in other.jobs) < search.seconds:
                    return other
    return Choice(Scaled(), [search.job()])


def _rewritten(part: Part, name: str, kept: set[int], setting: Setting) -> tuple[Scaled, list[Part]]:
    polynomial, factor = (
        sum_clifford(part.polynomial, kept, setting.check) if name == "clifford" else (part.polynomial, Scaled())
    )
    given = len(Part.of(polynomial, setting.place_of).places)
    polynomial, more, _ = simplify(
        polynomial, "full" if name == "full" else "gentle", setting.has_rounded_angles, given, setting.check
    )
    return split(polynomial, factor.times(more), setting)


def _chosen(factor: Scaled, parts: list[Part], setting: Setting, rewritings: Sequence[str]) -> Choice:
    jobs: list[Job] = []
    for part in parts:
        own = choose(part, setting, rewritings)
        factor = factor.times(own.factor)
        jobs += own.jobs
    return Choice(factor, jobs)


class _Search:
    """For the cheapest way to sum a part as it is."""

    def __init__(self, part: Part, setting: Setting) -> None:
        setting.check()
        self.part, self.setting = part, setting
        self.started = setting.budget.elapsed()
        outputs = len({part.assignment(output) for output in setting.outputs})
        self.room = setting.room._replace(outputs=outputs, entry_bytes=8 if part.is_integral else 16)
        self.branching: Branching | None = None

    @cached_property
    def planner(self) -> Planner:
        return Planner(Network.of(self.part, self.setting.has_rounded_angles), self.room, self.setting.budget)

    @cached_property
    def _random(self) -> Random:
        return Random(0)

    def has_quick_branching(self) -> bool:
        """Whether it takes less time than even the first tree."""
        first_tree = len(self.part.polynomial.terms) * _SECONDS_PER_PLANNED_TERM
        self._branch(first_tree)
        return self.branching_seconds <= first_tree

    @property
    def seconds(self) -> float:
        return min(self.planner.seconds, self.branching_seconds)

    @property
    def branching_seconds(self) -> float:
        return self.branching.seconds * self.room.outputs / self.room.threads if self.branching else math.inf

    def rough_cost(self) -> float:
        self._branch(self.planner.seconds)
        by_branching = self.branching.seconds / SECONDS_PER_COST if self.branching else math.inf
        return min(by_branching, self.planner.best.cost if self.planner.best else math.inf)

    def _branch(self, most_seconds: float) -> None:
        if not self.part.is_integral:
            return
        found = Branching.of(self.part, self._random, most_seconds * self.room.threads, self.setting.check)
        if found and (self.branching is None or found.branched < self.branching.branched):
            self.branching = found

    def steps(self) -> Iterator[float]:
        """Yields the time spent so far, and infinity at the end if the plan is still a dear one."""
        planner, budget, terms = self.planner, self.setting.budget, len(self.part.polynomial.terms)
        most = min(SHARE_OF_THE_LIMIT * budget.remaining(), SHARE_OF_A_RIVAL * self.setting.rival_seconds)
        if self.seconds > terms * _SECONDS_PER_BRANCHING_TERM:
            self._branch(self.seconds)
        if self.seconds > terms * _SECONDS_PER_SWEPT_TERM / PLANNING_SHARE:
            planner.try_order(range(self.part.summed))
        has_tried_a_layout = False
        while planner.next_round_seconds < math.inf and not budget.expired():
            spent = budget.elapsed() - self.started
            yield spent
            allowed = planner.time_for_a_round(self.seconds, spent, most)
            if not allowed:
                break
            if spent > _SECONDS_FOR_A_LAYOUT and not has_tried_a_layout:
                has_tried_a_layout = self._try_a_layout()
            planner.anneal(allowed)
            if self.branching and self.branching_seconds < _GAIN_WORTH_A_REWRITING * planner.seconds:
                self._branch(self.seconds)
        if planner.best is None:
            self._try_a_layout()
        if self.seconds > min(budget.remaining(), self.setting.rival_seconds):
            yield math.inf

    def _try_a_layout(self) -> bool:
        """A long circuit whose symbols are shuffled is too large to anneal, and its own order is lost."""
        if self.setting.time_order and self.part.summed > _ANNEALED_SYMBOLS:
            self.planner.try_order(self.setting.time_order(self.part.polynomial))
        return True

    def job(self) -> Job:
        planner = self.planner
        if self.setting.is_spread:
            planner.room = self.room.for_sharing(self.seconds)
        if min(self.branching_seconds, self.setting.rival_seconds) > planner.unsliced_seconds:
            planner.finish()
        self.setting.check()  # slicing that was cut short says nothing about what fits
        way = self.branching if self.branching_seconds < planner.seconds else planner.best
        return Job(self.part, way, self.room, self.seconds)
