"""Terms and their coefficients, which are exact rationals modulo 2: the phase is exp(i*pi*coefficient)."""

import cmath
import math
from collections.abc import Iterable, Mapping
from fractions import Fraction
from functools import lru_cache

from circuitwidth.errors import InputError

Coefficient = int | Fraction
Term = tuple[int, ...]  # symbol numbers in increasing order; () is the constant
Terms = dict[Term, Coefficient]

TOLERANCE = 1e-12
_LARGEST_DENOMINATOR = 4096
_CACHED_FRACTIONS = 1024
_LAST_DIGITS = 1e-15


def reduced(coefficient: Coefficient) -> Coefficient:
    """The representative in [0, 2), as an int where it is one."""
    numerator, denominator = coefficient.numerator, coefficient.denominator
    if denominator == 1:
        return numerator & 1
    return coefficient if 0 < numerator < 2 * denominator else _fraction(numerator % (2 * denominator), denominator)


_fraction = lru_cache(_CACHED_FRACTIONS)(Fraction)


def added(left: Coefficient, right: Coefficient) -> Coefficient:
    """The reduced sum. `Fraction` is slow, and circuits add the same few values again and again."""
    return _added(left.numerator, left.denominator, right.numerator, right.denominator)


@lru_cache(_CACHED_FRACTIONS)
def _added(p: int, q: int, r: int, s: int) -> Coefficient:
    return reduced(Fraction((p * s + r * q) % (2 * q * s), q * s))


def add_term(terms: Terms, term: Term, coefficient: Coefficient) -> None:
    total = added(terms[term], coefficient) if term in terms else reduced(coefficient)
    if total:
        terms[term] = total
    else:
        terms.pop(term, None)


def union(left: Iterable[int], right: Iterable[int]) -> Term:
    return tuple(sorted({*left, *right}))


def product(left: Mapping[Term, Coefficient], right: Mapping[Term, Coefficient]) -> Terms:
    """The product over the rationals, with x*x = x. It is not reduced modulo 2."""
    terms: Terms = {}
    for a, first in left.items():
        for b, second in right.items():
            term = union(a, b)
            terms[term] = terms.get(term, 0) + first * second
    return {term: coefficient for term, coefficient in terms.items() if coefficient}


def scaled_parity(parts: Iterable[Term], coefficient: Coefficient, most_terms: int) -> Terms | None:
    """coefficient * (the exclusive or of the parts), modulo 2; None if that takes more than `most_terms` terms.

    Each part enters by a xor b = a + b - 2ab.
    """
    terms: Terms = {}
    carrying: Terms = {}  # doubling the other terms gives 0
    for part in parts:
        additions = [(part, coefficient), *((union(term, part), -2 * value) for term, value in carrying.items())]
        for term, value in additions:
            add_term(terms, term, value)
            if terms.get(term, 1) == 1:
                carrying.pop(term, None)
            else:
                carrying[term] = terms[term]
        if len(terms) > most_terms:
            return None
    return terms


def nearest_exact(value: float) -> Coefficient:
    """A simple fraction within the tolerance of the value if there is one, or else the value to 14 places."""
    if not math.isfinite(value):
        raise InputError(f"an angle is {value}")
    rest, (p, q), (last_p, last_q) = value, (1, 0), (0, 1)
    while True:
        whole = math.floor(rest)
        p, q, last_p, last_q = whole * p + last_p, whole * q + last_q, p, q
        if q > _LARGEST_DENOMINATOR:
            break
        if abs(value - p / q) <= TOLERANCE:
            return p if q == 1 else Fraction(p, q)
        rest = 1 / (rest - whole)
    # A fixed number of places survives sums, reduction modulo 2 and a trip through radians.
    return _as_dyadic(value) or Fraction(round(value * 10**14), 10**14)


def from_angle(radians: float) -> Coefficient:
    """The coefficient of a gate's own angle. However small the angle, it is not rounded to 0."""
    value = radians / math.pi
    if 0 < abs(value) <= TOLERANCE:
        return _as_dyadic(value) or Fraction(repr(value))
    return nearest_exact(value)


def is_simple_angle(radians: float) -> bool:
    """Whether the angle is a simple fraction of pi, as nearly as a float can be."""
    coefficient = from_angle(radians)
    return not is_rounded(coefficient) and math.isclose(coefficient * math.pi, radians, rel_tol=_LAST_DIGITS)


def _as_dyadic(value: float) -> Fraction | None:
    """The small angles of Fourier transforms, pi / 2^k, have denominators past the usual bound."""
    mantissa, exponent = math.frexp(value)
    numerator = round(mantissa * 64)
    return numerator * Fraction(2) ** (exponent - 6) if abs(mantissa - numerator / 64) <= TOLERANCE else None


def is_rounded(coefficient: Coefficient) -> bool:
    """Whether the coefficient stands for an angle that no simple fraction matched."""
    return coefficient.denominator > _LARGEST_DENOMINATOR and coefficient.denominator.bit_count() > 1


def phase_factor(coefficient: Coefficient) -> complex:
    """exp(i*pi*coefficient), exact at the quarter turns."""
    numerator, denominator = coefficient.numerator, coefficient.denominator
    if denominator <= 2:
        return (1, 1j, -1, -1j)[2 * numerator // denominator % 4]
    return cmath.exp(1j * math.pi * (numerator % (2 * denominator) / denominator))


def settle(terms: Terms, sums: Iterable[Term]) -> None:
    """Rounded angles may add up to a simple fraction, and a link depends on its coefficient being exactly 1."""
    for term in sums:
        if is_rounded(terms.get(term, 0)):
            add_term(terms, term, nearest_exact(float(terms.pop(term))))
