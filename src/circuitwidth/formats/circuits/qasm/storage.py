"""Declarations, aliases and assignments."""

import math
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import Any

from circuitwidth import limits
from circuitwidth.errors import InputError, Note, quote
from circuitwidth.formats.circuits.qasm.casts import cast
from circuitwidth.formats.circuits.qasm.cells import BitCells, BitsOf, Cell, content, type_of, width_of
from circuitwidth.formats.circuits.qasm.circuit_bits import CircuitBits
from circuitwidth.formats.circuits.qasm.evaluator import Evaluator, Variable
from circuitwidth.formats.circuits.qasm.expressions import Node, TypeNode
from circuitwidth.formats.circuits.qasm.values import MEASURED, UNSET, Bits, Qubits, Type, Unknown

STEPS_PER_TURN = 3
_BITS_PER_STEP = 8


class Storage(Evaluator):
    def __init__(self, version: int, characters: int, note: Note, is_literal: bool) -> None:
        super().__init__(version, characters, note)
        self.bits = CircuitBits(is_literal)
        self.declared_qubits = 0
        self.inputs: list[Any] = []
        self._journals: list[tuple[int, set[Cell]]] = []

    @contextmanager
    def journal(self) -> Iterator[set[Cell]]:
        """Gathers the cells that exist now and are written inside."""
        self._journals.append((self.births, set()))
        try:
            yield self._journals[-1][1]
        finally:
            self._note_written(self._journals.pop()[1])

    def _note_written(self, cells: Iterable[Cell]) -> None:
        if self._journals:
            births, written = self._journals[-1]
            written.update(cell for cell in cells if cell.birth < births)

    def forget(self, cells: Iterable[Cell]) -> None:
        """Whether they were written depends on a measurement."""
        for cell in cells:
            self.spend(1)
            if cell.place is not None:
                self.bits.renew(cell)
            else:
                cell.value = Bits([MEASURED] * len(cell.value)) if type(cell.value) is Bits else MEASURED

    def _declare(self, role: str, node: TypeNode, name: str, initial: Node | None) -> None:
        kind = self.type(node)
        if kind.name == "qubit":
            if self.scopes or initial or role:
                raise InputError("qubits are declared at the top level, with no value")
            first = self.declared_qubits
            self.declared_qubits += 1 if kind.width is None else kind.width
            limits.QUBITS.check(self.declared_qubits)
            self.declare(name, Variable(Qubits(range(first, self.declared_qubits), kind.width is not None)))
            return
        limits.BITS.check(math.prod(kind.dimensions) * ((kind.width or 1) if kind.name == "bit" else 1))
        value = cast(self.typed_value(initial, kind), kind) if initial else None
        if role in ("const", "input"):
            unset = self._input(name, kind) if role == "input" else UNSET
            self.declare(name, Variable(self.spend_on(_filled(unset, kind) if value is None else value)))
        elif kind.name == "bit" and not (self.scopes or kind.dimensions):
            variable = self.new_variable(_filled(UNSET, kind), kind)
            self.bits.declare(name, variable.value)
            if value is not None:
                self._write(variable.value, value)
            self.declare(name, variable)
        else:
            self.declare(name, self.new_variable(_filled(UNSET, kind) if value is None else value, kind))

    def _input(self, name: str, kind: Type) -> Any:
        if self.scopes:
            raise InputError("an input is declared at the top level")
        if kind.name not in ("float", "angle") or kind.dimensions:
            return Unknown(f"the input {quote(name)}, which is unbound")
        from qiskit.circuit import Parameter

        self.inputs.append(Parameter(name))
        return self.inputs[-1]

    def _alias(self, name: str, node: Node) -> None:
        is_joined = node.kind == "chain" and node.parts[1][0][0] == "++"
        value = self.reference(node.parts[0] if is_joined else node)
        for sign, other in node.parts[1] if is_joined else ():
            value = self.operate(sign, value, self.reference(other))
        if not isinstance(value, (Qubits, BitCells)):
            raise InputError("`let` is supported for qubits and for variables of bits only")
        has_cells = isinstance(value, BitCells)
        self.declare(name, Variable(value, has_cells, 0, has_cells))
        if isinstance(value, BitCells) and not self.scopes:
            self.bits.alias(name, value)

    def _evaluate(self, node: Node) -> None:
        self.value(node)

    def is_mutable(self, node: Node) -> bool:
        while node.kind == "index":
            node = node.parts[0]
        return node.kind == "name" and self.variable(node.parts[0]).is_mutable

    def _assign(self, target: Node, sign: str, node: Node) -> None:
        if not self.is_mutable(target):
            raise InputError("only a classical variable that is neither constant nor read-only can be assigned to")
        reference = self.reference(target)
        value = self.typed_value(node, type_of(reference))
        if sign != "=":
            value = self.operate(sign[:-1], content(reference), value)
        self.spend(STEPS_PER_TURN)
        self._write(reference, self.spend_on(value))

    def _write(self, reference: Any, value: Any) -> None:
        if isinstance(reference, Cell):
            reference.value = cast(value, reference.type)
            self._note_written([reference])
        elif isinstance(reference, BitCells):
            self._write_bits(reference, cast(value, _bit_type(len(reference))))
        elif isinstance(reference, BitsOf):
            cell, places = reference
            width = width_of(cell)
            self.spend(width // _BITS_PER_STEP)
            bits = list(content(BitsOf(cell, range(width))))
            for place, bit in zip(places, cast(value, _bit_type(len(places))), strict=True):
                bits[place] = bit
            self._write(cell, Bits(bits))
        elif not isinstance(value, list) or len(value) != len(reference):
            raise InputError(f"expected an array of {len(reference)} elements")
        else:
            for part, element in zip(reference, value, strict=True):
                self._write(part, element)

    def _write_bits(self, cells: BitCells, bits: Bits) -> None:
        latest = dict(zip(cells, bits, strict=True))
        placed = [cell for cell in latest if cell.place is not None]
        for cell in (cell for cell in latest if cell.place is None):
            cell.value = latest[cell]
        if placed:
            self.bits.store(placed, [latest[cell] for cell in placed], self.recording, self.line)
        self._note_written(latest)


def _bit_type(size: int) -> Type:
    return Type("bit", None if size == 1 else size)


def _filled(value: Any, kind: Type) -> Any:
    if kind.dimensions:
        return [_filled(value, Type(kind.name, kind.width, kind.dimensions[1:])) for _ in range(kind.dimensions[0])]
    return Bits([value] * (1 if kind.width is None else kind.width)) if kind.name == "bit" else value
