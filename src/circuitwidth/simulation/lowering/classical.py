"""Which segments are classical, and which nodes the outputs depend on. See docs/mathematics/sampling.md.

A segment is classical if its qubit may as well be measured as it begins. It then takes no room in a state vector, and
the gates on it only read its value.
"""

from collections.abc import Sequence

from circuitwidth.gates import diagonals, rotations
from circuitwidth.gates.diagonals import Table
from circuitwidth.runtime.polling import Check, checked
from circuitwidth.simulation.lowering.graph import LoopNode, Segment, SegmentGraph, in_order


def mark_classical(graph: SegmentGraph, check: Check) -> list[int]:
    """Returns, in order, the nodes that the outputs depend on."""
    seen = bytearray(len(graph.nodes))
    order = [number for output in sorted(graph.outputs) for number in in_order(output, graph.needs, seen, check)]
    held = {number for node in graph.nodes if isinstance(node, LoopNode) for number in node.qubits_before.values()}
    for number in checked(order, check):
        if number not in held and isinstance(node := graph.nodes[number], Segment) and _is_a_basis_state(graph, node):
            graph.is_classical[number] = True
    return _pruned(graph, order, check)


def _is_a_basis_state(graph: SegmentGraph, node: Segment) -> bool:
    """It was one a segment ago; or two ago, as the target of gates such as Toffoli's whose controls are too."""
    middle = node.previous
    if graph.is_classical[middle]:
        return rotations.keeps_z(node.rotation)
    entering = graph.nodes[middle]
    if not (isinstance(entering, Segment) and graph.is_classical[entering.previous]):
        return False
    rotation = entering.rotation
    for operands, table, angle in (graph.gates[gate] for gate in graph.gates_on.get(middle, ())):
        if angle is not None or not all(graph.is_classical[operand] for operand in operands if operand != middle):
            return False
        first, *others = _phases_on(operands.index(middle), table)
        if any(rotations.times(other, first.conjugate()).imag for other in others):
            return False
        rotation = rotations.product(rotations.phase_gate(first), rotation)
    either_sign = rotation, rotations.product(rotations.phase_gate(-1), rotation)
    return all(rotations.keeps_z(rotations.product(node.rotation, signed)) for signed in either_sign)


def _phases_on(place: int, table: Table) -> Sequence[complex]:
    """For each value of the other operands."""
    if len(table) == 1:
        return 1, table[0]
    pairs = zip(diagonals.restricted(table, place, 0), diagonals.restricted(table, place, 1), strict=True)
    return [rotations.times(one, zero.conjugate()) for zero, one in pairs]


def _pruned(graph: SegmentGraph, order: list[int], check: Check) -> list[int]:
    """Backwards in time. A segment that nothing needed will follow is classical."""
    needed, continued, kept = set(graph.outputs), set(), []
    for number in checked(reversed(order), check):
        if number not in needed:
            continue
        node = graph.nodes[number]
        if number not in continued:
            graph.is_classical[number] = True
        if isinstance(node, Segment):
            continued.add(node.previous)
            if graph.is_classical[number] and rotations.keeps_z(node.rotation):
                graph.is_classical[node.previous] = True
        elif isinstance(node, LoopNode):
            continued.update(node.qubits_before.values())
            for unused in set(node.qubits_after.values()) - needed:
                graph.is_classical[unused] = True
                kept.append(unused)
        needed.update(graph.needs(number))
        kept.append(number)
    return kept[::-1]
