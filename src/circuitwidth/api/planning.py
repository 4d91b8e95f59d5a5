"""What a gap, some amplitudes or an expectation value would cost. The time limit is for planning, and nothing runs."""

import math
from collections.abc import Callable, Iterable
from functools import partial
from typing import TYPE_CHECKING, Any, NamedTuple

from circuitwidth.api.amplitudes import bill_of_amplitudes, time_order
from circuitwidth.api.evaluating import basis_states, question_of_gap
from circuitwidth.api.solving import make_budget
from circuitwidth.api.sources import as_circuit, as_value
from circuitwidth.errors import ignore_note, warn
from circuitwidth.model.observables import Observable
from circuitwidth.model.polynomial import Polynomial
from circuitwidth.model.program import Evolution, Program
from circuitwidth.runtime.budget import Budget, checked_seconds
from circuitwidth.runtime.pace import OnFraction, TooDear
from circuitwidth.simulation.costs import Bill, bill_of_work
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
    def bill(budget: Budget, means: Means) -> Bill:
        value = as_value(source, warn, _for_rewriting(budget, means))
        return bill_of_work(planned(question_of_gap(value), budget, means, budget.expired, partial(time_order, budget)))

    return _quote(bill, **settings)


def for_amplitudes(
    circuit: Any, outputs: Iterable[str], input: str, evolution: Evolution | None, **settings: Any
) -> Quote:
    source, before, states = basis_states(circuit, input, outputs, evolution)

    def bill(budget: Budget, means: Means) -> Bill:
        rewritten = as_circuit(source, ignore_note, _for_rewriting(budget, means))
        return bill_of_amplitudes(rewritten, before, states, budget, means)

    return _quote(bill, **settings)


def for_expectation(program: Program, observable: Observable, **settings: Any) -> Quote:
    from circuitwidth.api.observing import observer_of

    def bill(budget: Budget, means: Means) -> Bill:
        return observer_of(program, _for_rewriting(budget, means)).bill(observable, budget, means)

    return _quote(bill, **settings)


def _for_rewriting(budget: Budget, means: Means) -> Budget:
    """Planning can stop at any time and still give a plan, but rewriting cannot."""
    return Budget(max(means.end_of_planning, _LEAST_SECONDS_TO_REWRITE), budget.memory, parent=budget)


def _quote(
    bill_of: Callable[[Budget, Means], Bill],
    time_limit: float | None,
    memory_limit: float | None,
    threads: int | None,
    progress: OnFraction,
    executor: "Executor | None",
    explain: Callable[[str], object] | None,
) -> Quote:
    seconds, budget = checked_seconds(time_limit), make_budget(None, memory_limit, threads)
    budget.explain = explain
    budget.on_poll = lambda: progress(min(1, budget.elapsed() / seconds) if seconds else 1)
    means = Means.of(budget, executor)._replace(end_of_planning=seconds)
    bill = bill_of(budget, means)
    if bill.seconds == math.inf:
        raise TooDear(f"every way found needs {TOO_MANY_SLICES} to fit {budget.memory / 2**20:,.0f} MB")
    budget.tell("planning", "done")
    core_seconds = on_this_machine(bill.seconds, budget) * means.room.threads
    return Quote(bill.way, math.log2(max(1, bill.multiply_adds)), bill.largest, bill.slices, core_seconds)
