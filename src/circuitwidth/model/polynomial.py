"""Polynomials in Boolean symbols, with coefficients modulo 2."""

import json
from collections.abc import Iterable, Iterator, Mapping, Sequence
from decimal import Decimal, Inexact, localcontext
from fractions import Fraction
from itertools import chain
from types import MappingProxyType

from circuitwidth import limits
from circuitwidth.errors import InputError, Note, ignore_note, quote
from circuitwidth.model.notation.parser import parse_terms
from circuitwidth.model.terms import Coefficient, Term, Terms, add_term, is_rounded


class Polynomial:
    """A sum of terms, each a product of symbols times a coefficient modulo 2.

    Build one with `parse` or `from_terms`.

    >>> from circuitwidth import Polynomial
    >>> f = Polynomial.parse("b*(a + c) + a/4")
    >>> f.symbols
    ('b', 'a', 'c')
    >>> f == Polynomial.from_terms({("a", "b"): 1, ("b", "c"): 3, ("a",): 0.25})
    True
    """

    __slots__ = ("_symbols", "_terms")

    def __init__(self, symbols: Sequence[str], terms: Terms) -> None:
        """For the package's own use: takes over terms that are already sorted and reduced."""
        limits.SYMBOLS.check(len(symbols))
        limits.TERMS.check(len(terms))
        self._symbols = tuple(symbols)
        self._terms = terms

    @classmethod
    def parse(cls, text: str, *, note: Note = ignore_note) -> "Polynomial":
        """Read `text` such as "a*b + c/4". Where that leaves a choice, the function `note`, if given, is told."""
        names, declared, terms = parse_terms(text, note)
        return cls(names, terms) if declared == len(names) else without_unused(names, terms, declared)

    @classmethod
    def from_terms(
        cls,
        terms: Mapping[tuple[str, ...], int | float | Fraction] | Iterable[Iterable[str]],
        symbols: Iterable[str] = (),
    ) -> "Polynomial":
        """The sum of `terms`: tuples of names, alone or mapped to coefficients. Further `symbols` may be in none."""
        number = {name: index for index, name in enumerate(dict.fromkeys(symbols))}
        declared = len(number)
        total: Terms = {}
        for names, value in terms.items() if isinstance(terms, Mapping) else ((term, 1) for term in terms):
            if isinstance(names, str):
                raise InputError(f"a term is a tuple of names, not the string {quote(names)}")
            try:
                coefficient = value if isinstance(value, int) else Fraction(str(value))
            except ValueError:
                raise InputError(f"the coefficient {quote(str(value))} is not a real number") from None
            add_term(total, tuple(sorted({number.setdefault(name, len(number)) for name in names})), coefficient)
        if not all(isinstance(name, str) for name in number):
            raise InputError("the names of symbols must be strings")
        return without_unused(list(number), total, declared)

    @property
    def symbols(self) -> tuple[str, ...]:
        """The names of the symbols."""
        return self._symbols

    @property
    def terms(self) -> Mapping[Term, Coefficient]:
        """Each term, as increasing positions in `symbols`, with its coefficient in (0, 2)."""
        return MappingProxyType(self._terms)

    def _named(self) -> tuple[frozenset[str], frozenset[tuple[frozenset[str], Coefficient]]]:
        terms = ((frozenset(self._symbols[v] for v in term), value) for term, value in self._terms.items())
        return frozenset(self._symbols), frozenset(terms)

    def __eq__(self, other: object) -> bool:
        return self._named() == other._named() if isinstance(other, Polynomial) else NotImplemented

    def __hash__(self) -> int:
        return hash(self._named())

    def __repr__(self) -> str:
        return f"<Polynomial with {len(self._symbols)} symbols and {len(self._terms)} terms>"

    def __str__(self) -> str:
        """Canonical text, which `parse` reads back exactly."""
        names = [name if name.isascii() and name.isidentifier() else json.dumps(name) for name in self._symbols]
        header = f"symbols: {' '.join(names)}\n" if names else ""
        pieces = (_term_text([names[v] for v in term], value) for term, value in self._terms.items())
        return header + (" +\n".join(_lines(pieces)) or "0")


def without_unused(names: Sequence[str], terms: Terms, declared: int = 0) -> Polynomial:
    """The polynomial with its first `declared` symbols and those that are in a term."""
    used = set(chain(range(declared), chain.from_iterable(terms)))
    if len(used) == len(names):
        return Polynomial(names, terms)
    number = {old: new for new, old in enumerate(sorted(used))}
    renumbered = {tuple(number[v] for v in term): value for term, value in terms.items()}
    return Polynomial([names[v] for v in number], renumbered)


def without_constant(polynomial: Polynomial) -> tuple[Polynomial, Coefficient]:
    if () not in polynomial.terms:
        return polynomial, 0
    terms = polynomial._terms.copy()
    constant = terms.pop(())
    return Polynomial(polynomial.symbols, terms), constant


class GraphPolynomial(Polynomial):
    """One that the user gave as a graph, and wants to hear about in a graph's words."""

    __slots__ = ()


def from_edges(names: Sequence[str], edges: Iterable[tuple[int, int]]) -> Polynomial:
    """A graph's polynomial: a repeated edge counts once, and a loop is a linear term."""
    return GraphPolynomial(names, {(u, v) if u < v else (v, u) if v < u else (u,): 1 for u, v in edges})


def _term_text(factors: list[str], coefficient: Coefficient) -> str:
    numerator, denominator = coefficient.numerator, coefficient.denominator
    if denominator == 1:
        return "*".join(factors) or "1"
    if numerator == 1 and factors:
        return f"{'*'.join(factors)}/{denominator}"
    return "*".join([_number_text(coefficient), *factors])


def _number_text(coefficient: Coefficient) -> str:
    if is_rounded(coefficient):
        with localcontext(prec=60) as context:
            decimal = Decimal(coefficient.numerator) / coefficient.denominator
            if not context.flags[Inexact]:
                return f"{decimal:f}"
    return str(coefficient)


def _lines(pieces: Iterable[str], columns: int = 100) -> Iterator[str]:
    line = ""
    for piece in pieces:
        if line and len(line) + len(piece) > columns:
            yield line
            line = ""
        line = f"{line} + {piece}" if line else piece
    yield line
