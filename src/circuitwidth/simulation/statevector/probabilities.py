"""The distribution of some qubits, from the state of their light cone."""

from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from circuitwidth.simulation.lowering.graph import ZERO, SegmentGraph
from circuitwidth.simulation.marginals import marginal
from circuitwidth.simulation.questions import ProbabilityQuestion
from circuitwidth.simulation.simulator import Cost, Simulator
from circuitwidth.simulation.statevector.code import LANES
from circuitwidth.simulation.statevector.costs import PASSES_PER_SEGMENT, require_fit, require_room, rough_seconds
from circuitwidth.simulation.statevector.fusion import Fuser
from circuitwidth.simulation.statevector.states import FinalState, Preparation

_SECONDS_PER_AMPLITUDE = 1e-8  # to sum its square


class VectorProbabilities(Simulator[ProbabilityQuestion, NDArray[np.float64]]):
    def guess(self) -> float:
        require_room(self._qubits, self.job.memory)
        nodes = len(self._needed)
        return rough_seconds(self._qubits, PASSES_PER_SEGMENT * nodes, 2 * nodes, self.job) + self._seconds_to_sum

    def plan(self, seconds_to_beat: float) -> float:
        """Its code is made only once it is chosen."""
        return self.guess()

    def cost(self) -> Cost:
        state = self._preparation.cost(self.job)
        return state._replace(seconds=state.seconds + self._seconds_to_sum)

    def run(self) -> NDArray[np.float64]:
        job, (code, bit_of, qubits) = self.job, self._preparation
        job.expect(self.cost().seconds)
        state = FinalState(code, job)

        def weights_of(first: int, count: int) -> NDArray[np.float64]:
            parts = np.frombuffer(state.blocks(first >> LANES, count >> LANES)).reshape(-1, 2, 1 << LANES) ** 2
            return (parts[:, 0] + parts[:, 1]).ravel()

        tick = job.stage(self._seconds_to_sum)
        found = marginal(weights_of, 1 << qubits, list(map(bit_of.get, self.question.qubits)), job.check)
        tick(1)
        return found

    @cached_property
    def _graph(self) -> SegmentGraph:
        return self.question.circuit.graph_without_ancillas(self.job)

    @cached_property
    def _needed(self) -> set[int]:
        return set(self._graph.light_cone(self.question.qubits, self.job.check))

    @cached_property
    def _qubits(self) -> int:
        return sum(self._graph.segment(number).previous == ZERO for number in self._needed)

    @property
    def _seconds_to_sum(self) -> float:
        return _SECONDS_PER_AMPLITUDE * 2.0**self._qubits

    @cached_property
    def _preparation(self) -> Preparation:
        preparation = Preparation.of_graph(self._graph, Fuser(), self.job.check, self._needed)
        if not preparation.code.fits(self.job.memory):
            preparation = Preparation.of_graph(self._graph, Fuser(saves_memory=True), self.job.check, self._needed)
        require_fit(preparation.code, self.job)
        return preparation
