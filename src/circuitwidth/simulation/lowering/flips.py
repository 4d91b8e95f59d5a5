"""The target of gates such as Toffoli's: a segment between two H, on which the other operands only decide a sign."""

from functools import lru_cache
from typing import NamedTuple

from circuitwidth.gates import diagonals, rotations
from circuitwidth.gates.diagonals import Table
from circuitwidth.gates.rotations import Rotation
from circuitwidth.model.conditions import Condition, all_of, is_set, parity_of
from circuitwidth.simulation.lowering.graph import DiagonalGate, SegmentGraph

_NO_GATE = DiagonalGate([], (1,), None)


class Flips(NamedTuple):
    """The gates on a segment are a fixed phase gate, and Z for each product of other nodes that is 1."""

    phase_gate: Rotation
    products: list[frozenset[int]]

    @classmethod
    def on(cls, graph: SegmentGraph, segment: int) -> "Flips | None":
        """Only the gates together need be so, as in a Toffoli gate that is made of T gates."""
        phases = dict[frozenset[int], complex]()
        for _, (operands, table, angle) in _gates_on(graph, segment):
            if angle is not None:
                return None
            place = operands.index(segment)
            others = [*operands[:place], *operands[place + 1 :]]
            for chosen, phase in _phases_of_products(table, place):
                product = frozenset([node for bit, node in enumerate(others) if chosen >> bit & 1])
                phases[product] = rotations.times(phases.get(product, 1), phase)
        constant = phases.pop(frozenset(), 1)
        if any(phase.imag for phase in phases.values()):
            return None
        return cls(rotations.phase_gate(constant), [product for product, sign in phases.items() if sign.real < 0])

    def added_to(self, node: int) -> Condition:
        return parity_of([is_set(node), *(all_of(map(is_set, product)) for product in self.products)])


def take_gates_off(graph: SegmentGraph, segment: int) -> None:
    """What they do where it is 0 stays, on their other operands."""
    for number, (operands, table, _) in _gates_on(graph, segment):
        others = [operand for operand in operands if operand != segment]
        left = diagonals.restricted(table, operands.index(segment), 0)
        is_wide = len(table) == 1
        graph.gates[number] = _NO_GATE if is_wide or len(set(left)) == 1 else DiagonalGate(others, left, None)


def _gates_on(graph: SegmentGraph, segment: int) -> list[tuple[int, DiagonalGate]]:
    """The graph's own lists still have the gates that were taken off."""
    numbered = ((number, graph.gates[number]) for number in graph.gates_on.get(segment, ()))
    return [(number, gate) for number, gate in numbered if segment in gate.operands]


@lru_cache(1024)
def _phases_of_products(table: Table, place: int) -> list[tuple[int, complex]]:
    """The phase on one operand is the product of these, over the sets of the others that are all 1."""
    if len(table) == 1:
        return [(-1, table[0])]
    pairs = zip(diagonals.restricted(table, place, 0), diagonals.restricted(table, place, 1), strict=True)
    phases = [rotations.times(one, zero.conjugate()) for zero, one in pairs]
    for bit in range(len(phases).bit_length() - 1):
        for chosen in (chosen for chosen in range(len(phases)) if chosen >> bit & 1):
            phases[chosen] = rotations.times(phases[chosen], phases[chosen ^ 1 << bit].conjugate())
    return [(chosen, phase) for chosen, phase in enumerate(phases) if phase.imag or phase.real < 0]
