"""Conditions on a program's classical bits: Boolean formulas, whichever way they were written.

The functions that build them fold constants and gather tests of single bits, so that `c[0] && !c[1]` and `c == 1` are
one value. A number is a word: a condition for each of its bits, the lowest first.
"""

from collections.abc import Callable, Container, Iterable, Sequence
from dataclasses import dataclass
from itertools import zip_longest


@dataclass(frozen=True, slots=True)
class Equals:
    """Bit i of `value` is what `bits[i]` must be. The bits ascend."""

    bits: tuple[int, ...]
    value: int

    def by_bit(self) -> dict[int, int]:
        digits = f"{self.value:0{len(self.bits)}b}"
        return dict(zip(self.bits, map(int, reversed(digits)), strict=True))

    def value_of(self, register: Sequence[int]) -> int:
        """The number that a register of the same bits, in any order, must hold."""
        wanted = self.by_bit()
        return _number([wanted[bit] for bit in register])


@dataclass(frozen=True)
class Not:
    part: "Condition"


@dataclass(frozen=True)
class Joined:
    sign: str  # &&, || or ^
    parts: tuple["Condition", ...]


Condition = bool | Equals | Not | Joined
Word = Sequence[Condition]

COMPARISONS = ("==", "!=", "<", "<=", ">", ">=")


def is_set(bit: int) -> Equals:
    return Equals((bit,), 1)


def negated(condition: Condition) -> Condition:
    if isinstance(condition, bool):
        return not condition
    if isinstance(condition, Equals) and len(condition.bits) == 1:
        return Equals(condition.bits, 1 - condition.value)
    return condition.part if isinstance(condition, Not) else Not(condition)


def all_of(parts: Iterable[Condition]) -> Condition:
    wanted: dict[int, int] = {}
    others: list[Condition] = []
    for part in _spread("&&", parts):
        if part is False:
            return False
        if isinstance(part, Equals):
            if any(wanted.setdefault(bit, value) != value for bit, value in part.by_bit().items()):
                return False
        elif part is not True:
            others.append(part)
    if wanted:
        bits = tuple(sorted(wanted))
        others.insert(0, Equals(bits, _number([wanted[bit] for bit in bits])))
    return _joined("&&", others, True)


def any_of(parts: Iterable[Condition]) -> Condition:
    others = [part for part in _spread("||", parts) if part is not False]
    return True if any(part is True for part in others) else _joined("||", others, False)


def parity_of(parts: Iterable[Condition]) -> Condition:
    spread = _spread("^", parts)
    parity = _joined("^", [part for part in spread if not isinstance(part, bool)], False)
    return negated(parity) if sum(part is True for part in spread) % 2 else parity


def _spread(sign: str, parts: Iterable[Condition]) -> list[Condition]:
    spread: list[Condition] = []
    for part in parts:
        spread += part.parts if isinstance(part, Joined) and part.sign == sign else [part]
    return spread


def _joined(sign: str, parts: Sequence[Condition], if_empty: bool) -> Condition:
    return Joined(sign, tuple(parts)) if len(parts) > 1 else parts[0] if parts else if_empty


def _number(digits: Sequence[int]) -> int:
    return int("".join(map(str, reversed(digits))), 2)


JOINERS: dict[str, Callable[[Iterable[Condition]], Condition]] = {"&&": all_of, "||": any_of, "^": parity_of}


def bits_in(condition: Condition) -> set[int]:
    if isinstance(condition, bool):
        return set()
    if isinstance(condition, Equals):
        return set(condition.bits)
    return bits_in(condition.part) if isinstance(condition, Not) else set().union(*map(bits_in, condition.parts))


def holds(condition: Condition, ones: Container[int]) -> bool:
    """If these bits are 1, and the others 0."""
    return substituted(condition, ones.__contains__) is True


def size_of_condition(condition: Condition) -> int:
    """In tests of one bit, counting repeats."""
    if isinstance(condition, Joined):
        return sum(map(size_of_condition, condition.parts))
    if isinstance(condition, Not):
        return size_of_condition(condition.part)
    return len(condition.bits) if isinstance(condition, Equals) else 1


def substituted(condition: Condition, meaning: Callable[[int], Condition]) -> Condition:
    """With a condition in place of each bit."""
    if isinstance(condition, bool):
        return condition
    if isinstance(condition, Equals):
        return all_of(meaning(bit) if value else negated(meaning(bit)) for bit, value in condition.by_bit().items())
    if isinstance(condition, Not):
        return negated(substituted(condition.part, meaning))
    return JOINERS[condition.sign]([substituted(part, meaning) for part in condition.parts])


def word_of(value: int, width: int = 0) -> list[Condition]:
    return [digit == "1" for digit in reversed(f"{value:0{width}b}")]


def resized(word: Word, width: int) -> list[Condition]:
    return [*word[:width], *[False] * (width - len(word))]


def is_not_zero(word: Word) -> Condition:
    return negated(all_of(map(negated, word)))


def bitwise(sign: str, left: Word, right: Word) -> list[Condition]:
    join = {"&": all_of, "|": any_of, "^": parity_of}[sign]
    return [join(pair) for pair in zip_longest(left, right, fillvalue=False)]


def shifted(word: Word, places: int) -> list[Condition]:
    """To the left by so many places, or to the right if that is negative. The width stays."""
    if places < 0:
        return resized(word[-places:], len(word))
    return resized([*[False] * min(places, len(word)), *word], len(word))


def compared(sign: str, left: Word, right: Word) -> Condition:
    """As numbers with no sign."""
    if sign in ("!=", "<=", ">="):
        return negated(compared({"!=": "==", "<=": ">", ">=": "<"}[sign], left, right))
    if sign == "==":
        return all_of(map(negated, bitwise("^", left, right)))
    width = max(len(left), len(right), 1)
    smaller, larger = (left, right) if sign == "<" else (right, left)
    return _is_less(resized(smaller, width), resized(larger, width))


def subtracted(left: Word, right: Word) -> list[Condition]:
    """Of two words of one width, modulo their range."""
    borrows = (compared("<", left[:place], right[:place]) for place in range(len(left)))
    return [parity_of(digits) for digits in zip(left, right, borrows, strict=True)]


def added(left: Word, right: Word) -> list[Condition]:
    return list(map(negated, subtracted(list(map(negated, left)), right)))


def _is_less(left: Word, right: Word) -> Condition:
    """By halves, so that the formula is shallow."""
    if len(left) == 1:
        return all_of([negated(left[0]), right[0]])
    half = len(left) // 2
    by_low_half = all_of([compared("==", left[half:], right[half:]), _is_less(left[:half], right[:half])])
    return any_of([_is_less(left[half:], right[half:]), by_low_half])
