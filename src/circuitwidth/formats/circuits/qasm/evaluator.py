"""Variables in their scopes, and the values of expressions."""

import math
from dataclasses import dataclass
from typing import Any

from circuitwidth import limits
from circuitwidth.errors import InputError, Note, quote
from circuitwidth.formats.circuits.qasm import indexing, values
from circuitwidth.formats.circuits.qasm.expressions import Node, TypeNode
from circuitwidth.formats.circuits.qasm.values import Qubits, Type, whole

# A long file may take longer in all than any one statement, but only in proportion to its length.
_STEPS_PER_CHARACTER = 20
_SYMBOLIC_STEPS = 200  # Qiskit's expressions are slow, and slower as they grow
_ELEMENTS_PER_STEP = 8  # copying is that much quicker than evaluating


@dataclass
class Variable:
    value: Any
    type: Type | None = None  # without one it cannot be assigned to
    birth: int = 0  # how many variables were made before it
    first_bit: int | None = None  # of a register of the circuit


class Evaluator:
    """The interpreter adds the expressions that act: calls of subroutines, and measurements."""

    def __init__(self, version: int, characters: int, note: Note) -> None:
        self.version = version
        self.note = note
        self.line = 1
        self.globals: dict[str, Variable] = {}
        self.scopes: list[dict[str, Variable]] = []  # of the running gate or subroutine, or of blocks
        self.in_gate = False
        self._births = 1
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

    def new_variable(self, value: Any, kind: Type | None) -> Variable:
        self._births += 1
        return Variable(value, kind, self._births - 1)

    def touch(self, birth: int) -> None:
        self._oldest_touched = min(self._oldest_touched, birth)

    def watch(self) -> tuple[int, float]:
        """Code that touches no variable older than itself has the same effect whenever it runs."""
        clock, self._oldest_touched = (self._births, self._oldest_touched), math.inf
        return clock

    def has_touched_since(self, clock: tuple[int, float]) -> bool:
        has_touched = self._oldest_touched < clock[0]
        self._oldest_touched = min(self._oldest_touched, clock[1])
        return has_touched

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
        if self.in_gate and (variable.type or isinstance(variable.value, Qubits)):
            raise InputError(f"a gate can use only constants and its own qubits, not {quote(name)}")
        return variable

    def value(self, node: Node) -> Any:
        return getattr(self, "_" + node[0])(*node[1])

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
        if variable.type:
            self.touch(variable.birth)
            if type(variable.value) is values.Bits:
                self.spend_on(variable.value)
        return variable.value

    def _physical(self, number: int) -> Qubits:
        if self.in_gate:
            raise InputError(f"a gate can use only its own qubits, not ${number}")
        limits.QUBITS.check(number + 1)
        self.physical_qubits = max(self.physical_qubits, number + 1)
        return Qubits((number,), False)

    def _unary(self, sign: str, operand: Node) -> Any:
        return values.unary(sign, self.value(operand))

    def _chain(self, first: Node, rest: list[tuple[str, Node]]) -> Any:
        left = self.value(first)
        for sign, node in rest:
            if sign in ("&&", "||") and isinstance(truth := values.number(left), (int, float)):
                if bool(truth) == (sign == "||"):
                    return bool(truth)
            left = self.operate(sign, left, self.value(node))
        return left

    def operate(self, sign: str, left: Any, right: Any) -> Any:
        if sign in ("/", "**") and isinstance(left, int) and isinstance(right, int):
            if self.version == 2:
                left = float(left)
            elif sign == "/" and right and left % right:
                self._cut_quotient = f"{int(left)}/{int(right)} is {values.binary(sign, left, right)}"
        value = values.binary(sign, left, right)
        if hasattr(value, "parameters"):
            self.spend(_SYMBOLIC_STEPS)
        return self.spend_on(value) if sign == "++" else value

    def _index(self, base: Node, selections: list[Node]) -> Any:
        value = self.value(base)
        self.spend(getattr(value, "width", 0) // _ELEMENTS_PER_STEP)
        return self.spend_on(indexing.part(value, [self.whole_value(node) for node in selections]))

    def _range(self, *ends: Node | None) -> slice:
        first, step, last = (None if end is None else whole(self.whole_value(end), "a range") for end in ends)
        return slice(first, last, step)

    def _array(self, elements: list[Node]) -> list[Any]:
        return [self.value(element) for element in elements]

    def _cast(self, node: TypeNode, operand: Node) -> Any:
        kind = self.type(node)
        return self.spend_on(values.cast(self.typed_value(operand, kind), kind))


def _count(elements: Any) -> int:
    return len(elements) * (_count(elements[0]) if elements and isinstance(elements[0], (list, tuple)) else 1)
