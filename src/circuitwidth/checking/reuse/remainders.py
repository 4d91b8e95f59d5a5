"""The matrix of a small step, or of what remains of one when some of its qubits are in given states."""

import cmath
from collections.abc import Callable, Iterator, Sequence
from functools import reduce
from typing import Any

import numpy as np

from circuitwidth.checking.reuse.matrices import Matrix, NoMatrix, applied, pieces_of
from circuitwidth.checking.reuse.samples import samples_of
from circuitwidth.checking.reuse.steps import GateRemainder, GuardedStep, gate_of
from circuitwidth.model.opening import Opener
from circuitwidth.model.parameters import parameters_in
from circuitwidth.model.program import AnyGate

_MOST_QUBITS = 8
_STAYS = 1e-10


def matrices_of(
    steps: Sequence[GuardedStep],
    opener: Opener,
    identity: Callable[[Any], Any] = lambda parameter: parameter,
    may_be_unbound: bool = True,
) -> Iterator[list[Matrix]]:
    """The matrix of each, for some values of the parameters. Its qubits are in the order of the first step's.

    A remainder whose measured qubits do not stay in their states is not a number.
    """
    wholes = [step.action.whole if isinstance(step.action, GateRemainder) else step for step in steps]
    if any(len(whole.qubits) > _MOST_QUBITS for whole in wholes):
        raise NoMatrix
    gates = [gate_of(whole, opener) for whole in wholes]
    if not may_be_unbound and any(map(parameters_in, gates)):
        raise NoMatrix
    for sample in samples_of(gates, identity):
        yield [
            _restricted(gate, whole.qubits, steps[0].qubits, getattr(step.action, "states", {}))
            for gate, whole, step in zip(sample, wholes, steps, strict=True)
        ]


def _restricted(gate: AnyGate, qubits: Sequence[int], kept: Sequence[int], states: dict[int, Matrix]) -> Matrix:
    order = [*kept, *states]
    rows = reduce(lambda lower, state: np.kron(state[None], lower), states.values(), np.eye(1 << len(kept)))
    images = applied(pieces_of(gate, [order.index(q) for q in qubits]), rows)
    transposed = images @ rows.conj().T
    return transposed.T if np.abs(transposed @ rows - images).max() < _STAYS else transposed * np.nan


def distance(first: Matrix, second: Matrix) -> float:
    """Up to a global phase."""
    return float(np.linalg.norm(first * cmath.exp(1j * cmath.phase(np.vdot(first, second))) - second))


def distance_from_idle(matrix: Matrix) -> float:
    return distance(np.eye(len(matrix)), matrix)
