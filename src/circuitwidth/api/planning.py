"""What a gap, some amplitudes or an expectation value would cost. The time limit is for planning, and nothing runs."""

import math
from collections.abc import Callable, Iterable
from functools import partial
from typing import TYPE_CHECKING, Any, NamedTuple

from circuitwidth.api.amplitudes import bill_of_amplitudes, time_order
from circuitwidth.api.evaluating import basis_states, question_of_gap
from circuitwidth.api.solving import make_job
from circuitwidth.api.sources import as_circuit, as_value
from circuitwidth.errors import ignore_note, warn
from circuitwidth.model.observables import Observable
from circuitwidth.model.polynomial import Polynomial
from circuitwidth.model.program import Evolution, Program
from circuitwidth.runtime.job import Job, checked_seconds
from circuitwidth.runtime.pace import OnFraction, TooDear
from circuitwidth.simulation.costs import Bill, cost_of_gap
from circuitwidth.simulation.speed import on_this_machine
from circuitwidth.simulation.tensor_network.contraction.evaluate import Means, planned
from circuitwidth.simulation.tensor_network.contraction.trees import TOO_MANY_SLICES

if TYPE_CHECKING:
    from concurrent.futures import Executor


_LEAST_SECONDS_TO_REWRITE = 2  # so that a time limit of 0 still gives the first plan


class Quote(NamedTuple):
    way: str
    log2_multiply_adds: float
    log2_largest_tensor: int
    slices: int
    core_seconds: float


def for_gap(source: Polynomial | Program, **settings: Any) -> Quote:
    def bill(job: Job, means: Means) -> Bill:
        value = as_value(source, warn, _for_rewriting(job, means))
        return cost_of_gap(planned(question_of_gap(value), job, means, job.expired, partial(time_order, job)))

    return _quote(bill, **settings)


def for_amplitudes(
    circuit: Any, outputs: Iterable[str], input: str, evolution: Evolution | None, **settings: Any
) -> Quote:
    source, before, states = basis_states(circuit, input, outputs, evolution)

    def bill(job: Job, means: Means) -> Bill:
        rewritten = as_circuit(source, ignore_note, _for_rewriting(job, means))
        return bill_of_amplitudes(rewritten, before, states, job, means)

    return _quote(bill, **settings)


def for_expectation(program: Program, observable: Observable, **settings: Any) -> Quote:
    from circuitwidth.api.observing import observer_of

    def bill(job: Job, means: Means) -> Bill:
        return observer_of(program, _for_rewriting(job, means)).bill(observable, job, means)

    return _quote(bill, **settings)


def _for_rewriting(job: Job, means: Means) -> Job:
    """Planning can stop at any time and still give a plan, but rewriting cannot."""
    return Job(max(means.end_of_planning, _LEAST_SECONDS_TO_REWRITE), job.memory, parent=job)


def _quote(
    bill_of: Callable[[Job, Means], Bill],
    time_limit: float | None,
    memory_limit: float | None,
    threads: int | None,
    progress: OnFraction,
    executor: "Executor | None",
    explain: Callable[[str], object] | None,
) -> Quote:
    seconds, job = checked_seconds(time_limit), make_job(None, memory_limit, threads)
    job.explain = explain
    job.on_poll = lambda: progress(min(1, job.elapsed() / seconds) if seconds else 1)
    means = Means.of(job, executor)._replace(end_of_planning=seconds)
    bill = bill_of(job, means)
    if bill.seconds == math.inf:
        raise TooDear(f"every way found needs {TOO_MANY_SLICES} to fit {job.memory / 2**20:,.0f} MB")
    job.tell("planning", "done")
    core_seconds = on_this_machine(bill.seconds, job) * means.room.threads
    return Quote(bill.way, math.log2(max(1, bill.multiply_adds)), bill.largest, bill.slices, core_seconds)
