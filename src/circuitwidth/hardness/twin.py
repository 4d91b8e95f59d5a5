"""The twin polynomial (`def:twin-poly`): cliques of copies stand in for the cubic terms."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import combinations, product

from circuitwidth.errors import InputError
from circuitwidth.hardness.gadgets import BASE, SYMBOLS_PER_CLAUSE


class Copies:
    """The numbering of N*m copies of the base and M copies of every other symbol."""

    def __init__(self, clauses: int, twin: tuple[int, int]) -> None:
        self.each, per_clause = twin
        self.of_base = per_clause * clauses
        self.originals = 1 + SYMBOLS_PER_CLAUSE * clauses
        if per_clause < 1 or not 1 <= self.each <= self.of_base:
            raise InputError(f"the twin needs 1 <= M <= N*m, but M = {self.each}, N = {per_clause} and m = {clauses}")

    def of(self, symbol: int) -> range:
        if symbol == BASE:
            return range(self.of_base)
        first = self.of_base + (symbol - 1) * self.each
        return range(first, first + self.each)

    def names(self, originals: Sequence[str]) -> list[str]:
        return [f"{name}_i{copy}" for v, name in enumerate(originals) for copy in range(1, len(self.of(v)) + 1)]

    def terms(self, originals: Iterable[tuple[int, ...]]) -> Iterator[tuple[int, ...]]:
        """Each quadratic term once, although the rules produce those with a copy of the base many times."""
        for symbol in range(self.originals):
            yield from combinations(self.of(symbol), 2)
            if symbol != BASE:  # every symbol is in a cubic term with the base
                yield from product(self.of(BASE), self.of(symbol))
        for term in originals:
            u, v = map(self.of, term[-2:])
            yield from zip(u, v, strict=True) if len(term) == 2 else product(u, v)
