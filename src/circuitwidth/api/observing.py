"""Exact expectation values."""

import os
import re
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import numpy as np

from circuitwidth.api.conversions import hint_for_observable
from circuitwidth.api.evolution import with_evolution
from circuitwidth.api.solving import make_job
from circuitwidth.api.sources import as_program, as_program_on_any_layout
from circuitwidth.errors import InputError, Note, NotUnitary, located, quote, warn
from circuitwidth.formats.files import label, read_text
from circuitwidth.formats.observables.reading import from_object, from_text
from circuitwidth.model.observables import Observable
from circuitwidth.model.program import Evolution, Program
from circuitwidth.runtime.collector import collector_paused
from circuitwidth.runtime.job import Job
from circuitwidth.runtime.pace import OnFraction
from circuitwidth.simulation.tensor_network.expectations import Observer

if TYPE_CHECKING:
    from concurrent.futures import Executor


def expectation(
    circuit: Any,
    observable: Any,
    *,
    evolution: Evolution | None = None,
    time_limit: float | None = 600,
    memory_limit: float | None = None,
    threads: int | None = None,
    progress: OnFraction | None = None,
    executor: "Executor | None" = None,
    explain: Callable[[str], object] | None = None,
) -> float:
    """The exact value of an observable in the state that a circuit prepares. Final measurements are ignored.

    The observable is a `SparsePauliOp`, a `SparseObservable`, a `Pauli`, a mapping from labels to coefficients, text,
    or the `Path` of a file with such text. The other arguments are those of `amplitude`.

    >>> round(expectation(Path("examples/qaoa.qasm"), "0.5 - 0.5*Z0*Z1"), 6)
    0.33773

    See docs/mathematics.md, "Expectation values".
    """
    with collector_paused():
        is_text = isinstance(observable, (str, os.PathLike))  # Qiskit's own observables have `apply_layout`
        program = as_program(circuit) if is_text else as_program_on_any_layout(circuit)
        terms = _observable(observable, program)
    return value_of(
        with_evolution(program, evolution), terms, time_limit, memory_limit, threads, progress, executor, explain
    )


def value_of(
    program: Program,
    observable: Observable,
    time_limit: float | None,
    memory_limit: float | None,
    threads: int | None,
    progress: OnFraction | None,
    executor: "Executor | None",
    explain: Callable[[str], object] | None,
) -> float:
    job = make_job(time_limit, memory_limit, threads)
    job.explain = explain
    observer = observer_of(program, job)
    return float(observer.values([observable], np.empty((1, 0)), job, progress, executor)[0, 0])


def observer_of(program: Program, job: Job) -> Observer:
    if program.parameters:
        cause = f"the parameter {quote(str(program.parameters[0]))} is unbound; give it a value, or use the Estimator"
        raise NotUnitary(cause, source=program.source)
    return Observer(program, job)


def read_observable(text: str, program: Program, note: Note) -> Observable:
    if program.lists_qubit_0_first and any(len(word) == program.qubits for word in re.findall("[IXYZ01]{2,}", text)):
        note("labels are read with qubit 0 last, as in Qiskit; qsim's own strings have qubit 0 first")
    return from_text(text, program.qubits, note)


def _observable(observable: Any, program: Program) -> Observable:
    if isinstance(observable, os.PathLike):
        with located(label(observable)):
            return read_observable(read_text(observable, warn), program, warn)
    if isinstance(observable, str):
        return read_observable(observable, program, warn)
    if hint := hint_for_observable(observable):
        raise InputError(hint)
    return from_object(observable, program.qubits)
