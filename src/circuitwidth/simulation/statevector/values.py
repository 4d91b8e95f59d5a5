"""Expectation values from fused gates or from Pauli rotations, whichever is quicker, and gradients from the latter."""

from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from circuitwidth.errors import TooExpensive
from circuitwidth.simulation.pauli_rotations.framed import FramedValues
from circuitwidth.simulation.questions import ExpectationQuestion
from circuitwidth.simulation.simulator import Cost, Simulator
from circuitwidth.simulation.statevector.costs import require_room
from circuitwidth.simulation.statevector.expectations import VectorExpectations

_LEAST_SECONDS = 0.02  # light cones keep more digits of a small value, so they keep the quick jobs
_SHARE_TO_FRAME = 0.3  # of the seconds for fused gates
_RUNS_IN_A_SWEEP = 30  # terms that are asked for twice are seldom asked for just twice


@dataclass
class _Experience:
    """What a circuit keeps for some terms."""

    runs: int = 0
    is_framed: bool | None = None  # once both were compared


class VectorValues(Simulator[ExpectationQuestion, NDArray[np.float64]]):
    def guess(self) -> float:
        if self._experience.is_framed:
            return self.plan(0)
        seconds = self._fused.guess()
        if self._is_worth_framing():
            seconds = min(seconds, self._framed.guess() / _SHARE_TO_FRAME)
        return max(_LEAST_SECONDS, seconds)

    def plan(self, seconds_to_beat: float) -> float:
        experience = self._experience
        if not experience.is_framed and (seconds := self._fused.guess()) and self._is_worth_framing():
            experience.is_framed = False
            with suppress(TooExpensive):
                experience.is_framed = self._framed.plan(seconds) < seconds
        return max(_LEAST_SECONDS, self._chosen.plan(seconds_to_beat))

    def cost(self) -> Cost:
        return self._chosen.cost()

    def run(self) -> NDArray[np.float64]:
        self._experience.runs += 1
        return self._chosen.run()

    @property
    def _chosen(self) -> Simulator[ExpectationQuestion, NDArray[np.float64]]:
        return self._framed if self._experience.is_framed else self._fused

    @cached_property
    def _fused(self) -> VectorExpectations:
        return VectorExpectations(self.question, self.job)

    @cached_property
    def _framed(self) -> FramedValues:
        return FramedValues(self.question, self.job)

    @cached_property
    def _experience(self) -> _Experience:
        return self.question.circuit.kept(("experience", self.question.key), self.job, _Experience)

    def _is_worth_framing(self) -> bool:
        """Not for a projector, whose small value would be a difference of large ones."""
        if self._experience.is_framed is not None:
            return False
        runs = _RUNS_IN_A_SWEEP if self._experience.runs else 1
        is_cheap = self._framed.guess() < _SHARE_TO_FRAME * runs * self._fused.guess()
        return is_cheap and not self.question.has_projectors


class VectorGradient(FramedValues):
    def guess(self) -> float:
        require_room(self.question.circuit.used_qubits, self.job.memory)
        return super().guess()

    def plan(self, seconds_to_beat: float) -> float:
        self.guess()
        return super().plan(seconds_to_beat)
