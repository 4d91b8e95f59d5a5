"""Elimination orders: a symbol goes, and its remaining neighbours become a clique."""

import heapq
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from random import Random

from circuitwidth.model.graph import ConnectionGraph

Elimination = Iterator[tuple[int, set[int]]]  # each symbol with the neighbours that it leaves behind
Score = Callable[[list[set[int]], int], int]


def degree(around: list[set[int]], v: int) -> int:
    return len(around[v])


def fill(around: list[set[int]], v: int) -> int:
    """Twice the edges that eliminating v would add; a hub is not worth counting."""
    others = around[v]
    return len(others) * (len(others) - 1) - (sum(len(others & around[u]) for u in others) if len(others) < 64 else 0)


def in_order(graph: ConnectionGraph, order: Iterable[int]) -> Elimination:
    around = list(map(set, graph.neighbours))
    for v in order:
        yield v, around[v]
        _remove(around, v)


def greedily(graph: ConnectionGraph, score: Score, random: Random | None = None) -> Elimination:
    """Always the symbol with the least score. Among equals, the first, or with `random` any."""
    around = list(map(set, graph.neighbours))
    entries: list[tuple[int, float, int] | None] = [None] * len(graph)
    queue: list[tuple[int, float, int]] = []

    def rescore(symbols: Iterable[int]) -> None:
        for v in symbols:
            entry = entries[v] = (score(around, v), random.random() if random else 0, v)
            heapq.heappush(queue, entry)

    rescore(range(len(graph)))
    while queue:
        entry = heapq.heappop(queue)
        if entry is entries[v := entry[2]]:
            others = around[v]
            yield v, others
            _remove(around, v)
            rescore(others)


def by_least_degree(graph: ConnectionGraph) -> Elimination:
    """In time linear in the symbols, while the degrees that are met stay bounded."""
    around = list(map(set, graph.neighbours))
    waiting: defaultdict[int, list[int]] = defaultdict(list)
    for v, others in enumerate(around):
        waiting[len(others)].append(v)
    gone, least, left = bytearray(len(graph)), 0, len(graph)
    while left:
        if not waiting[least]:
            least += 1
        elif not gone[v := waiting[least].pop()] and len(others := around[v]) == least:
            yield v, others
            _remove(around, v)
            gone[v], least, left = True, max(0, least - 1), left - 1
            for u in others:
                waiting[len(around[u])].append(u)


def _remove(around: list[set[int]], v: int) -> None:
    others, around[v] = around[v], set()
    for u in others:
        around[u] |= others
        around[u] -= {u, v}
