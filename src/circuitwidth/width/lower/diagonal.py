"""The nullity over GF(2) of a matrix whose diagonal is annealed, as are its entries on edges that are not links."""

import math
from functools import partial
from itertools import islice

from circuitwidth import _kernel
from circuitwidth.runtime.job import Job
from circuitwidth.runtime.threads import run_together
from circuitwidth.width.bounds import Bounds
from circuitwidth.width.lower.nullity import LARGEST_GRAPH, adjacency_with, matrix_bound
from circuitwidth.width.proof import Proof

_FIRST_NOISE, _LAST_NOISE = 0.15, 0.04  # the best on deep circuits; half or twice as much does almost as well
_MOST_ARCS, _BYTES_PER_ARC = 200_000, 400  # the certificate lists them all
_SWEEPS_OF_FIRST_RUN = 100  # over all flips; a shorter run says little
_LONGEST_RUN = 1_000_000  # in effort; then every thread goes on from the best
_BITS_PER_EFFORT = 400_000  # of the inverse that a flip changes
_LEAST_GAIN = 0.5  # in wires for each doubling of the effort; a lucky run can end a stall


class DiagonalBound:
    def __init__(self, bounds: Bounds, job: Job) -> None:
        self.bounds = bounds
        self.job = job
        graph = bounds.graph
        self._fits = len(graph) <= LARGEST_GRAPH and graph.arcs() <= min(_MOST_ARCS, job.memory // _BYTES_PER_ARC)
        room = max(0, LARGEST_GRAPH - len(graph))
        self._free_edges = list(islice(((u, v) for u, row in enumerate(graph.others) for v in row if u < v), room))
        self._flips = [0] * (len(graph) + len(self._free_edges))
        size = len(self._flips)
        self._first_effort = (_SWEEPS_OF_FIRST_RUN * size + graph.arcs()) * (size**2 + 50_000) // _BITS_PER_EFFORT
        self._history = [(0, 0)]  # the effort so far, and the best nullity by then

    def forecast(self) -> float:
        """The nullity grows with the logarithm of the effort, at the rate of the last two doublings."""
        if not self._fits:
            return math.inf
        spent, best = self._history[-1]
        if not spent:
            return self._first_effort
        earlier = [nullity for effort, nullity in self._history[1:] if 4 * effort <= spent]
        gain = max(_LEAST_GAIN, (best - earlier[-1]) / 2 if earlier else best / 4)
        return spent * (math.pow(2, min(60, (max(best, self.bounds.lower) + 1 - best) / gain)) - 1)

    def advance(self, effort: int) -> int:
        spent, best = self._history[-1]
        threads = self.job.threads if spent else 1
        length = max(self._first_effort, min(_LONGEST_RUN, min(effort, spent) // threads))
        runs = [partial(self._anneal, length, spent + thread) for thread in range(threads)]
        for flips in run_together(runs, self.job):
            proof = self._certificate(flips)
            if proof.bound >= best:
                best, self._flips = proof.bound, flips
                self.bounds.prove(proof)
        self._history.append((spent + threads * length, best))
        return threads * length

    def _anneal(self, effort: int, purpose: int) -> list[int]:
        bounds, job = self.bounds, self.job
        schedule = _FIRST_NOISE, _LAST_NOISE, bounds.target + 1, effort, job.seed_for(purpose)
        return _kernel.anneal_diagonal(bounds.kernel, self._free_edges, self._flips, *schedule, job.expired)

    def _certificate(self, flips: list[int]) -> Proof:
        """Its bound comes from a fresh elimination, and not from the annealer."""
        rows = self.bounds.graph.neighbours
        matrix = adjacency_with([(len(row) + flips[v]) % 2 for v, row in enumerate(rows)], rows)
        for (u, v), flip in zip(self._free_edges, flips[len(rows) :], strict=True):
            for entry in ((u, u), (u, v), (v, u), (v, v)):
                matrix[entry] ^= flip
        return matrix_bound(self.bounds, matrix, 2, should_stop=bool)  # the run that the deadline ends counts too
