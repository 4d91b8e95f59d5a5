"""What a circuit holds, as a value to compare. Qiskit's own test is slow, and passes matrices that nearly agree.

It has all that rewriting reads. A definition alone is not enough: Qiskit synthesises some from a matrix, a base gate or
a Hamiltonian, and gives gates that differ slightly the same one.
"""

import weakref
from collections.abc import Iterable
from typing import Any

import numpy as np
from qiskit import QuantumCircuit
from qiskit.circuit import (
    AnnotatedOperation,
    Barrier,
    CircuitInstruction,
    ControlledGate,
    Delay,
    IfElseOp,
    Measure,
    Reset,
    SwitchCaseOp,
    WhileLoopOp,
)
from qiskit.circuit.library import PauliEvolutionGate, UnitaryGate
from qiskit.quantum_info import SparsePauliOp

from circuitwidth import limits
from circuitwidth.errors import InputError
from circuitwidth.model.bridge.evolutions import operators_of
from circuitwidth.model.bridge.gates import definition_of
from circuitwidth.runtime.collector import collector_paused

_NAMES = ("_name", "_label")  # Qiskit numbers the names of wrapped circuits, which mean nothing
_SYNTHESISED: dict[tuple[int, int], object] = {}


def content_of(circuit: QuantumCircuit) -> object:
    """It stays as it is when the circuit is changed. One with a condition or an opaque operation equals no other."""
    with limits.nesting(), collector_paused():
        return list(circuit.parameters), _Contents().of_circuit(circuit)


class _Contents:
    def __init__(self) -> None:
        self._numbers: dict[int, tuple[int, Any]] = {}  # holding the object keeps its id from being reused

    def of_circuit(self, circuit: QuantumCircuit) -> object:
        steps = [
            step if step.is_standard_gate() else (step.qubits, step.clbits, self._of_operation(step.operation))
            for step in circuit.data
        ]
        registers = [(register.name, list(register)) for register in circuit.cregs]
        return list(circuit.qubits), list(circuit.clbits), registers, circuit.num_vars, circuit.global_phase, steps

    def _of_operation(self, operation: Any) -> object:
        if isinstance(operation, (Barrier, Delay, Measure, Reset)):
            return type(operation)
        if id(operation) in self._numbers:  # definitions that share their parts stand for exponentially many gates
            return self._numbers[id(operation)][0]
        self._numbers[id(operation)] = len(self._numbers), operation
        if isinstance(operation, AnnotatedOperation):
            return repr(operation.modifiers), self._of_operation(operation.base_op)
        if (standard := CircuitInstruction(operation)).is_standard_gate():
            return standard.name, list(standard.params)
        if type(operation) is UnitaryGate:  # its definition is slow to make, and is only tried against the matrix
            return _exact(operation.params)
        try:
            bodies = getattr(operation, "blocks", None) or [definition_of(operation)]
        except InputError:
            return object()
        if bodies[0] is None or isinstance(operation, (IfElseOp, SwitchCaseOp, WhileLoopOp)):
            return object()
        of_body = _of_synthesised if isinstance(operation, PauliEvolutionGate) else self.of_circuit
        return type(operation), self._own_data(operation), list(map(of_body, bodies))

    def _own_data(self, operation: Any) -> list[object]:
        flags = {
            name: value
            for name, value in getattr(operation, "__dict__", {}).items()
            if isinstance(value, (bool, int, float, complex, str)) and name not in _NAMES
        }
        data: list[object] = [flags, _exact(operation.params)]
        if isinstance(operation, ControlledGate):
            data.append(self._of_operation(operation.base_gate))
        if isinstance(operation, PauliEvolutionGate):
            data += [type(operation.synthesis), *map(_terms_of, operators_of(operation))]
        return data


def _of_synthesised(definition: QuantumCircuit) -> object:
    """An evolution's own definition is read once, since those of a UCCSD circuit take longer than its gradient."""
    key = id(definition), len(definition.data)
    if key not in _SYNTHESISED:
        _SYNTHESISED[key] = _Contents().of_circuit(definition)
        weakref.finalize(definition, _SYNTHESISED.pop, key)
    return _SYNTHESISED[key]


def _exact(values: Iterable[Any]) -> list[object]:
    """Bodies are left out."""
    kept = (value for value in values if not isinstance(value, QuantumCircuit))
    return [(value.shape, value.tobytes()) if isinstance(value, np.ndarray) else value for value in kept]


def _terms_of(operator: Any) -> list[object]:
    if isinstance(operator, SparsePauliOp):
        return _exact([operator.paulis.x, operator.paulis.z, operator.coeffs])
    return list(operator.to_sparse_list())
