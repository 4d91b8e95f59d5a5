"""The Hadamard test: one more qubit, whose mean measures the real part of a circuit's amplitude."""

import math
from collections import Counter
from typing import Any

from circuitwidth.model.circuit import Circuit
from circuitwidth.rewriting.controls import control_steps
from circuitwidth.rewriting.steps import Builder, Kind, Step, hadamard

_COMMON_GATES = ["h", "p", "u", "cp", "cx", "cz", "ccx"]
_Z_95 = 1.959963984540054


def hadamard_test(circuit: Circuit) -> Circuit:
    """Qubit 0 is the one to measure: it reads 0 with probability (1 + Re<0|C|0>) / 2."""
    steps = [hadamard(wires[0]) if value is None else Step(Kind.PHASE, wires, value) for wires, value in circuit.gates]
    builder = Builder(circuit.qubits + 1)
    builder.add([hadamard(0), *control_steps(steps, circuit.qubits, 1, 1), hadamard(0)], range(circuit.qubits + 1))
    return builder.finish()


def sample_zeros(test: Circuit, shots: int, sampler: Any) -> tuple[int, int]:
    """How many shots read 0, and how many the sampler ran."""
    from qiskit import ClassicalRegister, transpile
    from qiskit.primitives import StatevectorSampler

    from circuitwidth.model.bridge.gates import to_qiskit

    circuit = to_qiskit(test)
    circuit.add_register(ClassicalRegister(1, "c"))
    circuit.measure(0, 0)
    backend = getattr(sampler, "backend", None)
    if (backend := backend() if callable(backend) else backend) is not None:
        circuit = transpile(circuit, backend, seed_transpiler=0)  # a device takes only its own gates
    elif not isinstance(sampler, StatevectorSampler):  # Aer's neither transpiles nor shows its backend
        circuit = transpile(circuit, basis_gates=_COMMON_GATES, optimization_level=0, qubits_initially_zero=False)
    counts = Counter(sampler.run([circuit], shots=shots).result()[0].data.c.get_counts())
    return counts["0"], counts.total()


def mean_and_error(zeros: int, shots: int) -> tuple[float, float]:
    """The estimate of the real part, and the half-width about it that covers Wilson's 95% interval."""
    share, pull = zeros / shots, _Z_95**2 / shots
    centre = (share + pull / 2) / (1 + pull)
    spread = _Z_95 * math.sqrt(share * (1 - share) / shots + pull / (4 * shots)) / (1 + pull)
    return 2 * share - 1, 2 * (abs(centre - share) + spread)


def log2_shots_on_more_qubits(mean: float, error: float, extra_qubits: float) -> float:
    """The shots for the same error on the gap when the amplitude is 2^(extra/2) times smaller."""
    variance = max(1 - mean**2 * 2.0 ** -max(extra_qubits, 0), (error / _Z_95) ** 2)
    return math.log2(variance * (_Z_95 / error) ** 2) + extra_qubits
