"""Assignments to layouts by the paper's construction, with no search, and layouts back to assignments."""

from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction

from circuitwidth.errors import InputError
from circuitwidth.hardness import gadgets
from circuitwidth.hardness.reduction import reduce, require_within_limits
from circuitwidth.hardness.survival import dead_copies
from circuitwidth.hardness.three_cnf import Clause, three_cnf
from circuitwidth.hardness.twin import Copies
from circuitwidth.model.formula import Formula
from circuitwidth.model.graph import ConnectionGraph
from circuitwidth.model.layout import ImpossibleLayout, Layout, check, named, numbered, wire_numbers

# Supports in time, as placed in the proof of `lem:var-rlz`.
Support = tuple[Fraction, Fraction]
_MARKER_END = Fraction(3, 10)
_TRUE: Support = (Fraction(0), Fraction(4, 10))
_FALSE: Support = (Fraction(6, 10), Fraction(1))


def encode(formula: Formula, assignment: Iterable[int], twin: tuple[int, int] | None = None) -> list[list[str]]:
    """The wires of `reduce(formula, twin)` for an `assignment`, given as signed variable numbers.

    There are `budget(formula)` of them, and one more for each unsatisfied clause. The twin has
    (6M+N)m, and M more for each unsatisfied clause.

    >>> from circuitwidth.hardness import Formula, encode
    >>> len(encode(Formula([(1, 2, 3), (-1, -1, -1)]), [-1, 2, 3]))
    13

    See `thm:completeness` and `lem:twin-complete` in the paper.
    """
    require_within_limits(formula, twin)
    literals = _complete_assignment(formula, assignment)
    clauses, true_helpers = three_cnf(formula, literals)
    true = {literal for literal in literals if literal > 0} | true_helpers
    wires: list[Sequence[int]] = [[gadgets.BASE]]
    for index, clause in enumerate(clauses):
        wires += _clause_wires(clause, gadgets.clause_symbols(index), true)
    if twin is not None:
        copies = Copies(len(clauses), twin)
        wires = [copy for wire in wires for copy in zip(*map(copies.of, wire), strict=True)]
    polynomial = reduce(formula, twin)
    check(ConnectionGraph.of(polynomial), wires)
    return named(polynomial.symbols, wires)


def _complete_assignment(formula: Formula, assignment: Iterable[int]) -> set[int]:
    literals = set(assignment)
    for literal in sorted(literals):
        if not 1 <= abs(literal) <= formula.variables:
            raise InputError(f"the assignment has {literal}, but the variables are 1 to {formula.variables}")
        if -literal in literals:
            raise InputError(f"the assignment makes variable {abs(literal)} both true and false")
    for clause in formula.clauses:
        for literal in clause:
            if literal not in literals and -literal not in literals:
                raise InputError(f"the assignment gives variable {abs(literal)} no value")
    return literals


def _clause_wires(clause: Clause, symbols: gadgets.ClauseSymbols, true: set[int]) -> list[Sequence[int]]:
    variables = [v if abs(literal) in true else v[::-1] for literal, v in zip(clause, symbols.variables, strict=True)]
    x, y, z = (_TRUE if (abs(literal) in true) == (literal > 0) else _FALSE for literal in clause)
    inner, p = _place_or(symbols.inner_or, x, y)
    outer, o = _place_or(symbols.outer_or, p, z)
    # `lem:extra-wire`: on a wire of its own, t overlaps everything.
    marker = [symbols.marker] if o[0] < _MARKER_END else [symbols.marker[:1], symbols.marker[1:]]
    return [*marker, *variables, inner, outer]


def _place_or(triple: gadgets.Triple, u: Support, v: Support) -> tuple[Sequence[int], Support]:
    """`lem:or-rlz`: one H inside each input, and inside the truth marker too where they overlap."""

    def point(support: Support, share: Fraction) -> Fraction:
        start, end = support
        return start + share * ((min(end, _MARKER_END) if start < _MARKER_END else end) - start)

    a = point(u, Fraction(1, 3))
    b = next(b for share in (Fraction(2, 3), Fraction(3, 4)) if (b := point(v, share)) != a)
    return (triple, (a, b)) if a < b else (triple[::-1], (b, a))


def decode(formula: Formula, wires: Sequence[Sequence[str]], twin: tuple[int, int] | None = None) -> list[int]:
    """The assignment in the `wires` of any valid layout of `reduce(formula, twin)`, as signed variable numbers.

    It leaves at most `len(wires) - budget(formula)` clauses unsatisfied. For the twin, it satisfies more than t
    clauses if there are fewer wires than the lower of `twin_bounds(formula, twin, t)`.

    >>> from circuitwidth.hardness import Formula, decode, encode
    >>> formula = Formula([(1, -2, -2), (2, 2, 2)])
    >>> decode(formula, encode(formula, [1, 2], twin=(2, 1)), twin=(2, 1))
    [1, 2]

    See `def:encode`, `thm:maxsat-reduction` and `lem:twin-sound` in the paper.
    """
    polynomial = reduce(formula, twin)
    layout = numbered(polynomial.symbols, wires)
    try:
        check(ConnectionGraph.of(polynomial), layout)
    except ImpossibleLayout as error:
        raise InputError(f"not a layout of the formula's polynomial: {error.reason(polynomial.symbols)}") from None
    wire_of = wire_numbers(layout)
    place = {v: index for wire in layout for index, v in enumerate(wire)}
    clauses = three_cnf(formula).clauses
    true = set()
    for clause, (marker, *triples) in _clause_copies(clauses, twin, layout):
        if all(wire_of[first] == wire_of[middle] == wire_of[last] for first, middle, last in (marker, *triples)):
            # In a good clause, x overlaps t exactly when their wires run the same way.
            for literal, variable in zip(clause, triples, strict=False):
                if (place[variable[0]] < place[variable[2]]) == (place[marker[0]] < place[marker[2]]):
                    true.add(abs(literal))
    return [v if v in true else -v for v in range(1, formula.variables + 1)]


def _clause_copies(
    clauses: Sequence[Clause], twin: tuple[int, int] | None, layout: Layout
) -> Iterator[tuple[Clause, Sequence[gadgets.Triple]]]:
    """The six triples of each clause, or of each copy of it whose symbols all survive."""
    copies = Copies(len(clauses), twin) if twin else None
    dead = dead_copies(clauses, copies, layout) if copies else set()
    for index, clause in enumerate(clauses):
        marker, variables, *ors = gadgets.clause_symbols(index)
        triples = [marker, *variables, *ors]
        for j in range(copies.each if copies else 1):
            own = [[copies.of(v)[j] for v in triple] for triple in triples] if copies else triples
            if all(dead.isdisjoint(triple) for triple in own):
                yield clause, own
