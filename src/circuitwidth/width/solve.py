"""The one entry to the methods."""

from collections.abc import Callable
from contextlib import suppress
from operator import itemgetter
from typing import NamedTuple

from circuitwidth.model.graph import ConnectionGraph
from circuitwidth.model.layout import Layout, check
from circuitwidth.runtime.job import Job
from circuitwidth.width import auto, sat
from circuitwidth.width.bounds import Bounds, Tally
from circuitwidth.width.heuristic import first_layout, lower_the_width
from circuitwidth.width.ledger import NO_LEDGER, Ledger
from circuitwidth.width.lower.degree import degree_bound
from circuitwidth.width.lower.path_cover import path_cover_bound
from circuitwidth.width.proof import Proof
from circuitwidth.width.wavefront.widths import UNLIMITED, Wavefront

_LONGEST_WARM_UP = 2_000_000


class Solution(NamedTuple):
    layout: Layout
    proof: Proof
    checkable: Proof | None = None  # the best that can go into a proof file, if one is to be written


def by_wavefront(bounds: Bounds, job: Job) -> None:
    bounds.prove(degree_bound(bounds.graph))
    first_layout(bounds, job, passes=20)
    search = Wavefront(bounds, job)
    effort = 1_000
    while effort <= _LONGEST_WARM_UP and search.forecast(bounds.target) > 16 * effort and not bounds.settled():
        lower_the_width(bounds, job, effort // 4)
        search.advance(effort)
        effort *= 4
    search.advance(UNLIMITED)


def by_sat(bounds: Bounds, job: Job) -> None:
    bounds.prove(degree_bound(bounds.graph))
    bounds.prove(path_cover_bound(bounds, job))
    first_layout(bounds, job, passes=20)
    lower_the_width(bounds, job, min(len(bounds.graph) ** 3 // 10, _LONGEST_WARM_UP // 4))
    sat.solve_link_model(bounds, job)


Method = Callable[[Bounds, Job], None]


def solve(
    graph: ConnectionGraph,
    job: Job,
    method: Method = auto.auto,
    at_most: int | None = None,
    known: Layout | None = None,
    ledger: Ledger = NO_LEDGER,
) -> Solution:
    """The best layout found, checked, and never wider than the `known` one; and the best lower bound."""
    bounds = _run(method, Bounds(graph, Tally(at_most), ledger), job, known)
    proof = bounds.strongest()
    if ledger.writes_pieces and not (proof.is_checkable() or (bounds.proof.is_checkable() and job.expired())):
        # The method's word cannot go into a proof, so the same bound is sought again.
        again = Bounds(graph, Tally(proof.bound - 1), ledger)
        again.claim(bounds.proof)
        again.claim(proof)
        bounds = _run(auto.auto, again, job, bounds.wires())
        proof = bounds.proof if bounds.lower >= proof.bound else proof
    layout = sorted(bounds.wires(), key=itemgetter(0))
    check(graph, layout)
    return Solution(layout, proof, bounds.proof if ledger.writes_pieces else None)


def _run(method: Method, bounds: Bounds, job: Job, known: Layout | None) -> Bounds:
    job.current_bounds = lambda: (bounds.lower, bounds.upper)
    if known is not None:
        bounds.offer_layout(known)
    if bounds.ledger.has_checkpoint:
        bounds.resume()
    # Running out of memory is a limit like any other: the bounds so far stand.
    with job.step("in all", "the method has ended"), suppress(MemoryError):
        method(bounds, job)
    return bounds
