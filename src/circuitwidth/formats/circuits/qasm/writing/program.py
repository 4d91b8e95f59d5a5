"""A program as OpenQASM: every gate defined, every bit in its place, and angles in full."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from circuitwidth.errors import InputError, quote
from circuitwidth.formats.circuits.qasm.writing.angles import angle_text
from circuitwidth.formats.circuits.qasm.writing.bits import BitNames
from circuitwidth.formats.circuits.qasm.writing.gates import GateWriter, OtherVersionNeeded
from circuitwidth.formats.circuits.qasm.writing.library import INCLUDE_FILES
from circuitwidth.formats.circuits.qasm.writing.names import Names
from circuitwidth.model.conditions import Condition, all_of, bits_in, negated
from circuitwidth.model.flow import leaves
from circuitwidth.model.parameters import is_unbound
from circuitwidth.model.program import (
    BARRIER,
    BREAK,
    CONTINUE,
    MEASURE,
    RESET,
    Angle,
    Branch,
    Loop,
    Operation,
    Program,
    Standard,
    Store,
    inside,
)


def to_qasm(program: Program, version: int, comments: Iterable[str] = ()) -> str:
    """The program is one that `rewriting.spelling` gave."""
    writer = _Writer(program, version)
    body = list(writer.statements(program.operations))
    lines = [
        f"OPENQASM {version}.0;",
        *(f"// {comment}" for comment in comments),
        f'include "{INCLUDE_FILES[version]}";',
        *writer.gates.definitions,
        *writer.declarations(),
        *body,
    ]
    return "\n".join(lines) + "\n"


class _Writer:
    def __init__(self, program: Program, version: int) -> None:
        self._program, self._version = program, version
        inputs = program.parameters if version == 3 else ()
        names = Names(version, [named.name for named in (*program.registers, *inputs)])
        self._bits = BitNames(program, names, version)
        self._inputs = {parameter: names.claim(parameter.name) for parameter in inputs}
        self._register, self._turn = names.fresh("q"), names.fresh("turn")
        self._qubits = [f"{self._register}[{q}]" for q in range(program.qubits)]
        self.gates = GateWriter(names, version)
        if version == 2 and self._bits.aliases:
            raise OtherVersionNeeded("registers that overlap, or whose bits are not in a row", 2)

    def declarations(self) -> Iterator[str]:
        yield from (f"input float[64] {name};" for name in self._inputs.values())
        size, phase = self._program.qubits, self._program.phase
        if size:
            yield f"qreg {self._register}[{size}];" if self._version == 2 else f"qubit[{size}] {self._register};"
        yield from self._bits.declarations()
        if self._version == 3 and (is_unbound(phase) or phase != 0):
            yield f"gphase({self._angle(phase)});"

    def statements(self, operations: Sequence[Operation]) -> Iterator[str]:
        for operation in operations:
            gate = operation.gate
            if not isinstance(gate, (Branch, Loop)):
                yield from filter(None, [self._statement(operation)])
            elif self._version == 2:
                yield from self._one_by_one(operation, True)
            elif isinstance(gate, Branch):
                yield from self._branch(gate)
            elif gate.times is None:
                yield from self._block(f"while ({self._bits.condition(gate.condition)})", gate.body)
            else:
                yield from self._block(f"for int {self._turn} in [1:{gate.times}]", gate.body)

    def _statement(self, operation: Operation) -> str:
        gate, qubits, _, writes, _ = operation
        operands = ", ".join([self._qubits[q] for q in qubits])
        if isinstance(gate, Store):
            if self._version == 2:
                raise OtherVersionNeeded("a store to a bit", 2)
            return f"{self._bits.texts[writes[0]]} = {self._bits.condition(gate.value)};"
        if gate == MEASURE:
            bit = self._bits.texts[writes[0]]
            return f"measure {operands} -> {bit};" if self._version == 2 else f"{bit} = measure {operands};"
        if isinstance(gate, Standard) and gate in (RESET, BARRIER, BREAK, CONTINUE):
            return f"{gate.name} {operands}".rstrip() + ";"
        assert not isinstance(gate, (Branch, Loop))
        return self.gates.call(gate, operands, self._angle)

    def _angle(self, angle: Angle) -> str:
        return angle_text(angle, self._input)

    def _input(self, parameter: Any) -> str:
        if self._version == 2:
            raise OtherVersionNeeded(f"the unbound parameter {quote(parameter.name)}", 2)
        if parameter not in self._inputs:
            raise InputError(f"a definition has the parameter {quote(parameter.name)}, which its gate does not list")
        return self._inputs[parameter]

    def _branch(self, gate: Branch) -> Iterator[str]:
        lines = self._block(f"if ({self._bits.condition(gate.condition)})", gate.body)
        if gate.otherwise:
            lines[-1:] = self._block(f"{lines[-1]} else", gate.otherwise)
        yield from lines

    def _block(self, opening: str, body: Sequence[Operation]) -> list[str]:
        lines = list(self.statements(body))
        if len(lines) < 2:
            return [" ".join([opening, "{", *lines, "}"])]
        return [f"{opening} {{", *(f"  {line}" for line in lines), "}"]

    def _one_by_one(self, operation: Operation, condition: Condition) -> Iterator[str]:
        """In OpenQASM 2 each operation has an `if` of its own."""
        gate = operation.gate
        if isinstance(gate, Loop):
            raise OtherVersionNeeded("a loop that depends on a measurement", 2)
        if not isinstance(gate, Branch):
            if (test := self._bits.register_test(condition)) is None:
                raise OtherVersionNeeded("a condition other than that one whole register has a given value", 2)
            if statement := self._statement(operation):
                yield f"if ({test}) {statement}"
            return
        *earlier, _ = leaves(inside(gate))
        if not bits_in(gate.condition).isdisjoint(bit for part in earlier for bit in part.writes):
            raise OtherVersionNeeded("a block that changes the bits of its own condition", 2)
        for side, body in ((gate.condition, gate.body), (negated(gate.condition), gate.otherwise)):
            for part in body:
                yield from self._one_by_one(part, all_of([condition, side]))
