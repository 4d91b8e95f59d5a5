"""Layouts, and the paper's Check (`lem:structure`), which orders their H gates in time."""

from collections.abc import Iterator, Sequence
from itertools import chain

from circuitwidth.errors import InputError, quote
from circuitwidth.model.graph import ConnectionGraph

Layout = Sequence[Sequence[int]]  # wires, each with its symbols in time order


class ImpossibleLayout(Exception):
    """No circuit has these wires. `cycle` holds symbols that must each start before the next."""

    def __init__(self, template: str, symbols: Sequence[int] = (), cycle: Sequence[int] = ()) -> None:
        super().__init__(template.format(*symbols))
        self.template = template
        self.symbols = symbols
        self.cycle = cycle

    def reason(self, names: Sequence[str]) -> str:
        return self.template.format(*(quote(names[v]) for v in self.symbols))


def numbered(names: Sequence[str], wires: Sequence[Sequence[str]]) -> list[list[int]]:
    """Lists of names as lists of symbol numbers."""
    number = {name: v for v, name in enumerate(names)}
    try:
        return [[number[name] for name in wire] for wire in wires]
    except KeyError as error:
        raise InputError(f"{quote(str(error.args[0]))} is not a symbol of the polynomial") from None


def named(names: Sequence[str], wires: Layout) -> list[list[str]]:
    return [[names[v] for v in wire] for wire in wires]


def check(graph: ConnectionGraph, layout: Layout) -> list[int]:
    """The symbols in an order in which they can start, heads first, in time linear in the edges.

    This is Kahn's topological sort of the paper's graph of H gates, with its edges left implicit:
    the H that ends a symbol waits for that symbol and all its other neighbours to start.
    """
    successor = _successors(graph, layout)
    neighbours = graph.neighbours
    # The successor is left out of the count, and the symbol itself takes its place.
    waiting = list(map(len, neighbours))
    order = [wire[0] for wire in layout]
    for v in order:
        waiting[v] = left = waiting[v] - 1
        if not left and successor[v] >= 0:
            order.append(successor[v])
        for u in neighbours[v]:
            waiting[u] = left = waiting[u] - 1
            if not left and successor[u] >= 0:
                order.append(successor[u])
    if len(order) < len(waiting):
        raise _cycle(graph, successor, set(order))
    return order


def _successors(graph: ConnectionGraph, layout: Layout) -> list[int]:
    if not all(layout):
        raise ImpossibleLayout("a wire is empty")
    placed, size = list(chain.from_iterable(layout)), len(graph)
    if missing := set(range(size)).difference(placed):
        raise ImpossibleLayout("{} is on no wire", [min(missing)])
    if len(placed) > size:
        raise ImpossibleLayout("{} is placed twice", [next(v for i, v in enumerate(sorted(placed)) if v != i)])
    successor = [-1] * size
    for wire in layout:
        u = wire[0]
        for v in wire[1:]:
            if v not in graph.links[u]:
                raise ImpossibleLayout("{} and {} are side by side on a wire, but no link joins them", [u, v])
            successor[u], u = v, v
    return successor


def _cycle(graph: ConnectionGraph, successor: list[int], started: set[int]) -> ImpossibleLayout:
    predecessor = {v: u for u, v in enumerate(successor)}
    place: dict[int, int] = {}
    v = next(v for v in range(len(graph)) if v not in started)
    while v not in place:
        place[v] = len(place)
        before = predecessor[v]
        v = next(u for u in (before, *graph.neighbours[before]) if u != v and u not in started)
    cycle = list(place)[place[v] :][::-1]
    clauses, symbols = [], []
    for first, then in zip(cycle, [*cycle[1:], cycle[0]], strict=True):
        if predecessor[then] == first:
            clauses.append("{} starts before {} on their wire")
            symbols += [first, then]
        else:
            clauses.append("{} must start before {}, to meet {}")
            symbols += [first, then, predecessor[then]]
    return ImpossibleLayout("the constraints form a cycle: " + "; ".join(clauses), symbols, cycle)


def wire_numbers(layout: Layout) -> list[int]:
    """The wire of each symbol."""
    wire_of = [0] * sum(map(len, layout))
    for index, wire in enumerate(layout):
        for v in wire:
            wire_of[v] = index
    return wire_of


def path_decomposition(graph: ConnectionGraph, layout: Layout) -> Iterator[list[int]]:
    """The bags of `lem:pathdecomposition`: the heads, then the current symbols plus each new one."""
    wire_of = wire_numbers(layout)
    order = check(graph, layout)
    current = order[: len(layout)]
    yield current.copy()
    for v in order[len(layout) :]:
        yield [*current, v]
        current[wire_of[v]] = v
