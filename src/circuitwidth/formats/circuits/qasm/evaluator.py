"""Variables in their scopes, and the values of expressions."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial, reduce
from typing import Any

from circuitwidth import limits
from circuitwidth.errors import InputError, Note, quote
from circuitwidth.formats.circuits.qasm import indexing, operators, values
from circuitwidth.formats.circuits.qasm.casts import cast
from circuitwidth.formats.circuits.qasm.cells import Cell, cells_for, content
from circuitwidth.formats.circuits.qasm.expressions import Node, TypeNode
from circuitwidth.formats.circuits.qasm.recording import Recording
from circuitwidth.formats.circuits.qasm.values import Bits, Qubits, Type, Unknown, whole

# A long file may take longer in all than any one statement, but only in proportion to its length.
_STEPS_PER_CHARACTER = 20
_SYMBOLIC_STEPS = 200  # Qiskit's expressions are slow, and slower as they grow
_ELEMENTS_PER_STEP = 8  # copying is that much quicker than evaluating


@dataclass
class Variable:
    value: Any  # its cells, unless it is a constant or names qubits
    has_cells: bool = False
    birth: int = 0  # how many variables were made before it; 0 if its cells are another's
    is_mutable: bool = False


@dataclass
class Watch:
    has_touched: bool = False


class Evaluator:
    """The layers above add the expressions that act: calls of subroutines, and measurements."""

    def __init__(self, version: int, characters: int, note: Note) -> None:
        self.version = version
        self.note = note
        self.line = 1
        self.globals: dict[str, Variable] = {}
        self.scopes: list[dict[str, Variable]] = []  # of the running gate or subroutine, or of blocks
        self.subroutines: dict[str, Any] = {}
        self.in_gate = False
        self.recording = Recording()
        self.births = 1
        self._oldest_touched = math.inf
        self.physical_qubits = 0
        self.steps = 0
        self._steps_left = limits.EVALUATION.most + _STEPS_PER_CHARACTER * characters
        self._cut_quotient: str | None = None
        self._has_noted_division = False

    def begin_statement(self) -> None:
        self._steps_left -= self.steps
        self.steps = max(0, limits.EVALUATION.most - self._steps_left)
        self._steps_left += self.steps

    def spend(self, steps: int) -> None:
        self.steps += steps
        if self.steps > limits.EVALUATION.most:
            raise limits.EVALUATION.exceeded()

    def spend_on(self, value: Any) -> Any:
        """Making or reading a long value takes time too."""
        if isinstance(value, (list, tuple, Qubits)):
            elements = value.numbers if isinstance(value, Qubits) else value
            if not isinstance(elements, range):
                self.spend(_count(elements) // _ELEMENTS_PER_STEP)
        return value

    def new_variable(self, value: Any, kind: Type) -> Variable:
        """The value has that type already."""
        self.births += 1
        return Variable(cells_for(self.spend_on(value), kind, self.births - 1), True, self.births - 1, True)

    def touch(self, birth: float) -> None:
        self._oldest_touched = min(self._oldest_touched, birth)

    @contextmanager
    def watching(self) -> Iterator[Watch]:
        """Code that touches no variable older than itself has the same effect whenever it runs."""
        watch, births, oldest_before = Watch(), self.births, self._oldest_touched
        self._oldest_touched = math.inf
        try:
            yield watch
        finally:  # also when a jump leaves it
            watch.has_touched = self._oldest_touched < births
            self.touch(oldest_before)

    def declare(self, name: str, variable: Variable) -> None:
        scope = self.scopes[-1] if self.scopes else self.globals
        if name in scope or (name in values.CONSTANTS and self.version == 3 and scope is self.globals):
            raise InputError(f"{quote(name)} is already defined")
        scope[name] = variable

    def variable(self, name: str) -> Variable:
        for scope in reversed(self.scopes):
            if name in scope:
                return scope[name]
        if name not in self.globals or (self.in_gate and name in values.CONSTANTS):
            if name not in values.CONSTANTS:
                raise InputError(f"{quote(name)} is not defined")
            return Variable(values.CONSTANTS[name])
        variable = self.globals[name]
        if self.in_gate and (variable.has_cells or isinstance(variable.value, Qubits)):
            raise InputError(f"a gate can use only constants and its own qubits, not {quote(name)}")
        return variable

    def value(self, node: Node) -> Any:
        return getattr(self, "_" + node[0])(*node[1])

    def reference(self, node: Node) -> Any:
        """The cells that the expression names, or else its value."""
        if node.kind == "name":
            variable = self.variable(node.parts[0])
            if variable.has_cells:
                self.touch(variable.birth)
            return variable.value
        return self._part(*node.parts) if node.kind == "index" else self.value(node)

    def _part(self, base: Node, selections: list[Node]) -> Any:
        value = self.reference(base)
        if type(value) is not Qubits:
            self.spend(getattr(getattr(value, "value", value), "width", 0) // _ELEMENTS_PER_STEP)
        return self.spend_on(indexing.part(value, [self.whole_value(selection) for selection in selections]))

    def real_value(self, node: Node) -> Any:
        """For an angle or a float, where an integer quotient is seldom what was meant."""
        outer, self._cut_quotient = self._cut_quotient, None
        value = self.value(node)
        if self._cut_quotient and not self._has_noted_division:
            self._has_noted_division = True
            self.note(
                f"line {self.line}: {self._cut_quotient}, as the division of two integers is an integer in "
                "OpenQASM 3; write one of them with a point for the exact quotient"
            )
        self._cut_quotient = outer
        return value

    def whole_value(self, node: Node) -> Any:
        """For an index or an integer, where it is."""
        outer = self._cut_quotient
        value = self.value(node)
        self._cut_quotient = outer
        return value

    def typed_value(self, node: Node, kind: Type) -> Any:
        return (self.real_value if kind.name in ("float", "angle", "complex") else self.whole_value)(node)

    def type(self, node: TypeNode) -> Type:
        width = None if node.size is None else whole(self.whole_value(node.size), "a size")
        dimensions = tuple(whole(self.whole_value(size), "a size") for size in node.dimensions or ())
        if min(dimensions, default=1) < 1 or (width is not None and width < (node.name not in ("bit", "qubit"))):
            raise InputError("a size must be positive")
        if node.name in ("bit", "qubit"):
            (limits.BITS if node.name == "bit" else limits.QUBITS).check(width or 0)
        else:
            limits.Limit(values.WIDEST, "bits in one number").check(width or 0)
        return Type(node.name, width, dimensions)

    def qubits(self, node: Node) -> Qubits:
        value = self.value(node)
        if not isinstance(value, Qubits):
            raise InputError(f"expected qubits, found {values.described(value)}")
        return value

    def _literal(self, value: Any) -> Any:
        return value

    def _name(self, name: str) -> Any:
        variable = self.variable(name)
        if not variable.has_cells:
            return variable.value
        self.touch(variable.birth)
        cells = variable.value
        return cells.value if type(cells) is Cell else self.spend_on(content(cells))

    def _physical(self, number: int) -> Qubits:
        if self.in_gate:
            raise InputError(f"a gate can use only its own qubits, not ${number}")
        limits.QUBITS.check(number + 1)
        self.physical_qubits = max(self.physical_qubits, number + 1)
        return Qubits((number,), False)

    def _unary(self, sign: str, operand: Node) -> Any:
        return operators.unary(sign, self.value(operand))

    def _chain(self, first: Node, rest: list[tuple[str, Node]]) -> Any:
        left = self.value(first)
        for sign, node in rest:
            if sign in ("&&", "||") and isinstance(truth := values.number(left), (int, float)):
                if bool(truth) == (sign == "||"):
                    return bool(truth)
            left = self.operate(sign, left, self._right_operand(sign, left, node))
        return left

    def _right_operand(self, sign: str, left: Any, node: Node) -> Any:
        if sign not in ("&&", "||") or not isinstance(truth := values.number(left), Unknown):
            return self.value(node)
        if self.may_act(node):
            raise InputError(f"whether the subroutine after {sign} runs depends on {truth.source}")
        return self.value(node)

    def may_act(self, node: Any) -> bool:
        """Whether the expression calls a subroutine."""
        if isinstance(node, Node) and node.kind == "call" and node.parts[0] in self.subroutines:
            return True
        return isinstance(node, (tuple, list)) and any(map(self.may_act, node))

    def operate(self, sign: str, left: Any, right: Any) -> Any:
        if sign == "in":
            if not isinstance(right, list):
                raise InputError("`in` needs a set, such as {0, 3}")
            return reduce(partial(self.operate, "||"), [self.operate("==", left, member) for member in right], False)
        if sign in ("/", "**") and isinstance(left, int) and isinstance(right, int):
            if self.version == 2:
                left = float(left)
            elif sign == "/" and right and left % right:
                self._cut_quotient = f"{int(left)}/{int(right)} is {operators.binary(sign, left, right)}"
        value = operators.binary(sign, left, right)
        if hasattr(value, "parameters"):
            self.spend(_SYMBOLIC_STEPS)
        elif isinstance(value, Bits):
            self.spend(sum(getattr(bit, "size", 0) for bit in value) // _ELEMENTS_PER_STEP)
        return self.spend_on(value) if sign == "++" else value

    def _index(self, base: Node, selections: list[Node]) -> Any:
        part = self._part(base, selections)
        return part if type(part) is Qubits else content(part)

    def _range(self, *ends: Node | None) -> slice:
        first, step, last = (None if end is None else whole(self.whole_value(end), "a range") for end in ends)
        return slice(first, last, step)

    def _array(self, elements: list[Node]) -> list[Any]:
        return [self.value(element) for element in elements]

    def _cast(self, node: TypeNode, operand: Node) -> Any:
        kind = self.type(node)
        return self.spend_on(cast(self.typed_value(operand, kind), kind))


def _count(elements: Any) -> int:
    return len(elements) * (_count(elements[0]) if elements and isinstance(elements[0], (list, tuple)) else 1)
