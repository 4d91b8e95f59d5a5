"""Calls of gates as text, and the definitions that they need."""

import math
import re
from collections.abc import Callable
from itertools import groupby
from typing import Any

from circuitwidth.errors import InputError, quote
from circuitwidth.formats.circuits.qasm.writing import library
from circuitwidth.formats.circuits.qasm.writing.angles import angle_text
from circuitwidth.formats.circuits.qasm.writing.names import RESERVED, Names
from circuitwidth.gates.table import SIGNATURES
from circuitwidth.model.parameters import is_unbound
from circuitwidth.model.program import QISKIT_NAMES, Angle, AnyGate, Controlled, Defined, Foreign, Part, Standard

AngleText = Callable[[Angle], str]

_FORMAL = re.compile(r"[pq]\d+(?:_\d+)?")


class OtherVersionNeeded(InputError):
    """What this version of OpenQASM cannot express, and the other can."""

    def __init__(self, what: str, version: int) -> None:
        other = "3 (.qasm3)" if version == 2 else "2 (.qasm)"
        super().__init__(f"OpenQASM {version} cannot express {what}; OpenQASM {other} can")


class GateWriter:
    """It takes the gates that `rewriting.spelling` leaves."""

    def __init__(self, names: Names, version: int) -> None:
        self.definitions: list[str] = []  # each after those that it uses
        self._names, self._version = names, version
        self._declared: dict[Any, str] = {}  # by what was declared, so that equal definitions are written once
        self._calls: dict[Defined, tuple[str, list[Angle]]] = {}

    def call(self, gate: AnyGate, operands: str, text_of: AngleText, may_be_controlled: bool = False) -> str:
        """Empty for a global phase in OpenQASM 2."""
        modifiers = ""
        while isinstance(gate, Controlled) and self._version == 3:
            modifiers, gate, may_be_controlled = modifiers + _modifiers(gate), gate.base, True
        name, angles = self._name_and_angles(gate, may_be_controlled)
        if not name:
            return ""
        arguments = f"({', '.join(map(text_of, angles))})" if angles else ""
        return f"{modifiers}{name}{arguments} {operands}".rstrip() + ";"

    def _name_and_angles(self, gate: AnyGate, may_be_controlled: bool) -> tuple[str, Any]:
        if isinstance(gate, Standard):
            if gate.name == "global_phase":
                return "gphase" * (self._version == 3), gate.parameters
            if gate.name == "u" and not (may_be_controlled and self._version == 3):
                return "u3" if self._version == 2 else "U", gate.parameters
            if gate.name in ("u2", "u3") and may_be_controlled and self._version == 3:
                # Readers of OpenQASM 3 differ on the global phase of these.
                return self._standard("u"), (math.pi / 2, *gate.parameters)[-3:]
            return self._standard(gate.name), gate.parameters
        if isinstance(gate, Defined):
            if gate not in self._calls:
                self._calls[gate] = self._define(gate)
            return self._calls[gate]
        if isinstance(gate, Foreign):
            return self._opaque(gate.operation), gate.operation.params
        assert isinstance(gate, Controlled) and isinstance(gate.base, Standard) and gate.base.name == "p"
        size = gate.controls + 1
        name = self._once(size, f"c{gate.controls}phase", lambda name: library.phase_under_controls(name, size))
        return name, gate.base.parameters

    def _once(self, key: Any, name: str, definition: Callable[[str], str]) -> str:
        if key not in self._declared:
            stem = f"gate_{name}" if _FORMAL.fullmatch(name) else name
            self._declared[key] = self._names.fresh(stem, QISKIT_NAMES)
            self.definitions.append(definition(self._declared[key]))
        return self._declared[key]

    def _standard(self, name: str) -> str:
        if name in library.INCLUDED[self._version]:
            return name
        if name not in SIGNATURES:
            raise InputError(f"a gate holds a {quote(name)}, which OpenQASM does not allow")
        if name not in self._declared:
            statements = [re.split(r"(?=[( ])", part.strip(), maxsplit=1) for part in library.BODIES[name].split(";")]
            body = " ".join(f"{self._standard(called)}{rest};" for called, rest in statements)
            angles, qubits = SIGNATURES[name]
            self._declared[name] = name if name in RESERVED[self._version] else self._names.fresh(name)
            formals = _formals(library.ANGLES[:angles], library.QUBITS[:qubits])
            self.definitions.append(f"gate {self._declared[name]}{formals} {{ {body} }}")
        return self._declared[name]

    def _define(self, gate: Defined) -> tuple[str, list[Angle]]:
        """The name and the arguments. Angles that the gate was given become arguments, so that uses share a name."""
        given = {angle for angle in gate.parameters if not is_unbound(angle)}
        arguments: dict[Angle, int] = {}

        def formal_of(argument: Angle) -> str:
            return f"<{arguments.setdefault(argument, len(arguments))}>"

        def text_of(angle: Angle) -> str:
            return formal_of(angle) if not is_unbound(angle) and angle in given else angle_text(angle, formal_of)

        parts = list(gate.body)
        if self._version == 3 and (is_unbound(gate.phase) or gate.phase != 0):
            parts.append(Part(Standard("global_phase", (gate.phase,)), ()))
        calls = [self.call(part, ", ".join([f"q{q}" for q in qubits]), text_of, True) for part, qubits in parts]
        body = "".join(f"{call} " for call in calls if call)

        def definition(name: str) -> str:
            # Qiskit's importer binds the arguments that are used, in alphabetical order, and two gates' must differ.
            digits = len(str(len(arguments) - 1))
            formals = [f"p{len(self.definitions)}_{index:0{digits}}" for index in range(len(arguments))]
            filled = re.sub(r"<(\d+)>", lambda mark: formals[int(mark[1])], body)
            return f"gate {name}{_formals(formals, [f'q{q}' for q in range(gate.qubits)])} {{ {filled}}}"

        return self._once((gate.name, gate.qubits, body), gate.name, definition), list(arguments)

    def _opaque(self, operation: Any) -> str:
        if operation.num_clbits or not all(isinstance(angle, (int, float)) for angle in operation.params):
            raise InputError(f"the operation {quote(operation.name)} has no definition that OpenQASM can express")
        if self._version == 3:
            raise OtherVersionNeeded(f"the opaque gate {quote(operation.name)}", 3)
        angles = [f"p{index}" for index in range(len(operation.params))]
        formals = _formals(angles, [f"q{q}" for q in range(operation.num_qubits)])
        return self._once((operation.name, formals), operation.name, lambda name: f"opaque {name}{formals};")


def _formals(angles: Any, qubits: Any) -> str:
    return (f"({', '.join(angles)})" if angles else "") + f" {', '.join(qubits)}"


def _modifiers(gate: Controlled) -> str:
    words = ("ctrl" if gate.state >> index & 1 else "negctrl" for index in range(gate.controls))
    counts = ((word, len(list(same))) for word, same in groupby(words))
    return "".join(f"{word}({count}) @ " if count > 1 else f"{word} @ " for word, count in counts)
