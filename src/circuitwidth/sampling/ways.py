"""Choosing between the state vector and amplitudes, refusing what cannot finish, and drawing the shots.

The choice rests on estimates for one thread, from a fixed effort. So neither the threads nor the clock can change it,
and a seed gives the same counts.
"""

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING

from circuitwidth.commuting.moves import Speller
from circuitwidth.contraction.evaluate import Means
from circuitwidth.contraction.plans import TOO_MANY_SLICES
from circuitwidth.contraction.speed import estimate
from circuitwidth.model.program import Program
from circuitwidth.runtime.budget import Budget
from circuitwidth.runtime.collector import collector_paused
from circuitwidth.runtime.pace import OnFraction, Pace, TooDear, check_time, is_too_long, limits_of
from circuitwidth.sampling.graph import Graph, Repetition, settled
from circuitwidth.sampling.ordering import finishing_order
from circuitwidth.sampling.scheduling import fused, scheduled, width_of
from circuitwidth.sampling.shots import Counts, Sharing, Shots, drawn_here, drawn_on, with_estimate
from circuitwidth.sampling.unfolding import graph_of
from circuitwidth.vectors.code import BLOCK_BYTES, LANES, MOST_PLACES
from circuitwidth.vectors.placing import Placer

if TYPE_CHECKING:
    from concurrent.futures import Executor

    from circuitwidth.sampling.by_amplitudes import ByAmplitudes

_SECONDS_WORTH_A_FORECAST = 10  # of the state vector; a forecast takes up to about one


def counts_of(
    program: Program,
    key: Sequence[int | None],
    shots: int,
    seed: int,
    budget: Budget,
    on_progress: OnFraction | None,
    executor: "Executor | None",
) -> Counts:
    """The key has a bit of the program for each character, or None for a space."""
    with collector_paused():
        speller = Speller()
        graph = graph_of(program, speller)
        nodes = settled(graph)
        order = scheduled(graph, nodes, finishing_order(graph, nodes, shots, budget))
        check_time(budget, "sample")
        outputs = [-1 if bit is None else graph.outputs[bit] for bit in key]
        width = width_of(graph, order)
        budget.tell("ordering", f"{width:,} qubit(s) are in the state at once")
        on_vector = (
            _on_a_vector(graph, order, speller, outputs, shots, seed, budget) if _may_fit(width, budget) else None
        )
    means = Means.of(budget, executor)
    rival = on_vector.seconds if on_vector else math.inf
    if by_amplitudes := _by_amplitudes(graph, order, shots, rival, budget):
        _refuse_if_too_long(by_amplitudes, width, budget, means)
        budget.tell("planning", f"gate by gate, with {by_amplitudes!r}")
        counts = by_amplitudes.counts(shots, seed, outputs, budget, means, on_progress)
    elif on_vector:
        counts = _from_vector(on_vector, width, budget, means, on_progress, executor)
    else:
        cause = "a loop on a measurement rules out sampling from amplitudes"
        raise TooDear(f"{_too_large(width)}, and {cause}; {limits_of(budget)}")
    budget.tell("sampling", "done")
    return counts


def _may_fit(width: int, budget: Budget) -> bool:
    return width <= MOST_PLACES + LANES and BLOCK_BYTES << width >> LANES <= budget.memory


def _on_a_vector(
    graph: Graph, order: list[int], speller: Speller, outputs: list[int], count: int, seed: int, budget: Budget
) -> Shots | None:
    placer = Placer(fused(graph, order, speller))
    variables = [node if node < 0 else placer.variable(node) for node in outputs]
    code = placer.code()
    if not code.fits(budget.memory):
        return None
    return with_estimate(Shots(code, variables, count, seed, 0, budget.memory, budget.remaining()), budget)


def _by_amplitudes(graph: Graph, order: list[int], shots: int, rival: float, budget: Budget) -> "ByAmplitudes | None":
    """If that would take less than the rival's seconds."""
    if rival < _SECONDS_WORTH_A_FORECAST or any(isinstance(graph.nodes[number], Repetition) for number in order):
        return None
    from circuitwidth.sampling.by_amplitudes import ByAmplitudes

    way = ByAmplitudes(graph, order)
    if rival == math.inf:
        return way
    if way.seconds(shots) < rival:
        way.take_forecast(budget)
    return way if way.seconds(shots) < rival else None


def _refuse_if_too_long(way: "ByAmplitudes", width: int, budget: Budget, means: Means) -> None:
    """The shots might all agree, so the rest is judged on the way."""
    if not is_too_long(way.seconds(1), budget):
        way.take_plans(budget, means)
    if is_too_long(seconds := way.seconds(1, means.room.threads), budget):
        cost = f"about {seconds:.2g} s for the first shot" if seconds < 1e90 else TOO_MANY_SLICES
        raise TooDear(f"{_too_large(width)}, and gate by gate it takes {way!r}, and {cost}; {limits_of(budget)}")


def _too_large(width: int) -> str:
    size = f"{2.0 ** (width - 16):,.6g} MB" if width < 64 else f"2^{width - 16} MB"
    return f"the narrowest order found has a state vector of {width:,} qubits and {size}"


def _from_vector(
    shots: Shots, width: int, budget: Budget, means: Means, on_progress: OnFraction | None, executor: "Executor | None"
) -> Counts:
    workers = means.room.threads
    if executor is not None and not shots.code.fits(means.room.memory):  # its workers share one process's memory
        executor = None
    sharing = Sharing.of(shots, budget.threads) if executor is None else Sharing.apart(shots, workers)
    plan = f"a state vector of up to {width} qubit(s), in {len(shots.code.rows):,} step(s)"
    if is_too_long(seconds := estimate(sharing.seconds, budget), budget):
        raise TooDear(f"the best way found takes {plan}, and about {seconds:.2g} s; {limits_of(budget)}")
    budget.tell("planning", f"{plan}; about {seconds:.2g} s")
    pace = Pace(budget, max(sharing.seconds, 1e-9), on_progress, "sample")
    if executor is None:
        return drawn_here(shots, sharing, pace)
    return drawn_on(executor, workers, shots._replace(memory=means.room.memory), pace)
