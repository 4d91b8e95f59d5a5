"""The order in which the qubits of the state vector finish: as narrow as `reuse` would have it, and then of least work.

Effort is counted, not timed, and the threads play no part. So a circuit and a number of shots have one order.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

from circuitwidth import _kernel
from circuitwidth.runtime.job import Job
from circuitwidth.simulation.lowering.graph import SegmentGraph
from circuitwidth.simulation.rounds import Rounds
from circuitwidth.simulation.statevector.code import LANES, MOST_POSITIONS, SECONDS_PER_WORK

_MOST_ORDERED = 30_000  # qubits; their cones take the square of that in bits
_MOST_ANNEALED = 5_000
_WORK_PER_STEP = 5  # for each loop: a start, a measurement and a gate or two
_ORDERING_SHARE = 0.15  # of the time for the shots
_FIRST_MOVES_PER_QUBIT, _GROWTH = 30, 3
_SECONDS_PER_MOVE = 2e-7
_WORTH_A_ROUND, _MOST_IDLE_ROUNDS = 0.98, 3  # after so many rounds that gain less, the order is about the best
_MOST_SECONDS = 2  # for one round
_MOST_SECONDS_IF_HOPELESS = 0.1
_HOPELESS_WIDTH = MOST_POSITIONS + LANES + 8  # no further search gains so much
_MOVES_PER_BEAM_FRONT = 100
_BEAM_BYTES = 1 << 27


class QubitOrder(NamedTuple):
    """A round of the search."""

    cones: _kernel.Cones
    backwards: _kernel.Cones
    shots: int
    seconds: float
    order: list[int]
    moves: int  # of the next round
    idle_rounds: int = 0

    @classmethod
    def first(cls, rows: Sequence[bytes], shots: int, job: Job) -> "QubitOrder":
        """Each qubit has a row with the qubits that must start before it can finish."""
        cones, size = _kernel.Cones(rows), len(rows)
        backwards = cones.reversed()
        orders = list(range(size)), cones.greedy_order(), cones.from_reversed(backwards.greedy_order())
        seconds, order = min(_annealed(cones, first, shots, 0, job) for first in orders)
        return cls(cones, backwards, shots, seconds, order, _FIRST_MOVES_PER_QUBIT * size)

    @property
    def effort(self) -> float:
        return self.moves * _SECONDS_PER_MOVE if len(self.order) <= _MOST_ANNEALED else math.inf

    @property
    def effort_of_next(self) -> float:
        most = _MOST_SECONDS if self.cones.width(self.order) < _HOPELESS_WIDTH else _MOST_SECONDS_IF_HOPELESS
        is_worth_it = self.idle_rounds < _MOST_IDLE_ROUNDS and self.effort <= min(_ORDERING_SHARE * self.seconds, most)
        return self.effort if is_worth_it else math.inf

    def next(self, job: Job) -> "QubitOrder":
        cones, moves, starts = self.cones, self.moves, [self.order]
        breadth = 1 + moves // (_MOVES_PER_BEAM_FRONT * len(self.order))
        for direction in (cones, self.backwards):
            narrower = min(map(cones.width, starts)) - 1
            if found := _kernel.order_by_beam(direction, narrower, breadth, moves, _BEAM_BYTES, job.expired)[1]:
                starts.append(found if direction is cones else cones.from_reversed(found))
        seconds, order = min(_annealed(cones, start, self.shots, moves, job) for start in starts)
        idle_rounds = 0 if seconds < _WORTH_A_ROUND * self.seconds else self.idle_rounds + 1
        return self._replace(seconds=seconds, order=order, moves=moves * _GROWTH, idle_rounds=idle_rounds)


def _annealed(cones: _kernel.Cones, order: list[int], shots: int, moves: int, job: Job) -> tuple[float, list[int]]:
    order, work = _kernel.order_for_work(cones, order, shots, moves, moves, job.expired)
    return work * _WORK_PER_STEP * SECONDS_PER_WORK / 2**LANES, order


def search_for(
    graph: SegmentGraph, nodes: Sequence[int], finishes: list[int], shots: int, job: Job
) -> Rounds[QubitOrder] | None:
    """For the nodes at which a qubit is measured out of the state. None if they keep their order."""
    if not 2 < len(finishes) <= _MOST_ORDERED:
        return None
    return Rounds(QubitOrder.first(_cones(graph, nodes, finishes), shots, job))


def _cones(graph: SegmentGraph, nodes: Sequence[int], finishes: list[int]) -> list[bytes]:
    index_of_start = {}
    for index, number in enumerate(finishes):
        while (before := graph.quantum_before(number)) is not None:
            number = before
        index_of_start[number] = index
    needs = {number: graph.needs(number) for number in nodes}
    last_use = {need: number for number in nodes for need in needs[number]}
    cone_of: dict[int, int] = {}
    rows = []
    for number in nodes:
        cone = 1 << index_of_start[number] if number in index_of_start else 0
        for need in needs[number]:
            cone |= cone_of[need]
        for need in needs[number]:
            if last_use[need] == number:
                cone_of.pop(need, None)
        cone_of[number] = cone
        if graph.is_finish(number):
            rows.append(cone.to_bytes(len(finishes) // 8 + 1, "little"))
    return rows
