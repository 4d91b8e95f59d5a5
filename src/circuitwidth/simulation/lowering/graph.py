"""A dynamic circuit as a graph, in which a node is a segment of a qubit or a value of a bit.

A segment is classical if its qubit may as well be measured as it begins. It then takes no room in a state vector, and
the gates on it only read its value: docs/mathematics.md, "Sampling".
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from circuitwidth.gates import diagonals, rotations
from circuitwidth.gates.diagonals import Table
from circuitwidth.gates.rotations import Rotation
from circuitwidth.model.conditions import Condition, bits_in
from circuitwidth.model.program import Operation
from circuitwidth.runtime.pace import Check, checked, no_check


class Turn(NamedTuple):
    """A segment. If the node before it is classical, its qubit starts from that value."""

    previous: int
    turn: Rotation


class Value(NamedTuple):
    condition: Condition  # on classical nodes


class Repetition(NamedTuple):
    """A loop, which runs as it is written. Each operand has a node before it and after it."""

    operation: Operation
    guard: Condition  # on classical nodes
    qubits_before: dict[int, int]
    bits_before: dict[int, int]
    qubits_after: dict[int, int]
    bits_after: dict[int, int]


class After(NamedTuple):
    loop: int
    previous: int  # the qubit's segment before the loop; for a bit, the node of 0


class Gate(NamedTuple):
    operands: list[int]
    table: Table  # a single entry is a phase where all the operands are 1


Node = Turn | Value | Repetition | After


@dataclass
class Graph:
    nodes: list[Node] = field(default_factory=lambda: [Value(False)])
    is_classical: list[bool] = field(default_factory=lambda: [True])
    gates: list[Gate] = field(default_factory=list)
    gates_on: dict[int, list[int]] = field(default_factory=dict)
    outputs: list[int] = field(default_factory=list)  # the last node of each bit

    def add(self, node: Node, is_classical: bool) -> int:
        self.nodes.append(node)
        self.is_classical.append(is_classical)
        return len(self.nodes) - 1

    def add_gate(self, gate: Gate) -> None:
        for operand in gate.operands:
            self.gates_on.setdefault(operand, []).append(len(self.gates))
        self.gates.append(gate)

    def needs(self, number: int) -> list[int]:
        """The nodes that must come before it."""
        match self.nodes[number]:
            case Turn(previous, _):
                gates = () if self.is_classical[previous] else self.gates_on.get(previous, ())
                return [previous, *(operand for gate in gates for operand in self.gates[gate].operands)]
            case Value(condition):
                return sorted(bits_in(condition))
            case Repetition(_, guard, qubits, bits, _, _):
                return [*qubits.values(), *bits.values(), *sorted(bits_in(guard))]
            case After(loop, _):
                return [loop]

    def quantum_before(self, number: int) -> int | None:
        """The segment before it, if that is in the state vector."""
        node = self.nodes[number]
        return node.previous if isinstance(node, (Turn, After)) and not self.is_classical[node.previous] else None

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


def settled(graph: Graph, check: Check = no_check) -> list[int]:
    """Marks the classical segments, and returns in order the nodes that the outputs depend on."""
    seen = bytearray(len(graph.nodes))
    order = [number for output in sorted(graph.outputs) for number in in_order(output, graph.needs, seen, check)]
    held = {number for node in graph.nodes if isinstance(node, Repetition) for number in node.qubits_before.values()}
    for number in checked(order, check):
        if number not in held and isinstance(node := graph.nodes[number], Turn) and _is_a_basis_state(graph, node):
            graph.is_classical[number] = True
    return _pruned(graph, order, check)


def _is_a_basis_state(graph: Graph, node: Turn) -> bool:
    """It was one a turn ago, or two turns ago as the target of gates such as Toffoli's, whose controls are too."""
    middle = node.previous
    if graph.is_classical[middle]:
        return rotations.keeps_z(node.turn)
    entering = graph.nodes[middle]
    if not (isinstance(entering, Turn) and graph.is_classical[entering.previous]):
        return False
    turn = entering.turn
    for operands, table in (graph.gates[gate] for gate in graph.gates_on.get(middle, ())):
        if not all(graph.is_classical[operand] for operand in operands if operand != middle):
            return False
        first, *others = _phases_on(operands.index(middle), table)
        if any(diagonals.times(other, first.conjugate()).imag for other in others):
            return False
        turn = rotations.product(rotations.phase_turn(first), turn)
    either_sign = turn, rotations.product(rotations.phase_turn(-1), turn)
    return all(rotations.keeps_z(rotations.product(node.turn, signed)) for signed in either_sign)


def _phases_on(place: int, table: Table) -> Sequence[complex]:
    """For each value of the other operands."""
    if len(table) == 1:
        return 1, table[0]
    pairs = zip(diagonals.restricted(table, place, 0), diagonals.restricted(table, place, 1), strict=True)
    return [diagonals.times(one, zero.conjugate()) for zero, one in pairs]


def _pruned(graph: Graph, order: list[int], check: Check) -> list[int]:
    """Backwards in time. A segment that nothing needed will turn again is classical."""
    needed, continued, kept = set(graph.outputs), set(), []
    for number in checked(reversed(order), check):
        if number not in needed:
            continue
        node = graph.nodes[number]
        if number not in continued:
            graph.is_classical[number] = True
        if isinstance(node, Turn):
            continued.add(node.previous)
            if graph.is_classical[number] and rotations.keeps_z(node.turn):
                graph.is_classical[node.previous] = True
        elif isinstance(node, Repetition):
            continued.update(node.qubits_before.values())
            for unused in set(node.qubits_after.values()) - needed:
                graph.is_classical[unused] = True
                kept.append(unused)
        needed.update(graph.needs(number))
        kept.append(number)
    return kept[::-1]
