"""The order in which the qubits of the state vector finish: as narrow as `reuse` would have it, and then of least work.

Effort is counted, not timed, and the threads play no part. So a circuit and a number of shots have one order.
"""

from collections.abc import Sequence

from circuitwidth import _kernel
from circuitwidth.runtime.job import Job
from circuitwidth.simulation.lowering.graph import SegmentGraph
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


def finishing_order(graph: SegmentGraph, nodes: Sequence[int], shots: int, job: Job) -> list[int]:
    """Of the nodes at which a qubit is measured out of the state."""
    finishes = [number for number in nodes if graph.is_finish(number)]
    if not 2 < len(finishes) <= _MOST_ORDERED:
        return finishes
    cones = _cones(graph, nodes, finishes)
    return [finishes[index] for index in _least_work(cones, len(finishes), shots, job)]


def _cones(graph: SegmentGraph, nodes: Sequence[int], finishes: list[int]) -> _kernel.Cones:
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
    return _kernel.Cones(rows)


def _least_work(cones: _kernel.Cones, size: int, shots: int, job: Job) -> list[int]:
    backwards = cones.reversed()

    def annealed(order: list[int], moves: int) -> tuple[float, list[int]]:
        order, work = _kernel.order_for_work(cones, order, shots, moves, moves, job.expired)
        return work * _WORK_PER_STEP * SECONDS_PER_WORK / 2**LANES, order

    first_orders = list(range(size)), cones.greedy_order(), cones.from_reversed(backwards.greedy_order())
    seconds, order = min(annealed(first, 0) for first in first_orders)
    moves, idle_rounds = _FIRST_MOVES_PER_QUBIT * size, 0
    while size <= _MOST_ANNEALED and idle_rounds < _MOST_IDLE_ROUNDS and not job.expired():
        if moves * _SECONDS_PER_MOVE > _seconds_for_a_round(seconds, cones.width(order)):
            break
        breadth, starts, before = 1 + moves // (_MOVES_PER_BEAM_FRONT * size), [order], seconds
        for direction in (cones, backwards):
            narrower = min(map(cones.width, starts)) - 1
            if found := _kernel.order_by_beam(direction, narrower, breadth, moves, _BEAM_BYTES, job.expired)[1]:
                starts.append(found if direction is cones else cones.from_reversed(found))
        seconds, order = min(annealed(start, moves) for start in starts)
        idle_rounds = 0 if seconds < _WORTH_A_ROUND * before else idle_rounds + 1
        moves *= _GROWTH
    return order


def _seconds_for_a_round(seconds: float, width: int) -> float:
    return min(_ORDERING_SHARE * seconds, _MOST_SECONDS if width < _HOPELESS_WIDTH else _MOST_SECONDS_IF_HOPELESS)
