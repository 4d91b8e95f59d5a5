"""A plan for each light cone.

Every shape gets a greedy contraction tree in the kernel. Where a better one would pay, `contraction` plans as it does
for an amplitude, once for all the cones of that shape and all values of their angles.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import cache, partial
from typing import NamedTuple

from circuitwidth import _kernel
from circuitwidth.rewriting.clifford import is_mostly_clifford, outside_clifford_terms
from circuitwidth.runtime.job import Job
from circuitwidth.runtime.threads import run_together
from circuitwidth.simulation.simulator import Cost
from circuitwidth.simulation.tensor_network.contraction.choosing import plan_gap
from circuitwidth.simulation.tensor_network.contraction.planner import Planner
from circuitwidth.simulation.tensor_network.contraction.plans import GapPlan, PathSum
from circuitwidth.simulation.tensor_network.contraction.policy import (
    SHARE_OF_AN_ALTERNATIVE,
    SHARE_OF_THE_LIMIT,
    Clock,
    is_hopeless,
    time_for_a_round,
)
from circuitwidth.simulation.tensor_network.contraction.polynomials import polynomial_of
from circuitwidth.simulation.tensor_network.contraction.trees import SECONDS_PER_COST, ContractionTree, Resources
from circuitwidth.simulation.tensor_network.light_cones.cones import MEMORY_SHARE, Cones

_SECONDS_WORTH_A_PLANNER = 0.002  # for all the runs of a shape; about a first round of annealing
_SECONDS_WORTH_THE_TIME_ORDER = 1e-5  # for each leaf; a few times what it takes to try
_SECONDS_FOR_ANY_SHAPE = 0.03  # of annealing; a first round or two gain the most
_SECONDS_BEFORE_A_REFUSAL = 0.3  # of annealing, however late in the planning
_MOST_OF_THE_JOB = 10  # a shape that takes over this part of the time may have all the planning that is left
_FAIR_SHARES = 2  # of the time for planning; the shapes that are left are cheaper
_SECONDS_WORTH_A_POLYNOMIAL = 1e-3  # for each leaf; ten times what it takes to make one and to look at it
_SECONDS_WORTH_A_WORKER = 0.005
_SECONDS_WORTH_THREADS = 0.003  # within one cone
_GAIN_FROM_SIDE_BY_SIDE = 1.3  # over sharing each step, so slices must save more
_MOST_SMALL_SECONDS = 0.25  # nothing can interrupt a small cone
_MOST_SMALL_ELEMENTS = 1 << 23
_GAIN_WORTH_REPLANNING = 4  # in the seconds to beat
_RUNS_IN_A_SWEEP = 30  # a circuit with parameters is seldom run just once


class SmallCone(NamedTuple):
    """The kernel has its tree, and runs such cones side by side."""

    seconds: float  # on one thread
    cost: Cost | None = None  # None for the greedy tree


class LargeCone(NamedTuple):
    tree: ContractionTree
    seconds: float  # on all threads or workers; infinite if it does not fit
    is_sliced: bool = True  # as far as the memory needs; if not, the seconds are a lower bound


class PolynomialCone(NamedTuple):
    gap: GapPlan

    @property
    def seconds(self) -> float:
        return self.gap.seconds


ConePlan = SmallCone | LargeCone | PolynomialCone


class ConePlans:
    def __init__(self, cones: Cones, has_angles: bool) -> None:
        self._cones, self._has_angles = cones, has_angles
        self._of_shape: dict[int, SmallCone | LargeCone] = {}
        self._of_cone: dict[int, PolynomialCone] = {}
        self._planned_against = self._spent = 0.0

    def choose(self, cones: Sequence[int], rows: int, job: Job, seconds_to_beat: float) -> dict[int, ConePlan]:
        """The plan for each cone; or only for those that take too long, for the limit or the seconds to beat."""
        shape_of = self._cones.shape_of
        if seconds_to_beat > _GAIN_WORTH_REPLANNING * self._planned_against:
            self._forget_the_hurried(rows, job)
            self._planned_against = seconds_to_beat
        members: dict[int, list[int]] = defaultdict(list)
        for cone in cones:
            if cone not in self._of_cone and shape_of[cone] not in self._of_shape:
                members[shape_of[cone]].append(cone)
        if members:
            planner = _ShapePlanner(self._cones, members, rows, self._has_angles, job, seconds_to_beat)
            started = job.elapsed()
            planner.choose()
            self._spent = job.elapsed() - started
            self._of_shape |= planner.of_shape
            self._of_cone |= planner.of_cone
            cones = planner.too_expensive or cones
        return {cone: self._of_cone.get(cone) or self._of_shape[shape_of[cone]] for cone in cones}

    def _forget_the_hurried(self, rows: int, job: Job) -> None:
        """Those that would have had more planning, if another method had not seemed quick."""
        most = SHARE_OF_AN_ALTERNATIVE * self._planned_against
        self._of_shape = {
            shape: plan
            for shape, plan in self._of_shape.items()
            if rows * plan.seconds <= most or is_hopeless(plan.seconds, self._spent, job.seconds)
        }

    def costs(self, plans: dict[int, ConePlan], job: Job) -> Iterator[Cost]:
        @cache
        def of_greedy_tree(shape: int) -> Cost:
            return Planner(self._cones.network(shape)[0], Resources(job.memory, 1), job).best.as_cost(0)

        for cone, plan in plans.items():
            if isinstance(plan, PolynomialCone):
                cost = plan.gap.cost()
                yield cost._replace(description=f"the Clifford step and then {cost.description}")
            elif isinstance(plan, SmallCone):
                cost = plan.cost or of_greedy_tree(self._cones.shape_of[cone])
                yield cost._replace(seconds=seconds_of(plan, job.threads))
            else:
                yield plan.tree.as_cost(plan.seconds)


def seconds_of(plan: ConePlan, threads: int) -> float:
    return plan.seconds / threads if isinstance(plan, SmallCone) else plan.seconds


class _ShapePlanner:
    """For the shapes that are new in one call, with the cones of each."""

    def __init__(
        self, cones: Cones, members: dict[int, list[int]], rows: int, has_angles: bool, job: Job, seconds_to_beat: float
    ) -> None:
        self._cones, self._members, self._rows, self._has_angles = cones, members, rows, has_angles
        self._job = job
        self._runs = max(rows, _RUNS_IN_A_SWEEP) if has_angles else 1
        self._count = sum(map(len, members.values()))
        memory = (1 - MEMORY_SHARE) * job.memory / job.threads
        self._most_elements = min(_MOST_SMALL_ELEMENTS, Resources(memory, 1).elements)
        to_plan = min(SHARE_OF_THE_LIMIT * job.remaining(), SHARE_OF_AN_ALTERNATIVE * seconds_to_beat)
        self._end_of_planning = min(job.elapsed() + to_plan, job.end_of_planning)
        self._lead = seconds_to_beat  # less the seconds of the plans so far
        self._waiting: list[int] = []
        self.of_shape: dict[int, SmallCone | LargeCone] = {}
        self.of_cone: dict[int, PolynomialCone] = {}
        self.too_expensive: list[int] = []

    def choose(self) -> None:
        job, members, kernel = self._job, self._members, self._cones.kernel
        costs = kernel.plan_greedily(list(members), self._most_elements, job.threads, job.expired)
        greedy = {shape: cost * SECONDS_PER_COST for shape, cost in zip(members, costs, strict=True)}
        for shape, seconds in greedy.items():
            if seconds * len(members[shape]) * self._runs > _SECONDS_WORTH_A_PLANNER:
                self._waiting.append(shape)
            else:
                self.of_shape[shape] = SmallCone(seconds)
        self._waiting.sort(key=lambda shape: (greedy[shape], kernel.size(members[shape][0])))
        if len(self._waiting) < 2 * job.threads:
            self._plan_waiting(job)
        else:
            one_thread = job.child(threads=1)
            run_together([partial(self._plan_waiting, one_thread)] * job.threads, job)
        job.check()

    def _plan_waiting(self, job: Job) -> None:
        """The most expensive come first, so that a refusal is early."""
        while not (self.too_expensive or job.expired()):
            try:
                shape = self._waiting.pop()
            except IndexError:
                return
            self._plan(shape, job)

    def _plan(self, shape: int, job: Job) -> None:
        started = job.elapsed()
        network, time_order = self._cones.network(shape)
        planner = Planner(network, Resources.of(job), job)
        if planner.seconds > _SECONDS_WORTH_THE_TIME_ORDER * len(network.leaves):
            planner.try_sweep()
            planner.try_order(time_order)
        cones = [cone for cone in self._members[shape] if not self._takes_polynomial(cone, planner)]
        if not cones:
            return
        while not (self.too_expensive or job.expired()):
            if not (allowed := self._time_for_a_round(planner, len(cones), job.elapsed() - started)):
                break
            planner.anneal(allowed)
        plan = self.of_shape[shape] = self._small(shape, planner) or self._large(planner)
        seconds = plan.seconds * len(cones) * self._rows
        self._lead -= seconds if isinstance(plan, LargeCone) else seconds / self._job.threads
        if self._lead < 0 or (isinstance(plan, LargeCone) and self._job.is_too_long(seconds)):
            self.too_expensive = self.too_expensive or cones

    def _time_for_a_round(self, planner: Planner, cones: int, spent: float) -> float:
        side_by_side = self._job.threads // planner.job.threads
        left = max(0, self._end_of_planning - self._job.elapsed()) + spent
        if self._job.is_too_long(_MOST_OF_THE_JOB * planner.seconds * cones * self._rows):
            most = max(left, _SECONDS_BEFORE_A_REFUSAL if self._job.is_too_long(self._lead) else _SECONDS_FOR_ANY_SHAPE)
        else:
            most = max(left * min(1, _FAIR_SHARES * side_by_side / (1 + len(self._waiting))), _SECONDS_FOR_ANY_SHAPE)
        seconds = planner.seconds * cones * self._runs * side_by_side
        return time_for_a_round(seconds, planner.next_round, Clock(spent, most, self._job.seconds))

    def _takes_polynomial(self, cone: int, planner: Planner) -> bool:
        network = planner.network
        if self._has_angles or min(planner.seconds, self._lead) <= _SECONDS_WORTH_A_POLYNOMIAL * len(network.leaves):
            return False
        polynomial, factor = polynomial_of(network._replace(tables=self._cones.kernel.entries(cone, [])))
        if not is_mostly_clifford(polynomial, outside_clifford_terms(polynomial)):
            return False
        gap = plan_gap(PathSum(polynomial, True), planner.job)
        gap.factors.append(factor)
        if gap.seconds < planner.seconds:
            self.of_cone[cone] = PolynomialCone(gap)
            if self._job.is_too_long(gap.seconds):
                self.too_expensive = self.too_expensive or [cone]
        return cone in self.of_cone

    def _small(self, shape: int, planner: Planner) -> SmallCone | None:
        tree = planner.without_slices()
        if tree.cost > _GAIN_FROM_SIDE_BY_SIDE * planner.best.cost or tree.elements > self._most_elements:
            return None
        seconds = tree.cost * SECONDS_PER_COST
        fills_the_threads = self._count * self._rows >= 2 * self._job.threads
        most = _MOST_SMALL_SECONDS if fills_the_threads else _SECONDS_WORTH_THREADS
        if seconds > (_SECONDS_WORTH_A_WORKER if self._job.cluster else most):
            return None
        self._cones.kernel.adopt(shape, _kernel.Tree(tree.pairs, []))
        return SmallCone(seconds, tree.as_cost(seconds))

    def _large(self, planner: Planner) -> LargeCone:
        if self._job.is_too_long(planner.unsliced_seconds):  # slicing it would only delay the refusal
            return LargeCone(planner.best, planner.unsliced_seconds, planner.resources.fits(planner.best))
        planner.finish()
        return LargeCone(planner.best, planner.seconds)
