"""Amplitudes and expectation values from the state vector."""

import math
import random

import numpy as np
import pytest
from qiskit import QuantumCircuit, transpile
from qiskit.circuit.library import efficient_su2, quantum_volume
from qiskit.primitives import StatevectorEstimator
from qiskit.quantum_info import Operator, SparseObservable, SparsePauliOp, Statevector, random_pauli_list

import circuitwidth as cw
from circuitwidth.primitives import Estimator
from circuitwidth.simulation.statevector import assembly

from dynamic import Generator
from sampled import dense_circuit, random_circuit, with_wide_gates


@pytest.fixture(params=[False, True], ids=["whole", "tiles"])
def tiles(request, monkeypatch):
    if request.param:
        monkeypatch.setattr(assembly, "TILE_POSITIONS", 3)
        monkeypatch.setattr(assembly, "_POSITIONS_IN_EVERY_TILE", 1)


def any_circuit(seed):
    rng = random.Random(seed)
    if seed % 10 == 0:
        return with_wide_gates(rng, 8)
    circuit = random_circuit(rng, rng.randint(3, 9), rng.randint(0, 25), [0, math.pi / 2] if seed % 3 == 0 else None)
    if seed % 4 == 1:
        return transpile(circuit, basis_gates=["cx", "u"], optimization_level=0)
    for gate in (Generator(rng, plain=True, exact=True).gate() for _ in range(3)):
        circuit.append(gate, rng.sample(circuit.qubits, gate.num_qubits))
    return circuit


def test_all_amplitudes_with_their_phase(tiles):
    for seed in range(40):
        circuit = any_circuit(seed)
        before, size = seed % (1 << circuit.num_qubits), 1 << circuit.num_qubits
        found = cw.amplitudes(circuit, range(size), before, method="statevector")
        expected = Statevector.from_int(before, size).evolve(circuit).data
        assert np.linalg.norm(np.array(found) - expected) < 1e-11, seed


def test_all_letters(tiles):
    for seed in range(40):
        circuit, rng = any_circuit(seed), random.Random(seed)
        labels = ["".join(rng.choices("IIIXYZZ01+-rl", k=circuit.num_qubits)) for _ in range(6)]
        found = (
            Estimator(method="statevector").run([(circuit, [{label: 1.5} for label in labels])]).result()[0].data.evs
        )
        state = Statevector(circuit)
        paulis = (SparsePauliOp.from_sparse_observable(SparseObservable(label)) for label in labels)
        assert found == pytest.approx([1.5 * state.expectation_value(one).real for one in paulis], rel=1e-9, abs=1e-13)


@pytest.mark.parametrize("threads", [1, 3])
def test_a_dense_circuit(threads):
    circuit, options = quantum_volume(16, seed=1), {"method": "statevector", "threads": threads}
    state, outputs = Statevector(circuit), range(0, 1 << 16, 997)
    assert cw.amplitudes(circuit, outputs, **options) == pytest.approx(list(state.data[outputs]), rel=1e-9, abs=0)
    observable = SparsePauliOp(random_pauli_list(16, 40, seed=1, phase=False))
    wanted = state.expectation_value(observable).real
    assert cw.expectation(circuit, observable, **options) == pytest.approx(wanted, rel=1e-9)


def test_a_sweep_through_special_angles():
    ansatz = efficient_su2(8, reps=12, entanglement="circular")
    observable = SparsePauliOp(random_pauli_list(8, 200, seed=1, phase=False))
    points = np.random.default_rng(0).choice([0, math.pi / 4, 1.1], (3, ansatz.num_parameters))
    estimator = Estimator(method="statevector")
    for pub in [(ansatz, observable, points), (ansatz, observable, points[1])]:
        expected = StatevectorEstimator().run([pub]).result()[0].data.evs
        assert estimator.run([pub]).result()[0].data.evs == pytest.approx(expected, rel=1e-9)


def test_a_value_below_the_error_of_the_state_is_left_to_contraction():
    circuit = QuantumCircuit(3)
    for angle in np.linspace(0.1, 1, 500):
        circuit.rzz(angle, 0, 1)
    circuit.rx(1e-7, range(3))
    expected = Operator(circuit).data[7, 0]
    assert abs(expected) < 1e-21 and cw.amplitude(circuit, 0, 7) == pytest.approx(expected, rel=1e-5, abs=0)


def test_the_limits_hold_for_it_too():
    circuit = dense_circuit(random.Random(0), 28, 30)
    with pytest.raises(cw.InputError, match=r"within 1 s and 4.88 GB.* needs about .* state vector of 28 qubit"):
        cw.amplitude(circuit, method="statevector", time_limit=1, memory_limit=5000, threads=1)
    with pytest.raises(cw.InputError, match="28 qubits at once, which take 4 GB"):
        cw.amplitude(circuit, method="statevector", memory_limit=1000)
