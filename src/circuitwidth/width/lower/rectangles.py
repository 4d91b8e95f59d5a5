"""If each symbol of R is adjacent or equal to each symbol of K, at most one hand-over goes from R into K.

The linear program gains a constraint for each such rectangle that it overuses. It does not know which way a link is
used, so a rectangle always counts together with its mirror image, from K into R.
"""

import math
from collections import Counter
from collections.abc import Iterator, Mapping
from typing import Any

from circuitwidth import _kernel
from circuitwidth.model.graph import ConnectionGraph
from circuitwidth.runtime.job import Job
from circuitwidth.width.bounds import Bounds
from circuitwidth.width.lower.programs import DENOMINATOR, Link, ProgramBound, all_links, link_between
from circuitwidth.width.proof import NO_PROOF, Proof

Rectangle = tuple[tuple[int, ...], tuple[int, ...]]

_OVERUSED = 2.002
_TRIES, _LAST_TRIES = 2, 10  # for each link; more before giving up
_STEPS_PER_EFFORT = 500


class RectangleBound(ProgramBound):
    def __init__(self, bounds: Bounds, job: Job) -> None:
        super().__init__(bounds.graph, job)
        self.bounds = bounds

    def _cut_and_solve(self) -> Iterator[Proof]:
        graph = self.graph
        values = dict.fromkeys(all_links(graph), 1.0)
        found = self._heaviest(values, _TRIES)
        # Each link at its share of its largest rectangle overuses none, so the program uses at least that much.
        if len(graph) - sum(2 / weight for weight, _ in found) <= self.bounds.lower:
            return
        self._start()
        at_rectangle: dict[Rectangle, Any] = {}
        new = [*(((u,), tuple(sorted(row))) for u, row in enumerate(graph.links)), *self._cuts(found, at_rectangle)]
        while new:
            for rectangle in new:
                at_rectangle[rectangle] = self._constrain(_links_across(graph, rectangle), 2)
            yield NO_PROOF
            yield from self._solve()
            yield _certificate(graph, self._weights(at_rectangle))
            values = self._values()
            new = self._cuts(self._heaviest(values, _TRIES), at_rectangle)
            new = new or self._cuts(self._heaviest(values, _LAST_TRIES), at_rectangle)

    def _heaviest(self, values: Mapping[Link, float], tries: int) -> list[tuple[float, Rectangle]]:
        weights = [[values[link_between(u, v)] for v in row] for u, row in enumerate(self.graph.links)]
        found, steps = _kernel.heavy_rectangles(self.bounds.kernel, weights, tries, self.effort, self.job.expired)
        self.effort += steps // _STEPS_PER_EFFORT + self.graph.arcs()
        return [(weight, (tuple(rows), tuple(columns))) for weight, (rows, columns) in found]

    def _cuts(self, found: list[tuple[float, Rectangle]], known: Mapping[Rectangle, Any]) -> list[Rectangle]:
        return list(dict.fromkeys(own for weight, own in found if weight > _OVERUSED and own not in known))


def _links_across(graph: ConnectionGraph, rectangle: Rectangle) -> Counter[Link]:
    rows, columns = rectangle[0], set(rectangle[1])
    return Counter(link_between(u, v) for u in rows for v in graph.links[u] if v in columns)


def _certificate(graph: ConnectionGraph, weights: Mapping[Rectangle, int]) -> Proof:
    uncovered = dict.fromkeys(all_links(graph), DENOMINATOR)
    for rectangle, weight in weights.items():
        for link, times in _links_across(graph, rectangle).items():
            uncovered[link] -= times * weight
    usable = 2 * sum(weights.values()) + sum(rest for rest in uncovered.values() if rest > 0)
    unit = math.gcd(DENOMINATOR, *weights.values())
    return Proof(
        "rectangles",
        len(graph) - usable // DENOMINATOR,
        families={"rows": [rows for rows, _ in weights], "columns": [columns for _, columns in weights]},
        numbers={"denominator": DENOMINATOR // unit, "weights": [weight // unit for weight in weights.values()]},
    )
