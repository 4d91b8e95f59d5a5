"""Gaps: simplify, choose a way for each part, refuse what cannot finish, and run the rest."""

import math
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import TYPE_CHECKING, NamedTuple

from circuitwidth.contraction import integers
from circuitwidth.contraction.branching import Branching
from circuitwidth.contraction.choosing import Job, Setting, choose, split
from circuitwidth.contraction.parts import Assignment
from circuitwidth.contraction.plans import Plan, Room
from circuitwidth.contraction.running import Contraction
from circuitwidth.contraction.tasks import Run, Tick, run_here
from circuitwidth.errors import InputError
from circuitwidth.model.polynomial import Polynomial
from circuitwidth.rewriting.scaled import Scaled
from circuitwidth.rewriting.simplify import simplify
from circuitwidth.runtime.budget import Budget

if TYPE_CHECKING:
    from concurrent.futures import Executor

OnFraction = Callable[[float], object]

_DOUBTFUL_ERROR = 2.0**-40  # relative; beyond it, wide entries may know better
_MOST_WIDE_MULTIPLY_ADDS = 2e7  # about a second
_WIDE_PER_LEAF = 100  # and no longer than it took to read the input
_SECONDS_TO_START_A_STEP = 3e-6
_WIDE_ENTRY_BYTES = 32
_ESTIMATE_SLACK = 2  # estimates are rough; up to this far over the limit, a job's own pace decides
_SECONDS_TO_JUDGE_THE_PACE = 3


class Question(NamedTuple):
    """The polynomial's last symbols may be given: each is a bit of the outputs, and each output has its gap."""

    polynomial: Polynomial
    has_rounded_angles: bool  # so coefficients that nearly cancel are meant to
    place_of: Mapping[str, int] = {}
    outputs: Sequence[int] = (0,)


def gaps(
    question: Question,
    budget: Budget,
    on_progress: OnFraction | None = None,
    executor: "Executor | None" = None,
    time_order: Callable[[Polynomial], Sequence[int]] | None = None,
) -> list[Scaled]:
    """With int mantissas if the coefficients are integers."""
    polynomial, has_rounded_angles, place_of, outputs = question
    room, run = _means(budget, executor)
    check = partial(_check_time, budget)
    setting = Setting(budget, room, outputs, place_of, has_rounded_angles, check, time_order, executor is not None)
    polynomial, factor, _ = simplify(polynomial, "gentle", has_rounded_angles, len(place_of), check)
    factor, parts = split(polynomial, factor, setting)
    factors, jobs = [factor], []
    for part in parts:
        choice = choose(part, setting)
        if choice.factor.is_zero():
            return [Scaled(0)] * len(outputs)
        factors.append(choice.factor)
        jobs += choice.jobs
    if jobs:
        worst = max(jobs, key=lambda job: job.seconds)
        budget.tell("planning", f"{len(jobs):,} part(s); the dearest takes {worst.way!r}")
        _refuse_if_too_long(worst, sum(job.seconds for job in jobs), budget)

    pace = _Pace(budget, sum(job.seconds for job in jobs), on_progress)
    columns = []
    for job in jobs:
        check()
        assignments = list(dict.fromkeys(map(job.part.assignment, outputs)))
        values = dict(zip(assignments, _values(job, assignments, run, pace), strict=True))
        if job.part.places:
            columns.append([values[job.part.assignment(output)] for output in outputs])
        else:
            factors += values.values()
    budget.tell("summing", "done")
    shared = _product(factors)
    return [_product([shared, *(column[row] for column in columns)]) for row in range(len(outputs))]


def _means(budget: Budget, executor: "Executor | None") -> tuple[Room, Run]:
    if executor is None:
        return Room(budget.memory, budget.threads), partial(run_here, budget.threads)
    from circuitwidth.contraction.spreading import run_on
    from circuitwidth.runtime.executors import Cluster

    workers, sharing = Cluster(executor).capacity()
    return Room(budget.memory / sharing, workers), partial(run_on, executor, workers)


def _product(factors: list[Scaled]) -> Scaled:
    while len(factors) > 1:  # in pairs, so that huge integers multiply in near-linear time
        factors = [a.times(b) for a, b in zip(factors[::2], [*factors[1::2], Scaled()], strict=False)]
    return factors[0]


def _check_time(budget: Budget) -> None:
    if budget.expired():
        raise InputError(f"the time limit of {budget.seconds:g} s ran out before the gap was known")


def _refuse_if_too_long(worst: Job, seconds: float, budget: Budget) -> None:
    if seconds <= _ESTIMATE_SLACK * budget.remaining() and seconds < math.inf:
        return
    limits = f"the limits are {budget.memory / 2**20:,.0f} MB and {budget.seconds:g} s"
    if seconds == math.inf:
        raise InputError(f"every way found to the exact gap needs over 2^62 slices to fit the memory; {limits}")
    raise InputError(f"the best way found to the exact gap takes {worst.way!r}, and about {seconds:.2g} s; {limits}")


class _Pace:
    """Reports progress, and ends a run that is too slow to finish."""

    def __init__(self, budget: Budget, seconds: float, on_progress: OnFraction | None) -> None:
        self.budget, self.total, self.on_progress = budget, seconds, on_progress
        self.done, self.started = 0.0, budget.elapsed()

    def stage(self, seconds: float, is_extra: bool = False) -> Tick:
        before, self.done, self.total = self.done, self.done + seconds, self.total + seconds * is_extra
        return lambda fraction: self._tick(min(1, (before + fraction * seconds) / self.total))

    def _tick(self, fraction: float) -> None:
        _check_time(self.budget)
        if self.on_progress:
            self.on_progress(fraction)
        spent = self.budget.elapsed() - self.started
        if spent > max(_SECONDS_TO_JUDGE_THE_PACE, self.budget.seconds / 10) and fraction:
            if (left := spent * (1 - fraction) / fraction) > _ESTIMATE_SLACK * self.budget.remaining():
                raise InputError(
                    f"the exact gap would take about {left:.2g} s more, past the limit of {self.budget.seconds:g} s"
                )


def _values(job: Job, assignments: list[Assignment], run: Run, pace: _Pace) -> list[Scaled]:
    if isinstance(job.way, Branching):
        return run(job.way, assignments, pace.stage(job.seconds))
    assert job.way is not None
    plan, is_integral = job.way, job.part.is_integral
    task = Contraction(plan, len(assignments), "real" if is_integral else "complex")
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


def _large_integers(job: Job, plan: Plan, assignments: list[Assignment], run: Run, pace: _Pace) -> list[Scaled]:
    bits = job.part.summed
    in_python = integers.seconds_in_python(plan, bits, job.room.memory) * len(assignments)
    by_residues = integers.seconds_by_residues(job.seconds + len(plan.pairs) * _SECONDS_TO_START_A_STEP, bits)
    _refuse_if_too_long(job, min(in_python, by_residues), pace.budget)
    if in_python < by_residues:
        ticks = (pace.stage(in_python / len(assignments), True) for _ in assignments)
        return [Scaled(integers.in_python(plan, own, tick)) for own, tick in zip(assignments, ticks, strict=True)]
    primes = integers.primes_for(bits)
    pace.total += job.seconds * len(primes)
    runs = [
        run(Contraction(plan, len(assignments), "real", prime), assignments, pace.stage(job.seconds))
        for prime in primes
    ]
    check = partial(_check_time, pace.budget)
    residues = ([value.whole() for value in column] for column in zip(*runs, strict=True))
    return [Scaled(integers.from_residues(column, primes, check)) for column in residues]
