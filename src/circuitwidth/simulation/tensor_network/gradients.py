"""Gradients by a backward pass through the contraction of each light cone."""

import math
from collections.abc import Sequence
from functools import partial

import numpy as np
from numpy.typing import NDArray

from circuitwidth import _kernel
from circuitwidth.errors import TooExpensive
from circuitwidth.runtime.threads import run_together
from circuitwidth.runtime.units import size
from circuitwidth.simulation.simulator import Cost
from circuitwidth.simulation.tensor_network.expectations import NetworkExpectations
from circuitwidth.simulation.tensor_network.light_cones.cones import MEMORY_SHARE
from circuitwidth.simulation.tensor_network.light_cones.planning import LargeCone

_VALUES_FOR_A_GRADIENT = 3
_SECONDS_WORTH_THREADS = 0.005
_MOST_INDICES = 32
_BYTES_PER_ENTRY = 16
_SLOPE = np.dtype([("value", complex), ("angle", np.int64)])


class NetworkGradient(NetworkExpectations):
    def plan(self, seconds_to_beat: float) -> float:
        return _VALUES_FOR_A_GRADIENT * super().plan(seconds_to_beat / _VALUES_FOR_A_GRADIENT)

    def replan(self, seconds_to_beat: float) -> float | None:
        return self.plan(seconds_to_beat) if seconds_to_beat / _VALUES_FOR_A_GRADIENT > self._planned_against else None

    def seconds_to_run(self) -> float:
        if self._is_complete and self._known.graph.angles:
            self._threads = self._threads_that_fit()
        return _VALUES_FOR_A_GRADIENT * super().seconds_to_run()

    def cost(self) -> Cost:
        cost = super().cost()
        return cost._replace(seconds=_VALUES_FOR_A_GRADIENT * cost.seconds)

    def run(self) -> NDArray[np.float64]:
        question, job, graph = self.question, self.job, self._known.graph
        found = np.zeros((len(question.points), 1 + question.points.shape[1]))
        if not graph.angles:
            found[:, :1] = super().run()
            return found
        angles = question.circuit.angles(graph, job)
        job.expect(self._seconds)
        for row, point in zip(found, question.points, strict=True):
            tick = job.stage(self._seconds / len(found))
            row[0], slopes = self._with_slopes(angles.at([point])[0].tolist())
            row[1:] = angles.by_parameters(point, slopes)
            tick(1)
        return found + 0.0

    def _threads_that_fit(self) -> int:
        """The way back reads every tensor again, so nothing can be sliced."""
        cones, job, most = self._known.cones, self.job, 1
        for shape, plan in {cones.shape_of[cone]: plan for cone, plan in self._plans.items()}.items():
            if isinstance(plan, LargeCone):
                if plan.tree.largest + len(plan.tree.sliced) > _MOST_INDICES:
                    raise TooExpensive("a light cone must be sliced, which a backward pass cannot do")
                cones.kernel.adopt(shape, _kernel.Tree(plan.tree.pairs, []))
            most = max(most, _BYTES_PER_ENTRY * cones.kernel.plan_slopes(shape))
        room = (1 - MEMORY_SHARE) * job.memory
        if most > room:
            raise TooExpensive(f"the backward pass through a light cone needs {size(most)}, beside the cones")
        if self._seconds < _SECONDS_WORTH_THREADS * len(self.question.points):
            return 1
        return max(1, min(job.threads, len(self._plans), int(room / most)))

    def _with_slopes(self, angles: list[float]) -> tuple[float, NDArray[np.float64]]:
        """The derivative through the bra is the conjugate of that through the ket."""
        kernel, job = self._known.cones.kernel, self.job
        by_cost = sorted(self._plans, key=lambda cone: -self._plans[cone].seconds)
        shares = [by_cost[first :: self._threads] for first in range(self._threads)]
        parts = run_together([partial(kernel.slopes, own, angles, job.expired) for own in shares], job)
        job.check()
        found = np.frombuffer(b"".join(parts), _SLOPE)
        is_value = found["angle"] < 0
        value, weights = self._weights([cone for own in shares for cone in own], found["value"][is_value].tolist())
        weighted = 2 * (found["value"] * np.array(weights, complex)[np.cumsum(is_value) - 1]).real
        return value, np.bincount(found["angle"][~is_value], weighted[~is_value], len(angles))  # type: ignore[return-value]

    def _weights(self, cones: Sequence[int], values: list[complex]) -> tuple[float, list[complex]]:
        """The observable's value, and its derivative by that of each cone."""
        value_of, weights, parts = dict(zip(cones, values, strict=True)), dict.fromkeys(cones, 0j), []
        for letters, coefficient in self.question.observables[0].items():
            factor, own = self._known.cones.of_term[letters]
            before = [coefficient * factor]
            for cone in own:
                before.append(before[-1] * value_of[cone])
            parts.append(before.pop().real)
            after = 1 + 0j
            for cone in reversed(own):
                weights[cone] += before.pop() * after
                after *= value_of[cone]
        return math.fsum(parts), list(weights.values())
