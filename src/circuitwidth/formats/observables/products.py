"""Multiplying out sums of terms."""

from collections.abc import Iterator, Sequence
from itertools import product

from circuitwidth import limits
from circuitwidth.model.observables import Letters, Sum, add

_NEXT = {"X": "Y", "Y": "Z", "Z": "X"}
_PROJECTORS = {"0": ("Z", 1), "1": ("Z", -1), "+": ("X", 1), "-": ("X", -1), "r": ("Y", 1), "l": ("Y", -1)}


class Multiplier:
    def __init__(self) -> None:
        self._work = 0

    def product(self, factors: Sequence[Sum]) -> Sum:
        """Neighbouring factors of one term each are gathered first, so that a long product takes linear time."""
        if len(factors) == 1:
            return factors[0]
        sums: list[Sum] = []
        gathered: dict[int, str] = {}
        weight: complex = 1
        for factor in factors:
            if len(factor) == 1:
                ((letters, coefficient),) = factor.items()
                if not any(q in gathered for q, _ in letters):
                    gathered.update(letters)
                    weight *= coefficient
                    continue
            sums += [{tuple(sorted(gathered.items())): weight}, factor]
            gathered, weight = {}, 1
        total: Sum = {tuple(sorted(gathered.items())): weight}
        for earlier in reversed(sums):
            total = self._times(earlier, total)
        return total

    def _times(self, left: Sum, right: Sum) -> Sum:
        total: Sum = {}
        for first, a in left.items():
            for second, b in right.items():
                for letters, weight in _joined(first, second) if first and second else [(first or second, 1)]:
                    self._work += 1 + len(letters) * bool(first and second)
                    limits.EXPANSION.check(self._work)
                    add(total, letters, a * b * weight)
        return total


def _joined(first: Letters, second: Letters) -> Iterator[tuple[Letters, complex]]:
    left, right = dict(first), dict(second)
    shared = sorted(left.keys() & right.keys())
    for choice in product(*(_on_one_qubit(left[q], right[q]).items() for q in shared)):
        letters = left | right
        weight: complex = 1
        for q, (letter, coefficient) in zip(shared, choice, strict=True):
            letters[q] = letter
            weight *= coefficient
        yield tuple(sorted(pair for pair in letters.items() if pair[1] != "I")), weight


def _on_one_qubit(first: str, second: str) -> dict[str, complex]:
    if first == second:
        return {first if first in _PROJECTORS else "I": 1}
    total: dict[str, complex] = {}
    for a, left in _as_paulis(first):
        for b, right in _as_paulis(second):
            letter, phase = _pauli_product(a, b)
            total[letter] = total.get(letter, 0) + left * right * phase
    return {letter: coefficient for letter, coefficient in total.items() if coefficient}


def _as_paulis(letter: str) -> list[tuple[str, float]]:
    if letter not in _PROJECTORS:
        return [(letter, 1)]
    pauli, sign = _PROJECTORS[letter]
    return [("I", 0.5), (pauli, sign / 2)]


def _pauli_product(first: str, second: str) -> tuple[str, complex]:
    if "I" in (first, second):
        return (second if first == "I" else first), 1
    if first == second:
        return "I", 1
    return (_NEXT[second], 1j) if _NEXT[first] == second else (_NEXT[first], -1j)
