"""Elimination orders: a symbol goes, and its remaining neighbours become a clique."""

from collections import defaultdict
from collections.abc import Iterator

from circuitwidth.model.graph import ConnectionGraph

Elimination = Iterator[tuple[int, set[int]]]  # each symbol with the neighbours that it leaves behind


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
