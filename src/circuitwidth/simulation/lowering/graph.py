"""A circuit as a graph, in which a node is a segment of a qubit or a value of a bit. The global phase is not kept.

Diagonal gates act on segments, and a single-qubit gate leads from each segment to the next. All gates on one segment
commute, so their order does not matter.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

from circuitwidth.gates import diagonals
from circuitwidth.gates.diagonals import Table
from circuitwidth.gates.rotations import Rotation
from circuitwidth.model.conditions import Condition, bits_in
from circuitwidth.model.program import Angle, AnyGate, Operation
from circuitwidth.runtime.polling import Check
from circuitwidth.simulation.lowering.lowered import LoweredGate

ZERO = 0  # the first node: the bit 0, and so also the state |0>


class Segment(NamedTuple):
    """If the node before it is classical, its qubit starts from that value."""

    previous: int
    rotation: Rotation


class BitValue(NamedTuple):
    condition: Condition  # on classical nodes


class LoopNode(NamedTuple):
    """A loop, which runs as it is written. Each operand has a node before it and after it."""

    operation: Operation
    guard: Condition  # on classical nodes
    qubits_before: dict[int, int]
    bits_before: dict[int, int]
    qubits_after: dict[int, int]
    bits_after: dict[int, int]
    lowered: dict[AnyGate, list[LoweredGate]]  # the gates in it


class AfterLoop(NamedTuple):
    loop: int
    previous: int  # the qubit's segment before the loop; for a bit, the node of 0


class DiagonalGate(NamedTuple):
    operands: list[int]
    table: Table  # a single entry is a phase where all the operands are 1
    angle: int | None  # the number of an unbound one. The table is then a generator


Node = Segment | BitValue | LoopNode | AfterLoop


@dataclass
class SegmentGraph:
    nodes: list[Node] = field(default_factory=lambda: [BitValue(False)])
    is_classical: list[bool] = field(default_factory=lambda: [True])
    gates: list[DiagonalGate] = field(default_factory=list)  # in time order
    angles: list[Angle] = field(default_factory=list)  # the unbound ones
    outputs: list[int] = field(default_factory=list)  # of a measured circuit: the last node of each bit
    last: dict[int, int] = field(default_factory=dict)  # of a unitary one: that of each used qubit, which has no gates

    def add(self, node: Node, is_classical: bool) -> int:
        self.nodes.append(node)
        self.is_classical.append(is_classical)
        return len(self.nodes) - 1

    @cached_property
    def gates_on(self) -> dict[int, list[int]]:
        found: dict[int, list[int]] = {}
        for number, gate in enumerate(self.gates):
            for operand in gate.operands:
                found.setdefault(operand, []).append(number)
        return found

    def bound(self, angles: Sequence[float]) -> "SegmentGraph":
        """With these values for its unbound angles."""
        gates = [
            own
            if own.angle is None
            else DiagonalGate(own.operands, diagonals.at_angle(own.table, angles[own.angle]), None)
            for own in self.gates
        ]
        return replace(self, gates=gates, angles=[])

    def segment(self, number: int) -> Segment:
        node = self.nodes[number]
        assert isinstance(node, Segment)
        return node

    def needs(self, number: int) -> list[int]:
        """The nodes that must come before it."""
        match self.nodes[number]:
            case Segment(previous, _):
                gates = () if self.is_classical[previous] else self.gates_on.get(previous, ())
                return [previous, *(operand for gate in gates for operand in self.gates[gate].operands)]
            case BitValue(condition):
                return sorted(bits_in(condition))
            case LoopNode(_, guard, qubits, bits):
                return [*qubits.values(), *bits.values(), *sorted(bits_in(guard))]
            case AfterLoop(loop, _):
                return [loop]

    def light_cone(self, qubits: Iterable[int], check: Check) -> list[int]:
        """The segments of a unitary circuit that the state of these qubits depends on, in order."""
        seen = bytearray(len(self.nodes))
        seen[ZERO] = True
        return [own for q in qubits if q in self.last for own in in_order(self.last[q], self.needs, seen, check)]

    def quantum_before(self, number: int) -> int | None:
        """The segment before it, if that is in the state vector."""
        node = self.nodes[number]
        return (
            node.previous if isinstance(node, (Segment, AfterLoop)) and not self.is_classical[node.previous] else None
        )

    def is_start(self, number: int) -> bool:
        return not self.is_classical[number] and self.quantum_before(number) is None

    def is_finish(self, number: int) -> bool:
        return self.is_classical[number] and self.quantum_before(number) is not None


def in_order(goal: int, needs: Callable[[int], Iterable[int]], seen: bytearray, check: Check) -> Iterator[int]:
    """The goal and all that it needs, each after its own needs, but for the nodes that have been seen."""
    if seen[goal]:
        return
    seen[goal] = True
    stack = [(goal, iter(needs(goal)))]
    while stack:
        check()
        for need in stack[-1][1]:
            if not seen[need]:
                seen[need] = True
                stack.append((need, iter(needs(need))))
                break
        else:
            yield stack.pop()[0]
