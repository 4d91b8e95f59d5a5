"""The matrices of small gates, and what they do to an axis. Bit i of an index is qubit i."""

import math
from collections.abc import Iterable, Sequence
from functools import lru_cache
from typing import Any

import numpy as np

from circuitwidth.errors import InputError
from circuitwidth.gates.rotations import Rotation, entries_of, of_angles
from circuitwidth.gates.table import GATES
from circuitwidth.model.axes import Direction
from circuitwidth.model.opening import Opener
from circuitwidth.model.parameters import parameters_in
from circuitwidth.model.program import AnyGate, Standard, qubits_of
from circuitwidth.rewriting.gates import Rewriter
from circuitwidth.rewriting.synthesis import matrix_from

Matrix = Any

MOST_QUBITS = 6  # of a block; enough for a ladder of `cx` around a Pauli string of that weight
PAULIS = np.array([[[0, 1], [1, 0]], [[0, -1j], [1j, 0]], [[1, 0], [0, -1]]])

_CACHED_MATRICES = 4096


# The single-qubit gates with angles, which seldom repeat. They are too many to rewrite one by one.
_WITH_ANGLES = {name: gate for name, gate in GATES.items() if gate.qubits == 1 and gate.parameters}


class Matrices:
    """Each is right up to a global phase. A gate that is wide, opaque or unbound has None."""

    def __init__(self, opened: Opener) -> None:
        self._opened = opened
        self._rewriter = Rewriter()
        self._known: dict[AnyGate, Matrix | None] = {}
        self._rotations: dict[AnyGate, Rotation | None] = {}

    def of(self, gate: AnyGate) -> Matrix | None:
        if isinstance(gate, Standard):
            return None if parameters_in(gate) else _of_standard(gate)
        if gate not in self._known:
            self._known[gate] = self._rewritten(gate) if qubits_of(gate) <= MOST_QUBITS else None
        return self._known[gate]

    def _rewritten(self, gate: AnyGate) -> Matrix | None:
        try:
            gate = self._opened(gate)
            return None if parameters_in(gate) else matrix_from(self._rewriter.steps(gate), qubits_of(gate))
        except InputError:
            return None

    def of_all(self, parts: Iterable[tuple[AnyGate, Sequence[int]]], size: int) -> Matrix | None:
        product = np.eye(1 << size, dtype=complex)
        for gate, qubits in parts:
            if (matrix := self.of(gate)) is None:
                return None
            product = after(product, matrix, qubits)
        return product

    def rotation(self, gate: AnyGate) -> Rotation | None:
        """Of a gate on one qubit."""
        if isinstance(gate, Standard) and gate.name in _WITH_ANGLES:
            try:
                return of_angles(_WITH_ANGLES[gate.name], list(map(float, gate.parameters)))[0]
            except TypeError:  # an angle is unbound
                return None
        if gate not in self._rotations:
            matrix = self.of(gate)
            self._rotations[gate] = None if matrix is None else rotation_of(matrix)
        return self._rotations[gate]


@lru_cache(_CACHED_MATRICES)
def _of_standard(gate: Standard) -> Matrix:
    if gate.name not in _WITH_ANGLES:
        return matrix_from(Rewriter().steps(gate), qubits_of(gate))
    rotation, _ = of_angles(_WITH_ANGLES[gate.name], list(map(float, gate.parameters)))
    return np.array(entries_of(rotation)).reshape(2, 2)


def after(product: Matrix, matrix: Matrix, qubits: Sequence[int]) -> Matrix:
    """The product, and then the matrix on some of its qubits."""
    size = len(product).bit_length() - 1
    inner = [size - 1 - q for q in reversed(qubits)]
    order = [*inner, *(axis for axis in range(size + 1) if axis not in inner)]
    tensor = product.reshape(*[2] * size, -1).transpose(order)
    changed = (matrix @ tensor.reshape(len(matrix), -1)).reshape(tensor.shape)
    return changed.transpose(np.argsort(order)).reshape(product.shape)


def rotation_of(matrix: Matrix) -> Rotation:
    (top, _), (bottom, _) = matrix / np.sqrt(complex(np.linalg.det(matrix)))
    return float(top.real), -float(bottom.imag), float(bottom.real), -float(top.imag)


def as_gate(rotation: Rotation) -> Standard:
    w, x, y, z = rotation
    half_total, half_difference = math.atan2(z, w), math.atan2(-x, y)
    theta = 2 * math.atan2(math.hypot(x, y), math.hypot(w, z))
    return Standard("u", (theta, half_total + half_difference, half_total - half_difference))


def rotated(direction: Direction, rotation: Rotation, backwards: bool = False) -> Direction:
    """Where the gate takes a direction, or where it takes it from."""
    w, x, y, z = rotation
    w = -w if backwards else w
    a, b, c = direction
    p, q, r = 2 * (y * c - z * b), 2 * (z * a - x * c), 2 * (x * b - y * a)
    return a + w * p + y * r - z * q, b + w * q + z * p - x * r, c + w * r + x * q - y * p


def transfer(matrix: Matrix, source: int, target: int) -> Matrix:
    """Column j has the parts along the target's X, Y and Z of what the matrix makes of the source's j-th Pauli."""
    befores = [after(matrix.conj().T, pauli, [source]).conj().T for pauli in PAULIS]
    afters = [after(matrix, pauli, [target]) for pauli in PAULIS]
    return np.array([[np.vdot(late, early).real for early in befores] for late in afters]) / len(matrix)


def pauli_along(direction: Direction) -> Matrix:
    return np.tensordot(direction, PAULIS, 1)
