"""The paper's reductions from satisfiability: formula to polynomial, assignment to layout, and back.

>>> from circuitwidth.hardness import Formula, budget, decode, encode, reduce
>>> formula = Formula([(1, 2, 3), (-1, 2, -3)])
>>> wires = encode(formula, [1, 2, 3])
>>> len(reduce(formula).symbols), len(wires), budget(formula)
(37, 13, 13)
>>> decode(formula, wires)
[1, 2, 3]
"""

from circuitwidth.formats.cnf import read_formula
from circuitwidth.hardness.assignments import decode, encode
from circuitwidth.hardness.reduction import reduce, size
from circuitwidth.hardness.thresholds import budget, threshold, twin_bounds, twin_parameters
from circuitwidth.model.formula import Formula

__all__ = [
    "Formula",
    "budget",
    "decode",
    "encode",
    "read_formula",
    "reduce",
    "size",
    "threshold",
    "twin_bounds",
    "twin_parameters",
]
