"""Qiskit's conditions and classical expressions, to and from ours."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import Any

from qiskit.circuit import ClassicalRegister, Clbit
from qiskit.circuit.classical import expr, types

from circuitwidth.model import conditions
from circuitwidth.model.conditions import Condition, Equals, Not, Word

Places = Mapping[Any, int]  # of Qiskit's bits among the program's

_BITWISE = {"BIT_AND": "&", "BIT_OR": "|", "BIT_XOR": "^", "LOGIC_AND": "&", "LOGIC_OR": "|"}
_COMPARISONS = {
    "EQUAL": "==",
    "NOT_EQUAL": "!=",
    "LESS": "<",
    "LESS_EQUAL": "<=",
    "GREATER": ">",
    "GREATER_EQUAL": ">=",
}
_JOINERS = {"&&": expr.logic_and, "||": expr.logic_or, "^": expr.bit_xor}


class NotACondition(Exception):
    """It has variables or arithmetic, which conditions of ours do not."""


def condition_from(condition: Any, places: Places, adds: bool) -> Condition:
    if not isinstance(condition, tuple):
        return conditions.is_not_zero(word_from(condition, places, adds))
    tested, value = condition
    if isinstance(tested, Clbit):
        value = bool(value)
    return value >= 0 and conditions.compared("==", word_from(tested, places, adds), conditions.word_of(int(value)))


def word_from(node: Any, places: Places, adds: bool) -> Word:
    """Of a bit, a register or an expression. Sums and differences need `adds`."""
    node = node.var if isinstance(node, expr.Var) else node
    if isinstance(node, (Clbit, ClassicalRegister)):
        bits = [node] if isinstance(node, Clbit) else list(node)
        if not all(bit in places for bit in bits):
            raise NotACondition
        return [conditions.is_set(places[bit]) for bit in bits]
    if not isinstance(node, expr.Expr) or node.type.kind not in (types.Bool, types.Uint):
        raise NotACondition
    width = 1 if node.type.kind is types.Bool else node.type.width
    return conditions.resized(_computed(node, places, adds), width)


def _computed(node: Any, places: Places, adds: bool) -> Word:
    if isinstance(node, expr.Value):
        return conditions.word_of(int(node.value))
    if isinstance(node, expr.Cast):
        word = word_from(node.operand, places, adds)
        return [conditions.is_not_zero(word)] if node.type.kind is types.Bool else word
    if isinstance(node, expr.Index):
        return conditions.shifted(word_from(node.target, places, adds), -_constant(node.index))
    if isinstance(node, expr.Unary) and node.op.name in ("BIT_NOT", "LOGIC_NOT"):
        return list(map(conditions.negated, word_from(node.operand, places, adds)))
    if not isinstance(node, expr.Binary):
        raise NotACondition
    name, left = node.op.name, word_from(node.left, places, adds)
    if name in ("SHIFT_LEFT", "SHIFT_RIGHT"):
        return conditions.shifted(left, _constant(node.right) * (1 if name == "SHIFT_LEFT" else -1))
    if name in _BITWISE:
        return conditions.bitwise(_BITWISE[name], left, word_from(node.right, places, adds))
    if name in _COMPARISONS:
        return [conditions.compared(_COMPARISONS[name], left, word_from(node.right, places, adds))]
    if name in ("ADD", "SUB") and adds:
        return (conditions.added if name == "ADD" else conditions.subtracted)(left, word_from(node.right, places, adds))
    raise NotACondition


def _constant(node: Any) -> int:
    if not isinstance(node, expr.Value):
        raise NotACondition
    return int(node.value)


class QiskitConditions:
    """For one circuit's bits and registers."""

    def __init__(self, clbits: Sequence[Any], registers: Sequence[Any]) -> None:
        self._clbits = clbits
        place = {bit: index for index, bit in enumerate(clbits)}
        numbered = [(register, [place[bit] for bit in register]) for register in reversed(registers)]
        self._registers = {tuple(sorted(bits)): (register, bits) for register, bits in numbered}
        self._starting_at: dict[int, list[tuple[int, ...]]] = defaultdict(list)
        for bits_in_order in filter(None, self._registers):
            self._starting_at[bits_in_order[0]].append(bits_in_order)

    def as_pair(self, condition: Condition) -> tuple[Any, int] | None:
        """The form that every simulator and exporter takes, if the condition has it."""
        if not isinstance(condition, Equals):
            return None
        if condition.bits in self._registers:
            register, bits = self._registers[condition.bits]
            return register, condition.value_of(bits)
        return (self._clbits[condition.bits[0]], condition.value) if len(condition.bits) == 1 else None

    def as_expression(self, condition: Condition) -> Any:
        if isinstance(condition, bool):
            return expr.lift(condition)
        if isinstance(condition, Not):
            return expr.logic_not(self.as_expression(condition.part))
        if not isinstance(condition, Equals):
            return _balanced(condition.sign, list(map(self.as_expression, condition.parts)))
        if len(condition.bits) > 1 and (pair := self.as_pair(condition)):
            return expr.equal(*pair)
        tests = [(expr.lift(self._clbits[bit]), value) for bit, value in condition.by_bit().items()]
        return _balanced("&&", [bit if value else expr.logic_not(bit) for bit, value in tests])

    def registers_within(self, bits: set[int]) -> list[Any]:
        candidates = (key for bit in sorted(bits) for key in self._starting_at.get(bit, ()))
        return [self._registers[key][0] for key in candidates if bits.issuperset(key)]


def _balanced(sign: str, parts: list[Any]) -> Any:
    half = len(parts) // 2
    return _JOINERS[sign](_balanced(sign, parts[:half]), _balanced(sign, parts[half:])) if half else parts[0]
