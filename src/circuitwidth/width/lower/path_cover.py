"""Wires are paths of links that cover the symbols; weights on the symbols limit how many links they use."""

from circuitwidth import _kernel
from circuitwidth.runtime.budget import Budget
from circuitwidth.width.bounds import Bounds
from circuitwidth.width.proof import Proof


def path_cover_bound(bounds: Bounds, budget: Budget) -> Proof | None:
    bound, halves = _kernel.path_cover(bounds.kernel, budget.expired)
    if bound <= bounds.lower:
        return None
    half = [v for v, weight in enumerate(halves) if weight == 1]
    whole = [v for v, weight in enumerate(halves) if weight == 2]
    return Proof("path cover", bound, symbols={"half": half, "whole": whole})
