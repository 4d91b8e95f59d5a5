"""Summing out every symbol that is only in Clifford terms, in polynomial time.

Clifford terms are `a*b` and multiples of `a/2`: a quadratic form modulo 4. A symbol with an odd multiple goes by
local complementation, and two neighbours with even ones by a pivot (as in Bravyi and Gosset's exponential sums, 2016).
What stays is the symbols of the other terms, and at most as many parity constraints on them. Unlike the levels of
`simplify`, this lets the terms grow on the way.
"""

from collections.abc import Callable, Collection, Iterator
from fractions import Fraction

from circuitwidth.model.polynomial import Polynomial
from circuitwidth.model.terms import Coefficient, Term, Terms, add_term
from circuitwidth.rewriting.scaled import Scaled

_SYMBOLS_BETWEEN_CHECKS = 64


def is_clifford(term: Term, coefficient: Coefficient) -> bool:
    return not term or (len(term) == 1 and coefficient.denominator <= 2) or (len(term) == 2 and coefficient == 1)


def outside_clifford_terms(polynomial: Polynomial) -> set[int]:
    return {v for term, coefficient in polynomial.terms.items() if not is_clifford(term, coefficient) for v in term}


def is_mostly_clifford(polynomial: Polynomial, kept: Collection[int]) -> bool:
    """Whether the Clifford step, which leaves up to twice the kept symbols, is sure to add none."""
    return 2 * len(kept) <= len(polynomial.symbols)


def sum_clifford(
    polynomial: Polynomial, kept: Collection[int], check: Callable[[], object]
) -> tuple[Polynomial, Scaled]:
    """A polynomial on new symbols and then the kept ones, and the factor by which its gap is the input's."""
    form = _Form(polynomial, sorted(kept))
    for count, v in enumerate(form.order):
        if count % _SYMBOLS_BETWEEN_CHECKS == 0:
            check()
        if not form.is_gone[v] and not form.sum_out(v):
            return Polynomial((), {}), Scaled(0)
    return form.remainder(polynomial)


def _members(bits: int) -> Iterator[int]:
    while bits:
        place = bits.bit_length() - 1
        yield place
        bits ^= 1 << place


class _Form:
    """Only the symbols near the front of the work have a slot, which is a bit in each row. The kept ones come first."""

    def __init__(self, polynomial: Polynomial, kept: list[int]) -> None:
        size = len(polynomial.symbols)
        self.kept = kept
        self.slot_of = {v: slot for slot, v in enumerate(kept)}
        self.symbol_in, self.rows, self.quarters = kept.copy(), [0] * len(kept), [0] * len(kept)
        self.free: list[int] = []
        self.is_loaded, self.is_gone = bytearray(size), bytearray(size)
        self.halves = self.eighths = 0  # of the factor's exponent, and of a turn
        self.constraints: dict[int, tuple[int, int]] = {}  # parities of kept symbols, by their highest bits
        self.other_terms: Terms = {}
        self.neighbours: list[list[int]] = [[] for _ in range(size)]
        self.linear = [0] * size
        for term, coefficient in polynomial.terms.items():
            if all(v in self.slot_of for v in term):
                self.other_terms[term] = coefficient
            elif len(term) == 1:
                self.linear[term[0]] = int(2 * coefficient)
            else:
                self.neighbours[term[0]].append(term[1])
                self.neighbours[term[1]].append(term[0])
        self.order = self._breadth_first(size)
        self.rank = {v: place for place, v in enumerate(self.order)}

    def _breadth_first(self, size: int) -> list[int]:
        """On a circuit, this keeps the front about as wide as its qubits."""
        order: list[int] = []
        seen = set(self.kept)
        for root in (v for v in range(size) if v not in seen):
            seen.add(root)
            found = [root]
            for v in found:
                found += (fresh := [u for u in self.neighbours[v] if u not in seen])
                seen.update(fresh)
            order += found
        return order

    def _slot(self, v: int) -> int:
        if v not in self.slot_of:
            if not self.free:
                self.free.append(len(self.rows))
                for column in (self.rows, self.quarters, self.symbol_in):
                    column.append(0)
            slot = self.slot_of[v] = self.free.pop()
            self.rows[slot], self.quarters[slot], self.symbol_in[slot] = 0, self.linear[v], v
        return self.slot_of[v]

    def _load(self, v: int) -> int:
        slot = self._slot(v)
        if not self.is_loaded[v]:
            self.is_loaded[v] = True
            for other in [self._slot(u) for u in self.neighbours[v] if not self.is_loaded[u]]:
                self.rows[slot] ^= 1 << other
                self.rows[other] ^= 1 << slot
        return slot

    def _release(self, slot: int) -> None:
        self.is_gone[self.symbol_in[slot]] = True
        del self.slot_of[self.symbol_in[slot]]
        self.free.append(slot)

    def sum_out(self, v: int) -> bool:
        """False if the gap turns out to be 0."""
        y = self._load(v)
        if not self.quarters[y] & 1:
            partners = [self.symbol_in[slot] for slot in _members(self.rows[y] >> len(self.kept) << len(self.kept))]
            if not partners:
                return self._constrain(y)
            x = self._load(min(partners, key=self.rank.__getitem__))
            if not self.quarters[x] & 1:
                self._pivot(x, y)
                return True
            self._complement(x)  # which makes y odd
        self._complement(y)
        return True

    def _complement(self, y: int) -> None:
        rows, quarters, around = self.rows, self.quarters, self.rows[y]
        sign = 2 - (quarters[y] & 3)
        self.halves, self.eighths = self.halves + 1, self.eighths + sign
        toggled = around | 1 << y
        for u in _members(around):
            rows[u] ^= toggled ^ 1 << u
            quarters[u] -= sign
        self._release(y)

    def _pivot(self, x: int, y: int) -> None:
        """x*y + x*A + y*B leaves 2 and A*B."""
        rows, quarters = self.rows, self.quarters
        a, b = rows[x] ^ 1 << y, rows[y] ^ 1 << x
        one_in_a, one_in_b = quarters[x] & 2, quarters[y] & 2
        self.halves, self.eighths = self.halves + 2, self.eighths + one_in_a * one_in_b
        for own, toggled, flip in ((a, b | 1 << x, one_in_b), (b, a | 1 << y, one_in_a)):
            for u in _members(own):
                rows[u] ^= toggled
                quarters[u] += flip
        for u in _members(a & b):
            quarters[u] += 2
        self._release(x)
        self._release(y)

    def _constrain(self, y: int) -> bool:
        parity, value = self.rows[y], self.quarters[y] & 2
        for u in _members(parity):
            self.rows[u] ^= 1 << y
        self._release(y)
        while parity.bit_length() in self.constraints:
            other, other_value = self.constraints[parity.bit_length()]
            parity, value = parity ^ other, value ^ other_value
        if parity:
            self.constraints[parity.bit_length()] = parity, value
            return True
        self.halves += 2
        return not value

    def remainder(self, polynomial: Polynomial) -> tuple[Polynomial, Scaled]:
        first = len(self.constraints)
        terms = {tuple(first + self.slot_of[v] for v in term): value for term, value in self.other_terms.items()}
        add_term(terms, (), Fraction(self.eighths, 4))
        for u in range(len(self.kept)):
            add_term(terms, (first + u,), Fraction(self.quarters[u], 2))
            for v in _members(self.rows[u] & (1 << u) - 1):
                add_term(terms, (first + v, first + u), 1)
        for y, (parity, value) in enumerate(self.constraints.values()):
            terms |= {(y, first + u): 1 for u in _members(parity)} | ({(y,): 1} if value else {})
        return Polynomial([""] * first + [polynomial.symbols[v] for v in self.kept], terms), Scaled(1, self.halves)
