"""What a job would cost, for one who only plans it."""

import math
from collections.abc import Iterable
from typing import NamedTuple

from circuitwidth.simulation.tensor_network.contraction.branching import Branching
from circuitwidth.simulation.tensor_network.contraction.plans import GapPlan, PartPlan
from circuitwidth.simulation.tensor_network.contraction.trees import Plan


class Bill(NamedTuple):
    way: str = "nothing to sum"
    multiply_adds: float = 0
    largest: int = 0  # the indices of the largest tensor
    slices: int = 1
    seconds: float = 0  # nominal, on all threads


def total_of(bills: Iterable[Bill]) -> Bill:
    """The way and the slices are those of the dearest."""
    listed = list(bills) or [Bill()]
    return max(listed, key=lambda bill: bill.seconds)._replace(
        multiply_adds=math.fsum(bill.multiply_adds for bill in listed),
        largest=max(bill.largest for bill in listed),
        seconds=math.fsum(bill.seconds for bill in listed),
    )


def cost_of_tree(plan: Plan, seconds: float) -> Bill:
    return Bill("contraction", plan.multiply_adds, plan.largest, plan.slices, seconds)


def cost_of_gap(work: GapPlan) -> Bill:
    return total_of(map(_cost_of_part, work.parts))


def _cost_of_part(plan_of_part: PartPlan) -> Bill:
    if isinstance(plan_of_part.way, Branching):
        return Bill(
            "branching",
            plan_of_part.assignments * plan_of_part.way.multiply_adds,
            0,
            plan_of_part.way.pieces,
            plan_of_part.seconds,
        )
    return cost_of_tree(plan_of_part.way, plan_of_part.seconds)
