"""What the Python functions accept as input."""

import os
import sys
from typing import Any

from circuitwidth import limits
from circuitwidth.api.conversions import hint_for_circuit
from circuitwidth.api.evolution import note_exact_evolution
from circuitwidth.errors import InputError, Note, ignore_note, warn
from circuitwidth.formats.registry import read
from circuitwidth.model.circuit import Circuit
from circuitwidth.model.opening import program_of
from circuitwidth.model.polynomial import Polynomial
from circuitwidth.model.program import Foreign, Program
from circuitwidth.runtime.job import Job

_NO_CIRCUIT = "this needs a circuit, but the input is a polynomial or a graph"


def as_written(source: Any) -> Polynomial | Program | Circuit:
    if isinstance(source, (Polynomial, Program, Circuit)):
        return source
    if isinstance(source, os.PathLike):
        return read(source, None, ignore_note)
    if "qiskit" in sys.modules and isinstance(source, sys.modules["qiskit"].QuantumCircuit):
        from circuitwidth.model.bridge.reading import from_qiskit

        return from_qiskit(source, warn)
    from circuitwidth.formats.graphs.objects import from_object

    if (graph := from_object(source)) is not None:
        return graph
    if hint := hint_for_circuit(source):
        raise InputError(hint)
    if isinstance(source, str):
        raise InputError("a string could be text or a file name; use Polynomial.parse(text) or read(name)")
    raise InputError(
        f"expected a Polynomial, a graph, an adjacency matrix, a QuantumCircuit or a Path, not {type(source).__name__}"
    )


def as_value(source: Any, note: Note = warn, job: Job | None = None) -> Polynomial | Circuit:
    value = as_written(source)
    if not isinstance(value, Program):
        return value
    from circuitwidth.rewriting.programs import rewrite

    circuit = rewrite(value, job)
    note_exact_evolution(value, note)
    return circuit


def as_program(source: Any) -> Program:
    value = as_written(source)
    if isinstance(value, Circuit):
        return program_of(value)
    if not isinstance(value, Program):
        raise InputError(_NO_CIRCUIT)
    return value


def as_program_on_any_layout(source: Any) -> Program:
    """With no warning of a transpiler's layout, where the user's observable or measurements already follow it."""
    if isinstance(source, getattr(sys.modules.get("qiskit"), "QuantumCircuit", ())):
        from circuitwidth.model.bridge.reading import from_qiskit

        return from_qiskit(source, ignore_note)
    return as_program(source)


def with_bits_followed(program: Program) -> Program:
    """For a simulation: what Qiskit's own operations do with bits is written out, as far as it can be."""
    if program.origin is None or not any(isinstance(own.gate, Foreign) and own.writes for own in program.operations):
        return program
    from circuitwidth.model.bridge.reading import from_qiskit

    return from_qiskit(program.origin, ignore_note, simulates=True)


def as_whole_program(source: Any) -> Program:
    """One whose operations say all that it does, as `reuse` needs."""
    program = as_program(source)
    limits.REUSED_QUBITS.check(program.qubits)
    if program.unkept:
        cause, line = program.unkept
        raise InputError(f"{cause}, which `reuse` cannot keep in order", line, program.source)
    return program


def as_circuit(source: Any, note: Note = warn, job: Job | None = None) -> Circuit:
    value = as_value(source, note, job)
    if not isinstance(value, Circuit):
        raise InputError(_NO_CIRCUIT)
    return value
