"""Width is at least the treewidth, so at least the least degree of any minor.

Minors are found by contracting a set of least degree into the neighbour with which it shares the
fewest neighbours (the least-c rule of Bodlaender, Koster and Wolle).
"""

import heapq
import math
from collections.abc import Sequence

from circuitwidth.model.graph import ConnectionGraph
from circuitwidth.model.layout import Layout
from circuitwidth.runtime.job import Job
from circuitwidth.width.proof import Proof


def wire_halves(layout: Layout) -> list[Sequence[int]]:
    """In a deep circuit, each half of a wire meets a half of every wire."""
    halves = (half for wire in layout for half in (wire[: len(wire) // 2], wire[len(wire) // 2 :]))
    return [half for half in halves if half]


def minor_bound(
    graph: ConnectionGraph, job: Job, parts: Sequence[Sequence[int]] | None = None, enough: float = math.inf
) -> Proof:
    """The best minor met while contracting, starting from connected parts that cover the symbols."""
    parts = parts or [[v] for v in range(len(graph))]
    part_of = {v: index for index, part in enumerate(parts) for v in part}
    around = {
        index: {part_of[u] for v in part for u in graph.neighbours[v]} - {index} for index, part in enumerate(parts)
    }
    queue = sorted((len(others), index) for index, others in around.items())
    merges: list[tuple[int, int | None]] = []
    best, merges_at_best = 0, 0
    while len(around) > best + 1 and best < enough and not job.expired():
        degree, v = heapq.heappop(queue)
        if v not in around or len(around[v]) != degree:
            continue
        if degree > best:
            best, merges_at_best = degree, len(merges)
        others = around.pop(v)
        into = min(others, key=lambda u: (len(around[u] & others), len(around[u])), default=None)
        merges.append((v, into))
        for u in others:
            around[u].discard(v)
            if into is not None and u != into:
                around[u].add(into)
                around[into].add(u)
        for u in others:
            heapq.heappush(queue, (len(around[u]), u))
    return Proof("minor", best, families={"branch_sets": _replay(parts, merges[:merges_at_best])})


def _replay(parts: Sequence[Sequence[int]], merges: list[tuple[int, int | None]]) -> list[list[int]]:
    owner: list[int | None] = list(range(len(parts)))
    for v, into in reversed(merges):
        owner[v] = None if into is None else owner[into]
    branch_sets: dict[int, list[int]] = {}
    for part, index in zip(parts, owner, strict=True):
        if index is not None:
            branch_sets.setdefault(index, []).extend(part)
    return list(branch_sets.values())
