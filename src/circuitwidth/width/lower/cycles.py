"""The path cover bound, made stronger by cycles: a wire has no chord, so each cycle meets two wires.

The linear program gains a constraint for each cycle that it overuses.
"""

import heapq
import math
from collections.abc import Iterator, Mapping, Sequence
from random import Random
from typing import Any, NamedTuple

from circuitwidth.model.graph import ConnectionGraph
from circuitwidth.runtime.job import Job
from circuitwidth.width.lower.programs import DENOMINATOR, Link, ProgramBound, all_links, link_between
from circuitwidth.width.proof import NO_PROOF, Proof

_SLACK = 1e-3
_LENGTH_OF_A_USED_LINK = 1e-6  # among equal cycles, the short ones make a sparser program


class CycleBound(ProgramBound):
    def _cut_and_solve(self) -> Iterator[Proof]:
        graph = self.graph
        self._start()
        yield NO_PROOF
        at_symbol = {u: self._constrain({link_between(u, v): 1 for v in row}, 2) for u, row in enumerate(graph.links)}
        at_cycle: dict[tuple[int, ...], Any] = {}
        random = Random(0)
        yield NO_PROOF
        while True:
            yield from self._solve()
            yield Weights(DENOMINATOR, self._weights(at_symbol), self._weights(at_cycle)).certificate(graph)
            overused = _overused_cycles(graph, self._values(), random, self.job)
            if not (cycles := [cycle for cycle in overused if cycle not in at_cycle]):
                return
            for cycle in cycles:
                at_cycle[cycle] = self._constrain(dict.fromkeys(links_within(graph, cycle), 1), len(cycle) - 2)


def links_within(graph: ConnectionGraph, symbols: Sequence[int]) -> list[Link]:
    members = set(symbols)
    return [(u, v) for u in symbols for v in graph.links[u] if u < v and v in members]


class Weights(NamedTuple):
    denominator: int
    symbols: Mapping[int, int]
    cycles: Mapping[tuple[int, ...], int]

    @classmethod
    def of(cls, proof: Proof) -> "Weights":
        numbers: Any = proof.numbers
        symbols = zip(proof.symbols["symbols"], numbers["symbol_weights"], strict=True)
        cycles = zip(map(tuple, proof.families["cycles"]), numbers["cycle_weights"], strict=True)
        return cls(numbers["denominator"], dict(symbols), dict(cycles))

    def cover(self, graph: ConnectionGraph) -> tuple[int, dict[Link, int]]:
        """The most links that wires can use, and what each link lacks of being covered, times the denominator."""
        whole, symbols, cycles = self
        rests = {(u, v): whole - symbols.get(u, 0) - symbols.get(v, 0) for u, v in all_links(graph)}
        usable = 2 * sum(symbols.values())
        for cycle, weight in cycles.items():
            usable += (len(cycle) - 2) * weight
            for link in links_within(graph, cycle):
                rests[link] -= weight
        return usable + sum(rest for rest in rests.values() if rest > 0), rests

    def certificate(self, graph: ConnectionGraph) -> Proof:
        whole, symbols, cycles = self
        unit = math.gcd(whole, *symbols.values(), *cycles.values())
        return Proof(
            "cycles",
            len(graph) - self.cover(graph)[0] // whole,
            symbols={"symbols": list(symbols)},
            families={"cycles": list(cycles)},
            numbers={
                "denominator": whole // unit,
                "symbol_weights": [weight // unit for weight in symbols.values()],
                "cycle_weights": [weight // unit for weight in cycles.values()],
            },
        )


def _overused_cycles(
    graph: ConnectionGraph, values: Mapping[Link, float], random: Random, job: Job
) -> Iterator[tuple[int, ...]]:
    """Cycles of length under 2, where an edge's length is how much of it is unused.

    Each symbol is deleted after its turn. In random order, that soon cuts the wires into short pieces.
    """
    lengths = [
        {v: max(_LENGTH_OF_A_USED_LINK, 1 - values.get(link_between(u, v), 0)) for v in row}
        for u, row in enumerate(graph.neighbours)
    ]
    for root in random.sample(range(len(graph)), len(graph)):
        if job.expired():
            return
        if cycle := _shortest_cycle(lengths, root):
            yield cycle
        for v in lengths[root]:
            del lengths[v][root]


def _shortest_cycle(lengths: list[dict[int, float]], root: int) -> tuple[int, ...]:
    """Dijkstra's search, until an edge joins two paths that left the root by different edges."""
    settled: dict[int, tuple[float, int, int]] = {root: (0, root, root)}  # distance, parent, first step
    queue = sorted((length, v, root, v) for v, length in lengths[root].items())
    shortest, ends = 2 - _SLACK, None
    while queue and 2 * queue[0][0] < shortest:
        distance, u, parent, first = heapq.heappop(queue)
        if u in settled:
            continue
        settled[u] = (distance, parent, first)
        for v, length in lengths[u].items():
            if v not in settled:
                heapq.heappush(queue, (distance + length, v, u, first))
            elif v != parent and settled[v][2] != first and distance + length + settled[v][0] < shortest:
                shortest, ends = distance + length + settled[v][0], (u, v)
    cycle = {root} if ends else set()
    for v in ends or ():
        while v != root:
            cycle.add(v)
            v = settled[v][1]
    return tuple(sorted(cycle))
