"""What a simulation would cost."""

import math
from collections.abc import Callable
from importlib import import_module
from typing import TYPE_CHECKING, Any, NamedTuple

from circuitwidth.api.docstrings import with_options
from circuitwidth.api.jobs import checked_seconds, make_job
from circuitwidth.errors import InputError, quote
from circuitwidth.simulation.choosing import Choice
from circuitwidth.simulation.speed import on_this_machine

if TYPE_CHECKING:
    from concurrent.futures import Executor

# Each module has a function such as `gap_question`, with that call's own arguments.
_HOMES = {
    **dict.fromkeys(["gap", "amplitude", "amplitudes"], "amplitudes"),
    **dict.fromkeys(["expectation", "expectations"], "expectations"),
    "probabilities": "probabilities",
    "sample": "sampling",
}


class Plan(NamedTuple):
    """What `plan` gives. docs/commands.md has the meaning of each field."""

    method: str
    way: str
    log2_multiply_adds: float
    log2_largest_tensor: int
    slices: int
    core_seconds: float

    def to_dict(self) -> dict[str, Any]:
        """The JSON that `--plan` prints."""
        return self._asdict()


@with_options
def plan(
    question: str,
    *arguments: Any,
    method: str = "auto",
    time_limit: float | None = 600,
    memory_limit: float | None = None,
    threads: int | None = None,
    progress: Callable[[float], object] | None = None,
    executor: "Executor | None" = None,
    explain: Callable[[str], object] | None = None,
    **named: Any,
) -> Plan:
    """What a call would cost, and which method it would take. The time limit is for planning, and nothing is run.

    Args:
        question: The name of the call, such as "amplitude", "expectation", "probabilities", "sample" or "gap".
        *arguments: That call's own arguments, such as the circuit and the shots.
        **named: The same, by name.
        {options}

    >>> import circuitwidth as cw
    >>> from qiskit import QuantumCircuit
    >>> bell = QuantumCircuit(2)
    >>> _ = bell.h(0), bell.cx(0, 1)
    >>> cw.plan("sample", bell, 1000, method="statevector").core_seconds < 1
    True

    See docs/commands.md, "What a job would cost".
    """
    if not (isinstance(question, str) and question in _HOMES):
        raise InputError(f"there is no question {quote(str(question))}; choose from {', '.join(_HOMES)}")
    seconds = checked_seconds(time_limit)
    job = make_job(None, memory_limit, threads, None, executor, explain)
    asked = getattr(import_module(f"{__package__}.{_HOMES[question]}"), f"{question}_question")(*arguments, **named)
    job.end_of_planning = job.elapsed() + seconds
    job.on_poll = progress and (lambda: progress(min(1, job.elapsed() / job.end_of_planning)))
    choice = Choice(asked, job, method)
    cost = choice.cost()
    core_seconds = on_this_machine(cost.seconds, job) * job.workers
    return Plan(choice.method, cost.way, math.log2(max(1, cost.multiply_adds)), cost.largest, cost.slices, core_seconds)
