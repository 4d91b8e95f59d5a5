"""Running the parts that were chosen, and running again what floats got too roughly."""

import math
from collections.abc import Sequence

from circuitwidth.rewriting.scaled import Scaled
from circuitwidth.runtime.job import Job
from circuitwidth.runtime.pace import Pace, TooDear, is_too_long, limits_of
from circuitwidth.simulation.speed import estimate
from circuitwidth.simulation.tasks import Run
from circuitwidth.simulation.tensor_network.contraction import integers
from circuitwidth.simulation.tensor_network.contraction.branching import Branching
from circuitwidth.simulation.tensor_network.contraction.outputs import Outputs
from circuitwidth.simulation.tensor_network.contraction.parts import Assignment
from circuitwidth.simulation.tensor_network.contraction.plans import GapPlan, PartPlan
from circuitwidth.simulation.tensor_network.contraction.running import Contraction
from circuitwidth.simulation.tensor_network.contraction.trees import TOO_MANY_SLICES, Plan

_DROWNED_ERROR = 2.0**-30  # relative; beyond it, the errors of larger outputs may hide this one
_SECONDS_FOR_THE_DROWNED, _JOBS_FOR_THE_DROWNED = 10, 4  # they may take so long, and so many times the job
_SHARE_OF_THE_TIME_LEFT = 0.5
_DOUBTFUL_ERROR = 2.0**-40  # relative; beyond it, wide entries may know better
_MOST_WIDE_MULTIPLY_ADDS = 2e7  # about a second
_WIDE_PER_LEAF = 100  # and no longer than it took to read the input
_SECONDS_TO_START_A_STEP = 3e-6
_WIDE_ENTRY_BYTES = 32


def summed(work: GapPlan, outputs: Sequence[int], run: Run, pace: Pace) -> list[Scaled]:
    factors, columns = work.factors.copy(), []
    for plan_of_part in work.parts:
        pace.check()
        of_outputs = list(map(plan_of_part.part.assignment, outputs))
        assignments = sorted(set(of_outputs), key=lambda bits: bits[::-1])  # the looped symbols are the last
        values = dict(zip(assignments, _values(plan_of_part, assignments, run, pace), strict=True))
        if plan_of_part.part.places:
            columns.append([values[assignment] for assignment in of_outputs])
        else:
            factors += values.values()
    shared = _product(factors)
    return [_product([shared, *(column[row] for column in columns)]) for row in range(len(outputs))]


def _product(factors: list[Scaled]) -> Scaled:
    while len(factors) > 1:  # in pairs, so that huge integers multiply in near-linear time
        factors = [a.times(b) for a, b in zip(factors[::2], [*factors[1::2], Scaled()], strict=False)]
    return factors[0]


def refuse_if_too_long(worst: PartPlan, seconds: float, job: Job) -> None:
    seconds = estimate(seconds, job)
    if not is_too_long(seconds, job):
        return
    limits = limits_of(job)
    if seconds == math.inf:
        raise TooDear(f"every way found to the exact gap needs {TOO_MANY_SLICES} to fit the memory; {limits}")
    raise TooDear(f"the best way found to the exact gap takes {worst.way!r}, and about {seconds:.2g} s; {limits}")


def _values(plan_of_part: PartPlan, assignments: list[Assignment], run: Run, pace: Pace) -> list[Scaled]:
    if isinstance(plan_of_part.way, Branching):
        return run(plan_of_part.way, assignments, pace.stage(plan_of_part.seconds))
    plan, is_integral = plan_of_part.way, plan_of_part.part.is_integral
    task = Contraction(plan, "real" if is_integral else "complex")
    values = run(task, assignments, pace.stage(plan_of_part.seconds))
    if is_integral:
        is_exact = not any(value.error for value in values)
        return values if is_exact else _large_integers(plan_of_part, plan, assignments, run, pace)
    found = dict(zip(assignments, values, strict=True))
    drowned = _with_errors_over(_DROWNED_ERROR, found) if plan.outputs.open or plan.outputs.spanned else []
    if drowned and _is_affordable(apart := _apart(plan, len(drowned)), plan_of_part, pace.job):
        found |= _again(Contraction(apart, "complex"), drowned, plan_of_part, run, pace)
    if doubtful := _with_errors_over(_DOUBTFUL_ERROR, found):
        cheaper = min(plan, _apart(plan, len(doubtful)), key=lambda either: either.multiply_adds)
        if _is_cheap_when_wide(cheaper, plan_of_part):
            found |= _again(Contraction(cheaper, "wide"), doubtful, plan_of_part, run, pace)
    return list(found.values())


def _apart(plan: Plan, assignments: int) -> Plan:
    """For so many assignments that share no tensor with a given symbol."""
    return plan.for_outputs(Outputs(assignments, assignments))


def _with_errors_over(relative: float, found: dict[Assignment, Scaled]) -> list[Assignment]:
    return [assignment for assignment, value in found.items() if value.error > relative * abs(value.mantissa)]


def _is_affordable(plan: Plan, plan_of_part: PartPlan, job: Job) -> bool:
    seconds = plan_of_part.room.seconds(plan)
    is_in_proportion = seconds <= _SECONDS_FOR_THE_DROWNED + _JOBS_FOR_THE_DROWNED * plan_of_part.seconds
    return is_in_proportion and estimate(seconds, job) <= _SHARE_OF_THE_TIME_LEFT * job.remaining()


def _is_cheap_when_wide(plan: Plan, plan_of_part: PartPlan) -> bool:
    is_quick = plan.multiply_adds <= _MOST_WIDE_MULTIPLY_ADDS + _WIDE_PER_LEAF * len(plan.pairs)
    return is_quick and plan.elements * _WIDE_ENTRY_BYTES <= plan_of_part.room.memory


def _again(
    task: Contraction, assignments: list[Assignment], plan_of_part: PartPlan, run: Run, pace: Pace
) -> dict[Assignment, Scaled]:
    values = run(task, assignments, pace.stage(plan_of_part.room.seconds(task.plan), is_extra=True))
    return dict(zip(assignments, values, strict=True))


def _large_integers(
    plan_of_part: PartPlan, plan: Plan, assignments: list[Assignment], run: Run, pace: Pace
) -> list[Scaled]:
    bits = plan_of_part.part.summed
    in_python = integers.seconds_in_python(plan, bits, plan_of_part.room.memory) * len(assignments)
    by_residues = integers.seconds_by_residues(plan_of_part.seconds + len(plan.pairs) * _SECONDS_TO_START_A_STEP, bits)
    refuse_if_too_long(plan_of_part, min(in_python, by_residues), pace.job)
    if in_python < by_residues:
        ticks = (pace.stage(in_python / len(assignments), True) for _ in assignments)
        return [Scaled(integers.in_python(plan, own, tick)) for own, tick in zip(assignments, ticks, strict=True)]
    primes = integers.primes_for(bits)
    pace.total += plan_of_part.seconds * len(primes)
    runs = [run(Contraction(plan, "real", prime), assignments, pace.stage(plan_of_part.seconds)) for prime in primes]
    residues = ([value.whole() for value in column] for column in zip(*runs, strict=True))
    return [Scaled(integers.from_residues(column, primes, pace.check)) for column in residues]
