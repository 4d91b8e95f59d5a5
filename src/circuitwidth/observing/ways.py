"""Choosing how to sum each cone.

Every shape gets a greedy tree in the kernel. Where a better one would pay, `contraction` plans as it does for an
amplitude, once for all the cones of that shape and all values of their angles.
"""

import math
from collections import defaultdict
from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

from circuitwidth import _kernel
from circuitwidth.contraction.evaluate import Means, Question, Work, planned
from circuitwidth.contraction.network import Network
from circuitwidth.contraction.pace import check_time, is_too_long
from circuitwidth.contraction.plans import SECONDS_PER_COST, SHARE_OF_THE_LIMIT, Plan, Planner, Room
from circuitwidth.contraction.running import is_worth_blas
from circuitwidth.observing.cones import MEMORY_SHARE, Cones
from circuitwidth.observing.polynomials import polynomial_of
from circuitwidth.rewriting.clifford import outside_clifford_terms
from circuitwidth.runtime.budget import Budget
from circuitwidth.runtime.threads import run_together

_SECONDS_WORTH_A_PLANNER = 0.002  # for all the runs of a shape; about a first round of annealing
_SECONDS_WORTH_A_POLYNOMIAL = 1e-3  # for each leaf; ten times what it takes to make one and to look at it
_SECONDS_WORTH_A_WORKER = 0.005
_SECONDS_WORTH_THREADS = 0.003  # within one cone
_MOST_SMALL_SECONDS = 0.25  # nothing can interrupt a small cone
_MOST_SMALL_ELEMENTS = 1 << 23
_RUNS_IN_A_SWEEP = 30  # a circuit with parameters is seldom run just once


class Small(NamedTuple):
    """The kernel has its tree, and runs such cones side by side."""

    seconds: float  # on one thread
    uses_blas: bool = False

    def __repr__(self) -> str:
        return f"{self.seconds * 1e3:.2g} ms"


class Large(NamedTuple):
    plan: Plan | None  # None if no way was found
    seconds: float  # on all threads or workers

    def __repr__(self) -> str:
        return repr(self.plan)


Way = Small | Large | Work


class Ways:
    def __init__(self, cones: Cones, has_angles: bool) -> None:
        self._cones, self._has_angles = cones, has_angles
        self._of_shape: dict[int, Small | Large] = {}
        self._of_cone: dict[int, Work] = {}

    def of(self, cone: int) -> Way:
        return self._of_cone.get(cone) or self._of_shape[self._cones.shape_of[cone]]

    def choose(self, cones: Sequence[int], rows: int, budget: Budget, means: Means) -> None:
        """For those that have none. Once one is too dear by itself, the others keep their greedy trees."""
        members: dict[int, list[int]] = defaultdict(list)
        for cone in cones:
            if cone not in self._of_cone and self._cones.shape_of[cone] not in self._of_shape:
                members[self._cones.shape_of[cone]].append(cone)
        if not members:
            return
        share = (1 - MEMORY_SHARE) * budget.memory / budget.threads
        most_elements = min(_MOST_SMALL_ELEMENTS, Room(share, 1).elements)
        costs = self._cones.kernel.plan_greedily(list(members), most_elements, budget.threads, budget.expired)
        check_time(budget, "value")
        runs = max(rows, _RUNS_IN_A_SWEEP) if self._has_angles else 1
        chooser = _Chooser(self._cones, budget, means, most_elements, runs, len(cones) * rows >= 2 * budget.threads)
        greedy = {shape: cost * SECONDS_PER_COST for shape, cost in zip(members, costs, strict=True)}
        dear = [shape for shape in members if greedy[shape] * len(members[shape]) * runs > _SECONDS_WORTH_A_PLANNER]
        dear.sort(key=lambda shape: (greedy[shape], self._cones.kernel.size(members[shape][0])), reverse=True)
        ways: dict[int, Small | Large] = {shape: Small(seconds) for shape, seconds in greedy.items()}
        ways |= chooser.ways({shape: members[shape] for shape in dear}, None if self._has_angles else self._of_cone)
        check_time(budget, "value")
        self._of_shape |= ways


class _Chooser:
    def __init__(
        self, cones: Cones, budget: Budget, means: Means, most_elements: int, runs: int, has_many: bool
    ) -> None:
        self._cones, self._budget, self._means = cones, budget, means
        self._most_elements, self._runs, self._has_many = most_elements, runs, has_many
        self._end_of_planning = budget.elapsed() + SHARE_OF_THE_LIMIT * budget.remaining()

    def ways(self, members: dict[int, list[int]], works: dict[int, Work] | None) -> dict[int, Small | Large]:
        """The shapes come dearest first. Cones that do better as polynomials go into `works`."""
        budget, waiting, ways = self._budget, list(members)[::-1], {}
        threads = budget.threads if len(members) >= 2 * budget.threads else 1

        def work(own: Budget) -> None:
            while waiting and not budget.expired():
                try:
                    shape = waiting.pop()
                except IndexError:  # another thread took the last
                    return
                most = (self._end_of_planning - budget.elapsed()) * min(1, 2 * threads / (1 + len(waiting)) ** 0.5)
                ways[shape], seconds = self._way(shape, members[shape], works, most, own)
                if is_too_long(seconds, budget):
                    waiting.clear()

        own = Budget(budget.seconds, budget.memory, 1, parent=budget) if threads > 1 else budget
        run_together([partial(work, own)] * threads, budget)
        return ways

    def _way(
        self, shape: int, cones: list[int], works: dict[int, Work] | None, most: float, budget: Budget
    ) -> tuple[Small | Large, float]:
        """With the least time that it adds to the job."""
        started = budget.elapsed()
        network, time_order = self._cones.network(shape)
        planner = Planner(network, self._means.room, budget)
        planner.try_order(time_order)
        if works is not None and planner.seconds > _SECONDS_WORTH_A_POLYNOMIAL * len(network.leaves):
            for cone in cones:
                if (work := self._as_polynomial(network, cone, budget)) and work.seconds < planner.seconds:
                    works[cone] = work
            cones = [cone for cone in cones if cone not in works]
        uses = len(cones) * self._runs
        # Side by side, each shape has one thread to plan with, as it has one to run on.
        uses *= self._budget.threads // budget.threads
        while cones and not budget.expired():
            allowed = planner.time_for_a_round(planner.seconds * uses, budget.elapsed() - started, most)
            if not allowed:
                break
            planner.anneal(allowed)
        if not cones:
            return Large(None, math.inf), 0
        way = self._small(shape, planner.best) or self._large(planner, len(cones))
        return way, 0 if isinstance(way, Small) else way.seconds * len(cones)

    def _as_polynomial(self, network: Network, cone: int, budget: Budget) -> Work | None:
        polynomial, factor = polynomial_of(network._replace(tables=self._cones.kernel.entries(cone, [])))
        if 2 * len(outside_clifford_terms(polynomial)) > len(polynomial.symbols):
            return None
        work = planned(Question(polynomial, True), budget, self._means, partial(check_time, self._budget, "value"))
        work.factors.append(factor)
        return work

    def _small(self, shape: int, plan: Plan | None) -> Small | None:
        if plan is None or plan.sliced or plan.elements > self._most_elements:
            return None
        seconds = plan.cost * SECONDS_PER_COST
        most = _MOST_SMALL_SECONDS if self._has_many else _SECONDS_WORTH_THREADS
        if seconds > (_SECONDS_WORTH_A_WORKER if self._means.is_spread else most):
            return None
        uses_blas = is_worth_blas(plan.multiply_adds * self._runs)
        self._cones.kernel.adopt(shape, _kernel.Tree(plan.pairs, []), uses_blas)
        return Small(seconds, uses_blas)

    def _large(self, planner: Planner, cones: int) -> Large:
        if self._means.is_spread:
            planner.room = planner.room.for_sharing(planner.seconds)
        planner.finish()
        return Large(planner.best, planner.seconds)
