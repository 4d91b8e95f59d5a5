"""The questions. Each loads its `work` only once it is tried, since SciPy is slow to import."""

from typing import TYPE_CHECKING

from circuitwidth.rewriting.scaled import Scaled
from circuitwidth.simulation.counts import Counts
from circuitwidth.simulation.matrix_product_state.trial import Trial, Work
from circuitwidth.simulation.parities import ByParities
from circuitwidth.simulation.questions import AmplitudeQuestion, ExpectationQuestion, SampleQuestion

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray


class ChainAmplitudes(Trial[AmplitudeQuestion, list[Scaled]]):
    def work(self) -> Work[list[Scaled]]:
        from circuitwidth.simulation.matrix_product_state.work import for_amplitudes

        return for_amplitudes(self.question, self.meter, self.job)


class ChainExpectations(Trial[ExpectationQuestion, "NDArray[np.float64]"]):
    def work(self) -> Work["NDArray[np.float64]"]:
        from circuitwidth.simulation.matrix_product_state.work import for_expectations

        return for_expectations(self.question, self.meter, self.job)


class ChainProbabilities(ByParities):
    of_values = ChainExpectations


class ChainSamples(Trial[SampleQuestion, Counts]):
    def work(self) -> Work[Counts]:
        from circuitwidth.simulation.matrix_product_state.work import for_samples

        return for_samples(self.question, self.meter, self.job)
