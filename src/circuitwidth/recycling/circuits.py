"""A timetable as a `QuantumCircuit` with the input's own gates, measurements and classical registers."""

from typing import Any

from qiskit import ClassicalRegister, QuantumCircuit, QuantumRegister
from qiskit.circuit import CircuitInstruction, Gate, Measure, Reset
from qiskit.circuit.library import PermutationGate

from circuitwidth.errors import InputError
from circuitwidth.model.program import MEASURE, RESET, AnyGate, Defined, Program, Standard, qubits_of
from circuitwidth.model.qiskit_bridge import QiskitGates, to_qiskit
from circuitwidth.model.runs import Runs, has_measurements
from circuitwidth.recycling.timetable import Timetable
from circuitwidth.rewriting.gates import Rewriter
from circuitwidth.rewriting.steps import Builder


class _WritableGates(QiskitGates):
    """Qiskit's writers spell a gate out by its definition, which may be inexact or missing. These have exact ones."""

    def _make(self, gate: AnyGate) -> Any:
        made = super()._make(gate)
        if isinstance(gate, (Standard, Defined)) or CircuitInstruction(made).is_standard_gate() or made.num_clbits:
            return made
        builder = Builder(qubits_of(gate))
        try:
            builder.add(Rewriter().steps(gate), range(qubits_of(gate)))
        except InputError:  # it is opaque, or has unbound parameters
            return made
        spelled, circuit = Gate(made.name, made.num_qubits, []), builder.finish()
        spelled.definition = to_qiskit(circuit)
        if circuit.outputs:
            spelled.definition.append(PermutationGate(circuit.outputs), spelled.definition.qubits)
            spelled.definition = _with_swaps(spelled.definition)
        return spelled


def _with_swaps(circuit: QuantumCircuit) -> QuantumCircuit:
    from qiskit.synthesis import synth_permutation_basic

    return circuit.compose(synth_permutation_basic(circuit.data.pop().operation.pattern))


def to_circuit(program: Program, runs: Runs, table: Timetable, for_writing: bool = False) -> QuantumCircuit:
    origin = program.origin
    circuit = QuantumCircuit(global_phase=program.phase, name=origin.name if origin is not None else None)
    if origin is not None:
        circuit.metadata = dict(origin.metadata)
        circuit.add_bits(origin.clbits)
    for register in (
        origin.cregs if origin is not None else [ClassicalRegister(size, name) for name, size in program.registers]
    ):
        circuit.add_register(register)
    if not has_measurements(program) and circuit.num_clbits < program.qubits:
        circuit.add_register(ClassicalRegister(program.qubits - circuit.num_clbits, _unused_name("c", circuit)))
    circuit.add_register(QuantumRegister(len(table.wires), _unused_name("q", circuit)))

    gates = _WritableGates() if for_writing else QiskitGates()
    originals = origin.data if origin is not None and not for_writing else ()
    wires, bits = circuit.qubits, circuit.clbits
    for (gate, places, _, own_bits), source in zip(table.operations, table.sources, strict=True):
        operands = tuple([wires[place] for place in places]), tuple([bits[bit] for bit in own_bits])
        if source is not None and runs.origins[source] < len(originals):
            circuit._append(originals[runs.origins[source]].replace(qubits=operands[0], clbits=operands[1]))
        else:
            made = Reset() if gate == RESET else Measure() if gate == MEASURE else gates[gate]
            circuit._append(CircuitInstruction(made, *operands))
    return circuit


def _unused_name(name: str, circuit: QuantumCircuit) -> str:
    taken = {register.name for register in circuit.cregs}
    return next(own for own in (name + "_" * count for count in range(len(taken) + 1)) if own not in taken)
