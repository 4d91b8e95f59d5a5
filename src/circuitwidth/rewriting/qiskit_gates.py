"""Any other unitary Qiskit operation as steps: exactly, or not at all."""

import cmath
from collections.abc import Iterable, Iterator, Sequence
from typing import Any, Protocol

import numpy as np
from qiskit import QuantumCircuit, transpile
from qiskit.circuit import (
    AnnotatedOperation,
    CircuitInstruction,
    ControlledGate,
    ControlModifier,
    ForLoopOp,
    InverseModifier,
)
from qiskit.circuit.library import (
    DiagonalGate,
    HamiltonianGate,
    Isometry,
    PauliEvolutionGate,
    StatePreparation,
    SwapGate,
    UCGate,
    UGate,
    UnitaryGate,
)
from qiskit.quantum_info import Operator

from circuitwidth import limits
from circuitwidth.errors import InputError, NotUnitary, quote
from circuitwidth.model.bridge.evolutions import is_its_product_formula
from circuitwidth.model.bridge.gates import (
    QISKIT_FAILURES,
    definition_of,
    failure_of,
    gate_of,
    is_library_gate,
    require_room,
)
from circuitwidth.model.program import BARRIER, MEASURE, RESET, Angle, AnyGate, Evolution, Foreign, Part, Power
from circuitwidth.rewriting import promises
from circuitwidth.rewriting.controls import control_gate
from circuitwidth.rewriting.diagonal import in_a_pauli_basis, is_diagonal, simplest
from circuitwidth.rewriting.expansion import Expansion
from circuitwidth.rewriting.one_qubit import rewrite_matrix
from circuitwidth.rewriting.steps import Kind, Step, hadamard, inverse, phases
from circuitwidth.rewriting.synthesis import matrix_from, terms_of

# Qiskit defines these by numerical synthesis or by a product formula.
_INEXACT = (HamiltonianGate, Isometry, PauliEvolutionGate, StatePreparation, UCGate, UnitaryGate)


class Parts(Protocol):
    """The rewriter of the gates that operations are made of."""

    has_rounded: bool
    evolution: Evolution
    expansion: Expansion

    def steps(self, gate: AnyGate) -> list[Step]: ...
    def angles(self, parameters: Iterable[Angle]) -> list[float]: ...
    def body(self, phase: Angle, operations: Iterable[tuple[AnyGate, Any]]) -> list[Step]: ...


class QiskitRewriter:
    def __init__(self, parts: Parts) -> None:
        self._parts, self._expansion = parts, parts.expansion
        self._known: dict[int, tuple[list[Step], Any]] = {}
        self._depth = 0

    def operation(self, operation: Any) -> list[Step]:
        if id(operation) in self._known:
            return self._known[id(operation)][0]
        gate = gate_of(CircuitInstruction(operation))
        if not isinstance(gate, Foreign):
            return [] if gate is BARRIER else self._parts.steps(_unitary(gate))
        self._depth += 1
        limits.NESTING.check(self._depth)
        self._expansion.check()
        try:
            steps = self._rewrite(operation)
        except QISKIT_FAILURES as error:
            raise failure_of(operation, "rewrite", error) from None
        self._depth -= 1
        self._known[id(operation)] = (steps, operation)  # holding the object keeps its id from being reused
        return steps

    def _rewrite(self, operation: Any) -> list[Step]:
        self._parts.has_rounded |= isinstance(operation, (*_INEXACT, DiagonalGate))
        if isinstance(operation, DiagonalGate):
            return phases(terms_of(np.array(operation.params, dtype=complex)))
        if isinstance(operation, AnnotatedOperation):
            return self._modified(operation.base_op, operation.modifiers)
        if isinstance(operation, ControlledGate):
            if operation.num_ctrl_qubits + operation.base_gate.num_qubits == operation.num_qubits:
                return self._controlled_gate(operation)
        if hasattr(operation, "blocks"):
            for block in operation.blocks:
                require_room(operation, block)
            return self._control_flow(operation)
        return self.library_gate(operation) if is_library_gate(operation) else self._defined(operation)

    def library_gate(self, gate: Any) -> list[Step]:
        """Its H gates are ours, not the user's, and its definition has to keep what the gate promises."""
        if (steps := _from_matrix(gate)) is not None:
            return steps
        if isinstance(gate, PauliEvolutionGate):
            self._parts.angles([gate.time])
            gate = promises.exact_evolution(gate) if self._parts.evolution == "exact" else gate
        steps = promises.kept(gate, lambda: self._defined(gate))
        return [hadamard(step.qubits[0]) if step.kind is Kind.WRITTEN_H else step for step in steps]

    def _defined(self, operation: Any) -> list[Step]:
        definition = getattr(operation, "definition", None) if is_library_gate(operation) else definition_of(operation)
        if definition is None and is_library_gate(operation):
            definition = _transpiled(operation)
        if definition is None:
            if not hasattr(operation, "__array__"):
                raise NotUnitary(f"the operation {quote(operation.name)} is opaque: it has no definition and no matrix")
            limits.MATRIX_QUBITS.check(operation.num_qubits)
            return self.operation(UnitaryGate(Operator(operation)))
        require_room(operation, definition)
        return simplest(self._circuit(definition), operation.num_qubits, self._expansion.check)

    def _circuit(self, circuit: QuantumCircuit) -> list[Step]:
        return self._parts.body(circuit.global_phase, parts_in(circuit))

    def _controlled_gate(self, gate: ControlledGate) -> list[Step]:
        base = gate.base_gate
        if isinstance(base, UGate) and len(gate.params) == 4:  # `cu` has a phase that its base gate lacks
            *euler, phase = self._parts.angles(gate.params)
            base = UnitaryGate(cmath.exp(1j * phase) * UGate(*euler).to_matrix())
        elif not is_library_gate(base) and getattr(definition_of(base), "parameters", None):
            # Binding a parameter reaches the controlled gate's own definition, but not that of its base.
            if culprit := next((part for part in _parts_of(base) if self._is_inexact(part)), None):
                raise InputError(
                    f"{quote(gate.name)} holds {quote(culprit.name)}, which Qiskit did not keep exact under the "
                    "control; bind the parameters first, or control the gate with annotated=True"
                )
            return self._defined(gate)
        return self._controlled(base, gate.num_ctrl_qubits, gate.ctrl_state)

    def _is_inexact(self, operation: Any) -> bool:
        is_meant_so = isinstance(operation, PauliEvolutionGate) and self._parts.evolution == "formula"
        return isinstance(operation, _INEXACT) and not is_meant_so

    def _controlled(self, base: Any, controls: int, state: int) -> list[Step]:
        steps, is_swap = self.operation(base), isinstance(base, SwapGate)
        return control_gate(steps, base.num_qubits, controls, state, is_swap, self._expansion)

    def _modified(self, base: Any, modifiers: Sequence[Any]) -> list[Step]:
        if not modifiers:
            return self.operation(base)
        inner, last = AnnotatedOperation(base, list(modifiers[:-1])), modifiers[-1]
        if isinstance(last, ControlModifier):
            return self._controlled(inner, last.num_ctrl_qubits, last.ctrl_state)
        power = -1 if isinstance(last, InverseModifier) else last.power
        steps = self.operation(inner)
        if power != int(power):
            limits.MATRIX_QUBITS.check(inner.num_qubits)
            matrix, exact = Operator(inner).data, matrix_from(steps, inner.num_qubits)
            return self.operation(UnitaryGate(matrix if promises.agree(matrix, exact) else exact).power(power))
        if abs(power) > limits.EXPONENT.most and all(step.kind is Kind.PHASE for step in steps):
            return self._parts.steps(Power(gate_of(CircuitInstruction(inner if inner.modifiers else base)), power))
        self._expansion.define(len(steps) * abs(int(power)))
        repeated = (inverse(steps) if power < 0 else steps) * abs(int(power))
        return simplest(repeated, inner.num_qubits, self._expansion.check)

    def _control_flow(self, operation: Any) -> list[Step]:
        if operation.name == "box":
            return self._circuit(operation.blocks[0])
        if not isinstance(operation, ForLoopOp):
            raise NotUnitary(f"the conditional {quote(operation.name)} depends on a measurement, so it is not unitary")
        values, variable, body = operation.params
        if variable not in body.parameters:
            steps = self._circuit(body)
            self._expansion.define(max(1, len(steps)) * len(values))
            return steps * len(values)
        self._expansion.define(len(values) * (1 + len(body.data)))
        return [step for value in values for step in self._circuit(body.assign_parameters({variable: value}))]


def exact_parts(operation: Any, evolution: Evolution) -> list[Part] | None:
    """The gates of its definition, if `QiskitRewriter` would take those as they are. The global phase is left out."""
    if isinstance(operation, PauliEvolutionGate):
        is_exact = evolution == "formula" or is_its_product_formula(operation)
    else:
        has_own_rule = isinstance(operation, (*_INEXACT, AnnotatedOperation, ControlledGate, DiagonalGate))
        has_matrix = is_library_gate(operation) and hasattr(operation, "__array__")
        is_exact = not (has_own_rule or has_matrix or hasattr(operation, "blocks"))
    try:
        definition = definition_of(operation) if is_exact else None
    except InputError:  # the rewriter will say what is wrong
        return None
    if definition is None:
        return None
    require_room(operation, definition)
    return parts_in(definition)


def parts_in(circuit: QuantumCircuit) -> list[Part]:
    number = {bit: index for index, bit in enumerate(circuit.qubits)}
    return [Part(_unitary(gate_of(step)), tuple([number[bit] for bit in step.qubits])) for step in circuit.data]


def _unitary(gate: AnyGate) -> AnyGate:
    if gate is MEASURE or gate is RESET:
        raise NotUnitary(f"a {'measure' if gate is MEASURE else 'reset'} inside another operation is not unitary")
    return gate


def _parts_of(operation: Any) -> Iterator[Any]:
    for step in getattr(getattr(operation, "definition", None), "data", ()):
        if not step.is_standard_gate():
            part = getattr(step.operation, "base_gate", getattr(step.operation, "base_op", step.operation))
            yield part
            yield from _parts_of(part)


def _from_matrix(gate: Any) -> list[Step] | None:
    is_small = gate.num_qubits <= limits.MATRIX_QUBITS.most
    if not hasattr(gate, "__array__") or not (is_small or isinstance(gate, UnitaryGate)):
        return None
    matrix = np.asarray(gate, dtype=complex)
    if gate.num_qubits == 1:
        return rewrite_matrix(matrix.tolist())
    if is_diagonal(matrix):
        return phases(terms_of(np.diag(matrix)))
    return in_a_pauli_basis(matrix) if gate.num_qubits == 2 else None


def _transpiled(operation: Any) -> QuantumCircuit:
    circuit = QuantumCircuit(operation.num_qubits, operation.num_clbits)
    if operation.num_clbits:
        raise NotUnitary(f"the operation {quote(operation.name)} measures, so it is not unitary")
    circuit.append(operation, circuit.qubits)
    return transpile(circuit, basis_gates=["u", "cx", "swap"], optimization_level=0, qubits_initially_zero=False)
