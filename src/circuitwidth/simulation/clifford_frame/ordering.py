"""The search for the order of the rotations with the least work.

A round anneals a few chains: from the best order so far, with its rotations freed and as they are, and from the order
that `reuse` would give the wires. The threads only run the chains. So a circuit and a number of shots have one order.
"""

import math
from functools import partial
from typing import NamedTuple

from circuitwidth import _kernel
from circuitwidth.runtime.job import Job
from circuitwidth.runtime.threads import run_together
from circuitwidth.simulation.clifford_frame.passes import LANES, MOST_QUBITS, Passes, passes_of, seconds_for
from circuitwidth.simulation.lowering.ordering import QubitOrder

MOST_ROTATIONS = 8192  # their graph takes cubic time
_SECONDS_PER_WORD, _WORDS_PER_PAIR, _GRAPHS_PER_ROUND = 5e-10, 15, 3  # to build it
_SHARE_FOR_A_ROUND = 0.15  # of the time for the shots. All rounds together take about three times the last
_FIRST_SECONDS_PER_ROTATION, _GROWTH = 4e-5, 1.5
# After so many rounds that gain less, the search ends. A round does not count while it is a small share of the shots.
_WORTH_A_ROUND, _MOST_IDLE_ROUNDS, _SMALL_SHARE = 0.95, 3, 0.01
_MOST_SECONDS, _MOST_SECONDS_IF_HOPELESS, _HOPELESS_PEAK = 4, 0.1, MOST_QUBITS + 4  # for one round
_SECONDS_PER_CHAIN, _MOST_CHAINS = 0.1, 16
_SECONDS_WORTH_THREADS = 0.004
_SHARE_FOR_WIRES = 0.3  # of a round
_HEATS = 0.01, 0.05, 0.2  # relative to the work. Each is best on some circuits
_EFFORT_PER_SECOND = 0.7e9  # in the kernel's units


class _Found(NamedTuple):
    seconds: float
    peak: int
    circuit: _kernel.PauliCircuit
    passes: Passes | None  # unless it is too wide


class RotationOrder(NamedTuple):
    """A round of the search."""

    best: _Found
    wires: int
    shots: int
    effort: float  # of the next round
    of_wires: QubitOrder | None = None
    number: int = 0
    idle_rounds: int = 0

    @classmethod
    def first(cls, circuit: _kernel.PauliCircuit, wires: int, shots: int, job: Job) -> "RotationOrder":
        to_build = _GRAPHS_PER_ROUND * seconds_for_a_graph(len(circuit), wires)
        effort = max(to_build, _FIRST_SECONDS_PER_ROTATION * len(circuit))
        return cls(_costed(circuit, shots, job), wires, shots, effort)

    @property
    def seconds(self) -> float:
        return self.best.seconds

    @property
    def effort_of_next(self) -> float:
        most = _MOST_SECONDS if self.best.peak < _HOPELESS_PEAK else _MOST_SECONDS_IF_HOPELESS
        is_cheap = self.effort <= min(_SHARE_FOR_A_ROUND * self.seconds, most)
        may_gain = self.idle_rounds < _MOST_IDLE_ROUNDS and 2 < len(self.best.circuit) <= MOST_ROTATIONS
        return self.effort if is_cheap and may_gain else math.inf

    def next(self, job: Job) -> "RotationOrder":
        starts, of_wires = self._starts(job)
        chains = min(_MOST_CHAINS, len(starts) * math.ceil(self.effort / _SECONDS_PER_CHAIN / len(starts)))
        threads = min(chains, job.threads) if self.effort > _SECONDS_WORTH_THREADS else 1
        ends = [self.best] * (1 + chains)

        def run(first: int) -> None:
            for chain in range(first, chains, threads):
                ends[1 + chain] = self._annealed(starts[chain % len(starts)], chain, self.effort / chains, job)

        run_together([partial(run, first) for first in range(threads)], job)
        best, idle_rounds = min(ends, key=lambda end: end.seconds), 0
        if best.seconds > _WORTH_A_ROUND * self.seconds:
            idle_rounds = self.idle_rounds + (self.effort > _SMALL_SHARE * best.seconds)
        effort, number = _GROWTH * self.effort, self.number + 1
        return RotationOrder(best, self.wires, self.shots, effort, of_wires, number, idle_rounds)

    def _starts(self, job: Job) -> tuple[list[_kernel.PauliCircuit], QubitOrder]:
        """A better order of the wires takes the place of the rotations as they are."""
        circuit, of_wires = self.best.circuit, self.of_wires
        starts = [circuit.reordered(range(len(circuit)), True), circuit]
        if not of_wires or of_wires.effort_of_next <= _SHARE_FOR_WIRES * self.effort:
            orders = circuit.orders(job.expired)
            job.check()
            of_wires = of_wires.next(job) if of_wires else first_order_of_wires(orders, self.wires, self.shots, job)
            if not of_wires.idle_rounds:
                starts[1] = circuit.reordered(orders.order_for(of_wires.order), True)
        return starts, of_wires

    def _annealed(self, start: _kernel.PauliCircuit, chain: int, seconds: float, job: Job) -> _Found:
        orders = start.orders(job.expired)
        job.check()
        batches, tosses = max(1, self.shots / LANES), self.best.passes.tosses if self.best.passes else len(start)
        heat, seed = _HEATS[(self.number + chain) % len(_HEATS)], self.number * _MOST_CHAINS + chain
        effort = _EFFORT_PER_SECOND * seconds
        work, peak, order = orders.anneal(range(len(start)), batches, tosses, (), effort, heat, seed, job.expired)
        circuit = start.reordered(order, False)
        if peak > MOST_QUBITS:
            return _Found(seconds_for(work, LANES), peak, circuit, None)
        return _costed(circuit, self.shots, job)


def seconds_for_a_graph(rotations: int, wires: int) -> float:
    size = rotations + wires
    return _SECONDS_PER_WORD * size**2 * (_WORDS_PER_PAIR + size / 64)


def first_order_of_wires(orders: _kernel.Orders, wires: int, shots: int, job: Job) -> QubitOrder:
    length = wires // 8 + 1
    cones = orders.cones(length)
    return QubitOrder.first([cones[at : at + length] for at in range(0, len(cones), length)], shots, job)


def _costed(circuit: _kernel.PauliCircuit, shots: int, job: Job) -> _Found:
    passes = passes_of(circuit, shots, job)
    if passes.peak > MOST_QUBITS:
        return _Found(math.inf, passes.peak, circuit, None)
    return _Found(passes.quickest(shots)[0], passes.peak, circuit, passes)
