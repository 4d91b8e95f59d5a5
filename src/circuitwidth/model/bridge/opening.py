"""Qiskit's other gates in terms of ours, as Qiskit would run them: an evolution becomes its product formula."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from qiskit import QuantumCircuit
from qiskit.circuit import (
    AnnotatedOperation,
    BoxOp,
    CircuitInstruction,
    ControlledGate,
    ControlModifier,
    ForLoopOp,
    InverseModifier,
    ParameterExpression,
)
from qiskit.circuit.library import Initialize, UnitaryGate
from qiskit.exceptions import QiskitError

from circuitwidth import limits
from circuitwidth.errors import InputError, NotUnitary, quote
from circuitwidth.gates.table import SIGNATURES
from circuitwidth.model.bridge.gates import definition_of, gate_of, require_room
from circuitwidth.model.program import (
    BARRIER,
    AnyGate,
    Controlled,
    Defined,
    Foreign,
    Inverse,
    Part,
    Power,
    Standard,
    size_of,
)


class QiskitOpener:
    """What stays foreign is a matrix, a fractional power, or has no definition. Each operation is opened once."""

    def __init__(self) -> None:
        self._known: dict[int, tuple[AnyGate, Any]] = {}  # holding the object keeps its id from being reused

    def __call__(self, gate: AnyGate) -> AnyGate:
        if not isinstance(gate, Foreign):
            return gate
        operation = gate.operation
        if id(operation) not in self._known:
            try:
                self._known[id(operation)] = self._open(operation), operation
            except QiskitError as error:
                raise InputError(f"Qiskit cannot define the operation {quote(operation.name)}: {error}") from None
        return self._known[id(operation)][0]

    def _open(self, operation: Any) -> AnyGate:
        if not isinstance(standard := gate_of(CircuitInstruction(operation)), Foreign):
            return standard
        if isinstance(operation, (UnitaryGate, Initialize)):
            return Foreign(operation)
        if isinstance(operation, AnnotatedOperation):
            return self._modified(operation)
        if isinstance(operation, ControlledGate) and (gate := self._controlled(operation)):
            return gate
        if isinstance(operation, BoxOp) and not operation.num_clbits:
            return self._defined(operation, operation.blocks)
        if isinstance(operation, ForLoopOp):
            return self._loop(operation)
        try:
            definition = definition_of(operation)
        except NotUnitary:  # it has none until it is bound
            return Foreign(operation)
        if definition is None and hasattr(operation, "to_circuit"):  # a Clifford
            definition = operation.to_circuit()
        if definition is None and operation.name == "permutation" and hasattr(operation, "pattern"):
            from qiskit.synthesis import synth_permutation_basic

            definition = synth_permutation_basic(operation.pattern)
        return Foreign(operation) if definition is None else self._defined(operation, [definition])

    def _controlled(self, gate: ControlledGate) -> AnyGate | None:
        """Binding a parameter does not reach every base gate, so only a standard one is trusted."""
        base = gate_of(CircuitInstruction(gate.base_gate))
        fits = gate.num_ctrl_qubits + gate.base_gate.num_qubits == gate.num_qubits
        if not (isinstance(base, Standard) and fits and SIGNATURES[base.name][0] == len(gate.params)):
            return None
        return Controlled(Standard(base.name, tuple(gate.params)), gate.num_ctrl_qubits, gate.ctrl_state)

    def _modified(self, operation: AnnotatedOperation) -> AnyGate:
        gate = self(Foreign(operation.base_op))
        for modifier in operation.modifiers:
            if isinstance(modifier, ControlModifier):
                gate = Controlled(gate, modifier.num_ctrl_qubits, modifier.ctrl_state)
            elif isinstance(modifier, InverseModifier):
                gate = Inverse(gate)
            elif modifier.power == int(modifier.power):
                gate = Power(gate, int(modifier.power))
            else:
                return Foreign(operation)
        return gate

    def _loop(self, loop: ForLoopOp) -> AnyGate:
        values, variable, body = loop.params
        if variable is None or variable not in body.parameters:
            return Power(self._defined(loop, [body]), len(values))
        limits.DEFINED_GATES.check(len(values) * (1 + len(body.data)))
        return self._defined(loop, [body.assign_parameters({variable: value}) for value in values])

    def _defined(self, operation: Any, circuits: Sequence[QuantumCircuit]) -> Defined:
        body = []
        for circuit in circuits:
            require_room(operation, circuit)
            number = {qubit: index for index, qubit in enumerate(circuit.qubits)}
            for step in circuit.data:
                if (gate := gate_of(step)) is not BARRIER:
                    body.append(Part(self(gate), tuple([number[qubit] for qubit in step.qubits])))
        size = sum(size_of(part.gate) for part in body)
        limits.DEFINED_GATES.check(size)
        phase = sum(circuit.global_phase for circuit in circuits)
        # Qiskit may expect its own class under the name of one.
        is_from_qiskit = type(operation).__module__.startswith("qiskit.circuit.library")
        defined = Defined(
            operation.name + "_spelled" * is_from_qiskit, (), operation.num_qubits, body, phase, max(1, size)
        )
        angles = () if hasattr(operation, "blocks") else tuple(getattr(operation, "params", ()))
        return replace(defined, parameters=angles) if all(map(_is_angle, angles)) else defined


def _is_angle(parameter: Any) -> bool:
    return isinstance(parameter, (int, float, ParameterExpression))
