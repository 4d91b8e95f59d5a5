"""What a circuit holds, as a value to compare. Qiskit's own test is slow, and passes matrices that nearly agree."""

from typing import Any

import numpy as np
from qiskit import QuantumCircuit
from qiskit.circuit import AnnotatedOperation, Barrier, Delay, Measure, Reset
from qiskit.exceptions import QiskitError

from circuitwidth import limits


def content_of(circuit: QuantumCircuit) -> object:
    """It stays as it is when the circuit is changed. One with an operation that nothing defines equals no other."""
    with limits.nesting():
        return list(circuit.parameters), _Contents().of_circuit(circuit)


class _Contents:
    def __init__(self) -> None:
        self._numbers: dict[int, tuple[int, Any]] = {}  # holding the object keeps its id from being reused

    def of_circuit(self, circuit: QuantumCircuit) -> object:
        steps = [
            step if step.is_standard_gate() else (step.qubits, self._of_operation(step.operation))
            for step in circuit.data
        ]
        return list(circuit.qubits), circuit.global_phase, steps

    def _of_operation(self, operation: Any) -> object:
        if isinstance(operation, (Barrier, Delay, Measure, Reset)):
            return type(operation)
        if id(operation) in self._numbers:  # definitions that share their parts stand for exponentially many gates
            return self._numbers[id(operation)][0]
        self._numbers[id(operation)] = len(self._numbers), operation
        if isinstance(operation, AnnotatedOperation):
            return repr(operation.modifiers), self._of_operation(operation.base_op)
        try:
            bodies = getattr(operation, "blocks", None) or [getattr(operation, "definition", None)]
        except (QiskitError, ArithmeticError, TypeError, ValueError):
            return object()
        if bodies[0] is None:
            return object()
        values = [value for value in operation.params if not isinstance(value, QuantumCircuit)]
        exact = [value.tobytes() if isinstance(value, np.ndarray) else value for value in values]
        return type(operation), exact, [self.of_circuit(body) for body in bodies]
