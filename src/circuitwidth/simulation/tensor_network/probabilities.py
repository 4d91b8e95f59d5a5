"""The distribution of some qubits: the ket and the bra of their light cone, with an open index for each of them."""

from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from circuitwidth.errors import TooExpensive
from circuitwidth.gates.diagonals import Table
from circuitwidth.gates.rotations import entries_of
from circuitwidth.model.polynomial import Polynomial
from circuitwidth.model.terms import Terms, add_term, settle
from circuitwidth.rewriting.scaled import Amplitude
from circuitwidth.simulation.lowering.graph import ZERO, SegmentGraph
from circuitwidth.simulation.questions import ProbabilityQuestion
from circuitwidth.simulation.simulator import Cost
from circuitwidth.simulation.tensor_network.amplitudes import NetworkSum
from circuitwidth.simulation.tensor_network.contraction.network import Network
from circuitwidth.simulation.tensor_network.contraction.plans import PathSum
from circuitwidth.simulation.tensor_network.contraction.polynomials import polynomial_of

_SECONDS_PER_SEGMENT = 5e-4  # to make its terms, simplify them and find a first tree
_SECONDS_PER_OUTCOME, _BYTES_PER_OUTCOME = 4e-5, 600


class NetworkProbabilities(NetworkSum[ProbabilityQuestion, NDArray[np.float64]]):
    def guess(self) -> float:
        return _SECONDS_PER_SEGMENT * len(self._cone) + self._seconds_for_outcomes

    def plan(self, seconds_to_beat: float) -> float:
        return super().plan(seconds_to_beat) + self._seconds_for_outcomes

    def replan(self, seconds_to_beat: float) -> float | None:
        super().replan(seconds_to_beat)
        return self.seconds_to_run()

    def seconds_to_run(self) -> float:
        return self._plan.seconds + self._seconds_for_outcomes

    def cost(self) -> Cost:
        return super().cost()._replace(seconds=self.seconds_to_run())

    def run(self) -> NDArray[np.float64]:
        found = np.zeros(1 << len(self.question.qubits))
        found[self._path_sum.outputs] = [max(0, Amplitude._of(gap.times(self._factor)).real) for gap in self._gaps()]
        return found

    @cached_property
    def _graph(self) -> SegmentGraph:
        return self.question.circuit.graph(self.job)

    @cached_property
    def _cone(self) -> list[int]:
        return self._graph.light_cone(self.question.qubits, self.job.check)

    @cached_property
    def _open(self) -> dict[int, int]:
        """The last segment of each qubit that is not idle, with its place in an outcome."""
        return {self._graph.last[q]: place for place, q in enumerate(self.question.qubits) if q in self._graph.last}

    @property
    def _seconds_for_outcomes(self) -> float:
        return _SECONDS_PER_OUTCOME * (1 << len(self._open))

    def _make_path_sum(self) -> PathSum:
        if _BYTES_PER_OUTCOME << len(self._open) > self.job.memory:
            raise TooExpensive(f"its {1 << len(self._open):,} outcomes do not fit the memory")
        polynomial, self._factor = polynomial_of(self._doubled())
        count, terms = len(self._open), Terms()
        for term, coefficient in polynomial.terms.items():  # the open indices go from first to last
            add_term(terms, tuple(sorted([(v - count) % len(polynomial.symbols) for v in term])), coefficient)
        settle(terms, list(terms))
        outputs = [0]
        for place in self._open.values():
            outputs += [output | 1 << place for output in outputs]
        position_of = {f"place {place}": place for place in self._open.values()}
        return PathSum(Polynomial([*polynomial.symbols[count:], *position_of], terms), True, position_of, outputs)

    def _doubled(self) -> Network:
        """A segment that nothing in the cone follows has one symbol for both sides. The open ones come first."""
        graph = self._graph
        ket = {number: symbol for symbol, number in enumerate(dict.fromkeys([*self._open, *self._cone]))}
        followed = [previous for number in self._cone if (previous := graph.segment(number).previous) != ZERO]
        bra = ket | {number: symbol for symbol, number in enumerate(followed, len(ket))}
        gates = dict.fromkeys(gate for number in followed for gate in graph.gates_on.get(number, ()))
        tensors: list[tuple[list[int], Table]] = [graph.gates[gate][:2] for gate in gates]
        for number in self._cone:
            previous, rotation = graph.segment(number)
            entries = entries_of(rotation)
            tensors.append(([number], entries[::2]) if previous == ZERO else ([previous, number], entries))
        leaves = [tuple([side[own] for own in operands]) for side in (ket, bra) for operands, _ in tensors]
        tables = [entry for _, table in tensors for entry in table]
        return Network(len(ket) + len(followed), leaves, [], [], [], [*tables, *(own.conjugate() for own in tables)])
