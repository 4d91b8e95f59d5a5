"""Expectation values from the whole state, for a circuit so narrow and deep that every light cone is most of it."""

import math
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from circuitwidth.errors import TooExpensive
from circuitwidth.model.observables import MATRICES, Letters
from circuitwidth.simulation.lowering.graph import SegmentGraph
from circuitwidth.simulation.questions import ExpectationQuestion
from circuitwidth.simulation.simulator import Cost, Simulator
from circuitwidth.simulation.statevector.costs import PASSES_PER_SEGMENT, require_fit, require_room, rough_seconds
from circuitwidth.simulation.statevector.fusion import Fuser
from circuitwidth.simulation.statevector.states import FinalState, Preparation, Product

# Each letter as a sum of products, on the bit 1.
_PRODUCTS: dict[str, list[tuple[complex, Product]]] = {
    "X": [(1, Product(flips=1))],
    "Y": [(1j, Product(flips=1, signs=1))],
    "Z": [(1, Product(signs=1))],
    "0": [(1, Product(fixed=1))],
    "1": [(1, Product(fixed=1, value=1))],
    "+": [(0.5, Product()), (0.5, Product(flips=1))],
    "-": [(0.5, Product()), (-0.5, Product(flips=1))],
    "r": [(0.5, Product()), (0.5j, Product(flips=1, signs=1))],
    "l": [(0.5, Product()), (-0.5j, Product(flips=1, signs=1))],
}
_PASSES_PER_PRODUCT = 1.5
_SHARE_FOR_TABLES = 0.1  # of the time for a gate; only its table is made again at each point
_MOST_PRODUCTS = 1 << 21
_MEMORY_SHARE = 0.9  # for the state, before the size of the tables is known
_BYTES_PER_PRODUCT = 400


class VectorExpectations(Simulator[ExpectationQuestion, NDArray[np.float64]]):
    def guess(self) -> float:
        graph, points, job = self._graph, len(self.question.points), self.job
        require_room(len(graph.last), _MEMORY_SHARE * job.memory)
        if self._product_count > min(_MOST_PRODUCTS, job.memory / _BYTES_PER_PRODUCT):
            raise TooExpensive("the observable has too many terms once its projectors are multiplied out")
        gates = (len(graph.nodes) + len(graph.gates)) * (1 + _SHARE_FOR_TABLES * (points - 1))
        for_states = rough_seconds(len(graph.last), points * PASSES_PER_SEGMENT * len(graph.nodes), gates, job)
        return for_states + points * self._seconds_to_read(self._product_count)

    def plan(self, seconds_to_beat: float) -> float:
        """Its code is made only once it is chosen."""
        return self.guess()

    def cost(self) -> Cost:
        state, points, products = self._preparation.cost(self.job), len(self.question.points), self._product_count
        seconds = points * (state.seconds + self._seconds_to_read(products))
        return state._replace(
            seconds=seconds, multiply_adds=points * (state.multiply_adds + (products << state.largest))
        )

    def run(self) -> NDArray[np.float64]:
        question, job = self.question, self.job
        numbers: dict[Product, int] = {}
        sums = [
            [
                (coefficient * factor, numbers.setdefault(product, len(numbers)))
                for letters, coefficient in observable.items()
                for factor, product in self._products(letters)
            ]
            for observable in question.observables
        ]
        to_read, found = self._seconds_to_read(len(numbers)), np.empty((len(question.points), len(sums)))
        job.expect(len(found) * (self._preparation.cost(job).seconds + to_read))
        for block, rows in question.circuit.angles(self._graph, job).in_blocks(question.points, 0, job):
            for row, angles in zip(found[block], rows.tolist(), strict=True):
                values = FinalState(self._preparation.code.bound(angles), job).values(list(numbers), to_read)
                row[:] = [math.fsum([(weight * values[number]).real for weight, number in terms]) for terms in sums]
        return found + 0.0

    @cached_property
    def _graph(self) -> SegmentGraph:
        circuit = self.question.circuit
        require_room(sum(q < circuit.program.qubits for q in circuit.graph(self.job).last), self.job.memory)
        return circuit.graph_without_ancillas(self.job)

    @cached_property
    def _preparation(self) -> Preparation:
        """Fused gates have large tables. If those do not fit beside the state, fewer gates are fused."""
        circuit, job = self.question.circuit, self.job
        preparation = circuit.kept("state", job, lambda: self._prepared(Fuser()))
        if not preparation.code.fits(job.memory):
            preparation = circuit.kept("small state", job, lambda: self._prepared(Fuser(saves_memory=True)))
        require_fit(preparation.code, job)
        return preparation

    def _prepared(self, fuser: Fuser) -> Preparation:
        return Preparation.of_graph(self._graph, fuser, self.job.check, range(len(self._graph.nodes)))

    @cached_property
    def _product_count(self) -> int:
        last, terms = self._graph.last, self.question.terms
        return sum(1 << sum([len(_PRODUCTS[letter]) - 1 for q, letter in term if q in last]) for term in terms)

    def _seconds_to_read(self, products: int) -> float:
        return rough_seconds(len(self._graph.last), _PASSES_PER_PRODUCT * products, products, self.job)

    def _products(self, letters: Letters) -> list[tuple[complex, Product]]:
        products: list[tuple[complex, Product]] = [(1, Product())]
        bit_of = self._preparation.bit_of
        for q, letter in letters:
            if q not in bit_of:
                products = [(factor * MATRICES[letter][0], product) for factor, product in products]
                continue
            bit = bit_of[q]
            products = [
                (factor * weight, Product(*[mask | added << bit for mask, added in zip(product, part, strict=True)]))
                for factor, product in products
                for weight, part in _PRODUCTS[letter]
            ]
        return products
