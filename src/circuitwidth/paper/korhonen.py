"""Bag splitting, from Korhonen, "A single-exponential time 2-approximation algorithm for treewidth" (2021).

A split of a bag W divides the symbols into a separator X and three sides with no edge between two
sides, such that X plus any one side's share of W is smaller than W. If the treewidth is at most k,
every bag of 2k+3 symbols has one. The split with the smallest X, and among those the X nearest to
W, replaces the tree by three trimmed copies in which no bag grows and W is gone.

Deviations: symbols are added one at a time, so no bag ever exceeds 2k+3, and each split looks at
the whole tree. The time is 2^O(k) times a polynomial, where Korhonen's is linear.
"""

from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from circuitwidth.model.graph import ConnectionGraph
from circuitwidth.paper.deciding import stay_within
from circuitwidth.paper.trees import Decomposition, rooted
from circuitwidth.runtime.job import Job

Table = NDArray[Any]

_AXES_AT_ONCE = 10
_SEPARATOR = 3  # the sides are 0, 1 and 2
_IN_SEPARATOR = np.array([0, 0, 0, 1.0])
_EDGE_COST = np.array([[0 if a == b or _SEPARATOR in (a, b) else np.inf for b in range(4)] for a in range(4)])


def by_splitting(graph: ConnectionGraph, k: int, job: Job) -> Decomposition | None:
    tree = Decomposition([frozenset()], [-1])
    added: set[int] = set()
    for component in graph.components():
        for v in component:
            stay_within(job)
            _add_symbol(tree, v, added.intersection(graph.neighbours[v]))
            added.add(v)
            while tree.width > 2 * k + 1:
                largest = max(range(len(tree.bags)), key=lambda index: len(tree.bags[index]))
                tree = rooted(tree.bags, list(enumerate(tree.parents))[1:], largest)
                side_of = _minimum_split(graph, tree, job)
                if side_of is None:
                    return None
                tree = _split(tree, side_of)
    return tree


def _add_symbol(tree: Decomposition, v: int, neighbours: set[int]) -> None:
    """Put v in the bags that connect one bag of each neighbour, and in a new leaf."""
    bags, parents = tree
    ends = set()
    for index in reversed(range(len(bags))):
        if not neighbours.isdisjoint(bags[index]):
            neighbours = neighbours - bags[index]
            ends.add(index)
    anchor = max(ends, default=-1)
    while ends:
        deepest = max(ends)
        ends.remove(deepest)
        bags[deepest] |= {v}
        if ends:
            ends.add(parents[deepest])
    bags.append(frozenset([v]))
    parents.append(max(anchor, 0))


def _spread(table: Table, symbols: Iterable[int], bag: Sequence[int]) -> Table:
    """A table over some symbols of a sorted bag, shaped to broadcast over the bag."""
    own = set(symbols)
    return table.reshape([4 if v in own else 1 for v in bag])


def _pieces(table: Table, leading_axes: int, job: Job) -> Iterator[tuple[int, ...]]:
    """Indices that cut the table along those axes into pieces small enough to keep to the deadline."""
    for piece in np.ndindex(table.shape[: max(0, min(leading_axes, table.ndim - _AXES_AT_ONCE))]):
        stay_within(job)
        yield piece


def _minimise(table: Table, kept_axes: int, job: Job) -> tuple[Table, Table]:
    """The least entry over the other axes, and its flat position among them."""
    least, best = np.empty(table.shape[:kept_axes]), np.empty(table.shape[:kept_axes], np.intp)
    for piece in _pieces(table, kept_axes, job):
        flat = table[piece].reshape(*least.shape[len(piece) :], -1)
        least[piece], best[piece] = flat.min(axis=-1), flat.argmin(axis=-1)
    return least, best


def _minimum_split(graph: ConnectionGraph, tree: Decomposition, job: Job) -> dict[int, int] | None:
    """The side of every symbol in a minimum split of the root, by dynamic programming from the leaves."""
    bags = [sorted(bag) for bag in tree.bags]
    depth = [0] * len(bags)
    for index, parent in list(enumerate(tree.parents))[1:]:
        depth[index] = depth[parent] + 1
    # A symbol in the separator costs more than all the distances together.
    unit = float(len(graph) * (max(depth) + 1))
    from_children: list[list[Table]] = [[] for _ in bags]
    choices = {}
    stored = 0
    for index in reversed(range(len(bags))):
        bag, parent = bags[index], tree.parents[index]
        stay_within(job, 4 * 8 * 4 ** len(bag) + stored)
        shared = [v for v in bag if index and v in tree.bags[parent]]
        own = [v for v in bag if v not in shared]
        addends = from_children.pop()
        for v in own:
            addends.append(_spread(_IN_SEPARATOR * (unit + depth[index]), [v], bag))
            addends += (_spread(_EDGE_COST, [u, v], bag) for u in tree.bags[index].intersection(graph.neighbours[v]))
        cost = np.zeros((4,) * len(bag))
        for piece in _pieces(cost, len(bag), job):
            for addend in addends:
                cost[piece] += np.broadcast_to(addend, cost.shape)[piece]
        if index:
            least, best = _minimise(cost.transpose([bag.index(v) for v in shared + own]), len(shared), job)
            choices[index] = (shared, own, best)
            from_children[parent].append(_spread(least, shared, bags[parent]))
            stored += 16 * 4 ** len(shared)

    root = bags[0]
    for side in range(3):
        share = np.asarray(sum(_spread(np.eye(4, dtype=np.int8)[side], [v], root) for v in root))
        for piece in _pieces(cost, len(root), job):
            cost[piece][np.floor(cost[piece] / unit) + share[piece] >= len(root)] = np.inf
    if np.isinf(cost.min()):
        return None
    side_of = dict(zip(root, map(int, np.unravel_index(cost.argmin(), cost.shape)), strict=True))
    for index in range(1, len(bags)):
        shared, own, best = choices[index]
        sides = np.unravel_index(best[tuple(side_of[v] for v in shared)], (4,) * len(own))
        side_of.update(zip(own, map(int, sides), strict=True))
    return side_of


def _split(tree: Decomposition, side_of: dict[int, int]) -> Decomposition:
    # Each separator symbol is carried up from its own bags to the root, where the copies meet.
    carried = [{v for v in bag if side_of[v] == _SEPARATOR} for bag in tree.bags]
    for index in range(len(tree.bags) - 1, 0, -1):
        carried[tree.parents[index]] |= carried[index]
    bags, edges = [frozenset(carried[0])], []
    for side in range(3):
        first = len(bags)
        for bag, separator, parent in zip(tree.bags, carried, tree.parents, strict=True):
            edges.append((len(bags), first + parent if parent >= 0 else 0))
            bags.append(frozenset(separator.union(v for v in bag if side_of[v] == side)))
    return rooted(bags, edges, 0)
