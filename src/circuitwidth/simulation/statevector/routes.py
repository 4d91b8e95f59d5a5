"""Which of the state vector's simulators takes a question. Each is loaded only then."""

from importlib import import_module
from typing import Any

from circuitwidth import limits
from circuitwidth.model.parameters import is_unbound
from circuitwidth.runtime.job import Job
from circuitwidth.simulation.compiled import CompiledCircuit
from circuitwidth.simulation.lowering.deferring import is_dynamic
from circuitwidth.simulation.questions import GradientQuestion
from circuitwidth.simulation.simulator import Simulator

_BYTES_TO_EVOLVE = 5 * 16  # for each amplitude
# The most qubits in a circuit for which a series is quicker than the matrix of an evolution on so many.
_SERIES_UP_TO = {4: 14, 5: 16, 6: 18, 7: 20, 8: 22}
_LONGEST_SERIES_BESIDE_A_MATRIX = 1e4  # the time, times the sum of the coefficients' sizes


def _routed(plain: str, evolved: str) -> Any:
    def simulator(question: Any, job: Job) -> Simulator[Any, Any]:
        path = f"pauli_rotations.evolved.{evolved}" if _takes_a_series(question, job) else f"statevector.{plain}"
        module, _, name = path.rpartition(".")
        return getattr(import_module(f"circuitwidth.simulation.{module}"), name)(question, job)  # type: ignore[no-any-return]

    return simulator


for_amplitudes = _routed("amplitudes.VectorAmplitudes", "EvolvedAmplitudes")
for_values = _routed("values.VectorValues", "EvolvedValues")
for_gradients = _routed("values.VectorGradient", "EvolvedValues")
for_probabilities = _routed("probabilities.VectorProbabilities", "EvolvedProbabilities")
for_samples = _routed("samples.VectorSamples", "EvolvedSamples")


def _takes_a_series(question: Any, job: Job) -> bool:
    circuit: CompiledCircuit = question.circuit
    if not (gates := circuit.exact_evolutions) or _BYTES_TO_EVOLVE << circuit.program.qubits > job.memory:
        return False
    widest = max(gate.num_qubits for gate in gates)
    if widest > limits.MATRIX_QUBITS.most or (isinstance(question, GradientQuestion) and any(map(_is_unbound, gates))):
        return True
    from circuitwidth.model.bridge.evolutions import hamiltonian_of

    length = max(
        abs(hamiltonian_of(gate).coeffs).sum() * (1 if _is_unbound(gate) else abs(float(gate.time))) for gate in gates
    )
    is_small = circuit.program.qubits <= _SERIES_UP_TO.get(widest, 0) and length <= _LONGEST_SERIES_BESIDE_A_MATRIX
    return is_small and not is_dynamic(circuit.program)


def _is_unbound(gate: Any) -> bool:
    return is_unbound(gate.time)
