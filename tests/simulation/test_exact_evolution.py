"""Evolutions whose terms do not commute, on a state vector."""

import random

import numpy as np
import pytest
from qiskit import QuantumCircuit
from qiskit.circuit import ParameterVector
from qiskit.circuit.library import PauliEvolutionGate, UnitaryGate
from qiskit.quantum_info import Operator, SparsePauliOp, Statevector
from scipy.linalg import expm
from scipy.sparse.linalg import expm_multiply

import circuitwidth as cw
from circuitwidth.primitives import Estimator, Sampler

from dynamic import distribution
from sampled import MANY, follows, random_circuit, with_wide_gates

EXACT = {"evolution": "exact"}


def hamiltonian(rng, qubits):
    labels = [
        "I" * qubits,
        "X".ljust(qubits, "I"),
        "Z" * qubits,
        *("".join(rng.choices("IXYZ", k=qubits)) for _ in range(8)),
    ]
    return SparsePauliOp(labels, [rng.uniform(-1, 1) for _ in labels])


def with_evolutions(seed, times, as_matrices=False):
    rng, circuit = random.Random(seed), QuantumCircuit(6)
    for time in times:
        circuit.compose(random_circuit(rng, 6, 8), inplace=True)
        terms, inner = hamiltonian(rng, 5), QuantumCircuit(5)
        gate = UnitaryGate(expm(-1j * time * terms.to_matrix())) if as_matrices else PauliEvolutionGate(terms, time)
        inner.append(gate, rng.sample(range(5), 5))
        circuit.append(inner.to_gate() if rng.random() < 0.5 else inner.inverse().to_gate(), rng.sample(range(6), 5))
    return circuit


@pytest.mark.parametrize("seed", range(8))
def test_each_question_among_other_gates(seed):
    times = [[0.7, -2.5], [40, 0], [1e-5, 1]][seed % 3]
    circuit, matrix = with_evolutions(seed, times), Operator(with_evolutions(seed, times, True))
    state = Statevector(matrix.data[:, 0].copy())
    assert cw.amplitudes(circuit, range(64), 37, **EXACT) == pytest.approx(list(matrix.data[:, 37]), abs=1e-12)
    assert cw.expectation(circuit, "ZIYXII", **EXACT) == pytest.approx(
        state.expectation_value(SparsePauliOp("ZIYXII")), abs=1e-12
    )
    assert list(cw.probabilities(circuit, [4, 1], **EXACT).values()) == pytest.approx(state.probabilities([4, 1]))
    assert follows(cw.sample(circuit, MANY, seed, **EXACT), state.probabilities())


@pytest.mark.parametrize("seed", range(3))
def test_unbound_times_have_values_samples_and_gradients(seed):
    x, point = ParameterVector("x", 2), np.array([0.4, -1.1])
    circuit = with_evolutions(seed, [2 * x[0], x[0] * x[1]])
    circuit.crx(x[1], 0, 5)

    def state(a, b):
        bound = with_evolutions(seed, [2 * a, a * b], True)
        bound.crx(b, 0, 5)
        return Statevector(bound)

    def energy(at):
        return state(*at).expectation_value(SparsePauliOp("YIIZIX")).real

    value, gradient = Estimator(**EXACT).value_and_gradient(circuit, "YIIZIX", point)
    assert value == pytest.approx(energy(point), abs=1e-12)
    assert gradient == pytest.approx(
        [(energy(point + own) - energy(point - own)) / 2e-5 for own in 1e-5 * np.identity(2)], abs=1e-7
    )
    shots = Sampler(seed=1, **EXACT).run([(circuit.measure_all(inplace=False), point, 10**5)]).result()[0]
    assert follows(shots.data.meas.get_counts(), state(*point).probabilities())


def test_sixteen_qubits():
    terms, before = (
        hamiltonian(random.Random(0), 16),
        QuantumCircuit(16).compose(with_wide_gates(random.Random(0), 8), range(8)),
    )
    circuit = before.compose(PauliEvolutionGate(terms, 0.8), range(16))
    wanted = expm_multiply(-0.8j * terms.to_matrix(sparse=True), Statevector(before).data)
    largest = np.argsort(abs(wanted))[-20:].tolist()
    assert cw.amplitudes(circuit, largest, **EXACT) == pytest.approx(list(wanted[largest]), abs=1e-12)


def test_a_wide_evolution_between_measurements():
    terms, circuits = hamiltonian(random.Random(0), 9), []
    for gate in (PauliEvolutionGate(terms, 0.5), UnitaryGate(expm(-0.5j * terms.to_matrix()))):
        circuits.append(circuit := QuantumCircuit(9, 4))
        circuit.append(gate, range(9))
        circuit.measure(8, 0)
        with circuit.if_test((0, 1)):
            circuit.h(2)
        circuit.append(gate, range(9))
        circuit.measure([2, 8], [1, 3])
    assert follows(cw.sample(circuits[0], MANY, 1, **EXACT), distribution(circuits[1]))


@pytest.mark.parametrize(("qubits", "time"), [(60, 1), (20, 1e9)])
def test_what_is_out_of_reach_names_the_formula(qubits, time):
    circuit = QuantumCircuit(qubits).compose(
        PauliEvolutionGate(hamiltonian(random.Random(0), qubits), time), range(qubits)
    )
    with pytest.raises(cw.InputError, match='evolution="formula"'):
        cw.amplitude(circuit, **EXACT)
