"""Turning an algorithm for the paper's decision problem into a search over k."""

from collections.abc import Callable

from circuitwidth.model.layout import Layout
from circuitwidth.runtime.job import Job
from circuitwidth.width.bounds import Bounds
from circuitwidth.width.proof import Proof


class LimitReached(Exception):
    """The time or the memory ran out before the answer was known."""


def stay_within(job: Job, bytes_needed: int = 0) -> None:
    if job.expired() or bytes_needed > job.memory:
        raise LimitReached


def search_over_k(bounds: Bounds, job: Job, method: str, decide: Callable[[int], Layout | Proof | None]) -> None:
    """`decide(k)` gives a layout on at most k wires, or None when the method finds that there is none.

    A "no" that was clear before the method itself ran comes as its own proof.
    """
    job.method = method
    if len(bounds.graph):
        bounds.prove(Proof(method, 1))
    while not bounds.settled():
        k = bounds.lower if bounds.tally.at_most is None else bounds.target
        try:
            layout = decide(k)
        except LimitReached:
            return
        if layout is None or isinstance(layout, Proof):
            bounds.prove(layout or Proof(method, k + 1))
        else:
            bounds.offer_layout(layout)
