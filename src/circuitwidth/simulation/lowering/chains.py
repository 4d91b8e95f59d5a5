"""The segments of a qubit as a chain that can still be changed, with the diagonal gates on each."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from circuitwidth.gates import diagonals, rotations
from circuitwidth.gates.diagonals import Table
from circuitwidth.gates.rotations import Rotation


@dataclass(eq=False, slots=True)
class OpenSegment:
    rotation: Rotation  # from the one before it
    previous: "OpenSegment | None"
    # A fixed gate on two segments is found by its other one, and any other gate by itself.
    gates: "dict[OpenSegment | OpenGate, OpenGate]" = field(default_factory=dict)


@dataclass(eq=False, slots=True)
class OpenGate:
    operands: list[OpenSegment]  # none once it is taken out
    table: Table
    angle: int | None
    time: tuple[float, ...]  # it ends in infinity, so that there is always room just before it

    @property
    def is_pair(self) -> bool:
        return self.angle is None and len(self.operands) == 2


def cz_between(first: OpenSegment | None, second: OpenSegment | None) -> OpenGate | None:
    gate = first.gates.get(second) if first and second else None
    return gate if gate and diagonals.is_cz(gate.table) else None


def attach(gate: OpenGate) -> bool:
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


def detach(gate: OpenGate) -> None:
    keys: Sequence[OpenSegment | OpenGate] = gate.operands[::-1] if gate.is_pair else [gate] * len(gate.operands)
    for operand, key in zip(gate.operands, keys, strict=True):
        del operand.gates[key]


def take_out(gate: OpenGate) -> None:
    """Its phases on single operands stay."""
    detach(gate)
    for place, operand in enumerate(gate.operands):
        if gate.table[1 << place] != gate.table[0]:
            operand.rotation = rotations.product(
                rotations.phase_gate(diagonals.phase_on(gate.table, place)), operand.rotation
            )
    gate.operands = []


def drop_empty_before(segment: OpenSegment) -> OpenSegment | None:
    """Returns the one that is then before it."""
    while (previous := segment.previous) and not previous.gates:
        segment.rotation = rotations.product(segment.rotation, previous.rotation)
        segment.previous = previous.previous
    return segment.previous


def attach_early(segment: OpenSegment, gates: Sequence[OpenGate]) -> None:
    """Attaches all the gates of a segment: to the one before it, if its rotation lets them pass."""
    drop_empty_before(segment)
    for gate in gates:
        if segment.previous and rotations.keeps_z(segment.rotation):
            place = gate.operands.index(segment)
            gate.operands[place] = segment.previous
            if rotations.flips(segment.rotation):
                gate.table = diagonals.flipped(gate.table, place)
        attach(gate)
