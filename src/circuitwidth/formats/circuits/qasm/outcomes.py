"""Operators on bits that measurements fix. Each gives None where the result is more than a condition can say."""

from typing import Any

from circuitwidth.formats.circuits.qasm.values import MEASURED, Bits, Outcome, Signed, Unknown, Unsigned
from circuitwidth.model import conditions
from circuitwidth.model.conditions import Condition, Word

# In tests of bits. A loop could double a condition in each turn; the default of a full switch on ten bits fits.
_LARGEST_OPERAND = 16_384


def condition_of(bit: Any) -> Condition | None:
    if isinstance(bit, Unknown):
        return bit.condition if isinstance(bit, Outcome) and bit.size <= _LARGEST_OPERAND else None
    return bool(bit)


def _word(value: Any) -> list[Condition] | None:
    """A negative number has its sign in its last bit."""
    if isinstance(value, int):
        width = value.bit_length() + (value < 0)
        return conditions.word_of(value % (1 << width), width)
    word = list(map(condition_of, value)) if isinstance(value, Bits) else [None]
    known = [bit for bit in word if bit is not None]
    return known if len(known) == len(word) else None


def _extended(value: Any, word: Word, width: int) -> list[Condition]:
    has_a_sign = isinstance(value, Signed) or (isinstance(value, int) and value < 0)
    return [*word[:width], *[word[-1] if has_a_sign else False] * (width - len(word))]


def _bits(word: Word, kind: type[Bits] = Bits) -> Bits:
    def bit_of(condition: Condition) -> Any:
        if isinstance(condition, bool):
            return int(condition)
        return Outcome(MEASURED.source, condition, conditions.size_of_condition(condition))

    return kind(map(bit_of, word))


def truth(value: Any) -> Bits | None:
    if isinstance(value, Bits) and len(value) == 1:
        return Bits(value)
    word = _word(value)
    return None if word is None else _bits([conditions.is_not_zero(word)])


def unary(sign: str, operand: Any) -> Bits | None:
    operand = truth(operand) if sign == "!" else operand
    word = _word(operand)
    return _bits(list(map(conditions.negated, word)), type(operand)) if word and sign in "!~" else None


def binary(sign: str, left: Any, right: Any) -> Bits | None:
    first, second = _word(left), _word(right)
    if first is None or second is None:
        return None
    if sign in ("&&", "||"):
        return _bits([conditions.JOINERS[sign](map(conditions.is_not_zero, (first, second)))])
    if sign in conditions.COMPARISONS:
        # With one more bit for the sign, turned over, the order is that of unsigned numbers.
        width = max(len(first), len(second)) + 1
        words = _extended(left, first, width), _extended(right, second, width)
        first, second = ([*word[:-1], conditions.negated(word[-1])] for word in words)
        return _bits([conditions.compared(sign, first, second)])
    if sign in ("&", "|", "^"):
        sides = [side for side in (left, right) if isinstance(side, Bits)]
        shape = max(sides, key=lambda side: (isinstance(side, Unsigned), len(side), not isinstance(side, Signed)))
        width = len(shape)
        if isinstance(shape, Unsigned) and max(len(first), len(second)) > width:
            return None
        word = conditions.bitwise(sign, _extended(left, first, width), _extended(right, second, width))
        return _bits(word, type(shape))
    if sign in ("<<", ">>") and isinstance(left, Bits) and isinstance(right, int) and right >= 0:
        word = _extended(left, first, 2 * len(first))
        places = min(right, len(first))
        return _bits(conditions.shifted(word, places if sign == "<<" else -places)[: len(first)], type(left))
    return None
