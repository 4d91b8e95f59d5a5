"""Which instructions a question needs, and the order of the wires in the chain."""

from collections import Counter
from collections.abc import Mapping, Sequence
from itertools import pairwise

from circuitwidth.simulation.matrix_product_state.instructions import ChainInstruction, ChainOpcode

_WORTH_A_NEW_ORDER = 0.9  # the user's own numbering often follows something that the distances do not show


def in_light_cone(instructions: list[ChainInstruction], is_diagonal: Mapping[int, bool]) -> list[ChainInstruction]:
    """Of what is observed on some wires, in the basis of Z or in another. A dynamic circuit stays whole."""
    observed, kept = dict(is_diagonal), []
    for instruction in reversed(instructions):
        operator, wires, data = instruction
        if operator is ChainOpcode.MATRIX:
            if wires[0] in observed:
                kept.append(instruction)
                if data[0] and data[1]:
                    observed[wires[0]] = False
        elif operator is not ChainOpcode.DIAGONAL and operator is not ChainOpcode.UNBOUND:
            return instructions
        elif False in map(observed.get, wires):
            kept.append(instruction)
            for wire in wires:
                observed.setdefault(wire, True)
    return kept[::-1]


def places_for(instructions: Sequence[ChainInstruction], wires: int) -> Sequence[int]:
    """For each wire, its place in the order that keeps the gates' operands closest."""
    gates = Counter(operands for _, operands, _ in instructions if len(operands) > 1)
    as_numbered = range(wires)
    length = _length_of(gates, as_numbered)
    if length == sum(count * (len(operands) - 1) for operands, count in gates.items()):
        return as_numbered
    by_first_use = list(dict.fromkeys([*(wire for operands in gates for wire in operands), *as_numbered]))
    best = min(map(_places_of, [by_first_use, _cuthill_mckee(gates, wires)]), key=lambda own: _length_of(gates, own))
    return best if _length_of(gates, best) < _WORTH_A_NEW_ORDER * length else as_numbered


def _length_of(gates: Counter[tuple[int, ...]], place_of: Sequence[int]) -> int:
    spans = ((count, [place_of[wire] for wire in operands]) for operands, count in gates.items())
    return sum(count * (max(places) - min(places)) for count, places in spans)


def _places_of(order: Sequence[int]) -> Sequence[int]:
    return sorted(range(len(order)), key=order.__getitem__)


def _cuthill_mckee(gates: Counter[tuple[int, ...]], wires: int) -> list[int]:
    from scipy.sparse import csr_matrix
    from scipy.sparse.csgraph import reverse_cuthill_mckee

    rows, columns = zip(*{pair for operands in gates for pair in pairwise(operands)}, strict=True)
    return list(map(int, reverse_cuthill_mckee(csr_matrix(([1] * len(rows), (rows, columns)), (wires, wires)))))
