"""Choosing which of the more expensive certificates to try, and with how much effort."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from itertools import islice
from random import Random

from circuitwidth import _kernel
from circuitwidth.model.layout import Layout
from circuitwidth.runtime.job import Job
from circuitwidth.width.bounds import Bounds
from circuitwidth.width.heuristic import fresh_layout
from circuitwidth.width.lower.bramble import bramble_bound
from circuitwidth.width.lower.cycles import CycleBound
from circuitwidth.width.lower.degree import clique_bound
from circuitwidth.width.lower.forts import fort_bound
from circuitwidth.width.lower.minor import minor_bound, wire_halves
from circuitwidth.width.lower.nullity import LARGEST_GRAPH, nullity_bound
from circuitwidth.width.lower.rectangles import RectangleBound
from circuitwidth.width.proof import Proof

_MINOR_ARCS = 200_000
_MINOR_ORDERS, _MINOR_EFFORT_PER_ARC = 50, 4
_PROGRAM_ARCS = 100_000
_BYTES_PER_PROGRAM_ARC = 2_000
_EFFORT_ON_FORTS = 30_000  # enough to show whether they matter
_EFFORT_ON_ONE_LAYOUT = 2_000_000
_FRESH_LAYOUTS = 8
_REVERSALS = 2
_SAMPLED_EDGES, _SAMPLED_DEGREE = 200, 30  # enough to tell most graphs from products


def try_proofs(bounds: Bounds, job: Job, *attempts: Callable[[], Proof | None]) -> None:
    for attempt in attempts:
        if not bounds.settled() and not job.expired():
            bounds.prove(attempt())


class Certifier:
    def __init__(self, bounds: Bounds, job: Job) -> None:
        self.bounds = bounds
        self.job = job
        # The best from paths, cycles and forts.
        self.counting_bound = _kernel.path_cover(bounds.kernel, job.expired)[0]
        self._cycles: CycleBound | None = None
        self._rectangles = RectangleBound(bounds, job)
        self._has_tried_cycles = self._has_tried_products = False
        self._fort_effort = 0
        self._certified_width: int | None = None

    def try_cycles(self, effort: int) -> None:
        """Cycles add little to the path cover bound, so they are worth a try only where that comes close."""
        bounds, job = self.bounds, self.job
        if bounds.settled() or job.expired():
            return
        job.method = "bounds"
        if not self._has_tried_cycles:
            self._has_tried_cycles = True
            if self._fits_a_program() and 2 * self.counting_bound >= bounds.upper:
                self._cycles = CycleBound(bounds.graph, job)
        if self._cycles:
            bounds.prove(self._cycles.advance(effort, bounds.target + 1))
            self.counting_bound = max(self.counting_bound, self._cycles.best)

    def counting(self) -> Proof | None:
        """The weights of the cycle bound, once it has been tried."""
        return self._cycles.latest if self._cycles and self._cycles.best else None

    def try_rectangles(self, effort: int) -> None:
        bounds, job = self.bounds, self.job
        if self._fits_a_program():
            job.method = "bounds"
            bounds.prove(self._rectangles.advance(effort, bounds.target + 1))

    def try_products(self) -> None:
        """Every edge of a product lies on a square, which rules most graphs out before NetworkX is loaded."""
        bounds, rows = self.bounds, self.bounds.graph.neighbours
        if self._has_tried_products or len(rows) > LARGEST_GRAPH:
            return
        self._has_tried_products = True
        if all(any(w != u and x != v and x in rows[w] for x in rows[u] for w in rows[v]) for u, v in _some_edges(rows)):
            from circuitwidth.width.lower.products import product_bound

            self.job.method = "bounds"
            bounds.prove(product_bound(bounds, self.job))

    def try_the_rest(self, effort: int) -> None:
        bounds = self.bounds
        self.job.method = "bounds"
        if self._fort_effort < _EFFORT_ON_FORTS or bounds.proof.kind == "forts":  # more forts pack better
            self._pack_forts(effort)
        if self._certified_width is None:
            self._from_the_graph()
        if self._certified_width != bounds.upper or effort <= _EFFORT_ON_ONE_LAYOUT:
            self._from_the_layout(effort)
        self._certified_width = bounds.upper
        if bounds.proof.kind == "minor" and bounds.graph.arcs() <= _MINOR_ARCS:
            self._minors_in_other_orders(effort)

    def _minors_in_other_orders(self, effort: int) -> None:
        """Ties decide much of a minor, so where it gives the best bound, other orders often give one more."""
        graph, random = self.bounds.graph, Random(self.job.seed_for(effort))
        for _ in range(min(_MINOR_ORDERS, effort // (_MINOR_EFFORT_PER_ARC * graph.arcs()))):
            order = [[v] for v in random.sample(range(len(graph)), len(graph))]
            try_proofs(self.bounds, self.job, partial(minor_bound, graph, self.job, order))

    def _fits_a_program(self) -> bool:
        return self.bounds.graph.arcs() <= min(_PROGRAM_ARCS, self.job.memory // _BYTES_PER_PROGRAM_ARC)

    def _pack_forts(self, effort: int) -> None:
        self._fort_effort = effort
        forts = fort_bound(self.bounds, self.job, effort // 2)
        self.counting_bound = max(self.counting_bound, forts.bound)
        self.bounds.prove(forts)

    def _from_the_graph(self) -> None:
        bounds, job, graph = self.bounds, self.job, self.bounds.graph
        if graph.arcs() <= _MINOR_ARCS:
            try_proofs(bounds, job, partial(clique_bound, graph, job), partial(minor_bound, graph, job))

    def _from_the_layout(self, effort: int) -> None:
        bounds, job, graph, wires = self.bounds, self.job, self.bounds.graph, self.bounds.wires()
        for rows in _rows_for_brambles(bounds, job, effort):
            if bounds.settled() or job.expired():
                return
            bounds.prove(bramble_bound(graph, rows, job, bounds.lower + 1))
        try_proofs(bounds, job, partial(nullity_bound, bounds, job, effort // 2))
        if len(graph) >= 4 * len(wires) and len(wires) ** 2 <= _MINOR_ARCS:
            try_proofs(bounds, job, lambda: minor_bound(graph, job, wire_halves(wires)))


def _some_edges(rows: Sequence[Sequence[int]]) -> Iterator[tuple[int, int]]:
    return islice(((u, row[0]) for u, row in enumerate(rows) if 0 < len(row) <= _SAMPLED_DEGREE), _SAMPLED_EDGES)


def _rows_for_brambles(bounds: Bounds, job: Job, effort: int) -> Iterator[Layout]:
    """A bramble needs straight wires. The best layout's may turn a corner, where those of another do not."""
    size = len(bounds.graph)
    fresh = min(_FRESH_LAYOUTS, effort // (4 * (bounds.graph.arcs() + size))) if bounds.upper**2 <= size else 0
    for attempt in range(1 + fresh):
        wires = fresh_layout(bounds, job, effort + attempt) if attempt else bounds.wires()
        yield wires
        for _ in range(_REVERSALS):  # wires grown from the tails run straighter than those of a greedy start
            wires = _kernel.wires_from(bounds.kernel, [wire[-1] for wire in wires])
            yield wires
