"""Qiskit's gates, to and from ours."""

import math
from collections.abc import Sequence
from functools import cache
from typing import Any

from qiskit import QuantumCircuit
from qiskit.circuit import AnnotatedOperation, Barrier, ControlModifier, Delay, Gate, Measure, Reset
from qiskit.circuit.library import MCPhaseGate, get_standard_gate_name_mapping
from qiskit.exceptions import QiskitError

from circuitwidth.errors import InputError, NotUnitary, quote
from circuitwidth.gates.table import SIGNATURES
from circuitwidth.model.circuit import NAMED_GATES, Circuit
from circuitwidth.model.parameters import is_unbound, parameters_in
from circuitwidth.model.program import (
    BARRIER,
    MEASURE,
    QISKIT_NAMES,
    RESET,
    Angle,
    AnyGate,
    Controlled,
    Defined,
    Foreign,
    Inverse,
    Reversible,
    Standard,
    closed,
    size_of,
)

# What Qiskit, or a user's own class, raises when it cannot define an operation.
QISKIT_FAILURES = (QiskitError, ArithmeticError, TypeError, ValueError)

_MOST_CONTROLLED_AT_ONCE = 200  # gates; Qiskit takes milliseconds for each
_standard = cache(get_standard_gate_name_mapping)
_WITHOUT_PARAMETERS = {name: Standard(name) for name, (parameters, _) in SIGNATURES.items() if not parameters}
_NOT_GATES = ((Measure, MEASURE), (Reset, RESET), (Barrier, BARRIER), (Delay, BARRIER))


def gate_of(instruction: Any) -> AnyGate:
    """By what the instruction is. A name alone says nothing: anyone may call a gate `cz` or `reset`."""
    if instruction.is_standard_gate() and (name := instruction.name) in SIGNATURES:
        return _WITHOUT_PARAMETERS.get(name) or Standard(name, tuple(instruction.params))
    operation = instruction.operation
    return next((gate for kind, gate in _NOT_GATES if isinstance(operation, kind)), None) or Foreign(operation)


def is_library_gate(operation: Any) -> bool:
    module: str = getattr(operation, "base_class", type(operation)).__module__
    return module.startswith(("qiskit.circuit.library", "qiskit.quantum_info"))


def definition_of(operation: Any) -> QuantumCircuit | None:
    """Some operations, such as amplitude encoding, have one only once their parameters are bound."""
    try:
        return getattr(operation, "definition", None)
    except RecursionError:
        raise
    except (*QISKIT_FAILURES, AssertionError, RuntimeError) as error:
        if getattr(operation, "mutable", False) and hasattr(operation, "_definition"):
            operation._definition = None  # Qiskit would keep half of one for good
        raise failure_of(operation, "define", error) from None


def failure_of(operation: Any, action: str, error: Exception) -> InputError:
    if isinstance(error, InputError):
        return error
    if (unbound := next(filter(is_unbound, getattr(operation, "params", ())), None)) is not None:
        return NotUnitary(f"{quote(operation.name)} needs a value for {quote(str(unbound))} before it can be defined")
    return InputError(f"cannot {action} the operation {quote(operation.name)}: {error}")


def require_room(operation: Any, body: QuantumCircuit) -> None:
    """Qiskit lets an operation have a body on more qubits than its own."""
    if body.num_qubits > operation.num_qubits:
        raise InputError(f"the body of {quote(operation.name)} has more qubits than the operation")


def standard_gate(name: str, angles: Sequence[Angle]) -> Any:
    return _standard()[name].base_class(*angles)


class QiskitGates:
    """Makes each distinct gate once, since definitions share their parts.

    The matrix of a power is synthesised, which turns on its last digits, and stored results rest on that. So for a
    `literal` gate the definitions and controls are multiplied out in one fixed way.
    """

    def __init__(self, literal: bool = False) -> None:
        self._is_literal = literal
        self._made: dict[AnyGate, Any] = {}

    def __getitem__(self, gate: AnyGate) -> Any:
        if gate not in self._made:
            self._made[gate] = self._make(gate)
        return self._made[gate]

    def _name_of(self, gate: Defined) -> str:
        return f"{gate.name}_" if gate.name in QISKIT_NAMES and not self._is_literal else gate.name

    def _parameters_of(self, gate: Defined) -> list[Any]:
        """Binding reaches a definition only through these, and a body may use an `input` that it is not given."""
        listed = {parameter for angle in gate.parameters for parameter in getattr(angle, "parameters", ())}
        return [*gate.parameters, *(parameter for parameter in parameters_in(gate) if parameter not in listed)]

    def _make(self, gate: AnyGate) -> Any:
        if isinstance(gate, Standard) or (isinstance(gate, Defined) and gate.is_standard and not self._is_literal):
            return standard_gate(gate.name, gate.parameters)
        if isinstance(gate, Foreign):
            return gate.operation
        if isinstance(gate, Defined):
            made = Gate(self._name_of(gate), gate.qubits, self._parameters_of(gate))
            made.definition = QuantumCircuit(gate.qubits, global_phase=gate.phase)
            for operation in gate.body:
                if operation.gate != BARRIER:
                    made.definition.append(self[operation.gate], operation.qubits, copy=False)
            return made
        if isinstance(gate, Reversible):
            return self[closed(Standard(gate.name), gate.qubits - SIGNATURES[gate.name][1])]
        base = self[gate.base]
        if isinstance(gate, Inverse):
            return base.inverse()
        if not isinstance(gate, Controlled):
            from circuitwidth.model.bridge.powers import power

            return power(base, gate.exponent)
        is_named = isinstance(gate.base, Standard) and (gate.controls == 1 or gate.base.name in ("x", "p"))
        if is_named or (self._is_literal and size_of(gate) <= _MOST_CONTROLLED_AT_ONCE):
            return base.control(gate.controls, ctrl_state=gate.state, annotated=False)
        # Qiskit would synthesise any other controlled gate at once, which is slow and not always exact.
        return AnnotatedOperation(base, ControlModifier(gate.controls, gate.state))


def to_qiskit(circuit: Circuit) -> QuantumCircuit:
    result = QuantumCircuit(circuit.qubits)
    for wires, coefficient in circuit.gates:
        if coefficient is None:
            result.h(wires[0])
        elif not wires:
            result.global_phase += math.pi * coefficient
        elif name := NAMED_GATES.get((len(wires), coefficient)):
            result.append(_standard()[name], wires)
        elif len(wires) == 1:
            result.p(math.pi * coefficient, wires[0])
        elif len(wires) == 2:
            result.cp(math.pi * coefficient, *wires)
        else:
            result.append(MCPhaseGate(math.pi * coefficient, len(wires) - 1), wires)
    return result
