"""The circuit that `compress` found, in the forms that users get it. Each is read back and checked first."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from circuitwidth import limits
from circuitwidth.api.narrowed import Narrowed, read_written
from circuitwidth.checking.compression.results import check_compressed
from circuitwidth.checking.definitions import Rejected
from circuitwidth.errors import InputError, ignore_note
from circuitwidth.model.compressed import Match, Output, WireMatch
from circuitwidth.model.conditions import Joined
from circuitwidth.model.program import Branch, Operation, Program
from circuitwidth.runtime.collector import collector_paused


class Compressed(NamedTuple):
    given: Program
    program: Program
    outputs: Sequence[Output]
    match: Match

    def check(self) -> None:
        check_compressed(*self)

    def to_qiskit(self) -> Any:
        from circuitwidth.model.bridge.building import to_circuit
        from circuitwidth.model.bridge.reading import from_qiskit

        if isinstance(self.match, WireMatch):
            return Narrowed(self.given, *self.match, self.program).to_qiskit()
        with limits.nesting(), collector_paused():
            circuit = to_circuit(self.program)
            for parameter in set(self.given.parameters).difference(circuit.parameters):
                circuit.global_phase += 0 * parameter  # so that it keeps its place in a list of values
            self._require_same(from_qiskit(circuit, ignore_note), "a QuantumCircuit")
        return circuit

    def to_qasm(self) -> str:
        """OpenQASM 3, without comments."""
        from circuitwidth.formats.circuits.qasm.writing.program import to_qasm

        if isinstance(self.match, WireMatch):
            return Narrowed(self.given, *self.match, self.program).to_qasm(3, has_comments=False)
        with limits.nesting(), collector_paused():
            operations = [part for operation in self.program.operations for part in _bit_by_bit(operation)]
            text = to_qasm(replace(self.program, operations=operations), 3)
            self._require_same(read_written(text), "OpenQASM 3")
        return text

    def _require_same(self, written: Program, form: str) -> None:
        try:
            self._replace(program=written).check()
        except Rejected as rejection:
            raise InputError(f"as {form}, the circuit cannot be shown to do the same: {rejection}") from None


def _bit_by_bit(operation: Operation) -> list[Operation]:
    """Qiskit's importer takes no exclusive or, and a Pauli gate is its own inverse."""
    gate = operation.gate
    if isinstance(gate, Branch) and isinstance(gate.condition, Joined):
        return [Operation(Branch(test, gate.body), operation.qubits) for test in gate.condition.parts]
    return [operation]
