"""Any formula as one with exactly three literals a clause, with the same least number of unsatisfied clauses."""

from collections.abc import Collection
from typing import NamedTuple

from circuitwidth.model.formula import Formula

Clause = tuple[int, int, int]


class ThreeCnf(NamedTuple):
    clauses: list[Clause]
    true_helpers: set[int]  # the added variables that the assignment, if one was given, makes true


def three_cnf(formula: Formula, assignment: Collection[int] = ()) -> ThreeCnf:
    """A short clause repeats a literal, a long one becomes a chain, and an empty one a contradiction."""
    clauses: list[Clause] = []
    true_helpers = set()
    helper = formula.variables
    for clause in formula.clauses:
        if not clause:
            helper += 1
            clauses += [(helper, helper, helper), (-helper, -helper, -helper)]
            continue
        first, *rest = *clause, *[clause[-1]] * (3 - len(clause))
        holds = first in assignment
        for literal in rest[:-2]:
            helper += 1
            clauses.append((first, literal, helper))
            holds = holds or literal in assignment
            if not holds:
                true_helpers.add(helper)
            first = -helper
        clauses.append((first, rest[-2], rest[-1]))
    return ThreeCnf(clauses, true_helpers)
