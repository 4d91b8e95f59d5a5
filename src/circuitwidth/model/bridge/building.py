"""A program as a `QuantumCircuit` that shares nothing mutable with it."""

from collections.abc import Sequence
from copy import deepcopy
from typing import Any

from qiskit import ClassicalRegister, QuantumCircuit, QuantumRegister
from qiskit.circuit import (
    BreakLoopOp,
    CircuitInstruction,
    Clbit,
    ContinueLoopOp,
    ForLoopOp,
    IfElseOp,
    Measure,
    Reset,
    WhileLoopOp,
)
from qiskit.circuit import Store as QiskitStore
from qiskit.circuit.classical import expr

from circuitwidth.model.bridge.conditions import QiskitConditions
from circuitwidth.model.bridge.copying import copy_of
from circuitwidth.model.bridge.gates import QiskitGates
from circuitwidth.model.flow import jumps
from circuitwidth.model.parameters import is_unbound
from circuitwidth.model.program import (
    BREAK,
    CONTINUE,
    MEASURE,
    RESET,
    Branch,
    Foreign,
    Loop,
    Operation,
    Program,
    Standard,
    Store,
    inside,
)


def to_circuit(program: Program) -> QuantumCircuit:
    circuit = _empty_circuit(program)
    _QiskitBuilder(circuit).fill(circuit, program.operations)
    if program.origin is not None:
        # A parameter of a delay has lost its operation, but keeps its place in a list of values.
        for parameter in set(program.parameters).difference(circuit.parameters):
            circuit.global_phase += 0 * parameter
    return circuit


def _empty_circuit(program: Program) -> QuantumCircuit:
    """With the input's own objects for the bits and registers, and for the qubits if their number is the same."""
    origin = QuantumCircuit() if program.origin is None else program.origin
    circuit = QuantumCircuit(origin.clbits, *origin.cregs, global_phase=program.phase, name=origin.name)
    circuit.metadata = deepcopy(origin.metadata)
    for name, bits in program.registers[len(origin.cregs) :]:
        if bits and min(bits) < circuit.num_clbits:
            circuit.add_register(ClassicalRegister(name=name, bits=[circuit.clbits[bit] for bit in bits]))
        else:
            circuit.add_register(ClassicalRegister(len(bits), name))
    circuit.add_bits([Clbit() for _ in range(program.bits - circuit.num_clbits)])
    if origin.num_qubits == program.qubits:
        circuit.add_bits(origin.qubits)
        for register in origin.qregs:
            circuit.add_register(register)
        return circuit
    taken = {register.name for register in circuit.cregs}
    name = next(name for count in range(len(taken) + 1) if (name := "q" + "_" * count) not in taken)
    circuit.add_register(QuantumRegister(program.qubits, name))
    return circuit


class _QiskitBuilder:
    """A block has the very objects of the circuit around it for its qubits and bits, as Qiskit's own blocks do."""

    def __init__(self, circuit: QuantumCircuit) -> None:
        self._qubits, self._clbits = list(circuit.qubits), list(circuit.clbits)
        self._conditions = QiskitConditions(self._clbits, circuit.cregs)
        self._gates = QiskitGates()
        self._copies: dict[int, Any] = {}

    def fill(self, circuit: QuantumCircuit, operations: Sequence[Operation]) -> None:
        qubit_at, clbit_at = self._qubits.__getitem__, self._clbits.__getitem__
        for operation in operations:
            gate = operation.gate
            if isinstance(gate, (Branch, Loop)) or gate in (BREAK, CONTINUE):
                circuit._append(self._control_flow(operation, circuit))
            elif isinstance(gate, Standard) and gate.name == "global_phase":
                circuit.global_phase += gate.parameters[0]
            elif isinstance(gate, Store):
                target = expr.lift(clbit_at(operation.writes[0]))
                circuit._append(CircuitInstruction(QiskitStore(target, self._conditions.as_expression(gate.value))))
            else:
                bits = gate.operands if isinstance(gate, Foreign) else operation.writes
                operands = tuple(map(qubit_at, operation.qubits)), tuple(map(clbit_at, bits))
                circuit._append(CircuitInstruction(self._instruction(operation), *operands))

    def _instruction(self, operation: Operation) -> Any:
        gate: Any = operation.gate
        if operation.instruction is not None:
            return copy_of(operation.instruction)
        if gate in (MEASURE, RESET):
            return Measure() if gate == MEASURE else Reset()
        made = self._gates[gate]
        if hasattr(made, "blocks") or any(map(is_unbound, getattr(made, "params", ()))):
            return made.copy() if isinstance(gate, Standard) else copy_of(made)  # binding in place changes it
        if not isinstance(gate, Foreign):
            return made
        if id(made) not in self._copies:
            self._copies[id(made)] = copy_of(made)
        return self._copies[id(made)]

    def _control_flow(self, operation: Operation, around: QuantumCircuit) -> CircuitInstruction:
        gate = operation.gate
        if not isinstance(gate, (Branch, Loop)):
            jump = BreakLoopOp if gate == BREAK else ContinueLoopOp
            return CircuitInstruction(jump(around.num_qubits, around.num_clbits), around.qubits, around.clbits)
        if any(jumps([operation])):  # Qiskit wants those as wide as their loop
            qubits, clbits, registers = around.qubits, around.clbits, around.cregs
        else:
            bits = _listed_bits(operation)
            qubits = [self._qubits[q] for q in operation.qubits]
            clbits = [self._clbits[bit] for bit in sorted(bits)]
            registers = self._conditions.registers_within(bits)

        def block_of(operations: Sequence[Operation]) -> QuantumCircuit:
            block = QuantumCircuit(list(qubits), list(clbits), *registers)
            self.fill(block, operations)
            return block

        if isinstance(gate, Loop) and gate.times is not None:
            return CircuitInstruction(ForLoopOp(range(gate.times), None, block_of(gate.body)), qubits, clbits)
        condition = self._conditions.as_pair(gate.condition) or self._conditions.as_expression(gate.condition)
        if isinstance(gate, Loop):
            return CircuitInstruction(WhileLoopOp(condition, block_of(gate.body)), qubits, clbits)
        otherwise = block_of(gate.otherwise) if gate.otherwise else None
        return CircuitInstruction(IfElseOp(condition, block_of(gate.body), otherwise), qubits, clbits)


def _listed_bits(operation: Operation) -> set[int]:
    idle = operation.gate.operands if isinstance(operation.gate, Foreign) else ()
    return operation.reads.union(operation.writes, idle, *map(_listed_bits, inside(operation.gate)))
