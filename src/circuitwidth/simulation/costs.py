"""What a job would cost, for one who only plans it."""

import math
from collections.abc import Iterable
from typing import NamedTuple

from circuitwidth.simulation.tensor_network.contraction.branching import Branching
from circuitwidth.simulation.tensor_network.contraction.plans import Job, Work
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


def bill_of_plan(plan: Plan, seconds: float) -> Bill:
    return Bill("contraction", plan.multiply_adds, plan.largest, plan.slices, seconds)


def bill_of_work(work: Work) -> Bill:
    return total_of(map(_bill_of_job, work.jobs))


def _bill_of_job(job: Job) -> Bill:
    if isinstance(job.way, Branching):
        return Bill("branching", job.assignments * job.way.multiply_adds, 0, job.way.pieces, job.seconds)
    return bill_of_plan(job.way, job.seconds)
