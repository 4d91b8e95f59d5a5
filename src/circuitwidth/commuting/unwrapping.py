"""Opening wrapped gates: a file's own definitions, `to_gate()`, Qiskit's ansatz classes, and evolution gates."""

from collections.abc import Sequence
from itertools import chain
from typing import Any

from circuitwidth.errors import InputError
from circuitwidth.model.blocks import is_gate
from circuitwidth.model.opening import Opener, without_preparation
from circuitwidth.model.program import BARRIER, AnyGate, Defined, Inverse, Operation, Part, Power, Standard

MOST_OPERATIONS = 1_000_000  # after opening; a search on more would not end in good time

_MOST_REPEATS = 100_000
_OWN_INVERSES = {"ccx", "ccz", "ch", "cswap", "cx", "cy", "cz", "ecr", "h", "id", "swap", "x", "y", "z"}
_ROTATIONS = {"cp", "crx", "cry", "crz", "cu1", "global_phase", "p", "rx", "rxx", "ry", "ryy", "rz", "rzx", "rzz", "u1"}


def unwrapped(operations: Sequence[Operation], least_qubits: int, opened: Opener) -> list[Operation] | None:
    """With one level of each wrapped gate on so many qubits or more opened; None if there is none, or too much.

    Gates under a condition stay as they are.
    """
    result: list[Operation] = []
    has_opened = False
    for operation in chain.from_iterable(map(without_preparation, operations)):
        gate: Any = operation.gate
        is_wrapped = len(operation.qubits) >= least_qubits and not isinstance(gate, Standard) and is_gate(operation)
        try:
            parts = _parts(opened(gate)) if is_wrapped else None
        except InputError:
            return None
        if parts is None:
            result.append(operation)
            continue
        has_opened = True
        for part, operands in parts:
            if part != BARRIER and operands:
                result.append(Operation(part, tuple([operation.qubits[q] for q in operands]), operation.line))
        if len(result) > MOST_OPERATIONS:
            return None
    return result if has_opened else None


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
    if isinstance(gate, Standard) and gate.name in _OWN_INVERSES:
        return gate
    if isinstance(gate, Standard) and gate.name in _ROTATIONS:
        return Standard(gate.name, (-gate.parameters[0],))
    return Inverse(gate)
