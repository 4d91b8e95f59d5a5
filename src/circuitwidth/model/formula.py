"""Formulas in conjunctive normal form."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass

from circuitwidth import limits
from circuitwidth.errors import InputError


@dataclass(frozen=True, init=False)
class Formula:
    """Clauses of any length over the variables 1 to `variables`; a negative literal is a negated variable.

    >>> from circuitwidth.hardness import Formula
    >>> Formula([(1, -2), (2, 3, 4, 5)]).satisfied([1, 2, -3, -4, -5])
    2
    """

    clauses: tuple[tuple[int, ...], ...]
    variables: int

    def __init__(self, clauses: Iterable[Iterable[int]], variables: int = 0) -> None:
        frozen = tuple(map(tuple, clauses))
        literals = [literal for clause in frozen for literal in clause]
        if not all(isinstance(literal, int) and literal for literal in literals):
            raise InputError("a literal must be a whole number other than 0")
        variables = max([variables, *map(abs, literals)])
        limits.VARIABLES.check(variables)
        object.__setattr__(self, "clauses", frozen)
        object.__setattr__(self, "variables", variables)

    def satisfied(self, assignment: Collection[int]) -> int:
        """How many clauses hold one of the literals of the `assignment`."""
        true = set(assignment)
        return sum(not true.isdisjoint(clause) for clause in self.clauses)
