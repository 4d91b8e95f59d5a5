"""What is left of a gate or a block once some of its qubits have been measured along its axes there."""

import cmath
import math
from collections.abc import Iterator, Mapping, Sequence
from itertools import product
from typing import Any

import numpy as np

from circuitwidth.model.axes import Direction, Z, axis_along
from circuitwidth.model.blocks import Block, operations_of
from circuitwidth.model.parameters import is_unbound
from circuitwidth.model.program import (
    Angle,
    AnyGate,
    Controlled,
    Defined,
    Foreign,
    Part,
    Standard,
    closed,
    flattened,
    qubits_of,
)
from circuitwidth.qubit_reuse.commuting.axes import Axes
from circuitwidth.qubit_reuse.commuting.matrices import MOST_QUBITS, Matrix, after, as_gate, pauli_along, rotation_of
from circuitwidth.qubit_reuse.commuting.shapes import Shape, filled, free_angles, random_angles, shape_of

Outcome = tuple[int, ...]  # for each measured qubit
Measured = Mapping[int, Direction]  # by a place among the gate's qubits: the direction that gives the outcome 0

_EXACT = 1e-13
_PROBE = 0.1  # an angle so small that no phase wraps around


class Remainders:
    def __init__(self, axes: Axes) -> None:
        self._axes = axes
        self._phases: dict[Shape, Matrix | None] = {}

    def of(self, gate: Any, size: int, measured: Measured) -> dict[Outcome, AnyGate] | None:
        """The gate on the other qubits for each outcome that leaves one; None if they cannot be worked out."""
        if not isinstance(gate, Block) and (found := _of_controlled(flattened(self._axes.opened(gate)), measured)):
            return found
        if size > MOST_QUBITS:
            return None
        members = operations_of(gate, size)
        if all(axis_along(direction) == Z for direction in measured.values()):
            if (phases := self._phases_of(shape_of(members, range(size)), size)) is not None:
                return _of_diagonal(phases, free_angles(members), size, measured)
        matrix = self._axes.matrices.of_all([(member.gate, member.qubits) for member in members], size)  # type: ignore[misc]
        return None if matrix is None else _of_matrix(matrix, size, measured)

    def _phases_of(self, shape: Shape, size: int) -> Matrix | None:
        if shape not in self._phases:
            self._phases[shape] = self._fitted(shape, size)
        return self._phases[shape]

    def _fitted(self, shape: Shape, size: int) -> Matrix | None:
        """For a diagonal shape, row x has the phase of the state x: a constant, and a factor for each free angle.

        That keeps unbound and tiny angles exact.
        """

        def diagonal_at(angles: Sequence[float]) -> Matrix | None:
            matrix = self._axes.matrices.of_all(filled(shape, iter(angles)), size)
            if matrix is None or np.abs(matrix - np.diag(np.diag(matrix))).max() > _EXACT:
                return None
            return np.diag(matrix) / matrix[0, 0]

        count = sum(angle is None for gate, _ in shape for angle in getattr(gate, "angles", ()))
        trial = [angle for angle, _ in zip(random_angles(0), range(count), strict=False)]
        diagonals: list[Any] = [
            diagonal_at(angles) for angles in (trial, [0.0] * count, *(_PROBE * np.eye(count)).tolist())
        ]
        if any(diagonal is None for diagonal in diagonals):
            return None
        expected, constant, *probed = diagonals
        factors = [np.round(2 * np.angle(diagonal / constant) / _PROBE) / 2 for diagonal in probed]
        rows = np.column_stack([np.angle(constant), *factors])
        return rows if np.abs(np.exp(1j * rows @ [1, *trial]) - expected).max() < 100 * _EXACT else None


def _of_controlled(gate: AnyGate, measured: Measured) -> dict[Outcome, AnyGate] | None:
    if not isinstance(gate, Controlled) or max(measured) >= gate.controls:
        return None
    if isinstance(gate.base, Standard) and len(gate.base.parameters) == 4:  # `cu`, whose base has a phase
        return None
    wanted = [gate.state >> place & 1 for place in range(gate.controls)]
    outcome = tuple([wanted[place] ^ (direction[2] < 0) for place, direction in measured.items()])
    left = [value for place, value in enumerate(wanted) if place not in measured]
    state = sum(value << place for place, value in enumerate(left))
    return {outcome: Controlled(gate.base, len(left), state) if left else gate.base}


def _outcomes(size: int, measured: Measured, is_flipped: Sequence[bool]) -> Iterator[tuple[Outcome, list[int]]]:
    """Each with the states of all qubits that agree with it, in the order of the other qubits' states."""
    for outcome in product((0, 1), repeat=len(measured)):
        wanted = [(place, bit ^ flip) for place, bit, flip in zip(measured, outcome, is_flipped, strict=True)]
        yield outcome, [state for state in range(1 << size) if all(state >> place & 1 == bit for place, bit in wanted)]


def _of_diagonal(phases: Matrix, angles: Sequence[Angle], size: int, measured: Measured) -> dict[Outcome, AnyGate]:
    left = size - len(measured)
    found: dict[Outcome, AnyGate] = {}
    for outcome, states in _outcomes(size, measured, [direction[2] < 0 for direction in measured.values()]):
        terms = phases[states]
        for q in range(left):  # Möbius inversion
            pairs = terms.reshape(-1, 2, 1 << q, terms.shape[1])
            pairs[:, 1] -= pairs[:, 0]
        parts = []
        for term in range(1, 1 << left):
            angle = _angle(terms[term].tolist(), angles)
            qubits = tuple([q for q in range(left) if term >> q & 1])
            if is_unbound(angle) or float(angle):
                parts.append(Part(_phase_gate(angle if is_unbound(angle) else float(angle), len(qubits)), qubits))
        if len(parts) == 1 and qubits_of(parts[0].gate) == left:
            found[outcome] = parts[0].gate
        elif parts:
            found[outcome] = Defined("phases", (), left, parts, size=len(parts))
    return found


def _angle(row: list[float], angles: Sequence[Angle]) -> Angle:
    constant = math.remainder(row[0], math.tau)
    summands = [factor * angle for factor, angle in zip(row[1:], angles, strict=True) if factor]
    if abs(constant) > _EXACT:
        summands.append(constant)
    return sum(summands[1:], summands[0]) if summands else 0.0


def _phase_gate(angle: Angle, size: int) -> AnyGate:
    return Standard("cp", (angle,)) if size == 2 else closed(Standard("p", (angle,)), size - 1)


def _of_matrix(matrix: Matrix, size: int, measured: Measured) -> dict[Outcome, AnyGate]:
    for place, direction in measured.items():
        to_outcomes = np.linalg.eigh(-pauli_along(direction))[1].conj().T
        matrix = after(after(matrix, to_outcomes, [place]).conj().T, to_outcomes, [place]).conj().T
    found: dict[Outcome, AnyGate] = {}
    for outcome, states in _outcomes(size, measured, [False] * len(measured)):
        left = matrix[np.ix_(states, states)]
        if np.abs(left - cmath.exp(1j * cmath.phase(left[0, 0])) * np.eye(len(left))).max() > _EXACT:
            found[outcome] = as_gate(rotation_of(left)) if len(left) == 2 else _unitary(left)
    return found


def _unitary(matrix: Matrix) -> Foreign:
    from qiskit.circuit.library import UnitaryGate

    return Foreign(UnitaryGate(matrix))
