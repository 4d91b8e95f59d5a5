"""The state vector as a way to amplitudes and expectation values."""

import math
import random

import numpy as np
import pytest
from qiskit import QuantumCircuit, transpile
from qiskit.circuit.library import efficient_su2, quantum_volume
from qiskit.primitives import StatevectorEstimator
from qiskit.quantum_info import Operator, SparseObservable, SparsePauliOp, Statevector, random_pauli_list

import circuitwidth as cw
from circuitwidth.api.sources import as_program
from circuitwidth.formats.observables.reading import from_object
from circuitwidth.primitives import Estimator
from circuitwidth.runtime.pace import Pace
from circuitwidth.simulation.lowering.unitary import unitary_graph
from circuitwidth.simulation.statevector import assembly as placing
from circuitwidth.simulation.statevector.amplitudes import Amplitudes
from circuitwidth.simulation.statevector.expectations import Dense

from dynamic import Generator
from reference import job
from sampled import dense_circuit, random_circuit, with_wide_gates


@pytest.fixture(params=[False, True], ids=["whole", "tiles"])
def tiles(request, monkeypatch):
    if request.param:
        monkeypatch.setattr(placing, "TILE_PLACES", 3)
        monkeypatch.setattr(placing, "_PLACES_IN_EVERY_TILE", 1)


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
        found = Amplitudes(as_program(circuit), before, job()).of(range(size), Pace(job(), 1, None, "amplitude"))
        expected = Statevector.from_int(before, size).evolve(circuit).data
        assert np.linalg.norm(np.array([complex(value) for value in found]) - expected) < 1e-11, seed


def test_all_letters(tiles):
    for seed in range(40):
        circuit, rng = any_circuit(seed), random.Random(seed)
        labels = ["".join(rng.choices("IIIXYZZ01+-rl", k=circuit.num_qubits)) for _ in range(6)]
        observables = [from_object({label: 1.5}, circuit.num_qubits) for label in labels]
        (found,) = Dense(unitary_graph(as_program(circuit))).values(observables, [[]], 1, job(), None)
        state = Statevector(circuit)
        paulis = (SparsePauliOp.from_sparse_observable(SparseObservable(label)) for label in labels)
        assert found == pytest.approx([1.5 * state.expectation_value(one).real for one in paulis], rel=1e-9, abs=1e-13)


@pytest.mark.parametrize("threads", [1, 3])
def test_a_dense_circuit_takes_the_state_vector(threads):
    circuit, lines = quantum_volume(16, seed=1), []
    state, outputs = Statevector(circuit), range(0, 1 << 16, 997)
    found = cw.amplitudes(circuit, outputs, threads=threads, explain=lines.append)
    assert found == pytest.approx(list(state.data[outputs]), rel=1e-9, abs=0) and "state vector of 16" in lines[0]
    observable = SparsePauliOp(random_pauli_list(16, 40, seed=1, phase=False))
    value = cw.expectation(circuit, observable, threads=threads, explain=lines.append)
    assert value == pytest.approx(state.expectation_value(observable).real, rel=1e-9) and "state vector" in lines[-2]


def test_so_does_one_of_exact_gates_once_contraction_proves_dearer(monkeypatch):
    # Planning goes by the clock, and on a quick machine it would find a way that is as good.
    monkeypatch.setattr("circuitwidth.simulation.tensor_network.contraction.choosing.SHARE_OF_A_RIVAL", 0)
    rng, circuit, lines = random.Random(0), QuantumCircuit(20), []
    for _ in range(25):
        order = rng.sample(range(20), 20)
        circuit.h(order)
        circuit.t(order)
        circuit.cz(order[::2], order[1::2])
    found = cw.amplitude(circuit, explain=lines.append)
    assert found == pytest.approx(cw.amplitude(circuit.inverse()).conjugate(), rel=1e-9) and "state vector" in lines[0]


def test_a_sweep_through_special_angles():
    ansatz, lines = efficient_su2(8, reps=12, entanglement="circular"), []
    observable = SparsePauliOp(random_pauli_list(8, 200, seed=1, phase=False))
    points = np.random.default_rng(0).choice([0, math.pi / 4, 1.1], (3, ansatz.num_parameters))
    estimator = Estimator(explain=lines.append)
    for pub in [(ansatz, observable, points), (ansatz, observable, points[1])]:
        expected = StatevectorEstimator().run([pub]).result()[0].data.evs
        assert estimator.run([pub]).result()[0].data.evs == pytest.approx(expected, rel=1e-9)
    assert sum("state vector" in line for line in lines) == 2


def test_a_value_below_the_error_of_the_state_is_left_to_contraction():
    circuit = QuantumCircuit(3)
    for angle in np.linspace(0.1, 1, 500):
        circuit.rzz(angle, 0, 1)
    circuit.rx(1e-7, range(3))
    expected = Operator(circuit).data[7, 0]
    assert abs(expected) < 1e-21 and cw.amplitude(circuit, 0, 7) == pytest.approx(expected, rel=1e-5, abs=0)


def test_the_limits_hold_for_it_too():
    circuit = dense_circuit(random.Random(0), 28, 30)
    with pytest.raises(cw.InputError, match=r"state vector of 28 qubit.* about .* s; the limits"):
        cw.amplitude(circuit, time_limit=10, memory_limit=5000, threads=1)
    with pytest.raises(cw.InputError, match=r"multiply-adds|slices|ran out before the gap"):
        cw.amplitude(circuit, time_limit=2, memory_limit=1000)
