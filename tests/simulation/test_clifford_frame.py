"""The method `clifford_frame`, as users call it."""

import itertools
import math
import random
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from qiskit import ClassicalRegister, QuantumCircuit, QuantumRegister, transpile
from qiskit.circuit import Parameter
from qiskit.quantum_info import SparseObservable, SparsePauliOp, StabilizerState, Statevector

import circuitwidth as cw
from circuitwidth.api.sampling import sample_question
from circuitwidth.primitives import Estimator, Sampler
from circuitwidth.runtime.job import Job
from circuitwidth.simulation.clifford_frame.leaves import bytes_of_a_leaf
from circuitwidth.simulation.clifford_frame.samples import FrameSamples

from dynamic import Generator, distribution
from near_clifford import adder, unitary, with_feedback, with_inverse
from reference import job
from sampled import MANY, dense_circuit, follows, on_both_paths, random_circuit

FRAME = {"method": "clifford_frame"}


def active_qubits(circuit, shots=10_000):
    return cw.plan("sample", circuit, shots, **FRAME).log2_largest_tensor


def test_dynamic_circuits_have_their_exact_distribution():
    for seed in range(300):
        rng = random.Random(seed)
        circuit = with_feedback(rng, rng.randint(1, 5), rng.randint(0, 40))
        assert follows(cw.sample(circuit, MANY, seed, **FRAME), distribution(circuit)), seed


def test_every_standard_gate_keeps_its_distribution():
    for seed in range(100):
        angles = [None, [step * math.pi / 4 for step in range(-8, 9)]][seed % 2]
        circuit = QuantumCircuit(5)
        circuit.h(range(3))
        circuit.compose(random_circuit(random.Random(seed), 5, 8, angles), inplace=True)
        assert follows(cw.sample(circuit, MANY, seed, **FRAME), Statevector(circuit).probabilities()), seed


def test_any_program_is_sampled_or_refused_by_name():
    sampled = 0
    for seed in range(60):
        rng = random.Random(seed)
        circuit = Generator(rng, exact=True, qubits=4).build(rng.randint(3, 10))
        circuit.assign_parameters([rng.uniform(-3, 3) for _ in circuit.parameters], inplace=True)
        try:
            counts = cw.sample(circuit, MANY, seed, **FRAME)
        except cw.InputError as error:
            assert any(cause in str(error) for cause in ("under a condition", "a loop on a", "not a parity")), seed
        else:
            sampled += 1
            assert follows(counts, distribution(circuit)), seed
    assert sampled > 20


@pytest.mark.parametrize("seed", range(12))
def test_shots_that_share_nothing_have_the_distribution_too(seed):
    """Measurements that nothing reads split the shots first, so that each tracks an index of its own."""
    rng, small = random.Random(seed), 7
    core = dense_circuit(rng, small, 3) if seed % 2 else unitary(rng, small, 90, 0.5)
    circuit = QuantumCircuit(
        QuantumRegister(small + 1), ClassicalRegister(small, "kept"), ClassicalRegister(24, "noise")
    )
    for bit in circuit.cregs[1]:
        circuit.ry(1.5, small)
        circuit.measure(small, bit)
        circuit.reset(small)
    circuit.compose(core, range(small), inplace=True)
    circuit.measure(range(small), range(small))
    bits = Sampler(seed=seed, **FRAME).run([circuit], shots=60_000).result()[0].data
    assert len(bits.noise.get_counts()) > 59_000
    assert follows(bits.kept.get_counts(), Statevector(core).probabilities())


@pytest.mark.parametrize("gate", ["rz", "p", "u"])
@pytest.mark.parametrize("quarters", [0, 2, -4])
def test_an_angle_near_a_clifford_one_stays_a_rotation(gate, quarters):
    circuit = QuantumCircuit(1)
    circuit.h(0)
    getattr(circuit, gate)(*[0, 0] * (gate == "u"), quarters * math.pi / 2 + 2e-6, 0)
    circuit.h(0)
    assert min(cw.sample(circuit, 10**15, 1, **FRAME).values()) == pytest.approx(1000, abs=200)


@pytest.mark.parametrize("basis", [None, ["rz", "sx", "x", "ecr"], ["u", "cz"]])
def test_clifford_gates_cost_no_qubit_however_they_are_written(basis):
    rng = random.Random(0)
    small = unitary(rng, 4, 30, 0.5)
    circuit = with_inverse(rng, small, 40)
    circuit = transpile(circuit, basis_gates=basis, optimization_level=1) if basis else circuit
    assert active_qubits(circuit) <= 4
    assert follows(cw.sample(circuit, 10**6, 1), Statevector(small).probabilities())


@pytest.mark.parametrize("basis", [None, ["rz", "sx", "cx"]])
def test_an_adder_on_all_its_inputs_adds(basis):
    circuit = transpile(adder(24), basis_gates=basis, optimization_level=1) if basis else adder(24)
    counts = cw.sample(circuit, 3000, 1)
    assert len(counts) == 3000 and active_qubits(circuit) <= 12
    assert all(int(key[1:25], 2) == (int(key[25:49], 2) + int(key[49:], 2)) % 2**24 for key in counts)


def test_coins_are_fair_and_independent():
    circuit = QuantumCircuit(140)
    circuit.h(range(70))
    circuit.cx(range(70), range(70, 140))
    bits = Sampler(seed=0, **FRAME).run([circuit.measure_all(inplace=False)], shots=20_000).result()[0].data.meas
    counted = [list(map(int, key)) for key in cw.sample(circuit, 20_000, 0, **FRAME)]
    for rows in np.unpackbits(bits.array, axis=1)[:, 4:], np.array(counted):
        assert np.array_equal(rows[:, :70], rows[:, 70:])
        signs = 1 - 2.0 * rows[:, :70]
        assert np.abs(signs.T @ signs / len(rows) - np.eye(70)).max() < 0.04 and np.abs(signs.mean(axis=0)).max() < 0.04


def test_a_seed_has_one_result_on_any_threads_workers_and_memory():
    circuit = dense_circuit(random.Random(1), 11, 3).measure_all(inplace=False)
    with ThreadPoolExecutor(3) as pool:
        settings = [{"threads": 1}, {"threads": 3}, {"executor": pool}, {"memory_limit": 1}]
        counts = [cw.sample(circuit, 3000, 5, **FRAME, **own) for own in settings]
        rows = [Sampler(seed=5, **FRAME, **own).run([circuit]).result()[0].data.meas for own in settings]
    assert all(own == counts[0] for own in counts) and all(own == rows[0] for own in rows)
    assert sum(counts[0].values()) == 3000


def test_the_leaves_depend_on_neither_the_lanes_nor_the_room_nor_the_ranges():
    """T gates give many outcomes of equal weight, which each loop rounds in its own way."""
    own = job()
    for seed in range(150):
        rng = random.Random(seed)
        circuit, total = unitary(rng, rng.randint(6, 12), rng.randint(40, 200), 0.4), rng.choice([1, 7, 100, 1000])
        shots, found = FrameSamples(sample_question(circuit, total, seed), own)._planned(), set()
        for lanes, states in itertools.product((1, 4), (1, 2, 60)):
            machine = shots.passes.machine(shots.angles, shots.outputs, lanes, states * 16 * lanes << shots.passes.peak)
            ends = sorted({0, rng.randint(0, total), total})
            leaves = b"".join(
                machine.draw(seed, total, *some, 1 << 26, own.expired) for some in itertools.pairwise(ends)
            )
            found.add(
                frozenset(map(bytes, np.frombuffer(leaves, np.uint8).reshape(-1, bytes_of_a_leaf(shots.outputs))))
            )
        assert len(found) == 1, seed


def test_the_portable_code_gives_the_same_counts_and_values(tmp_path):
    script = "m = 'clifford_frame'\n"
    script += "counts = [cw.sample(c, shots, 1, method=m) for shots in (1, 500)]\n"
    script += "print(json.dumps([counts, cw.expectation(c, 'X0*Y5 + Z1*Y13', method=m)]))"
    (counts, value), portable = on_both_paths(dense_circuit(random.Random(0), 14, 4), tmp_path, script)
    assert portable == [counts, pytest.approx(value, rel=1e-10, abs=0)]


def test_the_sampler_fills_each_register_at_each_point():
    angle = Parameter("angle")
    registers = [ClassicalRegister(size, name) for name, size in (("a", 3), ("b", 11), ("unused", 2))]
    circuit = QuantumCircuit(QuantumRegister(3), *registers)
    circuit.rx(2 * angle, 0)
    circuit.x(1)
    circuit.measure([0, 1, 0], [2, 3, 12])
    data = Sampler(**FRAME).run([(circuit, [[0], [math.pi / 2]], 4)]).result()[0].data
    assert [data.a.get_int_counts(point) for point in (0, 1)] == [{0: 4}, {4: 4}]
    assert [data.b.get_int_counts(point) for point in (0, 1)] == [{1: 4}, {513: 4}]
    assert not data.unused.array.any()


def test_a_long_run_of_large_tangents_stays_finite():
    circuit = QuantumCircuit(2)
    for _ in range(100):
        circuit.rx(math.pi - 1e-7, 0)
        circuit.rzz(0.3, 0, 1)
        circuit.ry(math.pi - 1e-3, 1)
    assert follows(cw.sample(circuit, MANY, 1, **FRAME), Statevector(circuit).probabilities())


def test_expectation_values_are_those_of_the_state():
    for seed in range(60):
        rng = random.Random(seed)
        circuit = unitary(rng, 5, rng.randint(0, 60))
        terms = [("".join(rng.choices("IIXYZ01+-rl", k=5)), rng.uniform(-1, 1)) for _ in range(rng.randint(1, 6))]
        observable = SparseObservable.from_list(terms)
        wanted = Statevector(circuit).expectation_value(SparsePauliOp.from_sparse_observable(observable)).real
        assert cw.expectation(circuit, observable, **FRAME) == pytest.approx(wanted, rel=1e-10, abs=1e-14), seed


def test_each_term_of_a_wide_circuit_has_only_the_rotations_that_it_sees():
    angle, circuit = Parameter("angle"), QuantumCircuit(80)
    circuit.ry(angle, circuit.qubits)
    clifford = unitary(random.Random(0), 80, 2000, 0)
    terms = [
        SparsePauliOp.from_sparse_list([("Z", [q], 1)], 80).paulis[0].evolve(clifford, frame="s") for q in range(80)
    ]
    found = Estimator().run([(circuit.compose(clifford), SparsePauliOp(terms), [[0.3], [2]])]).result()[0].data.evs
    assert list(found) == pytest.approx([80 * math.cos(0.3), 80 * math.cos(2)], rel=1e-12)
    other = SparsePauliOp("XZ" * 40).paulis[0]
    assert cw.expectation(clifford, other) == StabilizerState(clifford).expectation_value(other)


def test_limits_are_refusals_that_name_the_cause():
    with pytest.raises(cw.InputError, match=r"clifford_frame: it needs (at least )?\d+ active qubits"):
        cw.sample(dense_circuit(random.Random(0), 60, 12), **FRAME)
    with pytest.raises(cw.InputError, match=r"for a tableau of [\d,]+ wire"):
        cw.sample(QuantumCircuit(50_000), memory_limit=100, **FRAME)
    many = QuantumCircuit(40)
    many.ry(1, many.qubits)
    with pytest.raises(cw.InputError, match="ask for fewer shots"):
        cw.sample(many, 10**6, memory_limit=8, **FRAME)


def test_progress_ends_at_one_and_can_interrupt():
    circuit, seen = dense_circuit(random.Random(0), 24, 5), []
    cw.sample(circuit, 3, progress=seen.append, **FRAME)
    assert seen[-1] == 1

    def interrupt(fraction):
        assert fraction < 1
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        cw.sample(circuit, 100_000, progress=interrupt, time_limit=None, **FRAME)


def test_a_clifford_circuit_reports_progress_although_it_has_no_pass(monkeypatch):
    stage = Job.stage

    def with_a_report_due(self, seconds):
        self._reported = -math.inf
        return stage(self, seconds)

    monkeypatch.setattr(Job, "stage", with_a_report_due)
    seen = []
    assert cw.sample(QuantumCircuit(2), 5, progress=seen.append, **FRAME) == {"00": 5} and seen[-1] == 1
