"""Wires are paths of links that cover the symbols; weights on the symbols limit how many links they use."""

from circuitwidth import _kernel
from circuitwidth.runtime.job import Job
from circuitwidth.width.bounds import Bounds
from circuitwidth.width.proof import Proof


def path_cover_bound(bounds: Bounds, job: Job) -> Proof | None:
    bound, halves = _kernel.path_cover(bounds.kernel, job.expired)
    if bound <= bounds.lower:
        return None
    half = [v for v, weight in enumerate(halves) if weight == 1]
    whole = [v for v, weight in enumerate(halves) if weight == 2]
    return Proof("path cover", bound, symbols={"half": half, "whole": whole})
