"""Taking the steps of `policy`: a component is summed as it is, or after a rewriting that may shrink it."""

import math
from collections.abc import Collection, Iterable, Mapping, Sequence
from functools import cached_property
from random import Random

from circuitwidth.model.graph import ConnectionGraph
from circuitwidth.model.layout import check
from circuitwidth.model.polynomial import Polynomial
from circuitwidth.model.terms import phase_factor
from circuitwidth.rewriting.clifford import is_mostly_clifford, outside_clifford_terms, sum_clifford
from circuitwidth.rewriting.scaled import Scaled
from circuitwidth.rewriting.simplify import simplify
from circuitwidth.runtime.collector import collector_paused
from circuitwidth.runtime.job import Job
from circuitwidth.simulation.tensor_network.contraction.branching import Branching
from circuitwidth.simulation.tensor_network.contraction.components import Component
from circuitwidth.simulation.tensor_network.contraction.network import Network
from circuitwidth.simulation.tensor_network.contraction.outputs import arranged
from circuitwidth.simulation.tensor_network.contraction.planner import Planner
from circuitwidth.simulation.tensor_network.contraction.plans import ComponentPlan, GapPlan, PathSum
from circuitwidth.simulation.tensor_network.contraction.policy import (
    REWRITINGS,
    SHARE_OF_AN_ALTERNATIVE,
    SHARE_OF_THE_LIMIT,
    Clock,
    PlanningState,
    PlanningStep,
    next_step,
    time_for_a_round,
)
from circuitwidth.simulation.tensor_network.contraction.trees import ContractionTree, Resources

_SECONDS_PER_SIMPLIFIED_TERM = 2e-4
_SECONDS_PER_CLIFFORD_SYMBOL = 3e-5
_SECONDS_PER_PLANNED_TERM = 2e-5
_SECONDS_PER_ORDERED_TERM = 5e-6
_SECONDS_PER_BRANCHING_TERM = 2e-5
_SECONDS_FOR_A_LAYOUT = 0.3
_LAYOUT_SECONDS, _LAYOUT_SECONDS_PER_SYMBOL = 0.2, 5e-5  # enough to recover a shuffled circuit

_FEW_OUTSIDE_CLIFFORD = 20  # what the Clifford step leaves is then summed in milliseconds, however dense
_SMALL_COMPONENT = 60  # symbols; up to here a greedy tree is found sooner
_ANNEALED_SYMBOLS = 4096  # a longer circuit whose symbols are shuffled needs a layout to find its own order again
_GAIN_BY_CHANCE = 4  # greedy trees and sets to branch on vary about that much


def plan_gap(path_sum: PathSum, job: Job, seconds_to_beat: float = math.inf) -> GapPlan:
    """A tree that cannot beat those seconds is not sliced, so it may not fit."""
    polynomial, has_rounded_angles, position_of, _ = path_sum
    with collector_paused():
        polynomial, factor, _ = simplify(polynomial, "gentle", has_rounded_angles, len(position_of), job.check)
    factor, components = _split(polynomial, factor, position_of)
    searches = (_ComponentSearch(own, path_sum, job, seconds_to_beat) for own in components)
    return _plan_of(factor, searches, len(components), REWRITINGS)


def _split(polynomial: Polynomial, factor: Scaled, position_of: Mapping[str, int]) -> tuple[Scaled, list[Component]]:
    """The largest component comes last, so that it has the time that the others leave."""
    constant = polynomial.terms.get((), 0)
    phase = Scaled(-1 if constant == 1 else phase_factor(constant)) if constant else Scaled()
    components = Component.of(polynomial, position_of).components()
    return factor.times(phase), sorted(components, key=lambda component: component.summed)


def _plan_of(
    factor: Scaled, searches: Iterable["_ComponentSearch"], count: int, rewritings: Collection[PlanningStep]
) -> GapPlan:
    plan = GapPlan([factor], [])
    for number, search in enumerate(searches, 1):
        factors, components = search.plan(rewritings, 1 if number == count else 1 / 2)
        if any(map(Scaled.is_zero, factors)):
            return GapPlan([Scaled(0)], [])
        plan.factors.extend(factors)
        plan.components.extend(components)
    return plan


def _order_of_a_layout(polynomial: Polynomial, job: Job) -> Sequence[int]:
    from circuitwidth.width.auto import heuristic
    from circuitwidth.width.solve import solve

    graph = ConnectionGraph.of(polynomial)
    seconds = min(_LAYOUT_SECONDS + len(graph) * _LAYOUT_SECONDS_PER_SYMBOL, job.remaining())
    return check(graph, solve(graph, Job(seconds, job.memory), heuristic).layout)


class _ComponentSearch:
    """For the cheapest plan for one component."""

    def __init__(self, component: Component, path_sum: PathSum, job: Job, seconds_to_beat: float) -> None:
        job.check()
        self._path_sum, self._job, self._seconds_to_beat = path_sum, job, seconds_to_beat
        self._resources = Resources.of(job)._replace(entry_bytes=8 if component.is_integral else 16)
        self._component, self._outputs = arranged(component, path_sum.outputs, self._resources.most_indices // 2)
        self._terms = len(component.polynomial.terms)
        self._branching: Branching | None = None
        self._tried: set[PlanningStep] = set()

    def plan(self, rewritings: Collection[PlanningStep], share_of_the_time: float) -> GapPlan:
        job, first_tree = self._job, self._terms * _SECONDS_PER_PLANNED_TERM
        self._branch(first_tree)
        if self._branching and self._branching_seconds <= first_tree:
            return self._plan_by(self._branching, self._branching_seconds)
        if PlanningStep.CLIFFORD in rewritings and self._is_nearly_clifford():
            factor, searches = self._rewritten(PlanningStep.CLIFFORD)
            return _plan_of(factor, searches, len(searches), ())
        most = min(
            SHARE_OF_THE_LIMIT * job.remaining(),
            SHARE_OF_AN_ALTERNATIVE * self._seconds_to_beat,
            share_of_the_time * (job.end_of_planning - job.elapsed()),
        )
        return self._take_steps(rewritings, most) or self._finished()

    def _take_steps(self, rewritings: Collection[PlanningStep], most: float) -> GapPlan | None:
        """Gives the plan after a rewriting, if that is cheaper."""
        job, costs = self._job, self._costs(rewritings)
        started = job.elapsed()
        while not job.expired():
            clock = Clock(job.elapsed() - started, most, job.seconds)
            affordable = min(job.remaining(), self._seconds_to_beat)
            untried = {step: cost for step, cost in costs.items() if step not in self._tried}
            step = next_step(PlanningState(self._seconds, affordable, self._planner.next_round, untried, clock))
            if step is PlanningStep.STOP:
                break
            self._tried.add(step)
            if step not in REWRITINGS:
                self._take(step, clock)
            elif plan := self._if_cheaper_after(step, clock.spent, set(rewritings) - self._tried):
                return plan
        return None

    def _costs(self, rewritings: Collection[PlanningStep]) -> dict[PlanningStep, float]:
        component = self._component
        costs = dict.fromkeys([PlanningStep.SWEEP, PlanningStep.TIME_ORDER], self._terms * _SECONDS_PER_ORDERED_TERM)
        if component.is_integral:
            costs[PlanningStep.BRANCHING] = self._terms * _SECONDS_PER_BRANCHING_TERM
        if component.summed > _ANNEALED_SYMBOLS:
            costs[PlanningStep.LAYOUT] = _SECONDS_FOR_A_LAYOUT
        to_rewrite = {PlanningStep.FULL: self._terms * _SECONDS_PER_SIMPLIFIED_TERM}
        if PlanningStep.CLIFFORD in rewritings and is_mostly_clifford(component.polynomial, self._outside_clifford):
            to_rewrite[PlanningStep.CLIFFORD] = component.summed * _SECONDS_PER_CLIFFORD_SYMBOL
        # With exact angles a rewriting may give the exact value, which is worth more time than the other method takes.
        most = SHARE_OF_AN_ALTERNATIVE * self._seconds_to_beat if self._path_sum.has_rounded_angles else math.inf
        return costs | {step: cost for step, cost in to_rewrite.items() if step in rewritings and cost < most}

    def _take(self, step: PlanningStep, clock: Clock) -> None:
        planner = self._planner
        if step is PlanningStep.BRANCHING:
            self._branch(self._seconds)
        elif step is PlanningStep.SWEEP:
            planner.try_sweep()
        elif step is PlanningStep.TIME_ORDER:
            planner.try_order(range(self._component.summed))
        elif step is PlanningStep.LAYOUT:
            planner.try_order(_order_of_a_layout(self._component.polynomial, self._job))
        elif step is PlanningStep.ROUND:
            planner.anneal(time_for_a_round(self._seconds, planner.next_round, clock))
            if self._branching and self._branching_seconds < _GAIN_BY_CHANCE * planner.seconds:
                self._branch(self._seconds)

    def _if_cheaper_after(
        self, rewriting: PlanningStep, spent: float, others: Collection[PlanningStep]
    ) -> GapPlan | None:
        """The new components get as much planning as this one has had, and the rest only if they win."""
        factor, searches = self._rewritten(rewriting)
        if _GAIN_BY_CHANCE * sum(search._rough_seconds() for search in searches) >= self._planner.greedy_seconds:
            return None
        for search in searches:
            search._take_steps((), spent / len(searches))
        if sum(search._seconds for search in searches) >= self._seconds < math.inf:
            return None
        plan = _plan_of(factor, searches, len(searches), others)
        return plan if plan.seconds < self._seconds else None

    def _rewritten(self, rewriting: PlanningStep) -> tuple[Scaled, list["_ComponentSearch"]]:
        polynomial, factor, path_sum = self._component.polynomial, Scaled(), self._path_sum
        if rewriting is PlanningStep.CLIFFORD:
            polynomial, factor = sum_clifford(polynomial, self._outside_clifford, self._job.check)
        level = "full" if rewriting is PlanningStep.FULL else "gentle"
        open_indices = len(Component.of(polynomial, path_sum.position_of).positions)
        polynomial, more, _ = simplify(polynomial, level, path_sum.has_rounded_angles, open_indices, self._job.check)
        factor, components = _split(polynomial, factor.times(more), path_sum.position_of)
        return factor, [_ComponentSearch(own, path_sum, self._job, self._seconds_to_beat) for own in components]

    def _finished(self) -> GapPlan:
        planner = self._planner
        if min(self._branching_seconds, self._seconds_to_beat) > planner.unsliced_seconds:
            planner.finish()
        self._job.check()  # slicing that was cut short says nothing about what fits
        if self._branching and self._branching_seconds < planner.seconds:
            return self._plan_by(self._branching, self._branching_seconds)
        return self._plan_by(planner.best, planner.seconds)

    def _plan_by(self, strategy: ContractionTree | Branching, seconds: float) -> GapPlan:
        plan = ComponentPlan(self._component, strategy, self._resources, self._outputs.assignments, seconds)
        return GapPlan([], [plan])

    def _branch(self, most_seconds: float) -> None:
        if not self._component.is_integral:
            return
        found = Branching.of(self._component, self._random, most_seconds * self._resources.threads, self._job.check)
        if found and (self._branching is None or found.branched < self._branching.branched):
            self._branching = found

    def _rough_seconds(self) -> float:
        self._branch(self._planner.seconds)
        return min(self._branching_seconds, self._planner.unsliced_seconds)

    def _is_nearly_clifford(self) -> bool:
        component, outside = self._component, self._outside_clifford
        has_few = len(outside) - len(component.positions) <= _FEW_OUTSIDE_CLIFFORD
        return has_few and component.summed > _SMALL_COMPONENT and is_mostly_clifford(component.polynomial, outside)

    @property
    def _seconds(self) -> float:
        return min(self._planner.seconds, self._branching_seconds)

    @property
    def _branching_seconds(self) -> float:
        if self._branching is None:
            return math.inf
        return self._branching.seconds_for(self._outputs.assignments) / self._resources.threads

    @cached_property
    def _planner(self) -> Planner:
        network = Network.of(self._component, self._path_sum.has_rounded_angles)
        return Planner(network, self._resources, self._job, self._outputs)

    @cached_property
    def _outside_clifford(self) -> set[int]:
        polynomial = self._component.polynomial
        return outside_clifford_terms(polynomial) | set(range(self._component.summed, len(polynomial.symbols)))

    @cached_property
    def _random(self) -> Random:
        return Random(0)
