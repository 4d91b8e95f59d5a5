"""The steps of the commonest gates, from their angles."""

import cmath
import math
from collections.abc import Callable, Sequence
from fractions import Fraction

from circuitwidth.model.terms import Coefficient, Terms, from_angle
from circuitwidth.rewriting.controls import control_matrix
from circuitwidth.rewriting.one_qubit import Matrix, matrix_of, rewrite_matrix
from circuitwidth.rewriting.steps import Kind, Step, controlled_x, hadamard, phases

_HALF = Fraction(1, 2)
_FIXED_PHASES: dict[str, Coefficient] = {
    "id": 0,
    "z": 1,
    "s": _HALF,
    "sdg": Fraction(3, 2),
    "t": Fraction(1, 4),
    "tdg": Fraction(7, 4),
}
# Taking these from their angles, not their matrices, is quicker and keeps the smallest angles.
_PHASE_GATES: dict[str, Callable[[Coefficient], Terms]] = {
    "global_phase": lambda angle: {(): angle},
    "p": lambda angle: {(0,): angle},
    "u1": lambda angle: {(0,): angle},
    "rz": lambda angle: {(): -_HALF * angle, (0,): angle},
    "cp": lambda angle: {(0, 1): angle},
    "cu1": lambda angle: {(0, 1): angle},
    "crz": lambda angle: {(0,): -_HALF * angle, (0, 1): angle},
    "rzz": lambda angle: {(): -_HALF * angle, (0,): angle, (1,): angle, (0, 1): -2 * angle},
}


def _euler(theta: float, phi: float, lam: float, phase: float = 0.0) -> Matrix:
    cosine, sine = math.cos(theta / 2), math.sin(theta / 2)
    rows = [[cosine, -cmath.exp(1j * lam) * sine], [cmath.exp(1j * phi) * sine, cmath.exp(1j * (phi + lam)) * cosine]]
    return [[cmath.exp(1j * phase) * entry for entry in row] for row in rows]


def _about_x(theta: float) -> Matrix:
    cosine, sine = math.cos(theta / 2), math.sin(theta / 2)
    return [[cosine, -1j * sine], [-1j * sine, cosine]]


MATRICES: dict[str, Callable[..., Matrix]] = {
    "x": lambda: [[0, 1], [1, 0]],
    "y": lambda: [[0, -1j], [1j, 0]],
    "sx": lambda: [[0.5 + 0.5j, 0.5 - 0.5j], [0.5 - 0.5j, 0.5 + 0.5j]],
    "rx": _about_x,
    "ry": lambda theta: _euler(theta, 0, 0),
    "u2": lambda phi, lam: _euler(math.pi / 2, phi, lam),
    "u": _euler,
    "u3": _euler,
}


def standard_steps(name: str, angles: Sequence[float]) -> list[Step] | None:
    """None for a controlled gate, and for one that Qiskit has to define."""
    if name in _PHASE_GATES:
        return phases(_PHASE_GATES[name](from_angle(angles[0])))
    if name in _FIXED_PHASES:
        return phases({(0,): _FIXED_PHASES[name]})
    if name in MATRICES:
        return rewrite_matrix([list(map(complex, row)) for row in MATRICES[name](*angles)])
    return [Step(Kind.WRITTEN_H, (0,))] if name == "h" else [Step(Kind.SWAP, (0, 1))] if name == "swap" else None


def reversible_steps(name: str, operands: int) -> list[Step]:
    qubits, target = tuple(range(operands)), operands - 1
    if name in _FIXED_PHASES:
        return phases({qubits: _FIXED_PHASES[name]})
    if name == "y":
        return [*phases({(target,): Fraction(3, 2)}), *controlled_x(*qubits), *phases({(target,): _HALF})]
    if name == "swap":
        outer = controlled_x(target, target - 1)
        return [*outer, *controlled_x(*qubits), *outer] if operands > 2 else [Step(Kind.SWAP, qubits)]
    if name == "x":
        return controlled_x(*qubits)
    if operands == 1:
        return [Step(Kind.WRITTEN_H, qubits)]
    return control_matrix(matrix_of([hadamard(0)]), target, (1 << target) - 1)
