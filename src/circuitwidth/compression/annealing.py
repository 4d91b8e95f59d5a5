"""Anneals the order of the rotations for its peak."""

from random import Random
from typing import NamedTuple

from circuitwidth import _kernel
from circuitwidth.runtime.job import Job

PASSES = 6  # in a run. Between two, the rotations are freed

_EFFORT_PER_SECOND = 0.7e9  # in the kernel's units
# A rotation costs the base to the power of its active qubits, and the heat is relative to the sum of those.
_BASES_AND_HEATS = (1.4, 0.01), (1.4, 0.05), (2, 0.02), (2, 0.1), (4, 0.1), (4, 0.4)
_WIDEST_RANGE = 200  # around the first peak, so that the costs stay finite


class Annealed(NamedTuple):
    peak: int
    circuit: _kernel.PauliCircuit


def measured_order(circuit: _kernel.PauliCircuit, job: Job) -> Annealed | None:
    """None if the job ends first."""
    orders = circuit.orders(job.expired)
    return None if job.expired() else Annealed(_peak_of(orders, len(circuit)), circuit)


def annealed(start: Annealed, seconds: float, seed: int, job: Job) -> Annealed:
    """One run, which takes about so long. Of equally narrow orders it gives the last."""
    random, (peak, circuit) = Random(seed), start
    base, heat = random.choice(_BASES_AND_HEATS)
    size, effort = len(circuit), _EFFORT_PER_SECOND * seconds / PASSES
    for number in range(PASSES):
        freed = circuit.reordered(range(size), number > 0 or random.random() < 0.5)
        orders = freed.orders(job.expired)
        if job.expired():
            break
        costs = [base ** max(-_WIDEST_RANGE, min(width - peak, _WIDEST_RANGE)) for width in range(size + 1)]
        _, peak, order = orders.anneal(range(size), 1, 0, costs, effort, heat, random.getrandbits(60), job.expired)
        circuit = freed.reordered(order, False)
    return Annealed(peak, circuit)


def _peak_of(orders: _kernel.Orders, size: int) -> int:
    return orders.anneal(range(size), 1, 0, (), 0, 0, 0, lambda: False)[1]
