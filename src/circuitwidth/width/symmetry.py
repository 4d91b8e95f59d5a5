"""Generators of the automorphisms that keep links apart from other edges, from bliss through igraph."""

from functools import reduce
from operator import or_

from circuitwidth.model.graph import ConnectionGraph

_MOST_SYMBOLS, _MOST_ARCS = 1024, 50_000  # bliss cannot be stopped, and an orbit holds a map for each member
_RADIUS = 5
_RIGID_SHARE = 0.8  # swapping a few symbols saves next to nothing


def automorphisms(graph: ConnectionGraph) -> list[list[int]]:
    if len(graph) > _MOST_SYMBOLS or graph.arcs() > _MOST_ARCS or _is_mostly_rigid(graph):
        return []
    import igraph

    size = len(graph)
    links = [(u, v) for u, row in enumerate(graph.links) for v in row if u < v]
    others = [(u, v) for u, row in enumerate(graph.others) for v in row if u < v]
    # bliss colours only vertices, so an edge that is no link gets one in its middle.
    halves = [(end, size + index) for index, edge in enumerate(others) for end in edge]
    coloured = igraph.Graph(size + len(others), links + halves)
    generators = [own[:size] for own in coloured.automorphism_group(color=[0] * size + [1] * len(others))]
    return [own for own in generators if _is_automorphism(graph, own)]


def _is_mostly_rigid(graph: ConnectionGraph) -> bool:
    """Whether surroundings tell most symbols apart. They usually do, and that is much quicker than loading igraph."""
    balls, colours = [1 << v for v in range(len(graph))], [0] * len(graph)
    for _ in range(_RADIUS):
        balls = [reduce(or_, (balls[v] for v in row), balls[u]) for u, row in enumerate(graph.neighbours)]
        colours = [
            hash((colours[u], balls[u].bit_count(), *sorted(colours[v] for v in row)))
            for u, row in enumerate(graph.neighbours)
        ]
    return len(set(colours)) > _RIGID_SHARE * len(graph)


def _is_automorphism(graph: ConnectionGraph, image: list[int]) -> bool:
    """A bound rests on it, so the library's word is not enough."""
    return sorted(image) == list(range(len(graph))) and all(
        {image[v] for v in row} == set(rows[image[u]])
        for rows in (graph.links, graph.others)
        for u, row in enumerate(rows)
    )
