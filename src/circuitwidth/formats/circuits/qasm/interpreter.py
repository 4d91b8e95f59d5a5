"""Running the quantum statements. Gates are recorded as they are written."""

from collections.abc import Callable

from circuitwidth import limits
from circuitwidth.errors import InputError, Note, quote
from circuitwidth.formats.circuits.qasm import libraries, values
from circuitwidth.formats.circuits.qasm.control import Control
from circuitwidth.formats.circuits.qasm.evaluator import Variable
from circuitwidth.formats.circuits.qasm.expressions import Node
from circuitwidth.formats.circuits.qasm.gates import Definition, GateNames, from_matrix, modified
from circuitwidth.formats.circuits.qasm.recording import Recording
from circuitwidth.formats.circuits.qasm.statements import Statement
from circuitwidth.formats.circuits.qasm.values import Bits, Qubits
from circuitwidth.model.flow import leaves
from circuitwidth.model.program import BARRIER, MEASURE, RESET, Angle, AnyGate, Defined, Part, Program, Standard, Unkept


class Interpreter(Control):
    def __init__(
        self, version: int, characters: int, note: Note, include: Callable[[str], None], is_literal: bool
    ) -> None:
        super().__init__(version, characters, note, is_literal)
        self.gates = GateNames(version, note, self._expand)
        self.last_gate: AnyGate | None = None
        self._include = include
        self._has_measured = False

    def program(self) -> Program:
        if self.declared_qubits and self.physical_qubits:
            raise InputError("the file has both declared qubits and physical ones, such as $0")
        operations, unkept = self.recording.operations(), self.bits.unkept
        for gate, _, line, writes, _ in leaves(operations) if self._has_measured else ():
            if gate is MEASURE and not writes:
                unkept = unkept or Unkept("this measurement is stored in no bit that the top level declares", line)
        qubits, phase = self.declared_qubits or self.physical_qubits, self.recording.phase
        return Program(qubits, operations, phase, len(self.bits), self.bits.registers, self.inputs, unkept)

    def _define_gate(self, name: str, parameters: list[str], qubits: list[str], body: list[Statement] | None) -> None:
        self.gates.define(name, parameters, qubits, body)

    def _apply(
        self, modifiers: list[tuple[str, list[Node]]], name: str, nodes: list[Node], operands: list[Node]
    ) -> None:
        if name in self.subroutines and not self.in_library:
            if modifiers:
                raise InputError(f"{quote(name)} is a subroutine, and only gates take modifiers")
            self._call(name, [*nodes, *operands])
            self.last_gate = None
            return
        maker = self.gates.find(name, self.in_library)
        if len(nodes) != maker.parameters:
            raise InputError(f"the gate {quote(name)} takes {maker.parameters} parameters, not {len(nodes)}")
        angles = tuple([values.radians(self.real_value(node)) for node in nodes])
        qubits = [self.qubits(node) for node in operands]
        gate, controls = maker.make(angles), 0
        if modifiers:
            evaluated = [(word, [self.real_value(node) for node in own]) for word, own in modifiers]
            gate, controls = modified(gate, evaluated, len(qubits))
        if not maker.qubits:  # a global phase may name qubits, but does nothing to them
            qubits = qubits[:controls]
        if len(qubits) != maker.qubits + controls:
            raise InputError(f"the gate {quote(name)} acts on {maker.qubits + controls} qubits, not {len(qubits)}")
        if isinstance(gate, Standard) and not qubits:
            self.recording.phase += angles[0]
        else:
            self.recording.add(gate, qubits, self.line)
        self.last_gate = gate if maker.qubits else None

    def _expand(self, definition: Definition, angles: tuple[Angle, ...]) -> Defined:
        name, parameters, qubits, body, is_library = definition
        scope = {own: Variable(angle) for own, angle in zip(parameters, angles, strict=True)}
        scope |= {own: Variable(Qubits((index,), False)) for index, own in enumerate(qubits)}
        outer, self.recording = self.recording, Recording()
        with self.called(in_gate=True, in_library=is_library):
            self._block(body, scope)
        inner, self.recording = self.recording, outer
        limits.DEFINED_GATES.check(inner.size)
        parts = [Part(gate, operands) for gate, operands, *_ in inner.operations()]  # type: ignore[arg-type]
        self.spend(max(0, len(parts) - len(body)))
        is_standard = is_library and name in libraries.SPELLED_OUT_3
        return Defined(name, angles, len(qubits), parts, inner.phase, max(1, inner.size), is_standard)

    def _unitary(self, rows: Node, operands: list[Node]) -> None:
        qubits = [self.qubits(node) for node in operands]
        self.recording.add(from_matrix(self.value(rows), len(qubits)), qubits, self.line)

    def _reset(self, operands: list[Node]) -> None:
        for node in operands:
            self.recording.add(RESET, [self.qubits(node)], self.line)

    def _barrier(self, operands: list[Node]) -> None:
        """With no operands it is on all qubits, which an empty tuple stands for."""
        qubits = [q for node in operands for q in self.qubits(node).numbers]
        self.recording.add_together(BARRIER, self.spend_on(qubits), self.line)

    def _measure(self, node: Node) -> Bits:
        if self.in_gate:
            raise InputError("a measure inside a gate is not unitary")
        self.touch(0)  # each measurement has an outcome of its own
        self._has_measured = True
        qubits = self.qubits(node).numbers
        self.spend(len(qubits))
        return Bits([self.bits.measure(qubit, self.recording, self.line) for qubit in qubits])
