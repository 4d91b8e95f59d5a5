"""What is done to a state vector, on wires that have no positions yet. Entries are known by their start in a list."""

from dataclasses import dataclass
from typing import NamedTuple

from circuitwidth.simulation.statevector.code import Opcode

IDENTITY = 1, 0, 0, 1


class GateFactor(NamedTuple):
    """A diagonal table, or a matrix by rows. The first operand is bit 0, and the variable v is the operand ~v."""

    operands: tuple[int, ...]
    entries: int
    is_diagonal: bool


@dataclass(slots=True)
class FusedGate:
    """The product of its factors, in one pass. It is diagonal in its controls."""

    targets: set[int]
    controls: set[int]
    factors: list[GateFactor]


class Phase(NamedTuple):
    """Where all its operands are 1. They are too many for a table."""

    operands: tuple[int, ...]
    entries: int


class Start(NamedTuple):
    """A new wire: a matrix, on the basis state that a variable holds."""

    wire: int
    source: int
    entries: int


class Measure(NamedTuple):
    """It ends the wire."""

    wire: int
    result: int


class Coin(NamedTuple):
    """A wire that would start and be measured at once."""

    source: int
    entries: int
    result: int


class Logic(NamedTuple):
    kind: Opcode
    literals: list[int]
    result: int


class JumpIf(NamedTuple):
    literals: list[int]
    label: int


class Label(NamedTuple):
    number: int


class Pin(NamedTuple):
    """Code with jumps follows, up to a pin of None. It has only these targets, and must leave all wires in place."""

    wires: frozenset[int] | None


VectorStep = FusedGate | Phase | Start | Measure | Coin | Logic | JumpIf | Label | Pin
