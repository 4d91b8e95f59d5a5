"""The matrix product state is exact, knows what it dropped, and costs little where it fails."""

import math
import random

import numpy as np
import pytest
from qiskit import QuantumCircuit, transpile
from qiskit.circuit import ParameterVector
from qiskit.circuit.library import ModularAdderGate, MultiplierGate
from qiskit.quantum_info import SparseObservable, SparsePauliOp, Statevector

import circuitwidth as cw
from circuitwidth.api.amplitudes import amplitudes_question
from circuitwidth.api.expectations import expectation_question
from circuitwidth.primitives import Estimator, Sampler
from circuitwidth.runtime.job import Job
from circuitwidth.simulation.choosing import Choice
from circuitwidth.simulation.matrix_product_state import drawing, factoring
from circuitwidth.simulation.matrix_product_state.simulators import ChainExpectations

from dynamic import Generator, distribution
from sampled import MANY, dense_circuit, follows, random_circuit, with_wide_gates
from spellings import Disguiser

METHOD = "matrix_product_state"


def ising(qubits, steps, angle=0.1, order=None):
    circuit, order = QuantumCircuit(qubits), order or list(range(qubits))
    for _ in range(steps):
        circuit.rzz(angle, order[:-1], order[1:])
        circuit.rx(angle, order)
    return circuit


def small_circuit(seed):
    """Special angles make qubits leave the chain and come back."""
    rng = random.Random(seed)
    if seed % 5 == 0:
        return with_wide_gates(rng, 8)
    if seed % 5 == 1:
        return Disguiser(rng, 6).build(4).remove_final_measurements(inplace=False)
    angles = [None, [math.pi / 2, math.pi], [math.pi, 1e-7, 0.3]][seed % 5 - 2]
    return random_circuit(rng, rng.randint(1, 8), rng.randint(0, 40), angles)


@pytest.mark.parametrize("seeds", [range(100), pytest.param(range(100, 3000), marks=pytest.mark.slow)])
def test_amplitudes_values_and_samples_are_those_of_the_state(seeds):
    for seed in seeds:
        circuit, rng = small_circuit(seed), random.Random(seed)
        size, state = 1 << circuit.num_qubits, Statevector(circuit)
        start = rng.randrange(size)
        found = cw.amplitudes(circuit, range(size), start, method=METHOD)
        for own, true in zip(found, Statevector.from_int(start, size).evolve(circuit).data, strict=True):
            admitted = 2**own.log2_rounding_error if own.below_rounding_error else 0
            assert abs(own - true) <= max(1e-11, admitted) < 1e-9, seed
        labels = ["".join(rng.choices("IIIIXYZ01+l", k=circuit.num_qubits)) for _ in range(12)]
        observables = list(map(SparseObservable, labels))
        wanted = [state.expectation_value(SparsePauliOp.from_sparse_observable(own)).real for own in observables]
        for some in (slice(None), slice(1)):
            values = Estimator(method=METHOD).run([(circuit, observables[some])]).result()[0].data.evs
            assert values == pytest.approx(wanted[some], abs=1e-10), seed
        measured = circuit.measure_all(inplace=False) if not circuit.num_clbits else None
        assert not measured or follows(cw.sample(measured, MANY, seed, method=METHOD), state.probabilities()), seed


@pytest.mark.parametrize("seeds", [range(60), pytest.param(range(60, 2000), marks=pytest.mark.slow)])
def test_dynamic_circuits_follow_their_distribution(seeds):
    for seed in seeds:
        rng = random.Random(seed)
        circuit = Generator(rng, exact=True).build(rng.randint(4, 18))
        circuit = circuit.assign_parameters([rng.uniform(-3, 3) for _ in circuit.parameters])
        counts = cw.sample(circuit, 10**5, seed, method=METHOD, evolution="formula")
        assert follows(counts, distribution(circuit)), seed


def test_shots_are_drawn_in_batches_and_unmeasured_qubits_are_summed(monkeypatch):
    monkeypatch.setattr(drawing, "_MOST_ROWS", 16)
    circuit = QuantumCircuit(11, 7).compose(ising(11, 4, 0.9))
    circuit.measure([8, 1, 2, 7, 4, 5, 6], range(7))
    assert follows(cw.sample(circuit, MANY, 1, method=METHOD), distribution(circuit))


def test_a_sweep_has_its_points():
    angles, circuit = ParameterVector("a", 2), QuantumCircuit(5)
    for q in range(4):
        circuit.ry(angles[0] * q, q)
        circuit.crx(angles[1] ** 2, q, 4)
    points = [[0, 0], [0.3, 1.1], [math.pi, 2]]
    states = [Statevector(circuit.assign_parameters(point)) for point in points]
    values = Estimator(method=METHOD).run([(circuit, "ZIXII", points)]).result()[0].data.evs
    assert values == pytest.approx([state.expectation_value(SparsePauliOp("ZIXII")).real for state in states])
    shots = Sampler(method=METHOD, seed=1).run([(circuit.measure_all(inplace=False), points, 10**4)]).result()[0]
    assert all(follows(shots.data.meas.get_counts(row), state.probabilities()) for row, state in enumerate(states))


@pytest.mark.parametrize("noise", [1e-2, 1e-4, 1e-7])
def test_the_bound_holds_also_when_far_more_is_dropped(noise, monkeypatch):
    for module in ("factoring", "chain", "state"):
        monkeypatch.setattr(f"{factoring.__package__}.{module}.ROUNDING_NOISE", noise)
    ratios = []
    for seed in range(25):
        rng = random.Random(seed)
        circuit = ising(8, rng.randint(2, 8), 0.15, rng.sample(range(8), 8))
        circuit.compose(random_circuit(rng, 8, 25, [0.02, -0.1, 1e-4]), inplace=True)
        found = Choice(amplitudes_question(circuit, range(256)), Job(60, 1 << 30), METHOD).run()
        ratios.append(np.linalg.norm(Statevector(circuit).data - [own.mantissa for own in found]) / found[0].error)
    assert 0.1 < max(ratios) <= 1 + 1e-6


def test_a_value_that_may_be_noise_says_so_and_auto_finds_its_digits():
    circuit = ising(40, 3)
    dropped, kept = (cw.amplitude(circuit, output="1" * 40, method=method) for method in (METHOD, "auto"))
    assert dropped.below_rounding_error and kept.log2_magnitude < dropped.log2_rounding_error < -30
    assert not kept.below_rounding_error


def test_a_long_chain_in_any_numbering_has_the_value_of_a_short_one():
    """The value in the middle has converged by 20 qubits."""
    wanted = cw.expectation(ising(20, 20), "Z10", method="statevector")
    order, lines = random.Random(0).sample(range(60), 60), []
    found = cw.expectation(ising(60, 20, order=order), f"Z{order[30]}", explain=lines.append)
    assert found == pytest.approx(wanted, abs=1e-11)
    assert any(f"{METHOD}: it needs" in line and "drops at most" in line for line in lines)


def tried(circuit, observable, seconds_to_beat, time_limit=600):
    trial = ChainExpectations(expectation_question(circuit, observable), Job(time_limit, 1 << 30))
    while (seconds := trial.plan(seconds_to_beat)) <= seconds_to_beat and trial.is_paused:
        pass
    return trial, seconds


def test_a_plan_stops_amid_a_gate_once_its_time_is_over():
    circuit = QuantumCircuit(20)
    circuit.ry(1, range(20))
    circuit.cx(range(10), range(10, 20))
    circuit.compose(ising(20, 6), inplace=True)
    job = Job(math.inf, 1 << 30)
    trial = ChainExpectations(expectation_question(circuit, "X" * 20), job)
    job.end_of_planning = -10
    assert trial.plan(math.inf) == math.inf and not trial.is_paused
    assert trial.meter.bond == 1 and trial.cost().qualifier == "at least"
    job.end_of_planning = math.inf
    assert trial.replan(math.inf) == math.inf


def test_ten_times_the_qubits_are_ten_times_the_work():
    short, long = (tried(ising(size, 6), "X" * size, math.inf)[0].meter.seconds for size in (50, 500))
    assert 6 < long / short < 12


@pytest.mark.parametrize("seconds", [0.05, 1, 5, 50])
def test_a_trial_that_fails_keeps_to_its_share(seconds):
    for circuit in (dense_circuit(random.Random(0), 30, 10), ising(40, 30, 0.9)):
        trial, paused_at = tried(circuit, "Z15", seconds)
        assert trial.is_paused and paused_at > seconds
        assert not trial.meter.multiply_adds or trial.meter.seconds < 0.1 * seconds


def test_a_seed_gives_the_same_counts_however_the_trial_is_paused():
    circuit = QuantumCircuit(40, 40).compose(ising(40, 25))
    circuit.measure(3, 0)
    circuit.h(3)
    circuit.measure(range(1, 40), range(1, 40))
    assert cw.sample(circuit, 500, 1, threads=1) == cw.sample(circuit, 500, 1, method=METHOD, threads=2)


def test_it_gives_up_and_never_truncates():
    circuit = ising(60, 60, 0.9)
    with pytest.raises(cw.InputError, match=rf"{METHOD}: its bonds grow to \d+, and it then needs .* MB"):
        cw.expectation(circuit, "Z30", method=METHOD, memory_limit=1)
    with pytest.raises(cw.InputError, match=r"bonds grow to \d+, and at that pace"):
        cw.sample(circuit, method=METHOD, time_limit=5)


def test_transpiled_arithmetic_on_numbers_needs_no_bond():
    for gate, value, wanted in [
        (ModularAdderGate(20), 77 | 999 << 20, 77 | 1076 << 20),
        (MultiplierGate(5), 0o1775, 0),
    ]:
        circuit, lines = QuantumCircuit(gate.num_qubits), []
        circuit.x([q for q in range(gate.num_qubits) if value >> q & 1])
        circuit.append(gate, circuit.qubits)
        circuit = transpile(circuit, basis_gates=["cx", "rz", "sx", "x"], optimization_level=2, seed_transpiler=0)
        (key,) = cw.sample(circuit, method=METHOD, explain=lines.append)
        assert int(key, 2) == (wanted or value | 29 * 31 << 10) and "bonds up to 1," in lines[0]


def test_a_walk_with_many_controls_has_few_outcomes_for_any_number_of_shots():
    circuit = QuantumCircuit(50)
    for _ in range(2):
        circuit.h(0)
        for state in (-1, 0):
            for top in range(49, 0, -1):
                circuit.mcx(list(range(top)), top, ctrl_state=state % (1 << top))
    counts = cw.sample(circuit, 10**12, 1)
    assert sorted((int(key[:-1], 2) + 2) % 2**49 - 2 for key in counts) == [-2, 0, 0, 2]
    assert list(counts.values()) == pytest.approx([2.5e11] * 4, rel=1e-4)


def test_clifford_gates_under_a_condition_on_many_qubits():
    circuit = QuantumCircuit(201, 201)
    circuit.h(range(200))
    circuit.cx(range(200), 200)
    circuit.measure(200, 200)
    with circuit.if_test((circuit.cregs[0], 1 << 200)):
        circuit.h(range(200))
    with circuit.if_test((circuit.cregs[0], 0)):
        circuit.z(7)
        circuit.h(range(200))
    circuit.measure(range(200), range(200))
    ones = (1 << 200) - 1
    assert {int(key, 2) for key in cw.sample(circuit, 200, 1)} == {1 << 7, ones ^ 1 << 7, 1 << 200, ones | 1 << 200}
