"""The widths at which the paper's theorems separate formulas. Here m counts clauses after splitting."""

import math
from fractions import Fraction

from circuitwidth.errors import InputError
from circuitwidth.hardness.three_cnf import three_cnf
from circuitwidth.hardness.twin import Copies
from circuitwidth.model.formula import Formula

_SOUND_N = 61


def budget(formula: Formula) -> int:
    """k = 1 + 6m, which the width reaches exactly when the `formula` of m clauses is satisfiable.

    >>> from circuitwidth.hardness import Formula, budget
    >>> budget(Formula([(1, 2, 3), (-1, -1, -1)]))
    13

    See `thm:completeness` and `thm:soundness` in the paper.
    """
    return 1 + 6 * len(three_cnf(formula).clauses)


def threshold(formula: Formula, satisfied: int) -> int:
    """1 + 7m - t: the width is at most this exactly when t of the `formula`'s m clauses can be `satisfied`.

    >>> from circuitwidth.hardness import Formula, threshold
    >>> threshold(Formula([(1, 2, 3), (-1, -1, -1)]), 1)
    14

    See `thm:maxsat-reduction` in the paper.
    """
    return budget(formula) + _unsatisfied(formula, satisfied)


def twin_bounds(formula: Formula, twin: tuple[int, int], satisfied: int) -> tuple[int, int | None]:
    """With `twin=(M, N)`, the width is at most the first if the `formula` is satisfiable (`lem:twin-complete`).

    It is at least the second if at most so many clauses can be `satisfied` (`lem:twin-sound`). That
    lemma needs N > 60, and the second is None otherwise.

    >>> from circuitwidth.hardness import Formula, twin_bounds
    >>> twin_bounds(Formula([(1, 2, 3), (-1, -1, -1)]), (2, 1), 2)
    (26, None)

    See those two lemmas in the paper.
    """
    m = len(three_cnf(formula).clauses)
    copies = Copies(m, twin)
    complete = 6 * copies.each * m + copies.of_base
    sound = complete + _unsatisfied(formula, satisfied) * copies.each - 750 * m
    return complete, sound if twin[1] >= _SOUND_N else None


def twin_parameters(epsilon: float | Fraction) -> tuple[int, int]:
    """The M and N with which `thm:degree2-hard` gets the ratio 49/48 - `epsilon`. It needs m >= M/N.

    >>> from circuitwidth.hardness import twin_parameters
    >>> twin_parameters(0.01)
    (16221, 61)

    See the proof of that theorem in the paper.
    """
    if not 0 < epsilon < Fraction(1, 48):
        raise InputError(f"epsilon must lie strictly between 0 and 1/48, not {epsilon}")
    return math.floor((750 + _SOUND_N) / (5 * Fraction(str(epsilon)))) + 1, _SOUND_N


def _unsatisfied(formula: Formula, satisfied: int) -> int:
    if not 0 <= satisfied <= len(formula.clauses):
        raise InputError(f"the formula has {len(formula.clauses)} clauses, so {satisfied} cannot be satisfied")
    return len(formula.clauses) - satisfied
