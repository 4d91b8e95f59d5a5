"""Probabilities from the expectation values of all products of Z, for a method that prepares its state only once."""

from functools import cached_property
from typing import TYPE_CHECKING, Any, ClassVar

from circuitwidth.errors import TooExpensive
from circuitwidth.simulation.questions import ExpectationQuestion, ProbabilityQuestion
from circuitwidth.simulation.simulator import Cost, Simulator

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray

_MOST_QUBITS = 16
_LEAST_SECONDS = 2  # a small probability is a difference of large values here, and loses its digits
_SECONDS_PER_TERM = 1e-4
_ROUNDING_NOISE = 1e-14  # over the root of the number of terms


class ByParities(Simulator[ProbabilityQuestion, "NDArray[np.float64]"]):
    of_values: ClassVar[type[Simulator[ExpectationQuestion, Any]]]

    def guess(self) -> float:
        return min(self.job.seconds, _LEAST_SECONDS + _SECONDS_PER_TERM * (1 << len(self.question.qubits)))

    def plan(self, seconds_to_beat: float) -> float:
        return self._with_pause(self._values.plan(seconds_to_beat))

    def replan(self, seconds_to_beat: float) -> float | None:
        seconds = self._values.replan(seconds_to_beat)
        return None if seconds is None else self._with_pause(seconds)

    def seconds_to_run(self) -> float:
        return self._values.seconds_to_run()

    def cost(self) -> Cost:
        return self._values.cost()

    def run(self) -> "NDArray[np.float64]":
        import numpy as np

        found = self._values.run()[0]
        for place in range(len(self.question.qubits)):
            found = (np.array([[0.5, 0.5], [0.5, -0.5]]) @ found.reshape(-1, 2, 1 << place)).ravel()
        return np.where(found > _ROUNDING_NOISE / len(found) ** 0.5, found, 0)

    def _with_pause(self, seconds: float) -> float:
        self.is_paused = self._values.is_paused
        return seconds

    @cached_property
    def _values(self) -> Simulator[ExpectationQuestion, Any]:
        import numpy as np

        circuit, qubits = self.question.circuit, self.question.qubits
        if len(qubits) > _MOST_QUBITS:
            raise TooExpensive(f"it gives the distribution of at most {_MOST_QUBITS} qubits")
        products = [
            tuple(sorted([(q, "Z") for place, q in enumerate(qubits) if chosen >> place & 1]))
            for chosen in range(1 << len(qubits))
        ]
        return self.of_values(
            ExpectationQuestion(circuit, [{own: 1.0} for own in products], np.empty((1, 0))), self.job
        )
