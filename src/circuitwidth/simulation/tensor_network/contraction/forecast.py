"""What a gap would cost, from a fixed effort, so that the answer is the same on every machine."""

import math

from circuitwidth.rewriting.clifford import is_mostly_clifford, outside_clifford_terms, sum_clifford
from circuitwidth.rewriting.simplify import simplify
from circuitwidth.runtime.job import Job
from circuitwidth.simulation.tensor_network.contraction.components import Component
from circuitwidth.simulation.tensor_network.contraction.network import Network
from circuitwidth.simulation.tensor_network.contraction.outputs import Outputs
from circuitwidth.simulation.tensor_network.contraction.planner import Planner
from circuitwidth.simulation.tensor_network.contraction.plans import PathSum
from circuitwidth.simulation.tensor_network.contraction.trees import Resources

_ROUNDS = 3  # of annealing; later ones take seconds, and gain little more


def forecast(path_sum: PathSum, job: Job) -> float:
    """In seconds for one output on one thread, if memory were no object."""
    polynomial, has_rounded_angles, position_of, outputs = path_sum
    check = job.check
    polynomial = simplify(polynomial, "gentle", has_rounded_angles, len(position_of), check).polynomial
    resources, one_thread = Resources(job.memory, 1), job.child(threads=1)
    apart = Outputs(len(outputs), len(outputs))

    def seconds_of(whole: Component) -> float:
        total = 0.0
        for component in whole.components():
            planner = Planner(Network.of(component, has_rounded_angles), resources, one_thread, apart)
            planner.try_sweep()
            planner.try_order(range(component.summed))
            for _ in range(_ROUNDS):
                if planner.next_round.seconds < planner.unsliced_seconds:
                    planner.anneal(math.inf)
            total += planner.unsliced_seconds / len(outputs)
            check()
        return total

    whole = Component.of(polynomial, position_of)
    kept = outside_clifford_terms(polynomial) | set(range(whole.summed, len(polynomial.symbols)))
    seconds = seconds_of(whole)
    if is_mostly_clifford(polynomial, [v for v in kept if v < whole.summed]):
        return min(seconds, seconds_of(Component.of(sum_clifford(polynomial, kept, check)[0], position_of)))
    return seconds
