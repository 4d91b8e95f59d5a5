"""The circuit with the fewest two-qubit gates among many tries.

A try begins with one of the orders, or goes on from somewhere in the best circuit so far with another lookahead.
"""

from collections.abc import Sequence
from functools import cache
from random import Random

from circuitwidth.compression.annealing import Annealed
from circuitwidth.compression.entanglers import Lookahead
from circuitwidth.compression.standard_form import StandardForm
from circuitwidth.compression.synthesis import Synthesis
from circuitwidth.compression.tracing import InputRotations
from circuitwidth.runtime.job import Job

_RESTART_POINTS = 24
_SHARE_AFRESH = 0.25  # of the tries, once each order has had one
_MOST_IDLE_TRIES, _MOST_IDLE_WITH_SPARE_QUBITS = 40, 400  # fewer gates are then all that was asked for
_GATES_PER_ROTATION_AND_QUBIT = 0.6  # at most, without a lookahead
_SECONDS_PER_GATE = 1.2e-5  # to write it and to check it
_LEAST_SECONDS_PER_GATE_TO_TRY = 2e-5


def seconds_to_finish(rotations: int, width: int) -> float:
    return _SECONDS_PER_GATE * _GATES_PER_ROTATION_AND_QUBIT * rotations * width


def fewest_gates(given: InputRotations, orders: Sequence[Annealed], at_most: int | None, job: Job) -> Synthesis:
    """The first order is the narrowest. Its peak is 1 if that is not known. There is a circuit whatever the time."""
    form_of = cache(lambda number: StandardForm(orders[number].circuit, given))
    best = Synthesis(form_of(0), orders[0].peak)
    while best.undone:
        best.advance(None)
    most, gates = max(best.width, at_most or 0), best.tableau.two_qubit_gates
    most_idle = _MOST_IDLE_WITH_SPARE_QUBITS if most > best.width else _MOST_IDLE_TRIES
    random, tries, idle = Random(job.seed), 0, 0
    points: list[Synthesis] = []
    with job.pausing_after(job.remaining() - _SECONDS_PER_GATE * gates):
        while best.tableau.two_qubit_gates and idle < most_idle and not job.expired():
            if job.remaining() < (_SECONDS_PER_GATE + _LEAST_SECONDS_PER_GATE_TO_TRY) * gates:
                break
            if tries < len(orders) or not points or random.random() < _SHARE_AFRESH:
                number = tries if tries < len(orders) else random.randrange(len(orders))
                least = min(most, max(orders[number].peak, 1))
                trial = [Synthesis(form_of(number), random.choice([least, random.randint(least, most)]))]
            else:
                trial = points[: 1 + random.randrange(len(points))]
            tries, idle = tries + 1, idle + 1
            if ended := _finished(trial, most, best, random, job):
                idle *= ended.tableau.two_qubit_gates == best.tableau.two_qubit_gates
                best, points = ended, trial
    return best


def _finished(points: list[Synthesis], most: int, best: Synthesis, random: Random, job: Job) -> Synthesis | None:
    """Goes on from the last of the points, and adds more. None if it ends worse than the best, or too late."""
    synthesis, lookahead = points[-1].copy(random.choice([0, most])), Lookahead.drawn(random)
    stride = 1 + len(best.rotations) // _RESTART_POINTS
    while synthesis.undone:
        synthesis.advance(lookahead)
        if synthesis.tableau.two_qubit_gates > best.tableau.two_qubit_gates or job.expired():
            return None
        if len(synthesis.rotations) >= len(points[-1].rotations) + stride:
            points.append(synthesis.copy(0))
    is_as_good = (synthesis.tableau.two_qubit_gates, synthesis.width) <= (best.tableau.two_qubit_gates, best.width)
    return synthesis if is_as_good and synthesis.width <= most else None
