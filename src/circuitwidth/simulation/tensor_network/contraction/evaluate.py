"""Gaps: simplify, choose a way for each part, refuse what cannot finish, and run the rest."""

import math
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import TYPE_CHECKING, NamedTuple

from circuitwidth.model.polynomial import Polynomial
from circuitwidth.rewriting.scaled import Scaled
from circuitwidth.rewriting.simplify import simplify
from circuitwidth.runtime.collector import collector_paused
from circuitwidth.runtime.job import Job
from circuitwidth.runtime.pace import OnFraction, Pace, check_time
from circuitwidth.simulation.speed import estimate
from circuitwidth.simulation.tasks import Run, run_here
from circuitwidth.simulation.tensor_network.contraction.choosing import Setting, choose
from circuitwidth.simulation.tensor_network.contraction.plans import GapPlan
from circuitwidth.simulation.tensor_network.contraction.summing import refuse_if_too_long, summed
from circuitwidth.simulation.tensor_network.contraction.trees import Room

if TYPE_CHECKING:
    from concurrent.futures import Executor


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
    end_of_planning: float = math.inf  # on the job's clock; for a job that is only planned, and has no other limit

    @classmethod
    def of(cls, job: Job, executor: "Executor | None") -> "Means":
        if executor is None:
            return cls(Room(job.memory, job.threads), partial(run_here, job.threads), False)
        from circuitwidth.runtime.executors import Cluster
        from circuitwidth.simulation.workers import run_on

        workers, sharing = Cluster(executor).capacity()
        return cls(Room(job.memory / sharing, workers), partial(run_on, executor, workers), True)


def gaps(
    question: Question,
    job: Job,
    on_progress: OnFraction | None = None,
    executor: "Executor | None" = None,
    time_order: Callable[[Polynomial], Sequence[int]] | None = None,
) -> list[Scaled]:
    """With int mantissas if the coefficients are integers."""
    means = Means.of(job, executor)
    work = planned(question, job, means, partial(check_time, job, "gap"), time_order)
    return carried_out(work, question.outputs, job, means, on_progress)


def carried_out(
    work: GapPlan, outputs: Sequence[int], job: Job, means: Means, on_progress: OnFraction | None
) -> list[Scaled]:
    if work.parts:
        refuse_if_too_long(work.dearest, work.seconds, job)
        if job.explain:
            dearest = f"{len(work.parts):,} part(s); the dearest takes {work.dearest.way!r}"
            job.tell("planning", f"{dearest}; about {estimate(work.seconds, job):.2g} s in all")
    found = summed(work, outputs, means.run, Pace(job, work.seconds, on_progress, "gap"))
    job.tell("summing", "done")
    return found


def planned(
    question: Question,
    job: Job,
    means: Means,
    check: Callable[[], object],
    time_order: Callable[[Polynomial], Sequence[int]] | None = None,
    rival_seconds: float = math.inf,
) -> GapPlan:
    polynomial, has_rounded_angles, place_of, outputs = question
    setting = Setting(
        job,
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
    with collector_paused():
        polynomial, factor, _ = simplify(polynomial, "gentle", has_rounded_angles, len(place_of), check)
    return choose(polynomial, factor, setting)
