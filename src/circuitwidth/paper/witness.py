"""The nondeterministic algorithm (`alg:nondeterministic`): greedy extension from a witness, then Check.

The paper's witness is the heads and the tails. The heads alone are enough, if a wire is extended
only along a link: starting a symbol early never gets in another's way.
"""

from collections import deque
from collections.abc import Callable, Collection, Sequence
from math import comb

from circuitwidth.model.graph import ConnectionGraph
from circuitwidth.model.layout import ImpossibleLayout, check

OnExtension = Callable[[int, int], object]


def extend(
    graph: ConnectionGraph,
    heads: Sequence[int],
    tails: Collection[int] | None = None,
    on_extension: OnExtension | None = None,
) -> list[list[int]]:
    """The wires that greedy extension builds. They hold every symbol unless it got stuck."""
    neighbours = graph.neighbours
    wires = [[head] for head in heads]
    wire_of = dict(zip(heads, wires, strict=True))
    unassigned = list(map(len, neighbours))
    for head in heads:
        for u in neighbours[head]:
            unassigned[u] -= 1
    ready = deque(head for head in heads if unassigned[head] == 1)
    while ready:
        v = ready.popleft()
        if unassigned[v] != 1 or (tails is not None and v in tails):
            continue
        u = next(u for u in neighbours[v] if u not in wire_of)
        if tails is None and u not in graph.links[v]:
            continue
        wire_of[u] = wire_of[v]
        wire_of[u].append(u)
        if on_extension:
            on_extension(v, u)
        if unassigned[u] == 1:
            ready.append(u)
        for w in neighbours[u]:
            unassigned[w] -= 1
            if unassigned[w] == 1 and w in wire_of:
                ready.append(w)
    return wires


def run_witness(
    graph: ConnectionGraph,
    heads: Sequence[int],
    tails: Collection[int] | None = None,
    on_extension: OnExtension | None = None,
) -> list[list[int]]:
    """The layout that the witness stands for. Raises `ImpossibleLayout` with the reason if there is none."""
    wires = extend(graph, heads, tails, on_extension)
    if sum(map(len, wires)) < len(graph):
        raise _stuck(graph, wires, tails or ())
    check(graph, wires)
    return wires


def _stuck(graph: ConnectionGraph, wires: list[list[int]], tails: Collection[int]) -> ImpossibleLayout:
    assigned = {v for wire in wires for v in wire}
    clauses: list[str] = []
    symbols: list[int] = []
    for *_, v in wires:
        waiting = [u for u in graph.neighbours[v] if u not in assigned]
        if not waiting or len(clauses) == 5:
            continue
        if v in tails:
            clauses.append("{} is a tail, but {} is unassigned")
        elif len(waiting) == 1:
            clauses.append("{} has only {} left, and no link joins them")
        else:
            clauses.append(f"{{}} has {len(waiting)} unassigned neighbours, among them {{}}")
        symbols += [v, waiting[0]]
    if not clauses:
        clauses, symbols = ["no wire reaches {}"], [next(v for v in range(len(graph)) if v not in assigned)]
    count = f"{len(graph) - len(assigned)} of {len(graph)} symbols"
    return ImpossibleLayout(f"greedy extension stops with {count} unassigned: " + "; ".join(clauses), symbols)


def rank(subset: Collection[int]) -> int:
    """The subset's place among those of its size, in the combinatorial number system."""
    return sum(comb(v, index) for index, v in enumerate(sorted(subset), 1))


def unrank(number: int, size: int, symbols: int) -> list[int]:
    subset = []
    v, count = symbols, comb(symbols, size)  # count stays comb(v, index)
    for index in range(size, 0, -1):
        while count > number:
            count = count * (v - index) // v
            v -= 1
        subset.append(v)
        number -= count
        count = count * index // v if v else 0
        v -= 1
    return subset[::-1]
