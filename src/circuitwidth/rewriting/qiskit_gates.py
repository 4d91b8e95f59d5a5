"""Any unitary Qiskit operation as steps."""

import cmath
from collections.abc import Callable, Hashable, Sequence
from fractions import Fraction
from typing import Any

import numpy as np
from qiskit import QuantumCircuit, transpile
from qiskit.circuit import (
    AnnotatedOperation,
    Barrier,
    ControlledGate,
    ControlModifier,
    Delay,
    ForLoopOp,
    InverseModifier,
)
from qiskit.circuit.library import DiagonalGate, HGate, PauliEvolutionGate, UGate, UnitaryGate
from qiskit.exceptions import QiskitError
from qiskit.quantum_info import Operator

from circuitwidth import limits
from circuitwidth.errors import InputError, quote
from circuitwidth.model.terms import Coefficient, Terms, from_angle
from circuitwidth.rewriting.controls import control_matrix, control_steps
from circuitwidth.rewriting.diagonal import in_a_pauli_basis, is_diagonal, simplest, terms_of
from circuitwidth.rewriting.one_qubit import matrix_of, rewrite_matrix
from circuitwidth.rewriting.steps import Kind, Step, controlled_x, hadamard, inverse, phases, placed

_HALF = Fraction(1, 2)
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
_MATRIX_QUBITS = 8
_CACHED_GATES = 50_000


def angle(parameter: Any) -> float:
    try:
        return float(parameter)
    except TypeError:
        raise InputError(f"the parameter {quote(str(parameter))} is unbound; give it a value first") from None


class Rewriter:
    """Rewrites each distinct gate once. In a file, a name stands for one gate; among objects it need not."""

    def __init__(self, names_are_unique: bool) -> None:
        self._names_are_unique = names_are_unique
        self._known: dict[Hashable, tuple[list[Step], Any]] = {}
        self._depth = 0
        self._work = 0

    def instruction(self, instruction: Any) -> list[Step]:
        if not instruction.is_standard_gate():
            return self._operation(instruction.operation)
        name, parameters = instruction.name, instruction.params
        key = (True, name, *parameters)
        known = self._known.get(key)
        if known is None:
            angles = list(map(angle, parameters))
            if name in _PHASE_GATES:
                steps = phases(_PHASE_GATES[name](from_angle(angles[0])))
            elif not np.isfinite(angles).all():
                raise InputError(f"an angle of {quote(name)} is not finite")
            else:
                steps = self._rewrite(instruction.operation)
            self._remember(key, steps, None)
            return steps
        return known[0]

    def _operation(self, operation: Any) -> list[Step]:
        by_name = self._names_are_unique and type(operation).__name__ == "_DefinedGate"
        key = (False, operation.name, *operation.params) if by_name else id(operation)
        if key in self._known:
            return self._known[key][0]
        self._depth += 1
        limits.NESTING.check(self._depth)
        try:
            steps = self._rewrite(operation)
        except (QiskitError, ArithmeticError, TypeError, ValueError) as error:
            if isinstance(error, InputError):
                raise
            raise InputError(f"cannot rewrite the operation {quote(operation.name)}: {error}") from None
        self._depth -= 1
        self._remember(key, steps, operation)  # holding the object keeps its id from being reused
        return steps

    def _remember(self, key: Hashable, steps: list[Step], operation: Any) -> None:
        if len(self._known) >= _CACHED_GATES:
            self._known.clear()
        self._known[key] = (steps, operation)

    def _rewrite(self, operation: Any) -> list[Step]:
        qubits = operation.num_qubits
        if isinstance(operation, (Barrier, Delay)):
            return []
        if isinstance(operation, HGate):
            return [Step(Kind.WRITTEN_H, (0,))]
        if isinstance(operation, DiagonalGate):
            return phases(terms_of(np.array(operation.params, dtype=complex)))
        if isinstance(operation, AnnotatedOperation):
            return self._modified(operation.base_op, operation.modifiers)
        if (
            isinstance(operation, ControlledGate)
            and operation.num_ctrl_qubits + operation.base_gate.num_qubits == qubits
        ):
            return self._controlled(_base_of(operation), operation.num_ctrl_qubits, operation.ctrl_state)
        if hasattr(operation, "blocks"):
            return self._control_flow(operation)
        is_library_gate = _is_library_gate(operation)
        if is_library_gate and (steps := _from_matrix(operation)) is not None:
            return steps
        steps = simplest(self._circuit(_definition(operation)), qubits)
        return _as_added(steps) if is_library_gate else steps

    def _circuit(self, circuit: QuantumCircuit) -> list[Step]:
        steps = phases({(): from_angle(angle(circuit.global_phase))})
        number = {bit: index for index, bit in enumerate(circuit.qubits)}
        for instruction in circuit.data:
            own = self.instruction(instruction)
            self._spend(len(own))
            steps += placed(own, [number[bit] for bit in instruction.qubits])
        return steps

    def _spend(self, steps: int) -> None:
        """Definitions that call each other can stand for exponentially many gates."""
        self._work += steps + 1
        limits.DEFINED_GATES.check(self._work)

    def _controlled(self, base: Any, controls: int, state: int) -> list[Step]:
        if base.num_qubits == 1 and (steps := self._operation(base)) and any(s.kind is not Kind.PHASE for s in steps):
            return control_matrix(matrix_of(steps), controls, state)
        if base.name == "swap" and _is_library_gate(base):
            outer = controlled_x(controls + 1, controls)
            inner = control_steps(controlled_x(0, 1), 2, controls, state)
            return [*outer, *inner, *outer]
        return control_steps(self._operation(base), base.num_qubits, controls, state)

    def _modified(self, base: Any, modifiers: Sequence[Any]) -> list[Step]:
        if not modifiers:
            return self._operation(base)
        inner, last = AnnotatedOperation(base, list(modifiers[:-1])), modifiers[-1]
        if isinstance(last, ControlModifier):
            return self._controlled(inner, last.num_ctrl_qubits, last.ctrl_state)
        power = -1 if isinstance(last, InverseModifier) else last.power
        if power != int(power):
            return self._operation(_as_unitary(inner).power(power))
        steps = self._operation(inner)
        self._spend(len(steps) * abs(int(power)))
        return simplest((inverse(steps) if power < 0 else steps) * abs(int(power)), inner.num_qubits)

    def _control_flow(self, operation: Any) -> list[Step]:
        if operation.name == "box":
            return self._circuit(operation.blocks[0])
        if not isinstance(operation, ForLoopOp):
            raise InputError(f"the conditional {quote(operation.name)} depends on a measurement, so it is not unitary")
        values, variable, body = operation.params
        self._spend(len(values))
        steps = []
        for value in values:
            bound = body.assign_parameters({variable: value}) if variable in body.parameters else body
            steps += self._circuit(bound)
        return steps


def _is_library_gate(operation: Any) -> bool:
    module: str = getattr(operation, "base_class", type(operation)).__module__
    return module.startswith(("qiskit.circuit.library", "qiskit.quantum_info"))


def _base_of(gate: ControlledGate) -> Any:
    if isinstance(gate.base_gate, UGate) and len(gate.params) == 4:  # `cu` has a phase that its base gate lacks
        *euler, phase = map(angle, gate.params)
        return UnitaryGate(cmath.exp(1j * phase) * UGate(*euler).to_matrix())
    return gate.base_gate


def _from_matrix(gate: Any) -> list[Step] | None:
    if gate.name in _PHASE_GATES:
        return phases(_PHASE_GATES[gate.name](from_angle(angle(gate.params[0]))))
    if not hasattr(gate, "__array__") or not (gate.num_qubits <= _MATRIX_QUBITS or isinstance(gate, UnitaryGate)):
        return None
    matrix = np.asarray(gate, dtype=complex)
    if gate.num_qubits == 1:
        return rewrite_matrix(matrix.tolist())
    if is_diagonal(matrix):
        return phases(terms_of(np.diag(matrix)))
    return in_a_pauli_basis(matrix) if gate.num_qubits == 2 else None


def _as_unitary(operation: Any) -> UnitaryGate:
    if operation.num_qubits > _MATRIX_QUBITS:
        raise InputError(f"{quote(operation.name)} needs its matrix, and the limit for that is {_MATRIX_QUBITS} qubits")
    return UnitaryGate(Operator(operation))


def _definition(operation: Any) -> QuantumCircuit:
    if isinstance(operation, PauliEvolutionGate) and operation.num_qubits <= _MATRIX_QUBITS:
        # Its definition is a product formula, which is exact only if the Paulis commute.
        if Operator(operation.definition) != Operator(operation):
            return _as_unitary(operation).definition
    if (definition := getattr(operation, "definition", None)) is not None:
        return definition
    if operation.name in ("measure", "reset"):
        raise InputError(f"a {operation.name} inside another operation is not unitary")
    circuit = QuantumCircuit(operation.num_qubits, operation.num_clbits)
    circuit.append(operation, circuit.qubits, circuit.clbits)
    if _is_library_gate(operation):
        return transpile(circuit, basis_gates=["u", "cx", "swap"], optimization_level=0, qubits_initially_zero=False)
    if hasattr(operation, "__array__"):
        return _as_unitary(operation).definition
    raise InputError(f"the operation {quote(operation.name)} is opaque: it has no definition and no matrix")


def _as_added(steps: list[Step]) -> list[Step]:
    return [hadamard(step.qubits[0]) if step.kind is Kind.WRITTEN_H else step for step in steps]
