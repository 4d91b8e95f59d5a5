"""Bounds from symbols that must all be on different wires at one moment."""

from itertools import compress

from circuitwidth.model.graph import ConnectionGraph
from circuitwidth.runtime.job import Job
from circuitwidth.width.proof import Proof

_CLIQUE_SEEDS = 50


def degree_bound(graph: ConnectionGraph) -> Proof:
    """At the first hand-over, a symbol and all but one of its neighbours are heads."""
    return Proof("degree", min(map(len, compress(graph.neighbours, graph.links)), default=len(graph.links)))


def clique_bound(graph: ConnectionGraph, job: Job) -> Proof:
    """At most two symbols of a clique share a wire (`lem:twin-survival`), and only through a link."""
    best = Proof("clique", 0)
    seeds = sorted(range(len(graph)), key=lambda v: -len(graph.neighbours[v]))[:_CLIQUE_SEEDS]
    for rows in (graph.neighbours, graph.others):
        for seed in seeds:
            if len(rows[seed]) < best.bound or job.expired():
                continue
            clique, candidates = [seed], set(rows[seed])
            for v in sorted(candidates, key=lambda v: -len(candidates.intersection(rows[v]))):
                if v in candidates:
                    clique.append(v)
                    candidates.intersection_update(rows[v])
            members = set(clique)
            bound = len(clique) - any(not members.isdisjoint(graph.links[v]) for v in clique)
            if bound > best.bound:
                best = Proof("clique", bound, symbols={"symbols": clique})
    return best
