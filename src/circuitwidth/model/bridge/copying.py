"""Copies that share nothing mutable with what they came from."""

from copy import deepcopy
from dataclasses import replace
from typing import Any

from qiskit import QuantumCircuit
from qiskit.circuit import CASE_DEFAULT

from circuitwidth.model.flow import rebuilt
from circuitwidth.model.program import Foreign, Operation, Program


def copy_of(operation: Any) -> Any:
    """Qiskit's own copies share whatever a subclass adds, such as the operator of an evolution."""
    if not getattr(operation, "mutable", True):
        return operation
    copy = _deep_copy(operation)
    for name, value in list(getattr(operation, "__dict__", {}).items()):
        if copy.__dict__.get(name) is value:
            copy.__dict__[name] = _deep_copy(value)
    return copy


def _deep_copy(value: Any) -> Any:
    """Qiskit knows the default of a switch by its identity."""
    return deepcopy(value, {id(CASE_DEFAULT): CASE_DEFAULT})


def with_own_blocks(circuit: QuantumCircuit) -> QuantumCircuit:
    """Qiskit's copies share the gates inside an `if` or a loop, so binding one of them binds those of the original."""
    copy = circuit.copy_empty_like()
    for step in circuit.data:
        own = step.operation
        own = own.replace_blocks(list(map(with_own_blocks, own.blocks))) if step.is_control_flow() else copy_of(own)
        copy.append(own, step.qubits, step.clbits, copy=False)
    return copy


def detached(program: Program) -> Program:
    """The program as it is now, whatever its user does to the `QuantumCircuit` later."""
    origin = program.origin
    copies: dict[int, Any] = {}

    def once(operation: Any) -> Any:
        if id(operation) not in copies:
            copies[id(operation)] = copy_of(operation)
        return copies[id(operation)]

    def change(operation: Operation) -> list[Operation]:
        if isinstance(operation.gate, Foreign):
            return [operation._replace(gate=replace(operation.gate, operation=once(operation.gate.operation)))]
        if operation.instruction is not None:
            return [operation._replace(instruction=once(operation.instruction))]
        return [operation]

    empty = QuantumCircuit(origin.qubits, origin.clbits, *origin.qregs, *origin.cregs, name=origin.name)
    empty.metadata = deepcopy(origin.metadata)
    return replace(program, operations=rebuilt(program.operations, change), origin=empty)
