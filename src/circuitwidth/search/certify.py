"""Choosing which of the dearer certificates to try, and with how much effort."""

from collections.abc import Callable, Iterator
from functools import partial

from circuitwidth import _kernel
from circuitwidth.model.layout import Layout
from circuitwidth.search.bounds import Bounds
from circuitwidth.search.budget import Budget
from circuitwidth.search.heuristic import fresh_layout
from circuitwidth.search.lower.bramble import bramble_bound
from circuitwidth.search.lower.degree import clique_bound
from circuitwidth.search.lower.forts import fort_bound
from circuitwidth.search.lower.minor import minor_bound, wire_halves
from circuitwidth.search.lower.nullity import nullity_bound
from circuitwidth.search.proof import Proof

_MINOR_ARCS = 200_000
_FRESH_LAYOUTS = 8
_REVERSALS = 2


def try_proofs(bounds: Bounds, budget: Budget, *attempts: Callable[[], Proof | None]) -> None:
    for attempt in attempts:
        if not bounds.settled() and not budget.expired():
            bounds.prove(attempt())


def certify_graph(bounds: Bounds, budget: Budget, effort: int) -> int:
    """The bounds that need no layout. Returns the better of those from forts and from paths."""
    budget.method = "bounds"
    graph = bounds.graph
    forts = fort_bound(bounds, budget, effort // 2)
    counting_bound = max(forts.bound, bounds.lower if bounds.proof.kind == "path cover" else 0)
    bounds.prove(forts)
    if graph.arcs() <= _MINOR_ARCS:
        try_proofs(bounds, budget, partial(clique_bound, graph, budget), partial(minor_bound, graph, budget))
    return counting_bound


def certify_layout(bounds: Bounds, budget: Budget, effort: int) -> None:
    """The bounds that are read off a good layout."""
    budget.method = "bounds"
    graph, wires = bounds.graph, bounds.wires()
    for rows in _rows_for_brambles(bounds, budget, effort):
        if bounds.settled() or budget.expired():
            return
        bounds.prove(bramble_bound(graph, rows, budget, bounds.lower + 1))
    try_proofs(bounds, budget, partial(nullity_bound, bounds, budget, effort // 2))
    if len(graph) >= 4 * len(wires) and len(wires) ** 2 <= _MINOR_ARCS:
        try_proofs(bounds, budget, lambda: minor_bound(graph, budget, wire_halves(wires)))


def _rows_for_brambles(bounds: Bounds, budget: Budget, effort: int) -> Iterator[Layout]:
    """A bramble needs straight wires. The best layout's may turn a corner, where those of another do not."""
    size = len(bounds.graph)
    fresh = min(_FRESH_LAYOUTS, effort // (4 * (bounds.graph.arcs() + size))) if bounds.upper**2 <= size else 0
    for attempt in range(1 + fresh):
        wires = fresh_layout(bounds, budget, effort + attempt) if attempt else bounds.wires()
        yield wires
        for _ in range(_REVERSALS):  # wires grown from the tails run straighter than those of a greedy start
            wires = _kernel.wires_from(bounds.kernel, [wire[-1] for wire in wires])
            yield wires
