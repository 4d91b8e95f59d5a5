"""CP-SAT on the link model with forts, after the infection and fort models of Brimkov, Fast and Hicks (2019).

Each link may be used in one direction, and each symbol has at most one used link in and one out;
a symbol with none in is a head. Start times rule out cycles of constraints. Forts are implied by
the rest, but they are what the solver's lower bounds are made of.
"""

import math
from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import TYPE_CHECKING, Any

from circuitwidth.runtime.job import Job
from circuitwidth.runtime.threads import in_background
from circuitwidth.width.bounds import Bounds
from circuitwidth.width.lower.forts import small_forts
from circuitwidth.width.proof import Proof

if TYPE_CHECKING:
    from ortools.sat.python import cp_model

_BYTES_PER_ARC = 4_000
_FORT_EFFORT = 50_000
_PAIRWISE_LINKS = 6


def fits(bounds: Bounds, job: Job) -> bool:
    """CP-SAT does not hold itself to a memory limit, so the model's size is judged beforehand."""
    return (bounds.graph.arcs() + len(bounds.graph)) * _BYTES_PER_ARC * job.threads <= job.memory


def solve_link_model(bounds: Bounds, job: Job, seconds: float = math.inf) -> None:
    """Search for about so long; on one thread, by the solver's own repeatable measure of time."""
    if bounds.settled() or bounds.claimed.bound > bounds.target or job.expired() or not fits(bounds, job):
        return
    from ortools.sat.python import cp_model

    job.method = "sat"
    model = cp_model.CpModel()
    is_head = _build(model, bounds, job)
    if not is_head:
        return
    solver = cp_model.CpSolver()
    _configure(solver.parameters, job, seconds)
    ceiling = bounds.target + 1

    def record_bound(bound: float) -> None:
        bounds.claim(Proof("sat", min(ceiling, math.ceil(bound - 1e-6))))
        if bounds.settled():
            solver.stop_search()

    class Recorder(cp_model.CpSolverSolutionCallback):
        def on_solution_callback(self) -> None:
            bounds.offer([v for v, head in enumerate(is_head) if self.boolean_value(head)])
            if bounds.settled():
                self.stop_search()

    solver.best_bound_callback = record_bound
    (status,) = in_background([lambda: solver.solve(model, Recorder())], job, solver.stop_search)
    if status == cp_model.INFEASIBLE:
        bounds.claim(Proof("sat", ceiling))
    elif status == cp_model.OPTIMAL:
        record_bound(solver.objective_value)
    elif status == cp_model.MODEL_INVALID:
        raise AssertionError(f"CP-SAT rejected the model: {solver.solution_info()}")


def _configure(parameters: Any, job: Job, seconds: float) -> None:
    parameters.catch_sigint_signal = False
    parameters.random_seed = job.seed_for(0) % 2**31
    parameters.num_workers = job.threads
    # The proofs come from core-guided search, which an LP or the general linear propagator only slow down.
    parameters.new_linear_propagation = False
    if job.threads == 1:
        parameters.max_deterministic_time = seconds / 2
        parameters.optimize_with_core = True
        parameters.linearization_level = 0
    else:
        parameters.max_time_in_seconds = seconds
        parameters.subsolvers.extend(["core", "no_lp", "max_lp", "quick_restart_no_lp"])
        parameters.num_full_subsolvers = min(job.threads, 4)


def _build(model: "cp_model.CpModel", bounds: Bounds, job: Job) -> "Sequence[cp_model.IntVar]":
    """Asks for a layout narrower than the best known, with that one as a hint.

    Returns which symbols are heads, or nothing if the job ran out.
    The known lower bound is left out, as it slows core-guided search; the search is stopped on reaching it.
    """
    graph = bounds.graph
    size = len(graph)
    is_head = [model.new_bool_var("") for _ in range(size)]
    hands_over = []
    for row in graph.links:
        if job.expired():
            return []
        hands_over.append({v: model.new_bool_var("") for v in row})
    start = [model.new_int_var(0, size, "") for _ in range(size)]
    for u, choices in enumerate(hands_over):
        if job.expired():
            return []
        model.add_exactly_one([is_head[u], *(hands_over[v][u] for v in choices)])
        model.add_at_most_one(choices.values())
        for v, used in choices.items():
            if u < v:
                model.add_at_most_one([used, hands_over[v][u]])
        _order_in_time(model, start, (u, *graph.neighbours[u]), choices)
    for fort in small_forts(bounds, job, _FORT_EFFORT)[:size]:
        model.add_bool_or([is_head[v] for v in fort])
    model.add(sum(is_head) <= bounds.target)
    model.minimize(sum(is_head))
    for wire in bounds.wires():
        for u, v in pairwise(wire):
            model.add_hint(hands_over[u][v], True)
    return is_head


def _order_in_time(
    model: "cp_model.CpModel",
    start: "Sequence[cp_model.IntVar]",
    neighbourhood: Sequence[int],
    choices: "Mapping[int, cp_model.IntVar]",
) -> None:
    """A symbol's successor starts after all the rest of its closed neighbourhood."""
    if len(choices) <= _PAIRWISE_LINKS:
        for v, used in choices.items():
            for w in neighbourhood:
                if w != v:
                    model.add(start[w] < start[v]).only_enforce_if(used)
        return
    # At a hub, the symbol's end time keeps the constraints linear in its degree.
    end = model.new_int_var(0, len(start) + 1, "")
    for w in neighbourhood:
        before_the_end = model.add(start[w] < end)
        if w in choices:
            before_the_end.only_enforce_if(~choices[w])
            model.add(start[w] >= end).only_enforce_if(choices[w])
