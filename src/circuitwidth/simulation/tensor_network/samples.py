"""Samples from amplitudes, where no order of the gates keeps a state vector small."""

import math

from circuitwidth.errors import TooExpensive
from circuitwidth.simulation.counts import Counts
from circuitwidth.simulation.lowering.graph import LoopNode
from circuitwidth.simulation.questions import SampleQuestion
from circuitwidth.simulation.simulator import Cost, Simulator
from circuitwidth.simulation.speed import is_too_long

_SECONDS_WORTH_A_FORECAST = 10  # of another method; a forecast takes up to about one


class NetworkSamples(Simulator[SampleQuestion, Counts]):
    _last_gate: Cost | None = None  # once it is planned

    def guess(self) -> float:
        return _SECONDS_WORTH_A_FORECAST

    def plan(self, seconds_to_beat: float) -> float:
        from circuitwidth.simulation.tensor_network.gate_by_gate import GateByGate

        question, job = self.question, self.job
        graph, order, _ = question.circuit.schedule(question.shots, job)
        if any(isinstance(graph.nodes[number], LoopNode) for number in order):
            raise TooExpensive("it cannot follow a loop on a measurement")
        self._outputs = [-1 if bit is None else graph.outputs[bit] for bit in question.key]
        self._groups = min(question.shots, 1 << len(order))  # of shots that agree
        self._sampler = GateByGate(graph.bound(question.angles(job)), order, job.check)
        if self._sampler.seconds(self._groups) < seconds_to_beat < math.inf:
            self._sampler.take_forecast(job)
        return max(self._sampler.seconds(self._groups), _SECONDS_WORTH_A_FORECAST)

    def seconds_to_run(self) -> float:
        """The shots might all agree, so this is for the first, and the rest is judged on the way."""
        if not self.job.is_too_long(self._sampler.seconds(1)):
            self._last_gate = self._sampler.take_plans(self.job)
        return self._sampler.seconds(1, self.job.workers)

    def cost(self) -> Cost:
        sampler, workers, last = self._sampler, self.job.workers, self._last_gate or Cost()
        if last.seconds == math.inf:
            return last
        groups = 1 if is_too_long(sampler.seconds(1, workers), self.job) else self._groups
        shots = "the first shot alone" if groups == 1 else "shots that all differ"
        description = f"{shots}, gate by gate, with two amplitudes for each of {sampler.gates:,} single-qubit gate(s)"
        figures = sampler.multiply_adds(groups), last.largest, last.slices
        qualifier = "about" if self._last_gate else "at least"
        return Cost(sampler.seconds(groups, workers), description, "contraction", *figures, qualifier)

    def run(self) -> Counts:
        return self._sampler.counts(self.question.shots, self.question.seed, self._outputs, self.job)
