"""Which segments are classical, and which nodes the outputs depend on. See docs/mathematics/sampling.md.

A segment is classical if its qubit may as well be measured as it begins. It then takes no room in a state vector, and
the gates on it only read its value.
"""

from collections import defaultdict

from circuitwidth.gates import rotations
from circuitwidth.runtime.polling import Check, checked
from circuitwidth.simulation.lowering.flips import Flips, take_gates_off
from circuitwidth.simulation.lowering.graph import BitValue, LoopNode, Segment, SegmentGraph, in_order


def mark_classical(graph: SegmentGraph, measures_before_logic: bool, check: Check) -> list[int]:
    """Returns, in order, the nodes that the outputs depend on. Reversible gates on classical nodes become logic."""
    order = _needed(graph, check)
    held = {number for node in graph.nodes if isinstance(node, LoopNode) for number in node.qubits_before.values()}
    if sum(_follow_basis_state(graph, number) for number in checked(order, check) if number not in held):
        order = _needed_after_a_change(graph, check)
    kept = _pruned(graph, order, check)
    if measures_before_logic and _measure_before_logic(graph, kept, check):
        return _pruned(graph, _needed_after_a_change(graph, check), check)
    return kept


def _needed(graph: SegmentGraph, check: Check) -> list[int]:
    seen = bytearray(len(graph.nodes))
    return [number for output in sorted(graph.outputs) for number in in_order(output, graph.needs, seen, check)]


def _needed_after_a_change(graph: SegmentGraph, check: Check) -> list[int]:
    vars(graph).pop("gates_on", None)
    return _needed(graph, check)


def _target_before(graph: SegmentGraph, number: int) -> tuple[int, Segment, Flips] | None:
    """The segment before this one, if a flip of its sign is a flip of this one's value."""
    node = graph.nodes[number]
    if isinstance(node, Segment) and rotations.is_balanced(node.rotation) and not graph.is_classical[node.previous]:
        target = graph.nodes[node.previous]
        if isinstance(target, Segment) and (flips := Flips.on(graph, node.previous)):
            both = rotations.product(node.rotation, rotations.product(flips.phase_gate, target.rotation))
            return node.previous, Segment(target.previous, both), flips
    return None


def _follow_basis_state(graph: SegmentGraph, number: int) -> bool:
    """Marks a segment that is one. Returns whether that changed the graph."""
    node, is_classical = graph.nodes[number], graph.is_classical
    if not isinstance(node, Segment):
        return False
    if is_classical[node.previous]:
        is_classical[number] |= rotations.keeps_z(node.rotation)
        return False
    before = graph.nodes[node.previous]
    if not (isinstance(before, Segment) and is_classical[before.previous] and (found := _target_before(graph, number))):
        return False
    target, without_gates, flips = found
    if not rotations.keeps_z(without_gates.rotation) or _quantum_control(graph, flips) is not None:
        return False
    _make_logic(graph, number, target, without_gates, flips)
    return True


def _measure_before_logic(graph: SegmentGraph, order: list[int], check: Check) -> bool:
    """Backwards in time: a measurement passes a flip under classical controls. Returns whether any did."""
    ready = [number for number in order if graph.is_classical[number]]
    waiting_for: dict[int, list[int]] = defaultdict(list)
    has_changed = False
    while ready:
        check()
        if not (found := _target_before(graph, number := ready.pop())):
            continue
        if (control := _quantum_control(graph, found[2])) is not None:
            waiting_for[control].append(number)
            continue
        _make_logic(graph, number, *found)
        has_changed, earliest = True, found[0]
        while (before := graph.quantum_before(earliest)) is not None and _keeps_z(graph, earliest):
            graph.is_classical[earliest := before] = True
            ready += waiting_for.pop(before, ())
        ready.append(earliest)
    return has_changed


def _keeps_z(graph: SegmentGraph, number: int) -> bool:
    return isinstance(node := graph.nodes[number], Segment) and rotations.keeps_z(node.rotation)


def _quantum_control(graph: SegmentGraph, flips: Flips) -> int | None:
    return next((node for product in flips.products for node in product if not graph.is_classical[node]), None)


def _make_logic(graph: SegmentGraph, number: int, target: int, without_gates: Segment, flips: Flips) -> None:
    """The target's node gets the value that its qubit would have without the flips, and the next node adds those."""
    take_gates_off(graph, target)
    graph.nodes[target], graph.nodes[number] = without_gates, BitValue(flips.added_to(target))
    graph.is_classical[target] = graph.is_classical[number] = True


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
