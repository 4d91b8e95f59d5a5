"""What the operators do. docs/formats.md says which type each result has."""

import math
import operator
from collections.abc import Callable
from typing import Any

from circuitwidth import limits
from circuitwidth.errors import InputError
from circuitwidth.formats.circuits.qasm import outcomes
from circuitwidth.formats.circuits.qasm.casts import cast
from circuitwidth.formats.circuits.qasm.cells import BitCells
from circuitwidth.formats.circuits.qasm.values import (
    MACHINE_WIDTH,
    WIDEST,
    Bits,
    FixedAngle,
    Narrow,
    Qubits,
    Sized,
    Type,
    Unknown,
    Unsigned,
    as_meant,
    number,
    rounded,
    spelled_in_bits,
    unknown,
)
from circuitwidth.model.conditions import COMPARISONS


def _quotient(a: Any, b: Any) -> Any:
    if not (isinstance(a, int) and isinstance(b, int)):
        return a / b
    return abs(a) // abs(b) * (1 if (a < 0) == (b < 0) else -1)  # towards 0, as in C


def _remainder(a: Any, b: Any) -> Any:
    return a - b * _quotient(a, b) if isinstance(a, int) and isinstance(b, int) else math.fmod(a, b)


def _power(a: Any, b: Any) -> Any:
    if isinstance(a, int) and isinstance(b, int) and abs(a) > 1:
        limits.DIGITS.check((a.bit_length() - 1) * b * 3 // 10)
    return a**b


def _shift_left(a: int, b: int) -> int:
    limits.DIGITS.check(b * 3 // 10)
    return a << b


_BITWISE: dict[str, Callable[[Any, Any], Any]] = {
    "&": operator.and_,
    "|": operator.or_,
    "^": operator.xor,
    "<<": _shift_left,
    ">>": operator.rshift,
}
_ARITHMETIC: dict[str, Callable[[Any, Any], Any]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": _quotient,
    "**": _power,
}
_OPERATORS: dict[str, Callable[[Any, Any], Any]] = {
    **_BITWISE,
    **_ARITHMETIC,
    "%": _remainder,
    "==": operator.eq,
    "!=": operator.ne,
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
    "&&": lambda a, b: bool(a and b),
    "||": lambda a, b: bool(a or b),
}


def binary(sign: str, left: Any, right: Any) -> Any:
    if sign == "++":
        return _joined(left, right)
    if (isinstance(left, FixedAngle) or isinstance(right, FixedAngle)) and (
        value := _on_turns(sign, left, right)
    ) is not None:
        return value
    registers = [side for side in (left, right) if isinstance(side, Bits) and not isinstance(side, Unsigned)]
    if sign in "&|^" and len(registers) == 2 and len(left) != len(right):
        raise InputError(f"{sign} needs registers of one size, not of {len(left)} and {len(right)} bits")
    a, b = number(left), number(right)
    for side in (a, b):
        if isinstance(side, Unknown):
            return outcomes.binary(sign, left, right) or unknown(side)
        if hasattr(side, "parameters") and sign not in _ARITHMETIC:
            return unknown(side)
    if not (isinstance(a, int) and isinstance(b, int)):
        return _on_floats(sign, as_meant(a), as_meant(b))
    value = _on_integers(sign, a, b)
    keeps_its_bits = sign in _BITWISE and registers and (sign in "&|^" or registers[0] is left)
    return spelled_in_bits(value, len(registers[0])) if keeps_its_bits else value


def _on_floats(sign: str, a: Any, b: Any) -> Any:
    widths = [side.width for side in (a, b) if isinstance(side, Narrow)]
    if not widths or not all(isinstance(side, (Narrow, int)) for side in (a, b)):
        return _OPERATORS[sign](a, b)
    value = _OPERATORS[sign](rounded(a, max(widths)), rounded(b, max(widths)))
    return rounded(value, max(widths)) if isinstance(value, float) else value


def _on_integers(sign: str, a: int, b: int) -> Any:
    kind = _common_type(sign, a, b)
    if sign in ("<<", ">>", "**"):
        b = as_meant(b)
    elif kind is not None and not kind.is_signed:
        a, b = kind.like(a), kind.like(b)
    elif sign in ("+", "-", "*"):  # the same modulo its width
        a, b = as_meant(a), as_meant(b)
    if kind is not None and sign == "**" and not kind.is_signed and b >= 0:
        return kind.like(pow(a, b, 1 << kind.width))
    value = _OPERATORS[sign](a, min(b, kind.width) if kind is not None and sign == "<<" else b)
    if type(value) is not int:
        return value
    if value.bit_length() > WIDEST:
        limits.DIGITS.check(value.bit_length() * 3 // 10)
    # A signed overflow is undefined, so it may as well give the exact value.
    wraps = kind is not None and (not kind.is_signed or sign == "<<" or kind.like(value) == value)
    return kind.like(value) if kind is not None and wraps else value


def _common_type(sign: str, a: int, b: int) -> Sized | None:
    """An operand that has the type of the result; None if the result is exact."""
    if sign in ("<<", ">>") or (sign == "**" and not isinstance(a, Sized)):
        return a if isinstance(a, Sized) else None
    typed = [side for side in (a, b) if isinstance(side, Sized)]
    if len(typed) != 1:
        return max(typed, key=_rank, default=None)
    kind, literal = typed[0], b if typed[0] is a else a
    is_as_wide = kind.width >= MACHINE_WIDTH and not kind.is_machine
    return kind if is_as_wide or (sign in _BITWISE and kind.like(literal) == literal) else None


def _rank(value: Sized) -> tuple[int, bool, bool]:
    """As in C the unsigned type wins a tie, except against a plain `int`, which is like a literal."""
    return value.width, value.is_signed and value.is_machine, not value.is_signed


def _on_turns(sign: str, left: Any, right: Any) -> Any:
    """Angles wrap around, and are compared as angles. None where the operation is one on floats."""
    turn = left if isinstance(left, FixedAngle) else right
    other = right if turn is left else left
    if isinstance(other, int) and (sign == "*" or (sign in ("/", "<<", ">>") and turn is left)):
        return FixedAngle(_OPERATORS[sign](turn.steps, other) % (1 << turn.width), turn.width)
    is_on_angles = isinstance(other, FixedAngle) and sign in ("+", "-", "/", "&", "|", "^")
    if not (is_on_angles or (sign in COMPARISONS and isinstance(other, (FixedAngle, int, float)))):
        return None
    width = max(turn.width, other.width if isinstance(other, FixedAngle) else 0)
    value = _OPERATORS[sign](cast(left, Type("angle", width)).steps, cast(right, Type("angle", width)).steps)
    if sign in COMPARISONS:
        return value
    return Sized.of(value, width, False) if sign == "/" else FixedAngle(value % (1 << width), width)


def _joined(left: Any, right: Any) -> Any:
    """Registers are references, so one cannot be joined with a part of itself."""
    if isinstance(left, Qubits) and isinstance(right, Qubits):
        limits.QUBITS.check(len(left.numbers) + len(right.numbers))
        if not set(left.numbers).isdisjoint(right.numbers):
            raise InputError("++ joins a register with a part of itself")
        return Qubits([*left.numbers, *right.numbers])
    if type(left) is not type(right) or not isinstance(left, (Bits, list)):
        raise InputError("++ joins two registers or two arrays")
    limits.BITS.check(len(left) + len(right))
    if isinstance(left, BitCells) and not set(left).isdisjoint(right):
        raise InputError("++ joins a register with a part of itself")
    return type(left)([*left, *right])


def unary(sign: str, operand: Any) -> Any:
    if isinstance(operand, FixedAngle) and sign in "+-~":
        steps = {"+": operand.steps, "-": -operand.steps, "~": ~operand.steps}[sign]
        return FixedAngle(steps % (1 << operand.width), operand.width)
    value = number(operand)
    if isinstance(value, Unknown):
        return outcomes.unary(sign, operand) or unknown(value)
    if hasattr(value, "parameters") and sign in "!~":
        return unknown(value)
    if sign == "!" or (sign == "~" and isinstance(value, bool)):
        return not value
    if sign == "+":
        return value
    if isinstance(value, Sized):
        return value.like(~value) if sign == "~" else _on_integers("-", value.like(0), value)
    if sign == "-":
        return rounded(-value, value.width) if isinstance(value, Narrow) else -value
    return spelled_in_bits(~value, len(operand)) if isinstance(operand, Bits) else ~value
