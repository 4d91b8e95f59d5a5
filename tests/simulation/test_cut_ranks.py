"""The width of an order of Pauli rotations, and the rounds of a search."""

import math
import random
from typing import NamedTuple

from circuitwidth.api.sampling import sample_question
from circuitwidth.simulation.clifford_frame.passes import passes_of
from circuitwidth.simulation.clifford_frame.tracing import traced_for_bits
from circuitwidth.simulation.rounds import SHARE_FOR_A_LOSER, Rounds

from near_clifford import unitary, with_feedback
from reference import job


def test_the_cut_rank_is_the_number_of_qubits_that_the_tableau_activates():
    """The two share no code: one eliminates on a graph, and the other follows the state's stabilizers."""
    own, peaks = job(), set()
    for seed in range(1500):
        rng = random.Random(seed)
        size = rng.randint(2, 9)
        source = (
            with_feedback(rng, size, rng.randint(5, 50)) if seed % 2 else unitary(rng, size, rng.choice([20, 60, 300]))
        )
        question = sample_question(source)
        circuit = traced_for_bits(question.circuit.program, question.key, own).circuit
        circuit = circuit.reordered(range(len(circuit)), seed % 3 == 0)
        _, peak, order = circuit.orders(own.expired).anneal(range(len(circuit)), 100, 0, (), 3e4, 1, seed, own.expired)
        assert sorted(order) == list(range(len(circuit)))
        assert passes_of(circuit.reordered(order, False), 1, own).peak == peak, seed
        peaks.add(peak)
    assert peaks >= set(range(9))


class Halving(NamedTuple):
    seconds: float
    ran: list

    @property
    def effort_of_next(self):
        return 1 if self.seconds > 100 else math.inf

    def next(self, _):
        self.ran.append(self.seconds)
        return Halving(self.seconds / 2, self.ran)


def test_a_search_that_is_behind_spends_only_its_share_and_repeats_no_round():
    ran = []
    rounds, little = Rounds(Halving(1600, ran)), 2.5 / SHARE_FOR_A_LOSER
    assert rounds.pause_at(little, job()) == 3 / SHARE_FOR_A_LOSER and ran == [1600, 800]
    assert rounds.pause_at(500, job()) is None and ran == [1600, 800]
    assert rounds.last(job()).seconds == 100 and ran == [1600, 800, 400, 200]
    assert rounds.pause_at(little, job()) == 3 / SHARE_FOR_A_LOSER
