"""The deterministic algorithm (`cor:deterministic`): try every witness, here every set of k heads."""

from itertools import combinations

from circuitwidth.model.layout import Layout
from circuitwidth.paper.deciding import search_over_k, stay_within
from circuitwidth.paper.witness import extend
from circuitwidth.runtime.job import Job
from circuitwidth.width.bounds import Bounds


def xp(bounds: Bounds, job: Job) -> None:
    graph = bounds.graph

    def decide(k: int) -> Layout | None:
        for heads in combinations(range(len(graph)), k):
            stay_within(job)
            wires = extend(graph, heads)
            if sum(map(len, wires)) == len(graph):
                return wires
        return None

    search_over_k(bounds, job, "xp", decide)
