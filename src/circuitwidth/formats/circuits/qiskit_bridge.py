"""Qiskit circuits, in and out."""

import math

from qiskit import QuantumCircuit
from qiskit.circuit import Barrier, Delay, Measure, Reset
from qiskit.circuit.library import Initialize, MCPhaseGate, get_standard_gate_name_mapping

from circuitwidth.errors import InputError, quote
from circuitwidth.formats.circuits.qasm_writer import NAMED_GATES
from circuitwidth.model.circuit import Circuit
from circuitwidth.model.terms import from_angle
from circuitwidth.rewriting.qiskit_gates import Rewriter, angle
from circuitwidth.rewriting.steps import Builder, phases


def from_qiskit(circuit: QuantumCircuit, names_are_unique: bool = False) -> Circuit:
    """Barriers, final measurements and resets of unused qubits are dropped; what is not unitary is refused."""
    builder = Builder(circuit.num_qubits)
    builder.add(phases({(): from_angle(angle(circuit.global_phase))}), ())
    rewriter = Rewriter(names_are_unique)
    number = {bit: index for index, bit in enumerate(circuit.qubits)}
    used: set[int] = set()
    measured: set[int] = set()
    for instruction in circuit.data:
        qubits = [number[bit] for bit in instruction.qubits]
        if not instruction.is_standard_gate():
            operation = instruction.operation
            if isinstance(operation, (Reset, Initialize)) and not used.isdisjoint(qubits):
                qubit = min(used.intersection(qubits))
                raise InputError(f"{operation.name} on qubit {qubit} after it was used is not unitary")
            if isinstance(operation, Measure):
                measured.update(qubits)
            if isinstance(operation, (Measure, Reset, Barrier, Delay)):
                continue
            if isinstance(operation, Initialize):  # on unused qubits, just the state preparation after its resets
                instruction = operation.definition.data[-1]
        steps = rewriter.instruction(instruction)
        if not measured.isdisjoint(qubits):
            qubit = min(measured.intersection(qubits))
            raise InputError(
                f"{quote(instruction.name)} follows a mid-circuit measurement of qubit {qubit}, which is not unitary"
            )
        used.update(qubits)
        builder.add(steps, qubits)
    return builder.finish()


def to_qiskit(circuit: Circuit) -> QuantumCircuit:
    standard = get_standard_gate_name_mapping()
    result = QuantumCircuit(circuit.qubits)
    for wires, coefficient in circuit.gates:
        if coefficient is None:
            result.h(wires[0])
        elif not wires:
            result.global_phase += math.pi * coefficient
        elif name := NAMED_GATES.get((len(wires), coefficient)):
            result.append(standard[name], wires)
        elif len(wires) == 1:
            result.p(math.pi * coefficient, wires[0])
        elif len(wires) == 2:
            result.cp(math.pi * coefficient, *wires)
        else:
            result.append(MCPhaseGate(math.pi * coefficient, len(wires) - 1), wires)
    return result
