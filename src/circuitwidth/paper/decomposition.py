"""The contract of `thm:treewidth`: a tree decomposition of width at most 2k+1, or treewidth above k.

Heuristics and a lower bound decide nearly every graph; Korhonen's bag splitting decides the rest.
"""

from collections.abc import Iterator

from circuitwidth.model import elimination
from circuitwidth.model.graph import ConnectionGraph
from circuitwidth.paper.deciding import stay_within
from circuitwidth.paper.trees import Decomposition, rooted
from circuitwidth.runtime.job import Job
from circuitwidth.width.lower.minor import minor_bound
from circuitwidth.width.proof import Proof

# NetworkX's heuristics take quadratic time and cannot be interrupted.
_NETWORKX_ARCS = 2_000


def decompose(graph: ConnectionGraph, k: int, job: Job) -> Decomposition | Proof:
    """Or the proof that the treewidth, and so by `lem:pathdecomposition` the width, is above k."""
    best = _by_least_degree(graph, 2 * k + 1, job)
    if best is not None and best.width <= k:
        return best
    if (minor := minor_bound(graph, job, enough=k + 1)).bound > k:
        return minor
    if graph.arcs() <= _NETWORKX_ARCS:
        found = [best, *_by_networkx(graph)] if best else _by_networkx(graph)
        best = min(found, key=lambda decomposition: decomposition.width)
    if best is not None and best.width <= 2 * k + 1:
        return best
    from circuitwidth.paper.korhonen import by_splitting

    return by_splitting(graph, k, job) or Proof("treewidth", k + 1)


def _by_least_degree(graph: ConnectionGraph, widest: int, job: Job) -> Decomposition | None:
    steps = []
    for v, others in elimination.by_least_degree(graph):
        stay_within(job)
        if len(others) > widest:
            return None
        steps.append((v, others))
    result = Decomposition([frozenset()], [-1])
    place: dict[int, int] = {}
    for v, others in reversed(steps):
        place[v] = len(result.bags)
        result.bags.append(frozenset([v, *others]))
        result.parents.append(max((place[u] for u in others), default=0))
    return result


def _by_networkx(graph: ConnectionGraph) -> Iterator[Decomposition]:
    import networkx
    from networkx.algorithms.approximation import treewidth_min_degree, treewidth_min_fill_in

    for heuristic in (treewidth_min_fill_in, treewidth_min_degree):
        _, tree = heuristic(networkx.Graph(dict(enumerate(graph.neighbours))))
        number = {bag: index for index, bag in enumerate(tree)}
        yield rooted(list(number), [(number[a], number[b]) for a, b in tree.edges], 0)
