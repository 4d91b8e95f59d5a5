"""Opening wrapped gates: a file's own definitions, `to_gate()`, Qiskit's ansatz classes, and evolution gates."""

from collections.abc import Sequence
from typing import Any

from circuitwidth.gates.table import GATES
from circuitwidth.model.blocks import is_gate
from circuitwidth.model.opening import Opener
from circuitwidth.model.program import BARRIER, AnyGate, Defined, Inverse, Operation, Part, Power, Standard

MOST_OPERATIONS = 1_000_000  # after opening; a search on more would not end in good time

_MOST_REPEATS = 100_000


def wrapped_among(operations: Sequence[Operation], opened: Opener) -> list[Operation]:
    return [operation for operation in operations if _parts_of(operation, opened) is not None]


def unwrapped(operations: Sequence[Operation], least_qubits: int, opened: Opener) -> list[Operation] | None:
    """With one level of each wrapped gate on so many qubits or more opened; None if that gives too many.

    Gates under a condition stay as they are.
    """
    result: list[Operation] = []
    for operation in operations:
        parts = _parts_of(operation, opened) if len(operation.qubits) >= least_qubits else None
        if parts is None:
            result.append(operation)
        for part, operands in parts or ():
            if part != BARRIER and operands:
                result.append(Operation(part, tuple([operation.qubits[q] for q in operands]), operation.line))
        if len(result) > MOST_OPERATIONS:
            return None
    return result


def _parts_of(operation: Operation, opened: Opener) -> Sequence[Part] | None:
    gate: Any = operation.gate
    if isinstance(gate, Standard) or len(operation.qubits) < 2 or not is_gate(operation):
        return None
    return _parts(opened(gate))


def _parts(gate: AnyGate) -> Sequence[Part] | None:
    if isinstance(gate, Defined):
        return None if gate.is_standard else gate.body
    if not isinstance(gate, (Inverse, Power)) or (parts := _parts(gate.base)) is None:
        return None
    exponent = gate.exponent if isinstance(gate, Power) else -1
    if exponent != int(exponent) or abs(exponent) * len(parts) > _MOST_REPEATS:
        return None
    if exponent < 0:
        parts = [Part(_inverse(part), qubits) for part, qubits in reversed(parts) if part != BARRIER]
    return list(parts) * abs(int(exponent))


def _inverse(gate: AnyGate) -> AnyGate:
    if isinstance(gate, Standard) and gate.name in GATES and GATES[gate.name].is_own_inverse:
        return Standard(gate.name, tuple([-angle for angle in gate.parameters]))
    return Inverse(gate)
