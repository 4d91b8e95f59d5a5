"""The segments of a qubit as a chain that can still be changed, with the diagonal gates on each."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from circuitwidth.gates import diagonals, rotations
from circuitwidth.gates.diagonals import Table
from circuitwidth.gates.rotations import Rotation


@dataclass(eq=False, slots=True)
class Segment:
    turn: Rotation  # from the one before it
    previous: "Segment | None"
    # A fixed gate on two segments is found by its other one, and any other gate by itself.
    gates: "dict[Segment | Diagonal, Diagonal]" = field(default_factory=dict)


@dataclass(eq=False, slots=True)
class Diagonal:
    operands: list[Segment]  # none once it is taken out
    table: Table
    angle: int | None
    time: tuple[float, ...]  # it ends in infinity, so that there is always room just before it

    @property
    def is_pair(self) -> bool:
        return self.angle is None and len(self.operands) == 2


def cz_between(first: Segment | None, second: Segment | None) -> Diagonal | None:
    gate = first.gates.get(second) if first and second else None
    return gate if gate and diagonals.is_cz(gate.table) else None


def attach(gate: Diagonal) -> bool:
    """False if that leaves no gate, as when two cancel."""
    if not gate.is_pair:
        for operand in gate.operands:
            operand.gates[gate] = gate
        return True
    first, second = gate.operands
    if other := first.gates.get(second):
        other.table = diagonals.merged(other.table, gate.table, other.operands[0] is second)
        gate.operands = []
        gate = other
    first.gates[second] = second.gates[first] = gate
    if diagonals.is_product(gate.table):
        take_out(gate)
    return bool(gate.operands)


def detach(gate: Diagonal) -> None:
    keys: Sequence[Segment | Diagonal] = gate.operands[::-1] if gate.is_pair else [gate] * len(gate.operands)
    for operand, key in zip(gate.operands, keys, strict=True):
        del operand.gates[key]


def take_out(gate: Diagonal) -> None:
    """Its phases on single operands stay."""
    detach(gate)
    for place, operand in enumerate(gate.operands):
        if gate.table[1 << place] != gate.table[0]:
            operand.turn = rotations.product(rotations.phase_turn(diagonals.phase_on(gate.table, place)), operand.turn)
    gate.operands = []


def drop_empty_before(segment: Segment) -> None:
    while (previous := segment.previous) and not previous.gates:
        segment.turn = rotations.product(segment.turn, previous.turn)
        segment.previous = previous.previous


def attach_early(segment: Segment, gates: Sequence[Diagonal]) -> None:
    """Attaches all the gates of a segment: to the one before it, if its turn lets them pass."""
    drop_empty_before(segment)
    for gate in gates:
        if segment.previous and rotations.keeps_z(segment.turn):
            place = gate.operands.index(segment)
            gate.operands[place] = segment.previous
            if rotations.flips(segment.turn):
                gate.table = diagonals.flipped(gate.table, place)
        attach(gate)
