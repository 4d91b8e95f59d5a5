"""A generic two-qubit matrix as rotations about XX, YY and ZZ between single-qubit gates (Kraus and Cirac, 2001).

A special matrix may commute with other gates. That takes the rewriter to see, which is thirty times as slow.
"""

from typing import Any, NamedTuple

import numpy as np
from qiskit.circuit.library import UnitaryGate
from qiskit.exceptions import QiskitError
from qiskit.synthesis import TwoQubitWeylDecomposition

from circuitwidth.gates.rotations import Rotation

_NEARLY_SPECIAL = 1e-6
_MOST_ERROR = 1e-13
_PAULIS = np.array([[0, 1], [1, 0]]), np.array([[0, -1j], [1j, 0]]), np.diag([1, -1])
_PAULI_PAIRS = [np.kron(pauli, pauli) for pauli in _PAULIS]


class Canonical(NamedTuple):
    before: tuple[Rotation, Rotation]
    angles: dict[str, float]  # by the name of a standard gate
    after: tuple[Rotation, Rotation]
    phase: complex


def small_matrix(operation: Any) -> Any:
    """That of a `UnitaryGate` on one qubit or two, or else None."""
    return operation.to_matrix() if isinstance(operation, UnitaryGate) and 0 < operation.num_qubits <= 2 else None


def canonical_form(matrix: Any) -> Canonical | None:
    if matrix is None or len(matrix) != 4:
        return None
    try:
        parts = TwoQubitWeylDecomposition(matrix, fidelity=None)
    except QiskitError:
        return None
    halves = parts.a, parts.b, parts.c
    if abs(parts.c) < _NEARLY_SPECIAL or parts.a - abs(parts.c) < _NEARLY_SPECIAL or not matrix.all():
        return None
    product = np.exp(1j * parts.global_phase) * np.kron(parts.K2l, parts.K2r)
    for half, pair in zip(halves, _PAULI_PAIRS, strict=True):
        product = np.cos(half) * product + 1j * np.sin(half) * pair @ product
    if not np.abs(np.kron(parts.K1l, parts.K1r) @ product - matrix).max() < _MOST_ERROR:
        return None
    angles = {name: -2 * half for name, half in zip(("rxx", "ryy", "rzz"), halves, strict=True)}
    factors = np.array([parts.K2r, parts.K2l, parts.K1r, parts.K1l])
    roots = np.sqrt(np.linalg.det(factors))
    columns = (factors[:, :, 0] / roots[:, None]).tolist()
    first, second, third, fourth = ((top.real, -bottom.imag, bottom.real, -top.imag) for top, bottom in columns)
    return Canonical((first, second), angles, (third, fourth), complex(np.exp(1j * parts.global_phase) * roots.prod()))
