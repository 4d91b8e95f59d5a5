"""What a Qiskit gate says it does, where its definition may do something else.

Synthesis rounds a unitary that is near a special one, state preparation can lose its phase, and an
evolution gate is defined by a product formula. So a definition is tried on a random state, and
replaced if it fails.
"""

import warnings
from collections.abc import Callable
from typing import Any

import numpy as np
from qiskit.circuit.library import HamiltonianGate, Isometry, PauliEvolutionGate, StatePreparation, UCGate, UnitaryGate
from qiskit.exceptions import QiskitError
from qiskit.quantum_info import Operator

from circuitwidth import limits
from circuitwidth.errors import InputError, quote
from circuitwidth.model.bridge.evolutions import hamiltonian_of, has_product_formula, terms_commute
from circuitwidth.model.terms import from_angle
from circuitwidth.rewriting.steps import Step, inverse, phases
from circuitwidth.rewriting.synthesis import Array, applied, prepare_state, synthesise

# Above the rounding of the thousands of angles in a definition, and far below the errors of synthesis.
_SAME_STATE = 1e-10
_MOST_TRIAL_WORK = 1 << 31  # steps times entries: a few seconds


def agree(first: Array, second: Array) -> bool:
    return bool(np.abs(first - second).max() <= _SAME_STATE)


def kept(gate: Any, by_definition: Callable[[], list[Step]]) -> list[Step]:
    """The steps of the gate's definition if they are right, and otherwise exact ones."""
    columns = _promised_columns(gate)
    if columns is None:
        return by_definition()
    is_undoing = bool(getattr(gate, "_inverse", False))
    try:
        steps = by_definition()
    except QiskitError:  # synthesis gives up on some matrices
        steps = []
    steps = inverse(steps) if is_undoing else steps
    if len(steps) * len(columns) <= _MOST_TRIAL_WORK:
        weights = np.exp(2j * np.pi * np.random.default_rng(0).random(columns.shape[1])) / columns.shape[1] ** 0.5
        found = applied(steps, np.pad(weights, (0, len(columns) - len(weights)))[None])[0]
        wanted = columns @ weights
        if agree(found, wanted):
            return inverse(steps) if is_undoing else steps
        turn = float(np.angle(np.vdot(found, wanted)))
        if agree(found * np.exp(1j * turn), wanted):
            steps = [*steps, *phases({(): from_angle(turn)})]
            return inverse(steps) if is_undoing else steps
    steps = prepare_state(columns[:, 0]) if columns.shape[1] == 1 else synthesise(_completed(columns))
    return inverse(steps) if is_undoing else steps


def _promised_columns(gate: Any) -> Array | None:
    """The first columns of the gate's matrix, as far as it fixes them."""
    if isinstance(gate, StatePreparation):
        is_vector = len(gate.params) == 1 << gate.num_qubits and not isinstance(gate.params[0], str)
        state = np.array(gate.params, dtype=complex)[:, None] if is_vector else None
        return None if state is None else state / np.linalg.norm(state)
    if isinstance(gate, Isometry) and not (gate.num_ancillas_zero or gate.num_ancillas_dirty):
        return np.asarray(gate.params[0], dtype=complex)
    if isinstance(gate, UCGate) and not gate.up_to_diagonal and 2 * len(gate.params) == 1 << gate.num_qubits:
        if gate.num_qubits <= limits.MATRIX_QUBITS.most:
            from scipy.linalg import block_diag

            return np.asarray(block_diag(*gate.params), dtype=complex)
    return np.asarray(gate, dtype=complex) if isinstance(gate, (UnitaryGate, HamiltonianGate)) else None


def _completed(columns: Array) -> Array:
    rest = np.linalg.qr(columns, mode="complete")[0][:, columns.shape[1] :]
    return np.hstack([columns, rest])


def exact_evolution(gate: PauliEvolutionGate) -> Any:
    """A gate for the same evolution whose definition can be trusted or tried."""
    if terms_commute(gate):
        return gate if has_product_formula(gate) else PauliEvolutionGate(gate.operator, gate.time)
    if gate.num_qubits > limits.MATRIX_QUBITS.most:
        raise InputError(
            f"the evolution gate {quote(gate.name)} has terms that do not commute. It is exact as a matrix, on up to "
            f"{limits.MATRIX_QUBITS.most} qubits, or without controls in a simulation whose whole state vector fits; "
            'to take its product formula, decompose it, or simulate it with evolution="formula" (--evolution formula)'
        )
    from scipy.linalg import expm
    from scipy.sparse import SparseEfficiencyWarning

    matrix = expm(-1j * float(gate.time) * hamiltonian_of(gate).to_matrix())
    if agree(Operator(gate.definition).data, matrix):
        return gate
    with warnings.catch_warnings(action="ignore", category=SparseEfficiencyWarning):  # about Qiskit's own matrices
        own = Operator(gate).data
    return UnitaryGate(own if agree(own, matrix) else matrix)
