"""Running the plan for a gap, and running again what floats got too roughly."""

from collections.abc import Sequence

from circuitwidth.rewriting.scaled import Scaled
from circuitwidth.runtime.job import Job
from circuitwidth.runtime.polling import Tick
from circuitwidth.simulation.speed import estimate
from circuitwidth.simulation.tasks import Assignment, Task, run_here
from circuitwidth.simulation.tensor_network.contraction import integers
from circuitwidth.simulation.tensor_network.contraction.branching import Branching
from circuitwidth.simulation.tensor_network.contraction.outputs import Outputs
from circuitwidth.simulation.tensor_network.contraction.plans import ComponentPlan, GapPlan
from circuitwidth.simulation.tensor_network.contraction.running import Contraction
from circuitwidth.simulation.tensor_network.contraction.trees import ContractionTree

_LOST_ERROR = 2.0**-30  # relative; beyond it, a value may be lost to the rounding of larger outputs
_SECONDS_FOR_THE_LOST, _RUNS_FOR_THE_LOST = 10, 4  # they may take so long, and so many times the job
_SHARE_OF_THE_TIME_LEFT = 0.5
_DOUBTFUL_ERROR = 2.0**-40  # relative; beyond it, wide entries may know better
_MOST_WIDE_MULTIPLY_ADDS = 2e7  # about a second
_WIDE_PER_LEAF = 100  # and no longer than it took to read the input
_SECONDS_TO_START_A_STEP = 3e-6
_WIDE_ENTRY_BYTES = 32


def summed(gap_plan: GapPlan, outputs: Sequence[int], job: Job) -> list[Scaled]:
    factors, columns = gap_plan.factors.copy(), []
    for plan in gap_plan.components:
        job.check()
        of_outputs = list(map(plan.component.assignment, outputs))
        assignments = sorted(set(of_outputs), key=lambda bits: bits[::-1])  # the looped symbols are the last
        values = dict(zip(assignments, _values(plan, assignments, job), strict=True))
        if plan.component.positions:
            columns.append([values[assignment] for assignment in of_outputs])
        else:
            factors += values.values()
    shared = _product(factors)
    return [_product([shared, *(column[row] for column in columns)]) for row in range(len(outputs))]


def _product(factors: list[Scaled]) -> Scaled:
    while len(factors) > 1:  # in pairs, so that huge integers multiply in near-linear time
        factors = [a.times(b) for a, b in zip(factors[::2], [*factors[1::2], Scaled()], strict=False)]
    return factors[0]


def run_task(task: Task[Scaled], assignments: Sequence[Assignment], tick: Tick, job: Job) -> list[Scaled]:
    """The sum of its pieces for each assignment."""
    if not job.cluster:
        return run_here(job.threads, task, assignments, tick)
    from circuitwidth.simulation.workers import run_on

    return run_on(job.cluster, task, assignments, tick)


def _values(plan: ComponentPlan, assignments: list[Assignment], job: Job) -> list[Scaled]:
    if isinstance(plan.strategy, Branching):
        return run_task(plan.strategy, assignments, job.stage(plan.seconds), job)
    tree, is_integral = plan.strategy, plan.component.is_integral
    task = Contraction(tree, "real" if is_integral else "complex")
    values = run_task(task, assignments, job.stage(plan.seconds), job)
    if is_integral:
        is_exact = not any(value.error for value in values)
        return values if is_exact else _large_integers(plan, tree, assignments, job)
    found = dict(zip(assignments, values, strict=True))
    lost = _with_errors_over(_LOST_ERROR, found) if tree.outputs.open or tree.outputs.spanned else []
    if lost and _is_affordable(apart := _apart(tree, len(lost)), plan, job):
        found |= _again(Contraction(apart, "complex"), lost, plan, job)
    if doubtful := _with_errors_over(_DOUBTFUL_ERROR, found):
        cheaper = min(tree, _apart(tree, len(doubtful)), key=lambda either: either.multiply_adds)
        if _is_cheap_when_wide(cheaper, plan):
            found |= _again(Contraction(cheaper, "wide"), doubtful, plan, job)
    return list(found.values())


def _apart(tree: ContractionTree, assignments: int) -> ContractionTree:
    """For so many assignments that share no tensor with an open index."""
    return tree.for_outputs(Outputs(assignments, assignments))


def _with_errors_over(relative: float, found: dict[Assignment, Scaled]) -> list[Assignment]:
    return [assignment for assignment, value in found.items() if value.error > relative * abs(value.mantissa)]


def _is_affordable(tree: ContractionTree, plan: ComponentPlan, job: Job) -> bool:
    seconds = plan.resources.seconds(tree)
    is_in_proportion = seconds <= _SECONDS_FOR_THE_LOST + _RUNS_FOR_THE_LOST * plan.seconds
    return is_in_proportion and estimate(seconds, job) <= _SHARE_OF_THE_TIME_LEFT * job.remaining()


def _is_cheap_when_wide(tree: ContractionTree, plan: ComponentPlan) -> bool:
    is_quick = tree.multiply_adds <= _MOST_WIDE_MULTIPLY_ADDS + _WIDE_PER_LEAF * len(tree.pairs)
    return is_quick and tree.elements * _WIDE_ENTRY_BYTES <= plan.resources.memory


def _again(task: Contraction, assignments: list[Assignment], plan: ComponentPlan, job: Job) -> dict[Assignment, Scaled]:
    values = run_task(task, assignments, job.stage(plan.resources.seconds(task.tree), is_extra=True), job)
    return dict(zip(assignments, values, strict=True))


def _large_integers(
    plan: ComponentPlan, tree: ContractionTree, assignments: list[Assignment], job: Job
) -> list[Scaled]:
    bits = plan.component.summed
    in_python = integers.seconds_in_python(tree, bits, plan.resources.memory) * len(assignments)
    by_residues = integers.seconds_by_residues(plan.seconds + len(tree.pairs) * _SECONDS_TO_START_A_STEP, bits)
    job.require_time(estimate(min(in_python, by_residues), job), f"the exact {job.goal}, as a large integer,")
    if in_python < by_residues:
        ticks = iter([job.stage(in_python / len(assignments), is_extra=True) for _ in assignments])
        return [Scaled(integers.in_python(tree, own, tick)) for own, tick in zip(assignments, ticks, strict=True)]
    primes = integers.primes_for(bits)
    ticks = iter([job.stage(plan.seconds, is_extra=True) for _ in primes])
    runs = [run_task(Contraction(tree, "real", prime), assignments, next(ticks), job) for prime in primes]
    residues = ([value.whole() for value in column] for column in zip(*runs, strict=True))
    return [Scaled(integers.from_residues(column, primes, job.check)) for column in residues]
