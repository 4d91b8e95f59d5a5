"""Summing symbols out of a polynomial while keeping its gap up to a known factor.

The rules are those of Amy, "Towards large-scale functional verification of universal quantum
circuits" (2018), and one for pendant symbols. For a symbol y with f = y*(a + Q) + rest:

- no Q: the factor 1 + exp(i*pi*a);
- a is 0 or 1: the constraint Q = a, which is solved for a symbol that is linear in Q;
- a is 1/2 or 3/2: the factor sqrt(2) and the phase +-(1/4 - Q/2);
- Q is one term: the sum is a phase on that term, or it fixes the symbol in it.

The result never has more terms than the input, and the work is bounded by a multiple of them.
"""

import math
from collections import deque
from collections.abc import Callable, Iterable
from fractions import Fraction
from typing import NamedTuple

from circuitwidth.model.polynomial import Polynomial, without_unused
from circuitwidth.model.terms import (
    Coefficient,
    Term,
    Terms,
    add_term,
    is_rounded,
    reduced,
    scaled_parity,
    settle,
    union,
)
from circuitwidth.rewriting.scaled import Scaled

# `gentle` only fixes and merges symbols, which never raises the treewidth.
LEVELS = ("gentle", "full")

_MOST_TERMS_OF_SUMMED = 256
_MOST_NEW_TERMS = 4096
_LEAST_DEGREE_ALLOWED = 6
_WORK_PER_TERM = 60
_LINEAR_SINE_BITS = 100  # far below this size, the sine is its argument in every digit of a float


class Simplified(NamedTuple):
    """gap(input) = factor * gap(polynomial)"""

    polynomial: Polynomial
    factor: Scaled
    has_snapped: bool = False  # whether a coefficient was taken for the simple fraction next to it


def simplify(
    polynomial: Polynomial, level: str, snaps: bool = True, given: int = 0, check: Callable[[], object] = bool
) -> Simplified:
    """Snapping lets rounded angles cancel. It is wrong for coefficients that are meant exactly.

    So many last symbols are `given`: they stand for values, and are neither summed nor solved for. `check` is
    called all along, and may raise.
    """
    simplifier = _Simplifier(polynomial, snaps, given, check)
    simplifier.run(growth=None)
    if level == "full":
        # Steps that cost nothing come first, as they often make the more expensive ones needless.
        for growth in (0, 32):
            simplifier.run(growth)
    if not simplifier.factor.mantissa:
        return Simplified(Polynomial((), {}), simplifier.factor, simplifier.has_snapped)
    simplifier.sum_out_unused()
    return Simplified(without_unused(polynomial.symbols, simplifier.terms), simplifier.factor, simplifier.has_snapped)


def _without(term: Term, symbol: int) -> Term:
    return tuple([v for v in term if v != symbol])


def _twice_the_sine(coefficient: Coefficient) -> Scaled:
    """2 sin(pi*coefficient/2), which is accurate however small the coefficient is."""
    shift = coefficient.denominator.bit_length() - coefficient.numerator.bit_length()
    if shift < _LINEAR_SINE_BITS:
        return Scaled(complex(math.sin(math.pi * float(coefficient) / 2)), 2)
    return Scaled(complex(math.pi * float(coefficient * 2**shift)), -2 * shift)


class _Simplifier:
    def __init__(self, polynomial: Polynomial, snaps: bool, given: int, check: Callable[[], object]) -> None:
        self.check = check
        self.summed = len(polynomial.symbols) - given
        self.snaps, self.has_snapped = snaps, False
        self.terms = dict(polynomial.terms)
        self.terms_of: dict[int, set[Term]] = {v: set() for v in range(len(polynomial.symbols))}
        for term in self.terms:
            for v in term:
                self.terms_of[v].add(term)
        self.factor = Scaled()
        self.most_terms = len(self.terms)
        self.most_degree = max([_LEAST_DEGREE_ALLOWED, *map(len, self.terms)])
        self.work_left = _WORK_PER_TERM * (len(self.terms) + len(self.terms_of)) + 200_000
        self.queue: deque[int] = deque()
        self.queued: set[int] = set()

    def run(self, growth: int | None) -> None:
        """Apply rules until none fits. One step may add `growth` terms; with None it must be gentle."""
        self.enqueue(self.terms_of)
        while self.queue and self.factor.mantissa and self.work_left > 0:
            y = self.queue.popleft()
            self.queued.discard(y)
            if y < self.summed and y in self.terms_of and len(self.terms_of[y]) <= _MOST_TERMS_OF_SUMMED:
                self.check()
                self.try_summing(y, growth)

    def sum_out_unused(self) -> None:
        self.scale(Scaled(1, 2 * sum(not terms and v < self.summed for v, terms in self.terms_of.items())))

    def enqueue(self, symbols: Iterable[int]) -> None:
        for v in symbols:
            if v not in self.queued:
                self.queued.add(v)
                self.queue.append(v)

    def scale(self, factor: Scaled) -> None:
        self.factor = self.factor.times(factor)

    def try_summing(self, y: int, growth: int | None) -> None:
        linear = self.terms.get((y,), 0)
        joint = [term for term in self.terms_of[y] if len(term) > 1]
        self.work_left -= 1 + len(joint) // 8
        if not joint:
            self.sum_alone([y], {}, linear)
        elif growth is None and len(joint) > 2:
            return  # no gentle rule takes so many terms
        elif linear.denominator <= 2 and all(self.terms[term] == 1 for term in joint):
            parts = sorted([_without(term, y) for term in joint])
            if linear.denominator == 1:
                self.solve_constraint(y, parts, bool(linear), growth)
            elif growth is not None or len(parts) == 1:
                self.sum_quarter_turn(y, parts, 1 if linear < 1 else -1, growth)
        elif len(joint) == 1:
            self.sum_pendant(y, _without(joint[0], y), linear, self.terms[joint[0]])

    def sum_alone(self, symbols: list[int], added: Terms, linear: Coefficient) -> None:
        """Replace the symbols' terms, and take the factor 1 + exp(i*pi*a) = 2 cos(pi*a/2) exp(i*pi*a/2)."""
        signed = linear - 2 if linear > 1 else linear
        if signed.denominator == 1:
            self.scale(Scaled(1 - signed.numerator, 2))
        else:
            self.scale(Scaled(1, 1) if signed.denominator == 2 else _twice_the_sine(1 - max(signed, -signed)))
            add_term(added, (), signed * Fraction(1, 2))
        self.replace(symbols, added)

    def sum_pendant(self, y: int, part: Term, linear: Coefficient, joint: Coefficient) -> None:
        if not reduced(2 * linear + joint):
            self.sum_alone([y], {part: reduced(-linear)}, linear)
        elif len(part) == 1 and part[0] < self.summed and 1 in (linear, reduced(linear + joint)):
            # The sum vanishes for one value of the other symbol, so it has the other value.
            added = self.substituted(part[0], [()] if linear == 1 else [], y)
            if added is not None:
                self.sum_alone([y, *part], added, reduced(linear + joint) if linear == 1 else linear)

    def sum_quarter_turn(self, y: int, parts: list[Term], sign: int, growth: int | None) -> None:
        if len(parts) ** 2 > 2 * _MOST_NEW_TERMS:
            return
        self.work_left -= len(parts) ** 2
        added = scaled_parity(parts, Fraction(-sign, 2), _MOST_NEW_TERMS)
        if added is not None and self.is_affordable([y], added, growth):
            self.sum_alone([y], added, reduced(Fraction(sign, 2)))

    def solve_constraint(self, y: int, parts: list[Term], equals_one: bool, growth: int | None) -> None:
        if growth is None and (len(parts) > 2 or max(map(len, parts)) > 1):
            return
        in_products = {v for part in parts if len(part) > 1 for v in part}
        solvable = [
            part[0] for part in parts if len(part) == 1 and part[0] < self.summed and part[0] not in in_products
        ]
        for x in sorted(solvable, key=lambda v: len(self.terms_of[v]))[:2]:
            value = [part for part in parts if part != (x,)] + [()] * equals_one
            added = self.substituted(x, value, y)
            if added is not None and self.is_affordable([x, y], added, growth):
                self.scale(Scaled(1, 2))
                self.replace([x, y], added)
                return

    def substituted(self, x: int, value: list[Term], y: int) -> Terms | None:
        """The terms of x, apart from those of y, with x replaced by an exclusive or; None if they are too many."""
        added: Terms = {}
        is_simple = sum(map(len, value)) <= 1
        if not is_simple and len(self.terms_of[x]) * len(value) > _MOST_NEW_TERMS:
            return None
        for term in self.terms_of[x] if value else ():
            if y in term:
                continue
            rest = _without(term, x)
            expanded = scaled_parity([union(rest, part) for part in value], self.terms[term], 4 * len(value) + 64)
            if expanded is None:
                self.work_left -= 64
                return None
            self.work_left -= len(expanded)
            for new, coefficient in expanded.items():
                add_term(added, new, coefficient)
        return added

    def is_affordable(self, symbols: list[int], added: Terms, growth: int | None) -> bool:
        change = -len(set().union(*(self.terms_of[v] for v in symbols)))
        for term, coefficient in added.items():
            if len(term) > self.most_degree:
                return False
            change += 1 if term not in self.terms else -(not reduced(self.terms[term] + coefficient))
        return change <= 0 or (len(self.terms) + change < self.most_terms and (growth is None or change <= growth))

    def replace(self, symbols: list[int], added: Terms) -> None:
        """Remove the symbols with all their terms, and add others."""
        for symbol in symbols:
            for term in self.terms_of.pop(symbol):
                del self.terms[term]
                self.reindex(term)
        for term, coefficient in added.items():
            add_term(self.terms, term, coefficient)
            if self.snaps and is_rounded(self.terms.get(term, 0)):
                settle(self.terms, [term])
                self.has_snapped |= not is_rounded(self.terms.get(term, 0))
            self.reindex(term)

    def reindex(self, term: Term) -> None:
        for v in term:
            if v in self.terms_of:
                if term in self.terms:
                    self.terms_of[v].add(term)
                else:
                    self.terms_of[v].discard(term)
        self.enqueue(term)
