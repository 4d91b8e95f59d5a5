"""The order in which the nodes of a measured circuit are simulated."""

from collections.abc import Iterator, Sequence
from heapq import heappop, heappush
from itertools import accumulate
from typing import NamedTuple

from circuitwidth.gates import rotations
from circuitwidth.model.program import Program
from circuitwidth.runtime.job import Job
from circuitwidth.runtime.polling import Check, checked
from circuitwidth.simulation.lowering.classical import mark_classical
from circuitwidth.simulation.lowering.dynamic import dynamic_graph
from circuitwidth.simulation.lowering.graph import Segment, SegmentGraph, in_order
from circuitwidth.simulation.lowering.ordering import search_for

_AMPLITUDES_PER_GATE_OF_LOGIC = 64  # it takes as long for one shot as a gate on so many takes for all


class Schedule(NamedTuple):
    graph: SegmentGraph
    order: list[int]  # of the nodes that the outputs depend on
    width: int  # the most qubits that are in the state at once


class Scheduler:
    def __init__(self, program: Program, shots: int, job: Job) -> None:
        self.graph = dynamic_graph(program, job)
        is_logic_quicker = (shots * _AMPLITUDES_PER_GATE_OF_LOGIC).bit_length() < program.qubits
        self._nodes = mark_classical(self.graph, is_logic_quicker, job.check)
        self._finishes = [number for number in self._nodes if self.graph.is_finish(number)]
        self.search = search_for(self.graph, self._nodes, self._finishes, shots, job)

    def schedule(self, job: Job) -> Schedule:
        graph, finishes = self.graph, self._finishes
        if self.search:
            finishes = [finishes[index] for index in self.search.last(job).order]
        order = _ordered(graph, self._nodes, finishes, job.check)
        job.check()
        width = max(accumulate(graph.is_start(number) - graph.is_finish(number) for number in order), default=0)
        job.tell("ordering", f"{width:,} qubit(s) are in the state at once")
        return Schedule(graph, order, width)


def _ordered(graph: SegmentGraph, nodes: Sequence[int], finishes: Sequence[int], check: Check) -> list[int]:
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
                if not is_coin(graph, other):  # it would split the shots sooner than they need be
                    take(other)
            assert not missing[number]
            take(number)
    return list(done)


def is_coin(graph: SegmentGraph, number: int) -> bool:
    node = graph.nodes[number]
    is_classical = isinstance(node, Segment) and graph.is_classical[number] and graph.is_classical[node.previous]
    return is_classical and not rotations.keeps_z(node.rotation)  # type: ignore[union-attr]


def with_gates(graph: SegmentGraph, order: Sequence[int]) -> Iterator[tuple[int, list[int]]]:
    """Each node with the gates that must go just before it: a gate waits until one of its quantum segments ends."""
    is_done = bytearray(len(graph.gates))
    for number in order:
        before = graph.quantum_before(number)
        gates = [] if before is None else [gate for gate in graph.gates_on.get(before, ()) if not is_done[gate]]
        for gate in gates:
            is_done[gate] = True
        yield number, gates
