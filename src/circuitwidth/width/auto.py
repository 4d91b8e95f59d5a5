"""The default method: take a first look, reduce, then let the parts that are left take turns."""

from collections import deque
from functools import partial

from circuitwidth.model.graph import ConnectionGraph
from circuitwidth.model.layout import Layout
from circuitwidth.runtime.job import Job
from circuitwidth.width.bounds import Bounds, Tally
from circuitwidth.width.certify import try_proofs
from circuitwidth.width.heuristic import first_layout
from circuitwidth.width.lower.bramble import bramble_bound
from circuitwidth.width.lower.degree import degree_bound
from circuitwidth.width.lower.path_cover import path_cover_bound
from circuitwidth.width.proof import Proof
from circuitwidth.width.reductions.branches import cut_branches
from circuitwidth.width.reductions.local import thin_twins, trim_leaves
from circuitwidth.width.reductions.remainder import Remainder
from circuitwidth.width.rounds import rounds
from circuitwidth.width.wavefront.deciding import try_directly

_SMALL = 64  # symbols; up to here, trying for the proof at once is quicker than anything else
_LARGE = 20_000  # symbols; from here a minimum cut is more expensive than a bramble
_REDUCTION_ROUNDS = 4  # one rule can make room for another, but seldom more often than this
_DIRECT_EFFORT, _BRANCH_EFFORT = 2_000, 50_000
_FIRST_PASSES, _LATER_PASSES = 4, 60  # the first are enough for trees and reversible circuits


def auto(bounds: Bounds, job: Job) -> None:
    _reduce_and_solve(bounds, job, exact=True)


def heuristic(bounds: Bounds, job: Job) -> None:
    """Everything but the exact searches, for a fixed effort."""
    _reduce_and_solve(bounds, job, exact=False)


def _reduce_and_solve(whole: Bounds, job: Job, exact: bool) -> None:
    with job.step("first look", "a few passes settle most circuits and small graphs"):
        _first_look(whole, job, exact)
    if whole.settled() or job.expired():
        return
    with job.step("reductions", "leaves, twins and small branches can be taken off exactly"):
        remainder = _reduce(whole, job, exact)
    components = list(map(sorted, whole.graph.components(remainder.present)))  # so a checkpoint knows them again
    if not remainder.steps and len(components) == 1:
        deque(rounds(whole, job, exact), maxlen=0)
        return

    saved = remainder.wires_saved
    tally = Tally(whole.tally.at_most, saved, saved)
    parts = _parts(whole, components, tally)
    job.current_bounds = lambda: (max(whole.lower, tally.lower), min(whole.upper, tally.upper))
    with job.step("first look", f"the reductions left {len(parts)} part(s)"):
        for part in parts:
            _first_look(part, job, exact)
    waiting = deque(rounds(part, job, exact) for part in parts if not part.settled())
    while waiting and tally.upper > whole.lower and tally.lower < whole.upper:
        turns = waiting.popleft()
        if next(turns, None) is not None:
            waiting.append(turns)

    solved = list(zip(components, parts, strict=True))
    whole.offer(remainder.lift(symbols[v] for symbols, part in solved for v in part.heads))
    steps = [(step.rule, step.symbols) for step in remainder.steps]
    branches = [step.branch for step in remainder.steps if step.branch]

    def in_all(proofs: list[Proof]) -> Proof:
        bound = saved + sum(proof.bound for proof in proofs)
        return Proof(
            "reductions", bound, steps=steps, branches=branches, parts=list(zip(components, proofs, strict=True))
        )

    whole.prove(in_all([part.proof for part in parts]))
    whole.claim(in_all([part.strongest() for part in parts]))


def _first_look(bounds: Bounds, job: Job, exact: bool) -> None:
    """What takes a few passes over the graph, and settles most circuits and small graphs."""
    graph = bounds.graph
    bounds.prove(degree_bound(graph))
    if job.expired() or len(graph) <= _SMALL:
        first_layout(bounds, job, passes=0)
        if not (bounds.settled() or job.expired()):
            bounds.prove(path_cover_bound(bounds, job))
        if exact and not (bounds.settled() or job.expired()):
            try_directly(bounds, job, _DIRECT_EFFORT)
        return
    job.method = "heuristic"
    path_cover = partial(path_cover_bound, bounds, job)
    first_layout(bounds, job, _FIRST_PASSES)
    # Paths settle trees and reversible circuits at once. On other deep circuits they are slow and useless.
    by_paths_first = bounds.upper**2 > len(graph) or len(graph) < _LARGE
    if by_paths_first:
        try_proofs(bounds, job, path_cover)
    try_proofs(bounds, job, partial(_deep_circuit_bound, bounds, job))
    before = bounds.upper
    first_layout(bounds, job, _LATER_PASSES)
    if bounds.upper < before:
        try_proofs(bounds, job, partial(_deep_circuit_bound, bounds, job))
    if not by_paths_first:
        try_proofs(bounds, job, path_cover)


def _deep_circuit_bound(bounds: Bounds, job: Job) -> Proof | None:
    if bounds.upper**2 > len(bounds.graph):
        return None
    return bramble_bound(bounds.graph, bounds.wires(), job, bounds.target + 1)


def _reduce(whole: Bounds, job: Job, exact: bool) -> Remainder:
    def solve_small(branch: ConnectionGraph) -> tuple[Layout, Proof] | None:
        bounds = Bounds(branch, ledger=whole.ledger)
        first_layout(bounds, job, passes=0)
        try_directly(bounds, job, _BRANCH_EFFORT)
        return (bounds.wires(), bounds.proof) if bounds.settled() else None

    job.method = "reductions"
    remainder = Remainder(whole.graph)
    trim_leaves(remainder)
    for _ in range(_REDUCTION_ROUNDS):
        before = len(remainder.steps)
        for rule in (thin_twins, partial(cut_branches, solve=solve_small, job=job))[: 1 + exact]:
            if not job.expired():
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
    parts = [Bounds(whole.graph.induced(symbols), tally, whole.ledger) for symbols in components]
    for symbols, part in zip(components, parts, strict=True):
        members = set(symbols)
        part.offer([index for index, v in enumerate(symbols) if predecessor[v] not in members])
    return parts
