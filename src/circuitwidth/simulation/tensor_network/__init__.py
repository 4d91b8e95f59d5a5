"""The method `tensor_network`: it sums over the paths of a circuit by contracting a network of its gates.

`contraction` plans and runs any such sum. Expectation values need only the `light_cones` of their terms, and samples
are drawn `gate_by_gate` from amplitudes.
"""

from typing import Any

from circuitwidth.runtime.job import Job
from circuitwidth.simulation.questions import (
    AmplitudeQuestion,
    ExpectationQuestion,
    GapQuestion,
    Question,
    SampleQuestion,
)
from circuitwidth.simulation.simulator import Simulator


def simulator_for(question: Question[Any], job: Job) -> Simulator[Any, Any] | None:
    if isinstance(question, (AmplitudeQuestion, GapQuestion)):
        from circuitwidth.simulation.tensor_network.amplitudes import NetworkAmplitudes, NetworkGap

        return NetworkGap(question, job) if isinstance(question, GapQuestion) else NetworkAmplitudes(question, job)
    if isinstance(question, ExpectationQuestion):
        from circuitwidth.simulation.tensor_network.expectations import NetworkExpectations

        return NetworkExpectations(question, job)
    if isinstance(question, SampleQuestion):
        from circuitwidth.simulation.tensor_network.samples import NetworkSamples

        return NetworkSamples(question, job)
    return None
