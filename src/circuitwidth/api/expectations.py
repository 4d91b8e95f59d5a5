"""Exact expectation values."""

import os
import re
from collections.abc import Callable, Iterable, Mapping
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from circuitwidth.api.conversions import hint_for_observable
from circuitwidth.api.docstrings import with_options
from circuitwidth.api.evolution import with_evolution
from circuitwidth.api.jobs import make_job
from circuitwidth.api.sources import as_program, as_program_on_any_layout, with_bits_followed
from circuitwidth.errors import InputError, Note, NotUnitary, located, quote, warn
from circuitwidth.formats.files import label, read_text
from circuitwidth.formats.observables.reading import from_object, from_text
from circuitwidth.model.observables import Observable
from circuitwidth.model.program import Evolution, Program
from circuitwidth.runtime.collector import collector_paused
from circuitwidth.simulation.choosing import Choice
from circuitwidth.simulation.compiled import CompiledCircuit
from circuitwidth.simulation.lowering.deferring import deferred
from circuitwidth.simulation.questions import ExpectationQuestion

if TYPE_CHECKING:
    from concurrent.futures import Executor


class ReadObservable(NamedTuple):
    """The command reads it beforehand, so that an error in it does not name the circuit's file."""

    terms: Observable


@with_options
def expectation(
    circuit: Any,
    observable: Any,
    *,
    method: str = "auto",
    evolution: Evolution | None = None,
    time_limit: float | None = 600,
    memory_limit: float | None = None,
    threads: int | None = None,
    progress: Callable[[float], object] | None = None,
    executor: "Executor | None" = None,
    explain: Callable[[str], object] | None = None,
) -> float:
    """The exact value of an observable in the state that a circuit prepares from all qubits in 0.

    Args:
        circuit: A `QuantumCircuit`, or the `Path` of a file with one. Final measurements are ignored. Others, resets
            and conditions give the mean over their outcomes.
        observable: A `SparsePauliOp`, a `SparseObservable`, a `Pauli`, a mapping from labels to coefficients, text
            such as "0.5*Z0*Z1", or the `Path` of a file with such text.
        {options}

    >>> import circuitwidth as cw
    >>> from qiskit import QuantumCircuit
    >>> bell = QuantumCircuit(2)
    >>> _ = bell.h(0), bell.cx(0, 1)
    >>> round(cw.expectation(bell, "X0*X1 + 0.5*Z0"), 4)
    1.0

    See docs/methods.md.
    """
    job = make_job(time_limit, memory_limit, threads, progress, executor, explain)
    return float(Choice(expectation_question(circuit, observable, evolution), job, method).run()[0, 0])


@with_options
def expectations(
    circuit: Any,
    observables: Iterable[Any],
    *,
    method: str = "auto",
    evolution: Evolution | None = None,
    time_limit: float | None = 600,
    memory_limit: float | None = None,
    threads: int | None = None,
    progress: Callable[[float], object] | None = None,
    executor: "Executor | None" = None,
    explain: Callable[[str], object] | None = None,
) -> list[float]:
    """The exact value of each observable. They share the state, or the light cones of their terms.

    Args:
        circuit: A `QuantumCircuit`, or the `Path` of a file with one, as for `expectation`.
        observables: A list of them, each in any form that `expectation` takes.
        {options}

    >>> import circuitwidth as cw
    >>> from qiskit import QuantumCircuit
    >>> bell = QuantumCircuit(2)
    >>> _ = bell.h(0), bell.cx(0, 1)
    >>> [round(value, 4) for value in cw.expectations(bell, ["XX", "YY", "ZI"])]
    [1.0, -1.0, 0.0]

    See docs/methods.md.
    """
    job = make_job(time_limit, memory_limit, threads, progress, executor, explain)
    question = expectations_question(circuit, observables, evolution)
    return Choice(question, job, method).run()[0].tolist() if question.observables else []


def expectation_question(circuit: Any, observable: Any, evolution: Evolution | None = None) -> ExpectationQuestion:
    return expectations_question(circuit, [observable], evolution)


def expectations_question(
    circuit: Any, observables: Iterable[Any], evolution: Evolution | None = None
) -> ExpectationQuestion:
    is_a_sum = type(observables).__name__ in ("Pauli", "SparsePauliOp", "SparseObservable")
    if is_a_sum or isinstance(observables, (str, Mapping)) or not isinstance(observables, Iterable):
        raise InputError("the observables are a list, not one; `expectation` takes one")
    with collector_paused():
        listed = list(observables)
        has_text = any(isinstance(own, (str, os.PathLike)) for own in listed)  # Qiskit's own have `apply_layout`
        program = as_program(circuit) if has_text else as_program_on_any_layout(circuit)
        sums = [_observable(own, program) for own in listed]
    return ExpectationQuestion(bound_circuit(program, evolution, "use the Estimator"), sums, np.empty((1, 0)))


def observed_circuit(program: Program, evolution: Evolution | None, note: Note = warn) -> CompiledCircuit:
    """A unitary one, whose first qubits end in the program's mean state."""
    return CompiledCircuit(deferred(with_evolution(with_bits_followed(program), evolution, note)))


def bound_circuit(program: Program, evolution: Evolution | None, advice: str) -> CompiledCircuit:
    if program.parameters:
        cause = f"the parameter {quote(str(program.parameters[0]))} is unbound; give it a value, or {advice}"
        raise NotUnitary(cause, source=program.source)
    return observed_circuit(program, evolution)


def read_observable(text: str, program: Program) -> Observable:
    if program.lists_qubit_0_first and any(len(word) == program.qubits for word in re.findall("[IXYZ01]{2,}", text)):
        warn("labels are read with qubit 0 last, as in Qiskit; qsim's own strings have qubit 0 first")
    return from_text(text, program.qubits, warn)


def _observable(observable: Any, program: Program) -> Observable:
    if isinstance(observable, ReadObservable):
        return observable.terms
    if isinstance(observable, os.PathLike):
        with located(label(observable)):
            return read_observable(read_text(observable, warn), program)
    if isinstance(observable, str):
        return read_observable(observable, program)
    if hint := hint_for_observable(observable):
        raise InputError(hint)
    return from_object(observable, program.qubits)
