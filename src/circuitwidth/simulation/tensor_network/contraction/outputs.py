"""How the outputs of a job share their work.

An open index is *spanned* if the outputs come in pairs that differ only in it. Every tensor then keeps it. The others
are *looped* over, but a tensor keeps those too while it has so few that the outputs take nearly all their values. So a
tensor is computed about once for each value that the outputs take on its own open indices.
"""

from collections.abc import Sequence
from itertools import islice
from typing import NamedTuple

from circuitwidth.model.polynomial import Polynomial
from circuitwidth.simulation.tensor_network.contraction.components import Component

_LEFT_AFTER_SPANNING = 0.6  # of the passes, each of which may then cost twice as much
_PROBES = 4  # outputs; if none of them has its partner, few others will


class Outputs(NamedTuple):
    assignments: int = 1
    passes: int = 1  # the assignments of the looped indices
    open: int = 0  # the most looped indices that a tensor keeps
    spanned: int = 0  # the first of the open indices


ONE_OUTPUT = Outputs()


def arranged(component: Component, outputs: Sequence[int], most_indices: int) -> tuple[Component, Outputs]:
    """The component has its spanned indices first. No tensor keeps more open indices than so many."""
    if not component.positions:
        return component, ONE_OUTPUT
    mask = sum(1 << position for position in component.positions)
    passes = {output & mask for output in outputs}
    assignments = len(passes)
    spanned: list[int] = []
    for number, position in enumerate(component.positions):
        if len(spanned) < most_indices and any(key ^ 1 << position in passes for key in islice(passes, _PROBES)):
            fewer = {key & ~(1 << position) for key in passes}
            if len(fewer) <= _LEFT_AFTER_SPANNING * len(passes):
                passes = fewer
                spanned.append(number)
    most_open = min(len(passes).bit_length() - 1, most_indices - len(spanned))
    return _with_first(component, spanned), Outputs(assignments, len(passes), most_open, len(spanned))


def _with_first(component: Component, first: list[int]) -> Component:
    if first == list(range(len(first))):
        return component
    open_order = list(dict.fromkeys([*first, *range(len(component.positions))]))
    order = [*range(component.summed), *(component.summed + number for number in open_order)]
    renumbered = {old: new for new, old in enumerate(order)}
    terms = {tuple(sorted([renumbered[v] for v in term])): value for term, value in component.polynomial.terms.items()}
    symbols = [component.polynomial.symbols[old] for old in order]
    return Component(Polynomial(symbols, terms), [component.positions[number] for number in open_order])
