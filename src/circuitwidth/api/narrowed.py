"""The circuit that `reuse` found, in the forms that users get it. Each is read back and checked first."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from circuitwidth import limits
from circuitwidth.checking.definitions import Rejected
from circuitwidth.checking.reuse.results import check_circuit
from circuitwidth.checking.reuse.sameness import is_standard
from circuitwidth.errors import InputError, ignore_note
from circuitwidth.formats.circuits import reused
from circuitwidth.model.blocks import Regrouping
from circuitwidth.model.program import Program


def read_written(text: str) -> Program:
    from circuitwidth.formats.circuits.qasm.reader import parse_literally

    return parse_literally(text, is_standard)


class Narrowed(NamedTuple):
    given: Program
    wires: Sequence[Sequence[int]]
    regrouping: Regrouping
    program: Program

    def check(self) -> None:
        check_circuit(self.given, self.wires, self.regrouping, self.program)

    def to_qiskit(self) -> Any:
        from circuitwidth.model.bridge.building import to_circuit
        from circuitwidth.model.bridge.reading import from_qiskit
        from circuitwidth.rewriting.decomposing import with_standard_gates

        with limits.nesting():
            circuit = to_circuit(with_standard_gates(self.program))
            self._require_same(from_qiskit(circuit, ignore_note), "a QuantumCircuit")
        return circuit

    def to_qasm(self, version: int, has_comments: bool = True) -> str:
        from circuitwidth.formats.circuits.qasm.writing.program import to_qasm
        from circuitwidth.rewriting.decomposing import decomposed, with_standard_gates

        with limits.nesting():
            program = decomposed(with_standard_gates(self.program), has_modifiers=version == 3)
            text = to_qasm(program, version, reused.comments(self.wires, self.regrouping) if has_comments else ())
            try:
                written = read_written(text)
            except InputError as error:
                raise InputError(f"as OpenQASM {version}, the circuit does not read back: {error.cause}") from None
            self._require_same(written, f"OpenQASM {version}")
        return text

    def _require_same(self, written: Program, form: str) -> None:
        try:
            check_circuit(self.given, self.wires, self.regrouping, written)
        except Rejected as rejection:
            raise InputError(f"as {form}, the circuit cannot be shown to do the same: {rejection}") from None
