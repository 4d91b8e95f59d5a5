"""From an order of finishing to an order of all nodes, and from that to the steps on a state vector."""

from collections.abc import Iterator, Sequence
from heapq import heappop, heappush

from circuitwidth.gates import rotations
from circuitwidth.model.conditions import is_set, negated
from circuitwidth.runtime.pace import Check, checked, no_check
from circuitwidth.simulation.lowering.gates import Speller
from circuitwidth.simulation.lowering.graph import Graph, Repetition, Turn, Value, in_order
from circuitwidth.simulation.statevector.control_flow import ControlFlow
from circuitwidth.simulation.statevector.fusion import Fuser
from circuitwidth.simulation.statevector.steps import Coin, Measure, Start


def scheduled(graph: Graph, nodes: Sequence[int], finishes: Sequence[int], check: Check = no_check) -> list[int]:
    """A node goes when a finish needs it, or else before the next start, while the state is still small."""
    needs = {number: list(dict.fromkeys(graph.needs(number))) for number in checked(nodes, check)}
    missing = {number: len(needs[number]) for number in nodes}
    users: dict[int, list[int]] = {number: [] for number in nodes}
    for number in checked(nodes, check):
        for need in needs[number]:
            users[need].append(number)
    ready: list[tuple[bool, int]] = []
    done: dict[int, None] = {}

    def take(number: int) -> None:
        if number in done:
            return
        done[number] = None
        for user in users[number]:
            missing[user] -= 1
            if not missing[user] and not graph.is_start(user):
                heappush(ready, (not graph.is_finish(user), user))

    seen = bytearray(len(graph.nodes))
    for goal in (*finishes, *nodes):
        for number in in_order(goal, needs.__getitem__, seen, check):
            while ready and graph.is_start(number):
                other = heappop(ready)[1]
                if not is_coin(graph, other):  # it would part the shots sooner than they need be
                    take(other)
            assert not missing[number]
            take(number)
    return list(done)


def is_coin(graph: Graph, number: int) -> bool:
    node = graph.nodes[number]
    is_classical = isinstance(node, Turn) and graph.is_classical[number] and graph.is_classical[node.previous]
    return is_classical and not rotations.keeps_z(node.turn)  # type: ignore[union-attr]


def width_of(graph: Graph, order: Sequence[int]) -> int:
    live = most = 0
    for number in order:
        live += graph.is_start(number) - graph.is_finish(number)
        most = max(most, live)
    return most


def with_gates(graph: Graph, order: Sequence[int]) -> Iterator[tuple[int, list[int]]]:
    """Each node with the gates that must go just before it: a gate waits until one of its quantum operands turns."""
    is_done = bytearray(len(graph.gates))
    for number in order:
        before = graph.quantum_before(number)
        gates = [] if before is None else [gate for gate in graph.gates_on.get(before, ()) if not is_done[gate]]
        for gate in gates:
            is_done[gate] = True
        yield number, gates


def fused(graph: Graph, order: Sequence[int], speller: Speller, check: Check = no_check) -> Fuser:
    """A wire has the number of its first node, and a variable that of its node."""
    fuser = Fuser()
    flow = ControlFlow(fuser, speller, len(graph.nodes))
    wire_of: dict[int, int] = {}
    for number, gates in checked(with_gates(graph, order), check):
        node, before = graph.nodes[number], graph.quantum_before(number)
        if isinstance(node, Value):
            flow.store(node.condition, number)
        elif isinstance(node, Repetition):
            flow.run_loop(node, wire_of)
        elif before is not None:
            for operands, table in (graph.gates[gate] for gate in gates):
                fuser.diagonal([~one if graph.is_classical[one] else wire_of[one] for one in operands], table)
            wire_of[number] = wire_of.pop(before)
            if isinstance(node, Turn) and node.turn != rotations.NO_TURN:
                fuser.matrix((wire_of[number],), rotations.entries_of(node.turn))
            if graph.is_classical[number]:
                fuser.add(Measure(wire_of.pop(number), number))
        elif isinstance(node, Turn):
            if graph.is_start(number):
                wire_of[number] = number
                fuser.add(Start(number, node.previous, fuser.stored(rotations.entries_of(node.turn))))
            elif is_coin(graph, number):
                fuser.add(Coin(node.previous, fuser.stored(rotations.entries_of(node.turn)), number))
            else:
                flow.store(
                    negated(is_set(node.previous)) if rotations.flips(node.turn) else is_set(node.previous), number
                )
    return fuser
