"""Ends: symbols that are a head or a tail in every layout. By reversal, a search may take half of them as heads."""

from circuitwidth.model.graph import ConnectionGraph, Rows

_MOST_LINKS = 16  # an end with more saves little, and takes long to recognise


def is_end(graph: ConnectionGraph, v: int) -> bool:
    """The two neighbours of a symbol on its wire are never joined, so here it cannot have two."""
    linked = set(graph.links[v])
    return bool(linked) and all(linked.difference(graph.neighbours[u]) == {u} for u in linked)


def all_ends(graph: ConnectionGraph) -> list[int]:
    return [v for v, row in enumerate(graph.links) if len(row) <= _MOST_LINKS and is_end(graph, v)]


def best_end(graph: ConnectionGraph, automorphisms: Rows) -> int | None:
    """The one with the fewest neighbours, since it starts the most. Symmetry saves more, so it must not break any."""
    fixed = (v for v in all_ends(graph) if all(own[v] == v for own in automorphisms))
    return min(fixed, key=lambda v: len(graph.neighbours[v]), default=None)
