"""Cut vertices: a branch that hangs on one symbol is solved on its own and taken off.

Three small searches show how much the branch gains from the wire of the cut vertex: on both sides
of it, on one side, or not at all. docs/mathematics/search.md has the proof.
"""

from collections.abc import Callable, Iterator, Sequence

from circuitwidth.model.graph import ConnectionGraph
from circuitwidth.model.layout import Layout
from circuitwidth.runtime.job import Job
from circuitwidth.width.proof import Proof, ReducedBranch
from circuitwidth.width.reductions.remainder import Reduction, Remainder

# An optimal layout with its proof, or None if the graph is too hard to solve in passing.
SolveSmall = Callable[[ConnectionGraph], tuple[Layout, Proof] | None]

_ALWAYS_TRIED = 16
_LARGEST_BRANCH = 128


def cut_branches(remainder: Remainder, solve: SolveSmall, job: Job) -> None:
    for component in list(remainder.graph.components(remainder.present)):
        largest = max(_ALWAYS_TRIED, min(_LARGEST_BRANCH, len(component) // 2))
        root = max(component, key=remainder.degree.__getitem__)
        kept: set[int] = set()
        for cut, branch in _branches(remainder, root, largest):
            if job.expired():
                return
            # A branch that holds one which could not be taken off is tried only while it is small.
            worth_trying = len(branch) <= _ALWAYS_TRIED or kept.isdisjoint(branch)
            if len(branch) > 1 and worth_trying and not _take_off(remainder, cut, branch, solve):
                kept.update(branch)


def _branches(remainder: Remainder, root: int, largest: int) -> Iterator[tuple[int, list[int]]]:
    """Small branches with their cut vertices, innermost first (Hopcroft and Tarjan's low points)."""
    neighbours, present = remainder.graph.neighbours, remainder.present
    found, low = {root: 0}, {root: 0}
    visited = [root]  # a subtree is a suffix of this, less what has been taken off
    path = [(root, iter(neighbours[root]), 0)]
    while path:
        v, unexplored, first = path[-1]
        for u in unexplored:
            if u in found:
                if found[u] < low[v]:
                    low[v] = found[u]
            elif present[u]:
                found[u] = low[u] = len(found)
                path.append((u, iter(neighbours[u]), len(visited)))
                visited.append(u)
                break
        else:
            path.pop()
            if not path:
                return
            parent = path[-1][0]
            low[parent] = min(low[parent], low[v])
            if low[v] >= found[parent] and len(visited) - first <= largest:
                if present[parent]:
                    yield parent, [u for u in visited[first:] if present[u]]
                visited[first:] = [u for u in visited[first:] if present[u]]


def _take_off(remainder: Remainder, cut: int, branch: list[int], solve: SolveSmall) -> bool:
    # In the small graphs, the cut vertex follows the branch, and a made-up leaf follows it.
    symbols, here, leaf = [*branch, cut], len(branch), len(branch) + 1
    alone = remainder.graph.induced(branch)
    touching = [i for i, v in enumerate(branch) if cut in remainder.graph.neighbours[v]]
    linked = [i for i in touching if cut in remainder.graph.links[branch[i]]]
    links, others = _joined(alone.links, linked), _joined(alone.others, [i for i in touching if i not in linked])

    apart, joined = solve(alone), solve(ConnectionGraph(links, others))
    if apart is None or joined is None:
        return False
    without, within = apart[0], joined[0]

    def keep(kept: list[int], heads: list[int], instead: tuple[int, list[int]] | None = None) -> bool:
        step = Reduction("branch", symbols, heads, instead, ReducedBranch(symbols, kept, apart[1], joined[1]))
        remainder.apply(step, (v for v in symbols if v not in kept))
        return True

    if len(within) > len(without):
        return keep([cut], [symbols[wire[0]] for wire in without])
    if len(within) < len(without):
        return keep([], [symbols[wire[0]] for wire in within])
    with_leaf = solve(ConnectionGraph(_joined(links, [here]), [*others, []]))
    if with_leaf is None or len(ending := with_leaf[0]) > len(without):
        return False
    # The wire of the cut vertex has one end in the branch, which therefore acts as a leaf.
    if not any(wire[0] == leaf for wire in ending):
        ending = [wire[::-1] for wire in ending]
    stand_in = branch[linked[0]]
    outwards = [symbols[wire[0]] for wire in ending if wire[0] != leaf]
    return keep([cut, stand_in], outwards, (stand_in, [symbols[wire[-1]] for wire in ending]))


def _joined(rows: Sequence[Sequence[int]], neighbours: list[int]) -> list[list[int]]:
    """The rows with one more symbol, next to these."""
    return [*([*row, len(rows)] if i in neighbours else [*row] for i, row in enumerate(rows)), neighbours]
