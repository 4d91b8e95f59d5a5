"""The default method: reduce, bound, then share the cores between the exact methods.

Work goes in rounds of growing effort, and every method starts from the bounds that the others have
reached. On one thread no choice depends on the clock, so a seed always gives the same layout.
"""

from collections import deque
from collections.abc import Iterator
from functools import partial

from circuitwidth.model.graph import ConnectionGraph
from circuitwidth.model.layout import Layout
from circuitwidth.search import sat
from circuitwidth.search.bounds import Bounds, Tally
from circuitwidth.search.budget import Budget
from circuitwidth.search.certify import Certifier, try_proofs
from circuitwidth.search.heuristic import first_layout, lower_the_width
from circuitwidth.search.lower.bramble import bramble_bound
from circuitwidth.search.lower.degree import degree_bound
from circuitwidth.search.lower.path_cover import path_cover_bound
from circuitwidth.search.proof import Proof
from circuitwidth.search.reductions.branches import cut_branches
from circuitwidth.search.reductions.local import thin_twins, trim_leaves
from circuitwidth.search.reductions.remainder import Remainder
from circuitwidth.search.wavefront import Wavefront, try_directly

_SMALL = 64  # symbols; up to here, trying for the proof at once is quicker than anything else
_LARGE = 20_000
_BITSET_SYMBOLS = 16_384
_REDUCTION_ROUNDS = 4
_FIRST_EFFORT = 2_000
_CERTIFICATE_EFFORT = 30_000
_CYCLE_EFFORT = 100_000
_SAT_EFFORT = 400_000
_HEURISTIC_EFFORT = 2_000_000


def auto(bounds: Bounds, budget: Budget) -> None:
    _reduce_and_solve(bounds, budget, exact=True)


def heuristic(bounds: Bounds, budget: Budget) -> None:
    """Everything but the exact searches, for a fixed effort."""
    _reduce_and_solve(bounds, budget, exact=False)


def _reduce_and_solve(whole: Bounds, budget: Budget, exact: bool) -> None:
    _first_look(whole, budget, exact)
    if whole.settled() or budget.expired():
        return
    remainder = _reduce(whole.graph, budget, exact)
    components = list(whole.graph.components(remainder.present))
    if not remainder.steps and len(components) == 1:
        deque(_rounds(whole, budget, exact), maxlen=0)
        return

    saved = remainder.wires_saved
    tally = Tally(whole.tally.at_most, saved, saved)
    parts = _parts(whole, components, tally)
    budget.current_bounds = lambda: (max(whole.lower, tally.lower), min(whole.upper, tally.upper))
    for part in parts:
        _first_look(part, budget, exact)
    waiting = deque(_rounds(part, budget, exact) for part in parts if not part.settled())
    while waiting and tally.upper > whole.lower and tally.lower < whole.upper:
        rounds = waiting.popleft()
        if next(rounds, None) is not None:
            waiting.append(rounds)

    solved = list(zip(components, parts, strict=True))
    whole.offer(remainder.lift(symbols[v] for symbols, part in solved for v in part.heads))
    steps = [(step.rule, step.symbols) for step in remainder.steps]
    whole.prove(
        Proof("reductions", tally.lower, steps=steps, parts=[(symbols, part.proof) for symbols, part in solved])
    )


def _first_look(bounds: Bounds, budget: Budget, exact: bool) -> None:
    """What takes a few passes over the graph, and settles most circuits and small graphs."""
    graph = bounds.graph
    bounds.prove(degree_bound(graph))
    if budget.expired() or len(graph) <= _SMALL:
        first_layout(bounds, budget, passes=0)
        try_proofs(bounds, budget, partial(path_cover_bound, bounds, budget))
        if exact and not budget.expired():
            try_directly(bounds, budget, nodes=2_000)
        return
    budget.method = "heuristic"
    path_cover = partial(path_cover_bound, bounds, budget)
    first_layout(bounds, budget, passes=4)
    # Paths settle trees and reversible circuits at once. On other deep circuits they are slow and useless.
    by_paths_first = bounds.upper**2 > len(graph) or len(graph) < _LARGE
    if by_paths_first:
        try_proofs(bounds, budget, path_cover)
    try_proofs(bounds, budget, partial(_deep_circuit_bound, bounds, budget))
    before = bounds.upper
    first_layout(bounds, budget, passes=60)
    if bounds.upper < before:
        try_proofs(bounds, budget, partial(_deep_circuit_bound, bounds, budget))
    if not by_paths_first:
        try_proofs(bounds, budget, path_cover)


def _deep_circuit_bound(bounds: Bounds, budget: Budget) -> Proof | None:
    if bounds.upper**2 > len(bounds.graph):
        return None
    return bramble_bound(bounds.graph, bounds.wires(), budget, bounds.target + 1)


def _reduce(graph: ConnectionGraph, budget: Budget, exact: bool) -> Remainder:
    def solve_small(branch: ConnectionGraph) -> Layout | None:
        bounds = Bounds(branch)
        first_layout(bounds, budget, passes=0)
        try_directly(bounds, budget, nodes=100_000)
        return bounds.wires() if bounds.settled() else None

    budget.method = "reductions"
    remainder = Remainder(graph)
    trim_leaves(remainder)
    for _ in range(_REDUCTION_ROUNDS):
        before = len(remainder.steps)
        for rule in (thin_twins, partial(cut_branches, solve=solve_small, budget=budget))[: 1 + exact]:
            if not budget.expired():
                rule(remainder)
                trim_leaves(remainder)
        if len(remainder.steps) == before:
            break
    return remainder


def _parts(whole: Bounds, components: list[list[int]], tally: Tally) -> list[Bounds]:
    """Deleting symbols from a layout leaves a layout, so each part starts from the best one so far."""
    predecessor = [-1] * len(whole.graph)
    for wire in whole.wires():
        for index in range(1, len(wire)):
            predecessor[wire[index]] = wire[index - 1]
    parts = [Bounds(whole.graph.induced(symbols), tally) for symbols in components]
    for symbols, part in zip(components, parts, strict=True):
        members = set(symbols)
        part.offer([index for index, v in enumerate(symbols) if predecessor[v] not in members])
    return parts


def _rounds(bounds: Bounds, budget: Budget, exact: bool) -> Iterator[int]:
    """Yields after each round, so that the parts of one instance can take turns."""
    graph = bounds.graph
    passing_effort = (graph.arcs() + len(graph)) // 4
    wavefront = Wavefront(bounds, budget) if exact and len(graph) <= _BITSET_SYMBOLS else None
    effort = max(_FIRST_EFFORT, passing_effort)
    last_effort = max(_HEURISTIC_EFFORT, 100 * passing_effort)
    certifier = Certifier(bounds, budget)
    stalled = 0
    trusts_the_forecast = True
    while not bounds.settled() and not budget.expired() and (exact or effort <= last_effort):
        before = bounds.upper
        lower_the_width(bounds, budget, effort // (2 if not exact else 8 if stalled < 3 else 24))
        stalled = stalled + 1 if bounds.upper == before else 0
        proof_effort = float("inf")
        if effort >= _CYCLE_EFFORT:
            certifier.try_cycles(32 * effort)  # it seldom needs all that, and it is far quicker than a search
        if wavefront:
            # Closures run along the wires, so nodes are dearer where those are long.
            effort_per_node = 1 + len(graph) // 128 + min(16, len(graph) ** 2 // (1024 * bounds.upper))
            wavefront.advance(effort // effort_per_node)
            if trusts_the_forecast and wavefront.forecast(bounds.target) * effort_per_node <= 16 * effort:
                target = bounds.target
                wavefront.advance(16 * effort // effort_per_node)
                trusts_the_forecast = bounds.target < target  # one long search in vain is enough
            proof_effort = wavefront.forecast(bounds.target) * effort_per_node
        if effort >= _CERTIFICATE_EFFORT and proof_effort > 64 * effort and not bounds.settled():
            certifier.try_the_rest(effort)
        if exact and effort >= _SAT_EFFORT and not bounds.settled():
            # CP-SAT proves by counting heads in forts and paths, so it does well where those come close.
            if 2 * certifier.counting_bound >= bounds.upper and proof_effort > 4 * effort:
                sat.solve_link_model(bounds, budget, seconds=30 * effort / 1e6)
            elif proof_effort > 1024 * effort and 4 * certifier.counting_bound >= 3 * bounds.lower:
                sat.solve_link_model(bounds, budget, seconds=effort / 1e6)
        yield effort
        effort *= 4 if effort < _HEURISTIC_EFFORT else 2
