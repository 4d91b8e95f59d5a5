"""The gates that all others are lowered to."""

from collections.abc import Sequence
from typing import NamedTuple

from circuitwidth.gates.diagonals import CZ, Table
from circuitwidth.gates.rotations import HADAMARD, Rotation, adjoint

SWAP = 1, 0, 0, 0, 0, 0, 1, 0, 0, 1, 0, 0, 0, 0, 0, 1


class LoweredGate(NamedTuple):
    """It has a rotation, a table or a matrix, and is the phase times that. On no qubits, it is a global phase."""

    qubits: tuple[int, ...]
    rotation: Rotation | None = None
    table: Table | None = None
    angle: int | None = None  # the number of an unbound one. The table is then a generator
    matrix: tuple[complex, ...] | None = None  # by rows; `SWAP`, unless the lowering keeps matrices
    phase: complex = 1
    is_clifford: bool = False  # exactly, as its angles show and its rounded entries would not

    def on(self, qubits: Sequence[int]) -> "LoweredGate":
        return LoweredGate(tuple([qubits[own] for own in self.qubits]), *self[1:])

    def inverse(self) -> "LoweredGate":
        qubits, rotation, table, number, matrix, phase, is_clifford = self
        if table:
            table = tuple([entry.conjugate() if number is None else -entry for entry in table])
        if matrix and matrix is not SWAP:
            size = 1 << len(qubits)
            matrix = tuple([entry.conjugate() for column in range(size) for entry in matrix[column::size]])
        return LoweredGate(
            qubits, rotation and adjoint(rotation), table, number, matrix, phase.conjugate(), is_clifford
        )


H = LoweredGate((0,), HADAMARD, phase=1j, is_clifford=True)
CX = [H.on((1,)), LoweredGate((0, 1), table=CZ, is_clifford=True), H.on((1,))]
