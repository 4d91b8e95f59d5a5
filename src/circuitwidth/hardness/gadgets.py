"""The symbols and terms of the paper's gadgets (`sec:reduction`).

Symbol 0 is the base b. Each clause has six triples of symbols, and a triple is one wire in a
narrowest circuit: the truth marker, a variable for each literal, and the two ORs.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import combinations
from typing import NamedTuple

from circuitwidth.hardness.three_cnf import Clause

BASE = 0
SYMBOLS_PER_CLAUSE = 18

Triple = Sequence[int]


class ClauseSymbols(NamedTuple):
    marker: Triple  # t, t hat, t tilde
    variables: Sequence[Triple]  # x, x hat, x bar
    inner_or: Triple  # p left, p, p right
    outer_or: Triple  # o left, o, o right


def clause_symbols(index: int) -> ClauseSymbols:
    first = 1 + SYMBOLS_PER_CLAUSE * index
    marker, *variables, inner, outer = (range(v, v + 3) for v in range(first, first + SYMBOLS_PER_CLAUSE, 3))
    return ClauseSymbols(marker, variables, inner, outer)


def names(clauses: Sequence[Clause]) -> list[str]:
    """`xbar7_c2_3` is x bar for variable 7, as the third literal of clause 2."""
    found = ["b"]
    for number, clause in enumerate(clauses, 1):
        found += [f"{stem}_c{number}" for stem in ("t", "that", "ttilde")]
        for position, literal in enumerate(clause, 1):
            found += [f"{stem}{abs(literal)}_c{number}_{position}" for stem in ("x", "xhat", "xbar")]
        found += [f"{stem}_c{number}" for stem in ("pleft", "p", "pright", "oleft", "o", "oright")]
    return found


def terms(clauses: Sequence[Clause]) -> Iterator[tuple[int, ...]]:
    occurrences = defaultdict(list)
    markers = []
    for index, clause in enumerate(clauses):
        symbols = clause_symbols(index)
        markers.append(symbols.marker)
        yield from _wire(symbols.marker)
        for literal, variable in zip(clause, symbols.variables, strict=True):
            occurrences[abs(literal)].append(variable)
            yield from _variable_gadget(variable, symbols.marker)
        yield from _clause_gadget(clause, symbols)
    for triples in (markers, *occurrences.values()):
        yield from _synchronise(triples)


def _wire(triple: Triple) -> Iterator[tuple[int, ...]]:
    yield triple[0], triple[1]
    yield triple[1], triple[2]


def _variable_gadget(variable: Triple, marker: Triple) -> Iterator[tuple[int, ...]]:
    yield from _wire(variable)
    for symbol in variable:
        yield BASE, marker[1], symbol


def _or_gadget(output: Triple, u: int, v: int) -> Iterator[tuple[int, ...]]:
    left, middle, right = output
    yield from _wire(output)
    yield from ((BASE, u, left), (BASE, u, middle), (BASE, v, middle), (BASE, v, right))


def _clause_gadget(clause: Clause, symbols: ClauseSymbols) -> Iterator[tuple[int, ...]]:
    x, y, z = (variable[0 if literal > 0 else 2] for literal, variable in zip(clause, symbols.variables, strict=True))
    yield from _or_gadget(symbols.inner_or, x, y)
    yield from _or_gadget(symbols.outer_or, symbols.inner_or[1], z)
    yield BASE, symbols.marker[0], symbols.outer_or[1]


def _synchronise(triples: Sequence[Triple]) -> Iterator[tuple[int, ...]]:
    for first, second in combinations(triples, 2):
        for u, v in zip(first, second, strict=True):
            yield BASE, u, v
