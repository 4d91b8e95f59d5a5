"""The method `statevector`: a state that grows and shrinks as qubits start and are measured.

`feeding` and `fusion` make steps of a circuit, and `assembly` turns those into `code` for the kernel.
"""

from typing import Any

from circuitwidth.runtime.job import Job
from circuitwidth.simulation.questions import AmplitudeQuestion, ExpectationQuestion, Question, SampleQuestion
from circuitwidth.simulation.simulator import Simulator


def simulator_for(question: Question[Any], job: Job) -> Simulator[Any, Any] | None:
    if isinstance(question, AmplitudeQuestion):
        from circuitwidth.simulation.statevector.amplitudes import VectorAmplitudes

        return VectorAmplitudes(question, job)
    if isinstance(question, ExpectationQuestion):
        from circuitwidth.simulation.statevector.expectations import VectorExpectations

        return VectorExpectations(question, job)
    if isinstance(question, SampleQuestion):
        from circuitwidth.simulation.statevector.samples import VectorSamples

        return VectorSamples(question, job)
    return None
