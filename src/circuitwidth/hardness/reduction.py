"""From a formula to its polynomial."""

from collections import Counter
from math import comb

from circuitwidth import limits
from circuitwidth.hardness import gadgets
from circuitwidth.hardness.three_cnf import three_cnf
from circuitwidth.hardness.twin import Copies
from circuitwidth.model.formula import Formula
from circuitwidth.model.polynomial import Polynomial

_QUADRATIC_PER_CLAUSE = 12
_CUBIC_PER_CLAUSE = 18


def size(formula: Formula, twin: tuple[int, int] | None = None) -> tuple[int, int]:
    """The numbers of symbols and of terms that `reduce(formula, twin)` would give, without building anything.

    >>> from circuitwidth.hardness import Formula, size
    >>> size(Formula([(1, 2, 3), (-1, -1, -1)]))
    (37, 81)

    See `sec:reduction` in the paper.
    """
    clauses = three_cnf(formula).clauses
    m = len(clauses)
    occurrences = Counter(abs(literal) for clause in clauses for literal in clause)
    cubic = _CUBIC_PER_CLAUSE * m + 3 * sum(comb(count, 2) for count in (m, *occurrences.values()))
    quadratic, others = _QUADRATIC_PER_CLAUSE * m, gadgets.SYMBOLS_PER_CLAUSE * m
    if twin is None:
        return 1 + others, quadratic + cubic
    copies = Copies(m, twin)
    each, base = copies.each, copies.of_base
    cliques = comb(base, 2) + others * comb(each, 2)
    return base + others * each, cliques + quadratic * each + others * each * base + cubic * each**2


def require_within_limits(formula: Formula, twin: tuple[int, int] | None) -> None:
    symbols, terms = size(formula, twin)
    limits.TERMS.check(terms)
    limits.SYMBOLS.check(symbols)


def reduce(formula: Formula, twin: tuple[int, int] | None = None) -> Polynomial:
    """The polynomial whose width is `budget(formula)` plus the least number of unsatisfied clauses.

    With `twin=(M, N)` in place of the default None, it is the twin polynomial of degree 2.

    >>> from circuitwidth.hardness import Formula, reduce
    >>> reduce(Formula([(1, 2, 3), (-1, -1, -1)]))
    <Polynomial with 37 symbols and 81 terms>

    See `sec:reduction` and `def:twin-poly` in the paper.
    """
    require_within_limits(formula, twin)
    clauses = three_cnf(formula).clauses
    names, terms = gadgets.names(clauses), gadgets.terms(clauses)
    if twin is not None:
        copies = Copies(len(clauses), twin)
        names, terms = copies.names(names), copies.terms(terms)
    return Polynomial(names, {tuple(sorted(term)): 1 for term in terms})
