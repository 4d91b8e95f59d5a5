"""A connected graph as a Cartesian product.

Opposite edges of a square without chords belong to one factor, and so do two edges that meet and lie on no such square
(Imrich and Žerovnik, 1994). The classes that this gives are checked, since a twisted product also has them.
"""

import math
from collections.abc import Iterable
from itertools import combinations
from typing import NamedTuple

import networkx as nx

from circuitwidth.model.graph import ConnectionGraph
from circuitwidth.width.lower.programs import Link, link_between


class Factor(NamedTuple):
    graph: "nx.Graph[int]"
    place: list[int]  # each symbol's vertex in it


def factors_of(graph: ConnectionGraph) -> list[Factor]:
    """Empty if it finds no product. Two single edges count as one 4-cycle."""
    classes = sorted(_edge_classes(graph), key=len, reverse=True)
    factors = [_factor(len(graph), own, classes) for own in classes] if len(classes) > 1 else []
    edges = [own for own, factor in zip(classes, factors, strict=False) if len(factor.graph) == 2]
    if len(classes) > 2 and len(edges) > 1:
        classes = [own for own in classes if own not in edges[:2]] + [edges[0] | edges[1]]
        factors = [_factor(len(graph), own, classes) for own in classes]
    places = set(zip(*(factor.place for factor in factors), strict=True))
    is_product = len(places) == len(graph) == math.prod(len(factor.graph) for factor in factors) and all(
        len(own) * len(factor.graph) == factor.graph.number_of_edges() * len(graph)
        for own, factor in zip(classes, factors, strict=False)
    )
    return factors if is_product else []


def _edge_classes(graph: ConnectionGraph) -> Iterable[set[Link]]:
    around = [set(row) for row in graph.neighbours]
    classes = nx.utils.UnionFind()
    for u, row in enumerate(around):
        for v, w in combinations(row, 2):
            corners = (around[v] & around[w]) - row - {u}
            if w in around[v] or len(corners) != 1:
                classes.union(link_between(u, v), link_between(u, w))
            else:
                (x,) = corners
                classes.union(link_between(u, v), link_between(w, x))
                classes.union(link_between(u, w), link_between(v, x))
    return list(classes.to_sets())


def _factor(size: int, edges: set[Link], classes: list[set[Link]]) -> Factor:
    rest = nx.empty_graph(size)
    rest.add_edges_from(edge for own in classes if own is not edges for edge in own)
    layer_of = {v: index for index, layer in enumerate(nx.connected_components(rest)) for v in layer}
    place = [layer_of[v] for v in range(size)]
    return Factor(nx.Graph((place[u], place[v]) for u, v in edges), place)
