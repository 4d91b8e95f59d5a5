"""From a gate's name, modifiers and arguments to the gate."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, NamedTuple

from circuitwidth import limits
from circuitwidth.errors import InputError, Note, quote
from circuitwidth.formats.circuits.qasm import libraries
from circuitwidth.formats.circuits.qasm.expressions import Node
from circuitwidth.formats.circuits.qasm.statements import Parser, Statement
from circuitwidth.formats.circuits.qasm.values import known, whole
from circuitwidth.gates.table import SIGNATURES
from circuitwidth.model.program import (
    BARRIER,
    Angle,
    AnyGate,
    Controlled,
    Defined,
    Foreign,
    Inverse,
    Power,
    Standard,
    closed,
)

_CACHED_GATES = 50_000

# Whether a definition, which is smooth in its angles, is that of the standard gate of its name. Uses of it then need
# no expanding. That changes how a circuit is rewritten, so only the reading of what `reuse` wrote asks.
IsStandard = Callable[[str, Callable[[tuple[Angle, ...]], AnyGate]], bool]


class Definition(NamedTuple):
    name: str
    parameters: list[str]
    qubits: list[str]
    body: list[Statement]
    is_library: bool = False  # its body means standard gates, whatever the file defines


class Maker(NamedTuple):
    parameters: int
    qubits: int
    make: Callable[[tuple[Angle, ...]], AnyGate]
    size: int = 1  # the gates that it stands for, loops aside


class GateNames:
    """A file's own definition of a name wins over a library's."""

    def __init__(self, version: int, note: Note, expand: Callable[[Definition, tuple[Angle, ...]], Defined]) -> None:
        self._version = version
        self._note = note
        self._expand = expand
        self._own: dict[str, Maker] = {}
        self._library: dict[tuple[str, bool], Maker] = {}
        self._made: dict[tuple[str, bool, tuple[Angle, ...]], AnyGate] = {}
        self.is_standard: IsStandard | None = None
        self._found_standard: set[str] = set()
        self.has_pytket = False
        self._has_noted_braket = False

    def define(self, name: str, parameters: list[str], qubits: list[str], body: list[Statement] | None) -> None:
        if name in self._own:
            raise InputError(f"the gate {quote(name)} is defined twice")
        if len({*parameters, *qubits}) < len(parameters) + len(qubits):
            raise InputError(f"the gate {quote(name)} has two arguments of one name")
        if body is not None:
            maker = self._own[name] = self._maker(Definition(name, parameters, qubits, body))
            may_be_standard = SIGNATURES.get(name) == maker[:2] and all(map(self._is_smooth, body))
            if self.is_standard and may_be_standard and self.is_standard(name, maker.make):
                self._own[name] = Maker(*SIGNATURES[name], partial(Standard, name))
                self._found_standard.add(name)
        elif name not in libraries.WAITS:
            self._own[name] = Maker(len(parameters), len(qubits), partial(_opaque, name, len(qubits)))

    def _is_smooth(self, statement: Statement) -> bool:
        if statement.kind != "apply":
            return False
        modifiers, name, angles, _ = statement.parts
        is_standard = name in self._found_standard or (name in SIGNATURES and name not in self._own)
        return is_standard and not modifiers and all(map(_is_arithmetic, angles))

    def find(self, name: str, in_library: bool = False) -> Maker:
        if not in_library and name in self._own:
            return self._own[name]
        if (name, in_library) not in self._library:
            self._library[name, in_library] = self._from_a_library(name, in_library)
        return self._library[name, in_library]

    def _from_a_library(self, name: str, in_library: bool) -> Maker:
        aliases, definitions = dict(libraries.ALIASES), {}
        if self._version == 3 and not in_library:
            aliases |= libraries.ALIASES_BRAKET
            definitions = libraries.SPELLED_OUT_3 | libraries.DEFINITIONS_BRAKET
            if name in libraries.ALIASES_BRAKET | libraries.DEFINITIONS_BRAKET and not self._has_noted_braket:
                self._has_noted_braket = True
                self._note(f"{quote(name)} has no definition, so it and others like it were read as Braket's gates")
        if self.has_pytket:
            aliases |= libraries.ALIASES_PYTKET
            definitions |= libraries.DEFINITIONS_PYTKET
        if name in definitions:
            _, parameters, qubits, body = Parser(f"gate {name} {definitions[name]}", 3).statement().parts
            return self._maker(Definition(name, parameters, qubits, body, True))
        if name in libraries.WAITS:
            return Maker(1, 1, lambda _: BARRIER if name != "u0" else Standard("id"))
        if controls := libraries.CONTROLLED_X.get(name):
            return Maker(0, controls + 1, lambda _: closed(Standard("x"), controls))
        if name == "gphase" and self._version == 2 and not in_library:
            self._note("read gphase(a) as exp(ia), as in OpenQASM 3; PennyLane writes it for exp(-ia)")
        standard = "global_phase" if name == "gphase" else aliases.get(name, name)
        if standard not in SIGNATURES:
            raise InputError(f"the gate {quote(name)} is not defined")
        return Maker(*SIGNATURES[standard], lambda angles: Standard(standard, angles))

    def _maker(self, definition: Definition) -> Maker:
        called = (statement.parts[1] for statement in definition.body if statement.kind == "apply")
        size = sum(self._own[name].size if name in self._own else 1 for name in called) or 1

        def make(angles: tuple[Angle, ...]) -> AnyGate:
            limits.DEFINED_GATES.check(size)
            key = definition.name, definition.is_library, angles
            if key not in self._made:
                gate = self._expand(definition, angles)
                if len(self._made) >= _CACHED_GATES:
                    self._made.clear()
                self._made[key] = gate
            return self._made[key]

        return Maker(len(definition.parameters), len(definition.qubits), make, min(size, 10**31))


def _is_arithmetic(node: Node) -> bool:
    if node.kind == "chain":
        first, rest = node.parts
        return _is_arithmetic(first) and all(sign in "+-*/" and _is_arithmetic(part) for sign, part in rest)
    is_negation = node.kind == "unary" and node.parts[0] == "-"
    return node.kind in ("literal", "name") or (is_negation and _is_arithmetic(node.parts[1]))


def _opaque(name: str, qubits: int, angles: tuple[Angle, ...]) -> AnyGate:
    from qiskit.circuit import Gate

    return Foreign(Gate(name, qubits, list(angles)))


def modified(gate: AnyGate, modifiers: Sequence[tuple[str, list[Any]]], operands: int) -> tuple[AnyGate, int]:
    """The gate under its modifiers, and how many controls they add."""
    limits.NESTING.check(len([word for word, _ in modifiers if word in ("inv", "pow")]))
    controls, total_power = 0, 1.0
    for word, arguments in reversed(modifiers):
        if len(arguments) not in {"inv": (0,), "pow": (1,)}.get(word, (0, 1)):
            raise InputError(f"the modifier {quote(word)} has the wrong number of arguments")
        if word == "inv":
            gate = Inverse(gate)
        elif word == "pow":
            exponent = known(arguments[0], "a power")
            total_power *= max(1, abs(exponent))
            if exponent.imag or not total_power <= limits.DIAGONAL_EXPONENT.most:
                raise InputError(f"a power must be real, and the limit on it is {limits.DIAGONAL_EXPONENT.most:,}")
            gate = Power(gate, exponent.real)
        else:
            count = whole(arguments[0], "a number of controls") if arguments else 1
            controls += count
            if count < 1 or controls > operands:
                raise InputError(f"{quote(word)} asks for {count:,} control qubits, and the gate is given {operands}")
            limits.DEGREE.check(controls)
            state = (1 << count) - 1 if word == "ctrl" else 0
            if isinstance(gate, Controlled):
                gate = Controlled(gate.base, count + gate.controls, state | gate.state << count)
            else:
                gate = Controlled(gate, count, state)
    return gate, controls


def from_matrix(rows: Any, qubits: int) -> AnyGate:
    """Its first qubit is the highest bit of an index, as in Braket."""
    limits.MATRIX_QUBITS.check(qubits)
    import numpy as np
    from qiskit.circuit.library import UnitaryGate
    from qiskit.quantum_info import Operator

    size = 1 << qubits
    if not (qubits and isinstance(rows, list) and [len(row) for row in rows if isinstance(row, list)] == [size] * size):
        raise InputError(f"a unitary on {qubits} qubits needs {size} rows of {size} entries")
    matrix = np.array([[known(entry, "a matrix") for entry in row] for row in rows], dtype=complex)
    if not (np.isfinite(matrix).all() and Operator(matrix).is_unitary()):
        raise InputError("the matrix is not unitary")
    return Foreign(UnitaryGate(Operator(matrix).reverse_qargs()))
