"""Lowered gates under controls."""

import math
from collections.abc import Iterator, Sequence

from circuitwidth.gates import rotations
from circuitwidth.gates.diagonals import MOST_OPERANDS
from circuitwidth.gates.rotations import Rotation
from circuitwidth.simulation.lowering.lowered import CX, LoweredGate

_X = LoweredGate((0,), (0.0, 1.0, 0.0, 0.0), phase=1j, is_clifford=True)


def controlled(gates: Sequence[LoweredGate], controls: int, state: int) -> list[LoweredGate] | None:
    """With their phases. The controls are the first qubits. None if a table would have too many operands."""
    lowered = [own._replace(qubits=tuple([controls + q for q in own.qubits])) for own in without_swaps(gates)]
    for control in range(controls):
        for _, _, table, angle, *_ in lowered:
            if (table and len(table) == 1 << MOST_OPERANDS) or (angle is not None and angle < 0):
                return None
        lowered = [*under_control(lowered, control), *_phases_on(control, lowered)]
    flips = [_X.on((q,)) for q in range(controls) if not state >> q & 1]
    return [*flips, *lowered, *flips]


def without_swaps(gates: Sequence[LoweredGate]) -> list[LoweredGate]:
    lowered = []
    for gate in gates:
        pairs = gate.qubits, gate.qubits[::-1], gate.qubits
        lowered += [part.on(pair) for pair in pairs for part in CX] if gate.matrix else [gate]
    return lowered


def _totals_of(gates: Sequence[LoweredGate]) -> dict[int, Rotation]:
    totals: dict[int, Rotation] = {}
    for qubits, rotation, *_ in gates:
        if rotation:
            totals[qubits[0]] = rotations.product(rotation, totals.get(qubits[0], rotations.IDENTITY))
    return totals


def _phases_on(control: int, gates: Sequence[LoweredGate]) -> Iterator[LoweredGate]:
    """Those that `under_control` leaves out."""
    where_off = math.prod([math.copysign(1, w) for w, *others in _totals_of(gates).values() if not any(others)])
    where_on = 1 + 0j
    for qubits, _, table, angle, _, phase, _ in gates:
        if table and not qubits and angle is not None:
            yield LoweredGate((control,), table=(0, *table), angle=angle)
        else:
            where_on = rotations.times(where_on, table[0] if table and not qubits else phase)
    yield LoweredGate((control,), table=(where_off, where_on))


def under_control(gates: Sequence[LoweredGate], control: int) -> Iterator[LoweredGate]:
    """Up to a phase on the control.

    Single-qubit gates that undo each other need no control. Any other is a diagonal gate in a basis of its own.
    """
    totals = _totals_of(gates)
    for qubits, rotation, table, angle, *_ in gates:
        if table and qubits:
            where_off = () if len(table) == 1 else (1 if angle is None else 0,) * len(table)
            yield LoweredGate((*qubits, control), table=where_off + table, angle=angle)
        elif rotation and not any(totals[qubits[0]][1:]):
            yield LoweredGate(qubits, rotation)
        elif rotation:
            basis, eigenvalue = _diagonalised(rotation)
            yield LoweredGate(qubits, rotations.adjoint(basis))
            yield LoweredGate((*qubits, control), table=(1, 1, eigenvalue, eigenvalue.conjugate()))
            yield LoweredGate(qubits, basis)


def _diagonalised(rotation: Rotation) -> tuple[Rotation, complex]:
    """A gate that takes Z to its axis, and its eigenvalue on that axis."""
    w, x, y, z = rotation
    if not (x or y):
        return rotations.IDENTITY, complex(w, -z)
    sine = math.copysign(math.hypot(x, y, z), z)
    length = math.hypot(x, y, z + sine)
    return (0.0, x / length, y / length, (z + sine) / length), complex(w, -sine)
