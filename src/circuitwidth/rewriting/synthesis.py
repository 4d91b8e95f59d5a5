"""Matrices and states to steps with no approximation, and steps back to what they do.

Diagonal gates cost us nothing, so the cosine-sine decomposition is all that is needed: it splits a unitary into
rotations of one qubit that the others control (Möttönen and others, 2004). Bit q of an index is qubit q.
"""

from collections.abc import Iterable, Sequence
from fractions import Fraction

import numpy as np
from numpy.typing import NDArray

from circuitwidth import limits
from circuitwidth.model.terms import TOLERANCE, Terms, nearest_exact, phase_factor
from circuitwidth.rewriting.steps import Kind, Step, hadamard, phases

Array = NDArray[np.complex128]


def applied(steps: Iterable[Step], states: Array) -> Array:
    """What the steps make of each row."""
    qubits = states.shape[1].bit_length() - 1
    state = states.astype(complex).reshape(-1, *(2,) * qubits)
    for kind, own, coefficient in steps:
        axes = [qubits - q for q in own]
        if kind is Kind.SWAP:
            state = state.swapaxes(*axes)
        elif kind is Kind.PHASE:
            state[tuple(1 if axis in axes else slice(None) for axis in range(qubits + 1))] *= phase_factor(coefficient)
        else:
            zero, one = np.moveaxis(state, axes[0], 0)
            state = np.stack([zero + one, zero - one], axis=axes[0]) * 0.5**0.5
    return state.reshape(states.shape)


def matrix_from(steps: Sequence[Step], qubits: int) -> Array:
    return applied(steps, np.eye(1 << qubits, dtype=complex)).T


def terms_of(diagonal: Array) -> Terms:
    """The polynomial of the phases, by Möbius inversion."""
    qubits = len(diagonal).bit_length() - 1
    turns = np.angle(diagonal) / np.pi
    for q in range(qubits):
        pairs = turns.reshape(-1, 2, 1 << q)
        pairs[:, 1] = (pairs[:, 1] - pairs[:, 0] + 1) % 2 - 1
    return {
        tuple(q for q in range(qubits) if index >> q & 1): nearest_exact(float(turns[index]))
        for index in np.flatnonzero(np.abs(turns) > TOLERANCE).tolist()
    }


def synthesise(matrix: Array) -> list[Step]:
    limits.DEFINED_GATES.check(2 * matrix.size)
    return _multiplexed(matrix[None])


def _multiplexed(blocks: Array) -> list[Step]:
    """A unitary on the low qubits for each value of the high ones."""
    from scipy.linalg import cossin

    half = blocks.shape[1] // 2
    if not half:
        return phases(terms_of(blocks.reshape(-1)))
    after, angles, before = zip(*(cossin(block, half, half, separate=True) for block in blocks), strict=True)
    first, last = (_multiplexed(np.array(side).reshape(-1, half, half)) for side in (before, after))
    return [*first, *_rotations(np.array(angles)), *last]


def _rotations(angles: NDArray[np.float64]) -> list[Step]:
    """[[cos, -sin], [sin, cos]] on one qubit. A row of angles is for the qubits above it, a column for those below."""
    target = angles.shape[1].bit_length() - 1
    diagonal = np.exp(1j * np.stack([-angles, angles], axis=1)).reshape(-1)
    before, after = (phases({(target,): Fraction(turn, 2)}) for turn in (3, 1))
    return [*before, hadamard(target), *phases(terms_of(diagonal)), hadamard(target), *after]


def prepare_state(state: Array) -> list[Step]:
    """Steps that take |0> to the state: its sizes from the highest qubit down, then its phases."""
    qubits = len(state).bit_length() - 1
    steps = []
    for target in reversed(range(qubits)):
        zero, one = np.linalg.norm(state.reshape(-1, 2, 1 << target), axis=2).T
        steps += _rotations(np.repeat(np.arctan2(one, zero)[:, None], 1 << target, axis=1))
    return [*steps, *phases(terms_of(state))]
