"""Choosing between the state vector and amplitudes, refusing what cannot finish, and drawing the shots.

The choice rests on estimates for one thread, from a fixed effort. So neither the threads nor the clock can change it,
and a seed gives the same counts.
"""

import math
from collections.abc import Sequence
from functools import partial
from typing import TYPE_CHECKING

from circuitwidth.model.program import Program
from circuitwidth.runtime.collector import collector_paused
from circuitwidth.runtime.job import Job
from circuitwidth.runtime.pace import OnFraction, Pace, TooDear, check_time, is_too_long, limits_of
from circuitwidth.simulation.counts import Counts
from circuitwidth.simulation.lowering.classical import mark_classical
from circuitwidth.simulation.lowering.dynamic import dynamic_graph
from circuitwidth.simulation.lowering.graph import LoopNode, SegmentGraph
from circuitwidth.simulation.lowering.ordering import finishing_order
from circuitwidth.simulation.lowering.scheduling import scheduled, width_of
from circuitwidth.simulation.speed import estimate
from circuitwidth.simulation.statevector.assembly import Placer
from circuitwidth.simulation.statevector.code import BLOCK_BYTES, LANES, MOST_PLACES, SECONDS_PER_WORK, Code
from circuitwidth.simulation.statevector.feeding import feed
from circuitwidth.simulation.statevector.fusion import Fuser
from circuitwidth.simulation.statevector.shots import PROBES, Sharing, Shots, drawn_here, drawn_on, probed
from circuitwidth.simulation.tensor_network.contraction.evaluate import Means
from circuitwidth.simulation.tensor_network.contraction.trees import TOO_MANY_SLICES

if TYPE_CHECKING:
    from concurrent.futures import Executor

    from circuitwidth.simulation.tensor_network.samples import ByAmplitudes

_SECONDS_WORTH_A_FORECAST = 10  # of the state vector; a forecast takes up to about one
_SECONDS_WORTH_PROBES = 1
_SHARE_FOR_PROBES = 0.05
_MOST_SECONDS_FOR_PROBES = 3  # unless they decide something


def counts_of(
    program: Program,
    key: Sequence[int | None],
    shots: int,
    seed: int,
    job: Job,
    on_progress: OnFraction | None,
    executor: "Executor | None",
) -> Counts:
    """The key has a bit of the program for each character, or None for a space."""
    check = partial(check_time, job, "sample")
    with collector_paused():
        graph = dynamic_graph(program, job)
        nodes = mark_classical(graph, check)
        order = scheduled(graph, nodes, finishing_order(graph, nodes, shots, job), check)
        check()
        outputs = [-1 if bit is None else graph.outputs[bit] for bit in key]
        width = width_of(graph, order)
        job.tell("ordering", f"{width:,} qubit(s) are in the state at once")
        on_vector, vector_cost = None, _size_of_state(width)
        if _may_fit(width, job):
            feed(fuser := Fuser(), graph, order, check)
            placer = Placer(fuser, check)
            variables = [node if node < 0 else placer.variable(node) for node in outputs]
            code = placer.code()
            on_vector, vector_cost = _shots_of(code, variables, shots, seed, job), _size_of_code(code, width)
    means, by_amplitudes = Means.of(job, executor), _by_amplitudes(graph, order, shots, on_vector, job)
    if on_vector and by_amplitudes:
        if _may_gain_from_probes(on_vector, by_amplitudes):
            on_vector = probed(on_vector, job)
        vector_cost = f"a state vector of {width:,} qubits takes up to {on_vector.seconds:.2g} s"
    if by_amplitudes and not (on_vector and on_vector.seconds <= by_amplitudes.seconds(shots)):
        _refuse_if_too_long(by_amplitudes, vector_cost, job, means)
        job.tell("planning", f"gate by gate, with {by_amplitudes!r}")
        counts = by_amplitudes.counts(shots, seed, outputs, job, means, on_progress)
    elif on_vector:
        counts = _from_vector(on_vector, width, job, means, on_progress, executor)
    else:
        cause = "a loop on a measurement rules out sampling from amplitudes"
        raise TooDear(f"{vector_cost}, and {cause}; {limits_of(job)}")
    job.tell("sampling", "done")
    return counts


def _may_fit(width: int, job: Job) -> bool:
    return width <= MOST_PLACES + LANES and BLOCK_BYTES << width >> LANES <= job.memory


def _shots_of(code: Code, variables: list[int], count: int, seed: int, job: Job) -> Shots | None:
    """None if the code does not fit. Its estimate is from probes if those take little time."""
    if not code.fits(job.memory):
        return None
    most = code.load.work(count) * SECONDS_PER_WORK
    shots = Shots(code, variables, count, seed, most, job.memory, job.remaining())
    are_quick = PROBES * shots.seconds_for_one <= min(_SHARE_FOR_PROBES * most, _MOST_SECONDS_FOR_PROBES)
    return probed(shots, job) if most >= _SECONDS_WORTH_PROBES and are_quick else shots


def _by_amplitudes(
    graph: SegmentGraph, order: list[int], shots: int, on_vector: Shots | None, job: Job
) -> "ByAmplitudes | None":
    """If that might take less time than the state vector."""
    rival = on_vector.seconds if on_vector else math.inf
    if rival < _SECONDS_WORTH_A_FORECAST or any(isinstance(graph.nodes[number], LoopNode) for number in order):
        return None
    from circuitwidth.simulation.tensor_network.samples import ByAmplitudes

    way = ByAmplitudes(graph, order, partial(check_time, job, "sample"))
    if rival == math.inf:
        return way
    if way.seconds(shots) < rival:
        way.take_forecast(job)
    return way if way.seconds(shots) < rival else None


def _may_gain_from_probes(on_vector: Shots, way: "ByAmplitudes") -> bool:
    """Amplitudes are quicker if the shots all differ. This is whether the state vector would be if they agreed."""
    once = on_vector.seconds_for_one
    return once < way.seconds(1) and PROBES * once < way.seconds(on_vector.pieces)


def _refuse_if_too_long(way: "ByAmplitudes", vector_cost: str, job: Job, means: Means) -> None:
    """The shots might all agree, so the rest is judged on the way."""
    is_planned = not is_too_long(way.seconds(1), job)
    if is_planned:
        way.take_plans(job, means)
    if is_too_long(seconds := way.seconds(1, means.room.threads), job):
        cost = f"at least {seconds:.2g} s for the first shot" if seconds < 1e90 else TOO_MANY_SLICES
        cost += "" if is_planned else ", a lower bound that a longer time limit may raise by far"
        raise TooDear(f"{vector_cost}, and gate by gate it takes {way!r}, and {cost}; {limits_of(job)}")


def _size_of_state(width: int) -> str:
    size = f"{2.0 ** (width - 16):,.6g} MB" if width < 64 else f"2^{width - 16} MB"
    return f"the narrowest order found has a state vector of {width:,} qubits and {size}"


def _size_of_code(code: Code, width: int) -> str:
    size = f"{code.least_bytes / 2**20:,.2f} MB with its ancillas and the tables of its gates"
    return f"the narrowest order found has a state vector of {width:,} qubits, which takes {size}"


def _from_vector(
    shots: Shots, width: int, job: Job, means: Means, on_progress: OnFraction | None, executor: "Executor | None"
) -> Counts:
    workers = means.room.threads
    if executor is not None and not shots.code.fits(means.room.memory):  # its workers share one process's memory
        executor = None

    def shared(shots: Shots) -> Sharing:
        return Sharing.of(shots, job.threads) if executor is None else Sharing.apart(shots, workers)

    plan = f"a state vector of up to {width} qubit(s), in {len(shots.code.rows):,} step(s)"
    if is_too_long(estimate(shared(shots).seconds, job), job):  # unless many shots agree
        once = estimate(shots.code.load.work(1, job.threads) * SECONDS_PER_WORK, job)
        if is_too_long(once, job):
            raise TooDear(f"the best way found takes {plan}, and at least {once:.2g} s; {limits_of(job)}")
        shots = probed(shots, job)
    sharing = shared(shots)
    if is_too_long(seconds := estimate(sharing.seconds, job), job):
        raise TooDear(f"the best way found takes {plan}, and about {seconds:.2g} s; {limits_of(job)}")
    job.tell("planning", f"{plan}; {'about' if shots.is_probed else 'up to about'} {seconds:.2g} s")
    pace = Pace(job, max(sharing.seconds, 1e-9), on_progress, "sample")
    if executor is None:
        return drawn_here(shots, sharing, pace)
    return drawn_on(executor, workers, shots._replace(memory=means.room.memory), pace)
