"""How the outputs of a job share their work.

A given symbol is *spanned* if the outputs come in pairs that differ only in it. It is then an index that is never
summed. The others are *looped* over, but a tensor keeps those too as indices while it has so few that the outputs take
nearly all their values. So a tensor is computed about once for each value that the outputs take on its own symbols.
"""

from collections.abc import Sequence
from itertools import islice
from typing import NamedTuple

from circuitwidth.model.polynomial import Polynomial
from circuitwidth.simulation.tensor_network.contraction.parts import Part

_LEFT_AFTER_SPANNING = 0.6  # of the passes, each of which may then cost twice as much
_PROBES = 4  # outputs; if none of them has its partner, few others will


class Outputs(NamedTuple):
    assignments: int = 1
    passes: int = 1  # the assignments of the looped symbols
    open: int = 0  # the most looped symbols that a tensor keeps
    spanned: int = 0  # the first of the given symbols


ONE_OUTPUT = Outputs()


def arranged(part: Part, outputs: Sequence[int], most_indices: int) -> tuple[Part, Outputs]:
    """The part has its spanned symbols first. No tensor keeps more given symbols than so many."""
    if not part.places:
        return part, ONE_OUTPUT
    mask = sum(1 << place for place in part.places)
    passes = {output & mask for output in outputs}
    assignments = len(passes)
    spanned: list[int] = []
    for number, place in enumerate(part.places):
        if len(spanned) < most_indices and any(key ^ 1 << place in passes for key in islice(passes, _PROBES)):
            fewer = {key & ~(1 << place) for key in passes}
            if len(fewer) <= _LEFT_AFTER_SPANNING * len(passes):
                passes = fewer
                spanned.append(number)
    most_open = min(len(passes).bit_length() - 1, most_indices - len(spanned))
    return _with_first(part, spanned), Outputs(assignments, len(passes), most_open, len(spanned))


def _with_first(part: Part, first: list[int]) -> Part:
    if first == list(range(len(first))):
        return part
    given = list(dict.fromkeys([*first, *range(len(part.places))]))
    order = [*range(part.summed), *(part.summed + number for number in given)]
    renumbered = {old: new for new, old in enumerate(order)}
    terms = {tuple(sorted([renumbered[v] for v in term])): value for term, value in part.polynomial.terms.items()}
    symbols = [part.polynomial.symbols[old] for old in order]
    return Part(Polynomial(symbols, terms), [part.places[number] for number in given])
