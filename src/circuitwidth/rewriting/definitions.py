"""A definition in standard gates for one that has none, such as a matrix or a fractional power."""

import math

from circuitwidth.model.circuit import NAMED_GATES
from circuitwidth.model.program import AnyGate, Defined, Part, Standard, closed, qubits_of
from circuitwidth.rewriting.gates import Rewriter
from circuitwidth.rewriting.steps import Kind, Step


def as_defined(gate: AnyGate, name: str, rewriter: Rewriter) -> Defined:
    steps = rewriter.steps(gate)
    body = [Part(_gate_of(step), step.qubits) for step in steps if step.qubits]
    phase = sum(_radians(step) for step in steps if not step.qubits)
    return Defined(name, (), qubits_of(gate), body, phase, max(1, len(body)))


def _gate_of(step: Step) -> AnyGate:
    if step.kind is not Kind.PHASE:
        return Standard("swap" if step.kind is Kind.SWAP else "h")
    size = len(step.qubits)
    if name := NAMED_GATES.get((size, step.coefficient)):
        return Standard(name)
    angles = (_radians(step),)
    return Standard("cp", angles) if size == 2 else closed(Standard("p", angles), size - 1)


def _radians(step: Step) -> float:
    return math.pi * float(step.coefficient - 2 if step.coefficient > 1 else step.coefficient)
