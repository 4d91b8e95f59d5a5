"""Taking the steps of `policy`: a part is summed as it is, or after a rewriting that may shrink it or tangle it."""

import math
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from functools import cached_property
from random import Random
from typing import NamedTuple

from circuitwidth.model.polynomial import Polynomial
from circuitwidth.model.terms import phase_factor
from circuitwidth.rewriting.clifford import outside_clifford_terms, sum_clifford
from circuitwidth.rewriting.scaled import Scaled
from circuitwidth.rewriting.simplify import simplify
from circuitwidth.runtime.job import Job
from circuitwidth.simulation.tensor_network.contraction.branching import Branching
from circuitwidth.simulation.tensor_network.contraction.network import Network
from circuitwidth.simulation.tensor_network.contraction.outputs import arranged
from circuitwidth.simulation.tensor_network.contraction.parts import Part
from circuitwidth.simulation.tensor_network.contraction.planner import Planner
from circuitwidth.simulation.tensor_network.contraction.plans import GapPlan, PartPlan
from circuitwidth.simulation.tensor_network.contraction.policy import (
    REWRITINGS,
    SHARE_OF_A_RIVAL,
    SHARE_OF_THE_LIMIT,
    Clock,
    Situation,
    Step,
    next_step,
    time_for_a_round,
)
from circuitwidth.simulation.tensor_network.contraction.trees import Plan, Room

_SECONDS_PER_SIMPLIFIED_TERM = 2e-4
_SECONDS_PER_CLIFFORD_SYMBOL = 3e-5
_SECONDS_PER_PLANNED_TERM = 2e-5
_SECONDS_PER_ORDERED_TERM = 5e-6
_SECONDS_PER_BRANCHING_TERM = 2e-5
_SECONDS_FOR_A_LAYOUT = 0.3

_FEW_OUTSIDE_CLIFFORD = 20  # what the Clifford step leaves is then summed in milliseconds, however dense
_SMALL_PART = 60  # symbols; up to here a greedy tree is found sooner
_ANNEALED_SYMBOLS = 4096  # a longer circuit whose symbols are shuffled needs a layout to find its own order again
_GAIN_BY_CHANCE = 4  # greedy trees and sets to branch on vary about that much


class Setting(NamedTuple):
    job: Job
    room: Room
    outputs: Sequence[int]
    place_of: Mapping[str, int]  # the given symbols
    has_rounded_angles: bool
    check: Callable[[], object]  # raises once the time is up
    time_order: Callable[[Polynomial], Sequence[int]] | None  # from a narrow layout
    is_spread: bool
    rival_seconds: float  # of a way that needs no plan
    end_of_planning: float  # on the job's clock


def choose(polynomial: Polynomial, factor: Scaled, setting: Setting) -> GapPlan:
    factor, parts = _split(polynomial, factor, setting)
    return _work_of(factor, (_Search(part, setting) for part in parts), len(parts), REWRITINGS)


def _split(polynomial: Polynomial, factor: Scaled, setting: Setting) -> tuple[Scaled, list[Part]]:
    """The largest part comes last, so that it has the time that the others leave."""
    constant = polynomial.terms.get((), 0)
    phase = Scaled(-1 if constant == 1 else phase_factor(constant)) if constant else Scaled()
    parts = Part.of(polynomial, setting.place_of).components()
    return factor.times(phase), sorted(parts, key=lambda part: part.summed)


def _work_of(factor: Scaled, searches: Iterable["_Search"], count: int, rewritings: Collection[Step]) -> GapPlan:
    work = GapPlan([factor], [])
    for number, search in enumerate(searches, 1):
        factors, parts = search.work(rewritings, 1 if number == count else 1 / 2)
        if any(map(Scaled.is_zero, factors)):
            return GapPlan([Scaled(0)], [])
        work.factors.extend(factors)
        work.parts.extend(parts)
    return work


class _Search:
    """For the cheapest way to sum one part."""

    def __init__(self, part: Part, setting: Setting) -> None:
        setting.check()
        self._setting = setting
        self._room = setting.room._replace(entry_bytes=8 if part.is_integral else 16)
        self._part, self._outputs = arranged(part, setting.outputs, self._room.most_indices // 2)
        self._terms = len(part.polynomial.terms)
        self._branching: Branching | None = None
        self._tried: set[Step] = set()

    def work(self, rewritings: Collection[Step], share_of_the_time: float) -> GapPlan:
        setting, first_tree = self._setting, self._terms * _SECONDS_PER_PLANNED_TERM
        self._branch(first_tree)
        if self._branching and self._branching_seconds <= first_tree:
            return self._work_by(self._branching, self._branching_seconds)
        if Step.CLIFFORD in rewritings and self._is_nearly_clifford():
            factor, searches = self._rewritten(Step.CLIFFORD)
            return _work_of(factor, searches, len(searches), ())
        most = min(
            SHARE_OF_THE_LIMIT * setting.job.remaining(),
            SHARE_OF_A_RIVAL * setting.rival_seconds,
            share_of_the_time * (setting.end_of_planning - setting.job.elapsed()),
        )
        return self._take_steps(rewritings, most) or self._finished()

    def _take_steps(self, rewritings: Collection[Step], most: float) -> GapPlan | None:
        """Gives the work after a rewriting, if that is cheaper."""
        job, prices = self._setting.job, self._prices(rewritings)
        started = job.elapsed()
        while not job.expired():
            clock = Clock(job.elapsed() - started, most, job.seconds)
            affordable = min(job.remaining(), self._setting.rival_seconds)
            untried = {step: price for step, price in prices.items() if step not in self._tried}
            step = next_step(Situation(self._seconds, affordable, self._planner.next_round, untried, clock))
            if step is Step.STOP:
                break
            self._tried.add(step)
            if step not in REWRITINGS:
                self._take(step, clock)
            elif work := self._if_cheaper_after(step, clock.spent, set(rewritings) - self._tried):
                return work
        return None

    def _prices(self, rewritings: Collection[Step]) -> dict[Step, float]:
        part, setting = self._part, self._setting
        prices = dict.fromkeys([Step.SWEEP, Step.TIME_ORDER], self._terms * _SECONDS_PER_ORDERED_TERM)
        if part.is_integral:
            prices[Step.BRANCHING] = self._terms * _SECONDS_PER_BRANCHING_TERM
        if setting.time_order and part.summed > _ANNEALED_SYMBOLS:
            prices[Step.LAYOUT] = _SECONDS_FOR_A_LAYOUT
        to_rewrite = {Step.FULL: self._terms * _SECONDS_PER_SIMPLIFIED_TERM}
        if Step.CLIFFORD in rewritings and self._is_half_clifford():
            to_rewrite[Step.CLIFFORD] = part.summed * _SECONDS_PER_CLIFFORD_SYMBOL
        # With exact angles a rewriting may give the exact value, which is worth more time than the rival would take.
        most = SHARE_OF_A_RIVAL * setting.rival_seconds if setting.has_rounded_angles else math.inf
        return prices | {step: price for step, price in to_rewrite.items() if step in rewritings and price < most}

    def _take(self, step: Step, clock: Clock) -> None:
        planner = self._planner
        if step is Step.BRANCHING:
            self._branch(self._seconds)
        elif step is Step.SWEEP:
            planner.try_sweep()
        elif step is Step.TIME_ORDER:
            planner.try_order(range(self._part.summed))
        elif step is Step.LAYOUT and self._setting.time_order:
            planner.try_order(self._setting.time_order(self._part.polynomial))
        elif step is Step.ROUND:
            planner.anneal(time_for_a_round(self._seconds, planner.next_round, clock))
            if self._branching and self._branching_seconds < _GAIN_BY_CHANCE * planner.seconds:
                self._branch(self._seconds)

    def _if_cheaper_after(self, rewriting: Step, spent: float, others: Collection[Step]) -> GapPlan | None:
        """The new parts get as much planning as this one has had, and the rest only if they win."""
        factor, searches = self._rewritten(rewriting)
        if _GAIN_BY_CHANCE * sum(search._rough_seconds() for search in searches) >= self._planner.greedy_seconds:
            return None
        for search in searches:
            search._take_steps((), spent / len(searches))
        if sum(search._seconds for search in searches) >= self._seconds < math.inf:
            return None
        work = _work_of(factor, searches, len(searches), others)
        return work if work.seconds < self._seconds else None

    def _rewritten(self, rewriting: Step) -> tuple[Scaled, list["_Search"]]:
        polynomial, factor, setting = self._part.polynomial, Scaled(), self._setting
        if rewriting is Step.CLIFFORD:
            polynomial, factor = sum_clifford(polynomial, self._outside_clifford, setting.check)
        level = "full" if rewriting is Step.FULL else "gentle"
        given = len(Part.of(polynomial, setting.place_of).places)
        polynomial, more, _ = simplify(polynomial, level, setting.has_rounded_angles, given, setting.check)
        factor, parts = _split(polynomial, factor.times(more), setting)
        return factor, [_Search(part, setting) for part in parts]

    def _finished(self) -> GapPlan:
        planner = self._planner
        if min(self._branching_seconds, self._setting.rival_seconds) > planner.unsliced_seconds:
            planner.finish(self._setting.is_spread)
        self._setting.check()  # slicing that was cut short says nothing about what fits
        if self._branching and self._branching_seconds < planner.seconds:
            return self._work_by(self._branching, self._branching_seconds)
        return self._work_by(planner.best, planner.seconds)

    def _work_by(self, way: Plan | Branching, seconds: float) -> GapPlan:
        return GapPlan([], [PartPlan(self._part, way, self._room, self._outputs.assignments, seconds)])

    def _branch(self, most_seconds: float) -> None:
        if not self._part.is_integral:
            return
        found = Branching.of(self._part, self._random, most_seconds * self._room.threads, self._setting.check)
        if found and (self._branching is None or found.branched < self._branching.branched):
            self._branching = found

    def _rough_seconds(self) -> float:
        self._branch(self._planner.seconds)
        return min(self._branching_seconds, self._planner.unsliced_seconds)

    def _is_half_clifford(self) -> bool:
        return 2 * len(self._outside_clifford) <= len(self._part.polynomial.symbols)

    def _is_nearly_clifford(self) -> bool:
        has_few = len(self._outside_clifford) - len(self._part.places) <= _FEW_OUTSIDE_CLIFFORD
        return has_few and self._part.summed > _SMALL_PART and self._is_half_clifford()

    @property
    def _seconds(self) -> float:
        return min(self._planner.seconds, self._branching_seconds)

    @property
    def _branching_seconds(self) -> float:
        if self._branching is None:
            return math.inf
        return self._branching.seconds_for(self._outputs.assignments) / self._room.threads

    @cached_property
    def _planner(self) -> Planner:
        network = Network.of(self._part, self._setting.has_rounded_angles)
        return Planner(network, self._room, self._setting.job, self._outputs)

    @cached_property
    def _outside_clifford(self) -> set[int]:
        polynomial = self._part.polynomial
        return outside_clifford_terms(polynomial) | set(range(self._part.summed, len(polynomial.symbols)))

    @cached_property
    def _random(self) -> Random:
        return Random(0)
