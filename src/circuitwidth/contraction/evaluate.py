"""Gaps: simplify, choose a way for each part, refuse what cannot finish, and run the rest."""

import math
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import TYPE_CHECKING, NamedTuple

from circuitwidth.contraction import integers
from circuitwidth.contraction.branching import Branching
from circuitwidth.contraction.choosing import Job, Setting, Work, choose
from circuitwidth.contraction.pace import OnFraction, Pace, TooDear, check_time, is_too_long, limits_of
from circuitwidth.contraction.parts import Assignment
from circuitwidth.contraction.plans import Plan, Room
from circuitwidth.contraction.running import Contraction
from circuitwidth.contraction.speed import estimate
from circuitwidth.contraction.tasks import Run, run_here
from circuitwidth.model.polynomial import Polynomial
from circuitwidth.rewriting.scaled import Scaled
from circuitwidth.rewriting.simplify import simplify
from circuitwidth.runtime.budget import Budget

if TYPE_CHECKING:
    from concurrent.futures import Executor

_DOUBTFUL_ERROR = 2.0**-40  # relative; beyond it, wide entries may know better
_MOST_WIDE_MULTIPLY_ADDS = 2e7  # about a second
_WIDE_PER_LEAF = 100  # and no longer than it took to read the input
_SECONDS_TO_START_A_STEP = 3e-6
_WIDE_ENTRY_BYTES = 32


class Question(NamedTuple):
    """The polynomial's last symbols may be given: each is a bit of the outputs, and each output has its gap."""

    polynomial: Polynomial
    has_rounded_angles: bool  # so coefficients that nearly cancel are meant to
    place_of: Mapping[str, int] = {}
    outputs: Sequence[int] = (0,)


class Means(NamedTuple):
    """This process's threads, or an executor."""

    room: Room
    run: Run
    is_spread: bool
    end_of_planning: float = math.inf  # on the budget's clock; for a job that is only planned, and has no other limit

    @classmethod
    def of(cls, budget: Budget, executor: "Executor | None") -> "Means":
        if executor is None:
            return cls(Room(budget.memory, budget.threads), partial(run_here, budget.threads), False)
        from circuitwidth.contraction.spreading import run_on
        from circuitwidth.runtime.executors import Cluster

        workers, sharing = Cluster(executor).capacity()
        return cls(Room(budget.memory / sharing, workers), partial(run_on, executor, workers), True)


def gaps(
    question: Question,
    budget: Budget,
    on_progress: OnFraction | None = None,
    executor: "Executor | None" = None,
    time_order: Callable[[Polynomial], Sequence[int]] | None = None,
) -> list[Scaled]:
    """With int mantissas if the coefficients are integers."""
    means = Means.of(budget, executor)
    work = planned(question, budget, means, partial(check_time, budget, "gap"), time_order)
    return carried_out(work, question.outputs, budget, means, on_progress)


def carried_out(
    work: Work, outputs: Sequence[int], budget: Budget, means: Means, on_progress: OnFraction | None
) -> list[Scaled]:
    if work.jobs:
        _refuse_if_too_long(work.dearest, work.seconds, budget)
        if budget.explain:
            dearest = f"{len(work.jobs):,} part(s); the dearest takes {work.dearest.way!r}"
            budget.tell("planning", f"{dearest}; about {estimate(work.seconds, budget):.2g} s in all")
    found = summed(work, outputs, means.run, Pace(budget, work.seconds, on_progress, "gap"))
    budget.tell("summing", "done")
    return found


def planned(
    question: Question,
    budget: Budget,
    means: Means,
    check: Callable[[], object],
    time_order: Callable[[Polynomial], Sequence[int]] | None = None,
    rival_seconds: float = math.inf,
) -> Work:
    polynomial, has_rounded_angles, place_of, outputs = question
    setting = Setting(
        budget,
        means.room,
        outputs,
        place_of,
        has_rounded_angles,
        check,
        time_order,
        means.is_spread,
        rival_seconds,
        means.end_of_planning,
    )
    polynomial, factor, _ = simplify(polynomial, "gentle", has_rounded_angles, len(place_of), check)
    return choose(polynomial, factor, setting)


def summed(work: Work, outputs: Sequence[int], run: Run, pace: Pace) -> list[Scaled]:
    factors, columns = work.factors.copy(), []
    for job in work.jobs:
        pace.check()
        of_outputs = list(map(job.part.assignment, outputs))
        assignments = sorted(set(of_outputs), key=lambda bits: bits[::-1])  # the looped symbols are the last
        values = dict(zip(assignments, _values(job, assignments, run, pace), strict=True))
        if job.part.places:
            columns.append([values[assignment] for assignment in of_outputs])
        else:
            factors += values.values()
    shared = _product(factors)
    return [_product([shared, *(column[row] for column in columns)]) for row in range(len(outputs))]


def _product(factors: list[Scaled]) -> Scaled:
    while len(factors) > 1:  # in pairs, so that huge integers multiply in near-linear time
        factors = [a.times(b) for a, b in zip(factors[::2], [*factors[1::2], Scaled()], strict=False)]
    return factors[0]


def _refuse_if_too_long(worst: Job, seconds: float, budget: Budget) -> None:
    seconds = estimate(seconds, budget)
    if not is_too_long(seconds, budget):
        return
    limits = limits_of(budget)
    if seconds == math.inf:
        raise TooDear(f"every way found to the exact gap needs over 2^62 slices to fit the memory; {limits}")
    raise TooDear(f"the best way found to the exact gap takes {worst.way!r}, and about {seconds:.2g} s; {limits}")


def _values(job: Job, assignments: list[Assignment], run: Run, pace: Pace) -> list[Scaled]:
    if isinstance(job.way, Branching):
        return run(job.way, assignments, pace.stage(job.seconds))
    plan, is_integral = job.way, job.part.is_integral
    task = Contraction(plan, "real" if is_integral else "complex")
    values = run(task, assignments, pace.stage(job.seconds))
    if is_integral:
        return (
            values if not any(value.error for value in values) else _large_integers(job, plan, assignments, run, pace)
        )
    doubtful = [i for i, value in enumerate(values) if value.error > _DOUBTFUL_ERROR * abs(value.mantissa)]
    is_cheap = plan.multiply_adds <= _MOST_WIDE_MULTIPLY_ADDS + _WIDE_PER_LEAF * len(plan.pairs)
    if doubtful and is_cheap and plan.elements * _WIDE_ENTRY_BYTES <= job.room.memory:
        again = run(task._replace(entries="wide"), [assignments[i] for i in doubtful], pace.stage(job.seconds, True))
        for i, value in zip(doubtful, again, strict=True):
            values[i] = value
    return values


def _large_integers(job: Job, plan: Plan, assignments: list[Assignment], run: Run, pace: Pace) -> list[Scaled]:
    bits = job.part.summed
    in_python = integers.seconds_in_python(plan, bits, job.room.memory) * len(assignments)
    by_residues = integers.seconds_by_residues(job.seconds + len(plan.pairs) * _SECONDS_TO_START_A_STEP, bits)
    _refuse_if_too_long(job, min(in_python, by_residues), pace.budget)
    if in_python < by_residues:
        ticks = (pace.stage(in_python / len(assignments), True) for _ in assignments)
        return [Scaled(integers.in_python(plan, own, tick)) for own, tick in zip(assignments, ticks, strict=True)]
    primes = integers.primes_for(bits)
    pace.total += job.seconds * len(primes)
    runs = [run(Contraction(plan, "real", prime), assignments, pace.stage(job.seconds)) for prime in primes]
    residues = ([value.whole() for value in column] for column in zip(*runs, strict=True))
    return [Scaled(integers.from_residues(column, primes, pace.check)) for column in residues]
