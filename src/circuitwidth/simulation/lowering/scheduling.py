"""From an order of finishing to an order of all nodes."""

from collections.abc import Iterator, Sequence
from heapq import heappop, heappush

from circuitwidth.gates import rotations
from circuitwidth.runtime.pace import Check, checked, no_check
from circuitwidth.simulation.lowering.graph import Segment, SegmentGraph, in_order


def scheduled(graph: SegmentGraph, nodes: Sequence[int], finishes: Sequence[int], check: Check = no_check) -> list[int]:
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


def is_coin(graph: SegmentGraph, number: int) -> bool:
    node = graph.nodes[number]
    is_classical = isinstance(node, Segment) and graph.is_classical[number] and graph.is_classical[node.previous]
    return is_classical and not rotations.keeps_z(node.rotation)  # type: ignore[union-attr]


def width_of(graph: SegmentGraph, order: Sequence[int]) -> int:
    live = most = 0
    for number in order:
        live += graph.is_start(number) - graph.is_finish(number)
        most = max(most, live)
    return most


def with_gates(graph: SegmentGraph, order: Sequence[int]) -> Iterator[tuple[int, list[int]]]:
    """Each node with the gates that must go just before it: a gate waits until one of its quantum segments ends."""
    is_done = bytearray(len(graph.gates))
    for number in order:
        before = graph.quantum_before(number)
        gates = [] if before is None else [gate for gate in graph.gates_on.get(before, ()) if not is_done[gate]]
        for gate in gates:
            is_done[gate] = True
        yield number, gates
