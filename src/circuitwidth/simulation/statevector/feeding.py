"""From the graph of a circuit to the steps on a state vector."""

from collections.abc import Sequence

from circuitwidth.gates import rotations
from circuitwidth.model.conditions import is_set, negated
from circuitwidth.runtime.polling import Check, checked
from circuitwidth.simulation.lowering.graph import BitValue, LoopNode, Segment, SegmentGraph
from circuitwidth.simulation.lowering.scheduling import is_coin, with_gates
from circuitwidth.simulation.statevector.control_flow import ClassicalControl
from circuitwidth.simulation.statevector.fusion import Fuser
from circuitwidth.simulation.statevector.steps import Coin, Measure, Start


def feed(fuser: Fuser, graph: SegmentGraph, order: Sequence[int], check: Check) -> dict[int, int]:
    """Returns the wire of each segment left. A wire is numbered by its first node, and a variable by its own."""
    flow = ClassicalControl(fuser, len(graph.nodes), check)
    wire_of: dict[int, int] = {}
    for number, gates in checked(with_gates(graph, order), check):
        node, before = graph.nodes[number], graph.quantum_before(number)
        if before is not None:
            for gate in gates:
                operands, table, angle = graph.gates[gate]
                fuser.diagonal([~one if graph.is_classical[one] else wire_of[one] for one in operands], table, angle)
            wire_of[number] = wire_of.pop(before)
            if isinstance(node, Segment) and node.rotation != rotations.IDENTITY:
                fuser.matrix((wire_of[number],), rotations.entries_of(node.rotation))
            if graph.is_classical[number]:
                fuser.add(Measure(wire_of.pop(number), number))
        elif isinstance(node, BitValue):
            flow.store(node.condition, number)
        elif isinstance(node, LoopNode):
            flow.run_loop(node, wire_of)
        elif isinstance(node, Segment):
            source, rotation = node
            if graph.is_start(number):
                wire_of[number] = number
                fuser.add(Start(number, source, fuser.stored(rotations.entries_of(rotation))))
            elif is_coin(graph, number):
                fuser.add(Coin(source, fuser.stored(rotations.entries_of(rotation)), number))
            else:
                flow.store(negated(is_set(source)) if rotations.flips(rotation) else is_set(source), number)
    return wire_of
