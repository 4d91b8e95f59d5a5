"""A file to a program: its version, its includes, and a shortcut through the plain gates that most of it is."""

import math
import os
import re
from pathlib import Path

from circuitwidth import limits
from circuitwidth.errors import InputError, Note, ignore_note, quote
from circuitwidth.formats.circuits.qasm import libraries
from circuitwidth.formats.circuits.qasm.control import Jump
from circuitwidth.formats.circuits.qasm.gates import IsStandard
from circuitwidth.formats.circuits.qasm.interpreter import Interpreter
from circuitwidth.formats.circuits.qasm.scanner import without_comments
from circuitwidth.formats.circuits.qasm.statements import Parser
from circuitwidth.formats.circuits.qasm.values import Qubits
from circuitwidth.formats.files import read_text
from circuitwidth.model.program import AnyGate, Operation, Program, Standard, size_of

_MOST_INCLUDES = 100
_CACHED_TEXTS = 200_000
_ONLY_IN_3 = re.compile(r"""(?:^|[;}])\s*+qubit\s*+(?:\[|\w)|stdgates\.inc|\$\d""", flags=re.MULTILINE)
_OPERAND = r"\w++\[\d{1,9}\]|\$\d{1,9}"
_PLAIN_GATE = re.compile(rf"\s*+((\w++)(?:\(([^;{{}}\n]*)\))?) *+((?:{_OPERAND})(?:, *+(?:{_OPERAND}))*+) *;")
_DECIMAL = r"-?\d{1,30}\.\d{1,30}(?:e-?\d{1,2})?"
_PLAIN_ANGLE = re.compile(rf" ?(?:({_DECIMAL})(\*pi)?|pi\*({_DECIMAL}))")


def parse_qasm(text: str, note: Note, folder: Path | None = None) -> Program:
    return _parse(text, note, folder or Path(), None)


def parse_literally(text: str, is_standard: IsStandard) -> Program:
    """For what `reuse` wrote: stores and conditions stay even where a bit is known, and aliases are registers."""
    return _parse(text, ignore_note, Path(), is_standard)


def _parse(text: str, note: Note, folder: Path, is_standard: IsStandard | None) -> Program:
    text = without_comments(text)
    if not text.strip():
        raise InputError("the file is empty")
    reader = _Reader(_version(text), len(text), note, folder, is_literal=is_standard is not None)
    reader.machine.gates.is_standard = is_standard
    try:
        reader.run(text)
    except Jump as jump:
        if jump.word != "end":
            raise InputError(f"there is nothing for {quote(jump.word)} to leave", reader.machine.line) from None
    except RecursionError:
        raise limits.NESTING.exceeded(reader.machine.line) from None
    return reader.machine.program()


def _version(text: str) -> int:
    """The version line decides between OpenQASM 2 and 3; without one, the declarations do."""
    stated = re.match(r"\s*OPENQASM\s+(\d+)", text)
    if stated and stated[1] not in ("2", "3"):
        raise InputError(f"this is OpenQASM {stated[1][:9]}; versions 2 and 3 are supported")
    return int(stated[1]) if stated else 3 if _ONLY_IN_3.search(text) else 2


class _Reader:
    def __init__(self, version: int, characters: int, note: Note, folder: Path, is_literal: bool) -> None:
        self.machine = Interpreter(version, characters, note, self._include, is_literal)
        self._folder = folder
        self._included: set[str] = set()
        # What the interpreter made of a text before: gates, standard gates by their names, and operands.
        self._gates: dict[str, tuple[AnyGate, int, int]] = {}
        self._standard: dict[str, tuple[Standard, int]] = {}
        self._operands: dict[str, tuple[int, ...]] = {}

    def run(self, text: str) -> None:
        machine, parser = self.machine, Parser(text, self.machine.version)
        while True:
            plain = self._run_plain_gates(parser)
            if parser.kind == "end":
                return
            parser.has_pytket = machine.gates.has_pytket
            statement = parser.statement()
            machine.begin_statement()
            with machine.watching() as watch:
                machine.run(statement)
            if statement.kind.startswith("define") or len(self._gates) > _CACHED_TEXTS:
                self._gates.clear()
                self._standard.clear()
            elif plain and statement.kind == "apply" and machine.last_gate and not watch.has_touched:
                gate, operands = machine.last_gate, len(statement.parts[-1])
                if not (statement.parts[0] or machine.subroutines) and plain[4].count(",") + 1 == operands:
                    self._gates[plain[1]] = gate, operands, size_of(gate)
                    if isinstance(gate, Standard) and gate.parameters and "pi" not in machine.globals:
                        self._standard[plain[2]] = gate, operands

    def _run_plain_gates(self, parser: Parser) -> re.Match[str] | None:
        """Goes on while there is nothing new in a statement, and returns that one if it looks like a plain gate."""
        text, position, recording = parser.text, parser.start, self.machine.recording
        gates, operands, record, line_at = self._gates, self._operands, recording.entries.append, parser.line
        while plain := _PLAIN_GATE.match(text, position):
            found = gates.get(plain[1]) or self._with_new_angles(plain[2], plain[3])
            qubits = found and (operands.get(plain[4]) or self._new_operands(plain[4]))
            if not found or not qubits or len(qubits) != found[1] or recording.size + found[2] > limits.GATES.most:
                break
            record(Operation(found[0], qubits, line_at(plain.start(1))))
            recording.size += found[2]
            position = plain.end()
        if position != parser.start:
            parser.jump(position)
        return plain

    def _with_new_angles(self, name: str, arguments: str | None) -> tuple[AnyGate, int, int] | None:
        if not arguments or name not in self._standard:
            return None
        gate, qubits = self._standard[name]
        matches = [_PLAIN_ANGLE.fullmatch(argument) for argument in arguments.split(",")]
        angles = [float(match[1] or match[3]) * (math.pi if match[2] or match[3] else 1) for match in matches if match]
        return (
            (Standard(gate.name, tuple(angles)), qubits, 1)
            if len(gate.parameters) == len(matches) == len(angles)
            else None
        )

    def _new_operands(self, text: str) -> tuple[int, ...] | None:
        """None where the interpreter has something to say."""
        qubits = []
        for operand in text.split(","):
            name, bracket, index = operand.strip().partition("[")
            register = getattr(self.machine.globals.get(name), "value", None)
            if not bracket and int(name[1:]) < self.machine.physical_qubits:
                qubits.append(int(name[1:]))
            elif isinstance(register, Qubits) and register.is_register and int(index[:-1]) < len(register.numbers):
                qubits.append(register.numbers[int(index[:-1])])
            else:
                return None
        if len(set(qubits)) < len(qubits):
            return None
        if len(self._operands) > _CACHED_TEXTS:
            self._operands.clear()
        return self._operands.setdefault(text, tuple(qubits))

    def _include(self, name: str) -> None:
        path = self._folder / name
        if name in libraries.STANDARD_FILES or (name in libraries.BRAKET_FILES and not os.path.isfile(path)):
            return
        if name in libraries.PYTKET_FILES:
            self.machine.gates.has_pytket = True
            return
        if name in self._included or len(self._included) == _MOST_INCLUDES:
            raise InputError(f"{quote(name)} is included twice, or after {_MOST_INCLUDES} other files")
        self._included.add(name)
        if Path(name).is_absolute() or ".." in Path(name).parts or not os.path.isfile(path):
            raise InputError(f"cannot include {quote(name)}: it must be a file in or below the circuit's folder")
        line = self.machine.line
        try:
            self.run(without_comments(read_text(path, self.machine.note)))
        except InputError as error:
            raise InputError(
                f"in {quote(name)}{f', line {error.line}' if error.line else ''}: {error.cause}", line
            ) from None
