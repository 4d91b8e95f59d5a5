"""What a gap would cost, from a fixed effort, so that the answer is the same on every machine."""

import math
from functools import partial

from circuitwidth.rewriting.clifford import outside_clifford_terms, sum_clifford
from circuitwidth.rewriting.simplify import simplify
from circuitwidth.runtime.job import Job
from circuitwidth.runtime.pace import check_time
from circuitwidth.simulation.tensor_network.contraction.evaluate import Question
from circuitwidth.simulation.tensor_network.contraction.network import Network
from circuitwidth.simulation.tensor_network.contraction.outputs import Outputs
from circuitwidth.simulation.tensor_network.contraction.parts import Part
from circuitwidth.simulation.tensor_network.contraction.planner import Planner
from circuitwidth.simulation.tensor_network.contraction.trees import Room

_ROUNDS = 3  # of annealing; later ones take seconds, and gain little more


def forecast(question: Question, job: Job) -> float:
    """In seconds for one output on one thread, if memory were no object."""
    polynomial, has_rounded_angles, place_of, outputs = question
    check = partial(check_time, job, "plan")
    polynomial = simplify(polynomial, "gentle", has_rounded_angles, len(place_of), check).polynomial
    room, one_thread = Room(job.memory, 1), Job(math.inf, job.memory, parent=job)
    apart = Outputs(len(outputs), len(outputs))

    def seconds_of(whole: Part) -> float:
        total = 0.0
        for part in whole.components():
            planner = Planner(Network.of(part, has_rounded_angles), room, one_thread, apart)
            planner.try_sweep()
            planner.try_order(range(part.summed))
            for _ in range(_ROUNDS):
                if planner.next_round.seconds < planner.unsliced_seconds:
                    planner.anneal(math.inf)
            total += planner.unsliced_seconds / len(outputs)
            check()
        return total

    whole = Part.of(polynomial, place_of)
    kept = outside_clifford_terms(polynomial) | set(range(whole.summed, len(polynomial.symbols)))
    seconds = seconds_of(whole)
    if 2 * len(kept) <= len(polynomial.symbols) + len(whole.places):
        return min(seconds, seconds_of(Part.of(sum_clifford(polynomial, kept, check)[0], place_of)))
    return seconds
