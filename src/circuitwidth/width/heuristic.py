"""Upper bounds: reverse and prune at any size, and the beam where bitsets are cheap.

The tails of a layout are heads too (reversal, from Barioli and others), and from them some head may turn out spare.
The beam keeps only the most promising of the wavefront's closed sets at each cost.

Effort is counted in steps of about a microsecond, never by the clock, so that runs repeat.
"""

from collections.abc import Callable
from functools import partial

from circuitwidth import _kernel
from circuitwidth.model.graph import ConnectionGraph
from circuitwidth.model.layout import Layout
from circuitwidth.runtime.job import Job
from circuitwidth.runtime.threads import in_background
from circuitwidth.width.bounds import Bounds

_BEAM_SYMBOLS, _BEAMS_BEST_SYMBOLS = 2048, 256  # past the second, reversing and pruning nearly always does better
_BOUNDARY_BONUSES = (0, 4, 8, 2)
_EDGE_VISITS_PER_EFFORT = 60
_EFFORT_WORTH_THREADS = 50_000
_FRESH_PASSES = 200
_LONG_WALK = 10_000  # passes over the graph; a shorter walk from a fresh start has no hope on a large graph


def first_layout(bounds: Bounds, job: Job, passes: int) -> None:
    """Reverse and prune for about so many passes over the graph; with none, one greedy pass."""
    if not bounds.settled():
        given = bounds.heads if bounds.upper < len(bounds.graph) else ()
        work = passes and passes * (bounds.graph.arcs() + len(bounds.graph))
        bounds.offer(_kernel.improve(bounds.kernel, given, bounds.enough, work, job.seed_for(passes), job.expired))


def fresh_layout(bounds: Bounds, job: Job, purpose: int) -> Layout:
    """A layout from a new greedy start, about as narrow as the best one if that is easy to reach."""
    work = _FRESH_PASSES * (bounds.graph.arcs() + len(bounds.graph))
    heads = _kernel.improve(bounds.kernel, (), bounds.upper, work, job.seed_for(purpose), job.expired)
    return _kernel.wires_from(bounds.kernel, heads)


def effort_per_breadth(graph: ConnectionGraph, heads: int) -> int:
    """Of a beam. It makes up to `size` moves for each head, and each starts a neighbourhood on size/64 words."""
    size = len(graph)
    effort_per_set = (size + graph.arcs() // 3) * (1 + size // 128 if size <= 512 else size // 8)
    return 1 + heads * effort_per_set // 100


def lower_the_width(bounds: Bounds, job: Job, effort: int) -> None:
    job.method = "heuristic"
    size = len(bounds.graph)
    beam_effort = effort // (2 if size <= _BEAMS_BEST_SYMBOLS else 16)
    affordable = beam_effort // effort_per_breadth(bounds.graph, bounds.upper)
    breadth = min(affordable, 1 << 24) if size <= _BEAM_SYMBOLS else 0
    threads = job.threads if effort >= _EFFORT_WORTH_THREADS else 1
    memory = job.memory // threads

    def beam(index: int) -> list[int] | None:
        bonus = _BOUNDARY_BONUSES[(index + effort.bit_length() // 2) % len(_BOUNDARY_BONUSES)]
        seed = job.seed_for(effort + index)
        return _kernel.beam(bounds.kernel, (), bounds.target, breadth, bonus, seed, memory, job.expired)

    def improve(index: int) -> list[int]:
        work = (effort - beam_effort) * _EDGE_VISITS_PER_EFFORT
        seed = job.seed_for(effort + index)
        # A fresh start now and then leaves a region that the best layout is stuck in.
        is_fresh = index % 2 and (size <= _BEAMS_BEST_SYMBOLS or work > _LONG_WALK * size or bounds.upper**2 < size)
        given = () if is_fresh else bounds.heads
        return _kernel.improve(bounds.kernel, given, bounds.enough, work, seed, job.expired)

    for method in (beam, improve) if breadth else (improve,):
        _run_all([partial(method, index) for index in range(max(2, threads))], bounds, job, threads)


def _run_all(calls: list[Callable[[], list[int] | None]], bounds: Bounds, job: Job, threads: int) -> None:
    if bounds.settled() or job.expired():
        return
    if threads == 1:
        for call in calls:
            if not bounds.settled():
                bounds.offer(call())
        return
    for heads in in_background(calls, job):
        bounds.offer(heads)
