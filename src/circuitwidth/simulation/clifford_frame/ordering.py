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

_MOST_ROTATIONS = 8192  # their graph takes cubic time
_SECONDS_PER_WORD, _WORDS_PER_PAIR = 1e-9, 10  # to build it
_SHARE_FOR_A_ROUND = 0.15  # of the time for the shots. All rounds together take about three times the last
_FIRST_SECONDS_PER_ROTATION, _GROWTH = 4e-5, 1.5
# After so many rounds that gain less, the search ends. A round does not count while it is a small share of the shots.
_WORTH_A_ROUND, _MOST_IDLE_ROUNDS, _SMALL_SHARE = 0.95, 3, 0.01
_MOST_SECONDS, _MOST_SECONDS_IF_HOPELESS, _HOPELESS_PEAK = 4, 0.1, MOST_QUBITS + 4  # for one round
_SECONDS_PER_CHAIN, _MOST_CHAINS = 0.1, 16
_SECONDS_WORTH_THREADS = 0.004
_SHARE_FOR_WIRES = 0.3  # of a round
_HEATS = 0.01, 0.05, 0.2  # relative to the work. Each is best on some circuits
_NANOSECONDS = 0.7e9  # of the kernel's effort in a second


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
        size = len(circuit) + wires
        to_build = _SECONDS_PER_WORD * size**2 * (_WORDS_PER_PAIR + size / 64)
        return cls(
            _costed(circuit, shots, job), wires, shots, max(to_build, _FIRST_SECONDS_PER_ROTATION * len(circuit))
        )

    @property
    def seconds(self) -> float:
        return self.best.seconds

    @property
    def effort_of_next(self) -> float:
        most = min(
            _SHARE_FOR_A_ROUND * self.seconds,
            _MOST_SECONDS if self.best.peak < _HOPELESS_PEAK else _MOST_SECONDS_IF_HOPELESS,
        )
        is_worth_it = self.idle_rounds < _MOST_IDLE_ROUNDS and self.effort <= most
        return self.effort if is_worth_it and 2 < len(self.best.circuit) <= _MOST_ROTATIONS else math.inf

    def next(self, job: Job) -> "RotationOrder":
        circuit = self.best.circuit
        starts, of_wires = [circuit.reordered(range(len(circuit)), True), circuit], self.of_wires
        if not of_wires or of_wires.effort_of_next <= _SHARE_FOR_WIRES * self.effort:
            orders = circuit.orders(job.expired)
            job.check()
            of_wires = of_wires.next(job) if of_wires else self._first_order_of_wires(orders, job)
            if not of_wires.idle_rounds:
                starts[1] = circuit.reordered(orders.order_for(of_wires.order), True)
        chains = min(_MOST_CHAINS, len(starts) * math.ceil(self.effort / _SECONDS_PER_CHAIN / len(starts)))
        threads = min(chains, job.threads) if self.effort > _SECONDS_WORTH_THREADS else 1

        def run(first: int) -> list[tuple[_Found, int]]:
            return [
                (self._annealed(starts[chain % len(starts)], chain, chains, job), chain)
                for chain in range(first, chains, threads)
            ]

        ended = [own for some in run_together([partial(run, first) for first in range(threads)], job) for own in some]
        best = min([(self.best, -1), *ended], key=lambda own: (own[0].seconds, own[1]))[0]
        is_idle = best.seconds > _WORTH_A_ROUND * self.seconds
        idle_rounds = self.idle_rounds + (self.effort > _SMALL_SHARE * best.seconds) if is_idle else 0
        return RotationOrder(
            best, self.wires, self.shots, _GROWTH * self.effort, of_wires, self.number + 1, idle_rounds
        )

    def _annealed(self, start: _kernel.PauliCircuit, chain: int, chains: int, job: Job) -> _Found:
        orders = start.orders(job.expired)
        job.check()
        passes, seed = self.best.passes, self.number * _MOST_CHAINS + chain
        tosses, heat = passes.tosses if passes else len(start), _HEATS[(self.number + chain) % len(_HEATS)]
        effort = _NANOSECONDS * self.effort / chains
        work, peak, order = orders.anneal(
            range(len(start)), max(1, self.shots / LANES), tosses, effort, heat, seed, job.expired
        )
        circuit = start.reordered(order, False)
        return (
            _costed(circuit, self.shots, job)
            if peak <= MOST_QUBITS
            else _Found(seconds_for(work, LANES), peak, circuit, None)
        )

    def _first_order_of_wires(self, orders: _kernel.Orders, job: Job) -> QubitOrder:
        length = self.wires // 8 + 1
        cones = orders.cones(length)
        return QubitOrder.first([cones[at : at + length] for at in range(0, len(cones), length)], self.shots, job)


def _costed(circuit: _kernel.PauliCircuit, shots: int, job: Job) -> _Found:
    passes = passes_of(circuit, shots, job)
    if passes.peak > MOST_QUBITS:
        return _Found(math.inf, passes.peak, circuit, None)
    return _Found(seconds_for(passes.work(shots, LANES), LANES), passes.peak, circuit, passes)
