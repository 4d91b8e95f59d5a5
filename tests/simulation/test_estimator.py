import copy
import math
import pickle
import random

import networkx as nx
import numpy as np
import pytest
from qiskit import QuantumCircuit
from qiskit.circuit import Gate, Instruction, Parameter, ParameterVector
from qiskit.circuit.library import (
    HamiltonianGate,
    PauliEvolutionGate,
    RYGate,
    RYYGate,
    UnitaryGate,
    efficient_su2,
    get_standard_gate_name_mapping,
)
from qiskit.primitives import BaseEstimatorV2, StatevectorEstimator
from qiskit.primitives.containers.estimator_pub import EstimatorPub
from qiskit.quantum_info import PauliList, SparsePauliOp
from qiskit.synthesis import QDrift

from circuitwidth import InputError, expectation
from circuitwidth.api import sweeps
from circuitwidth.gates.table import SIGNATURES
from circuitwidth.primitives import Estimator, Sampler

from observed_cases import qaoa, trotter
from spellings import BASES, Disguiser, spelled

pytestmark = pytest.mark.filterwarnings("ignore::scipy.sparse.SparseEfficiencyWarning")


def values(estimator, *pub):
    return estimator.run([pub]).result()[0].data.evs


def agrees(estimator, *pub):
    ours, theirs = values(estimator, *pub), values(StatevectorEstimator(), *pub)
    return ours.shape == theirs.shape and ours == pytest.approx(theirs, rel=0, abs=1e-11)


def points(circuit, seed=0):
    """Special ones first, so that nothing may be learnt from them."""
    special = np.outer([0, math.pi / 4, math.pi / 2, math.pi], np.ones(circuit.num_parameters))
    return np.vstack([special, np.random.default_rng(seed).uniform(-3, 3, (2, circuit.num_parameters))])


def paulis(rng, qubits, count=5):
    return [["".join(rng.choices("IIXYZZ", k=qubits))] for _ in range(count)]


@pytest.fixture
def rewritten(monkeypatch):
    programs, observed = [], sweeps.observed_circuit
    monkeypatch.setattr(sweeps, "observed_circuit", lambda *own: programs.append(own[0]) or observed(*own))
    return programs


@pytest.mark.parametrize("basis", [None, *BASES])
def test_one_plan_is_right_at_every_angle(basis, rewritten):
    circuit, energy = qaoa(nx.wheel_graph(5), ParameterVector("angles", 4))
    circuit, estimator = spelled(circuit, basis) if basis else circuit, Estimator()
    for point in points(circuit):
        assert agrees(estimator, circuit.copy(), [[energy], *paulis(random.Random(str(point)), 5)], point)
    assert len(rewritten) == 1


def test_every_standard_gate_takes_parameters(rewritten):
    rng, library, angles = random.Random(0), get_standard_gate_name_mapping(), ParameterVector("angles", 4)
    circuit = QuantumCircuit(3)
    for name, (count, size) in SIGNATURES.items():
        if count and size:
            circuit.append(library[name].base_class(*rng.sample(list(angles), count)), rng.sample(range(3), size))
    circuit.compose(circuit.to_gate().inverse(), [1, 2, 0], inplace=True)
    assert agrees(Estimator(), circuit, paulis(rng, 3), points(circuit)) and len(rewritten) == 1


def test_disguised_gates_take_parameters():
    rng = random.Random(0)
    for _ in range(10):
        circuit = Disguiser(rng, 4, has_parameters=True).build(3).remove_final_measurements(inplace=False)
        assert agrees(Estimator(), circuit, paulis(rng, 4, 3), points(circuit)[[0, 1, 5]])


def test_angles_need_not_be_linear():
    a, b = Parameter("a"), Parameter("b")
    circuit = QuantumCircuit(6)
    for q, angle in enumerate([a * b, a.sin(), abs(a), a.sign(), a / 3 - 2 * b + 1, 1 / b]):
        circuit.ry(angle, q)
    assert agrees(Estimator(), circuit, [["I" * q + "X" + "I" * (5 - q)] for q in range(6)], [[-1, 2], [0.3, -0.7]])
    with pytest.raises(InputError, match="angle"):
        values(Estimator(), circuit, "XIIIII", [1, 0])


def test_what_has_no_general_plan_is_bound_point_by_point():
    angle, circuit = Parameter("angle"), QuantumCircuit(3)
    circuit.h([0, 1])
    circuit.append(RYGate(angle).control(2, annotated=True), [0, 1, 2])
    assert values(Estimator(), circuit, "ZII", [[0.5], [2]]) == pytest.approx(0.75 + np.cos([0.5, 2]) / 4)
    deep, _ = trotter(nx.random_regular_graph(5, 60, seed=0), 5, kick=angle)
    assert values(Estimator(time_limit=10), deep, "I" * 59 + "Z", [[0], [math.pi]]).tolist() == [1, -1]


def test_shapes_and_forms_are_qiskits():
    circuit, estimator = efficient_su2(3, reps=1), Estimator()
    grid = np.random.default_rng(0).uniform(-3, 3, (2, 3, circuit.num_parameters))
    three = ["ZZI", SparsePauliOp(["XIY", "III"], [0.5, 2]), {"IZX": -1}]
    assert isinstance(estimator, BaseEstimatorV2)
    for observables, parameters in [
        ("XYZ", grid[0, 0]),
        ("XYZ", grid),
        (three, grid[0, 0]),
        (three, grid[0]),
        (three, grid),
        (three, grid[:, :1]),
        ([[three], [three[::-1]]], grid),
        (PauliList(["XXI", "IZZ"]), dict(zip(circuit.parameters, grid[0, 0], strict=True))),
        (three, {tuple(reversed(circuit.parameters)): grid[1]}),
    ]:
        assert agrees(estimator, circuit, observables, parameters)
    bound = circuit.assign_parameters(grid[0, 0])
    pubs = [EstimatorPub.coerce((circuit, three, grid)), (bound, three), (bound, "ZZZ", None, 0.1)]
    job = Estimator(seed=1).run(pubs)
    assert job.done() and job.in_final_state() and not job.running()
    for ours, theirs in zip(job.result(), StatevectorEstimator(seed=1).run(pubs).result(), strict=True):
        assert ours.data.evs == pytest.approx(theirs.data.evs) and ours.metadata == theirs.metadata
        assert np.array_equal(ours.data.stds, theirs.data.stds)


def test_small_coefficients_are_kept():
    assert values(Estimator(), QuantumCircuit(1), SparsePauliOp(["X", "Z"], [1, 1e-12])) == 1e-12


@pytest.mark.parametrize(
    "pub, words",
    [
        (("Z",), "list of pubs"),
        ((QuantumCircuit(1), "ZZ"), "is for 2"),
        ((QuantumCircuit(1), "Z", None, -1), "precision"),
        ((efficient_su2(2), "ZZ"), "0 value"),
        ((efficient_su2(2), ["ZZ", "XX"], np.zeros((3, 16))), "do not broadcast"),
        ((QuantumCircuit(1), [["Z"], ["X", "Y"]]), "differ in length"),
    ],
)
def test_a_bad_pub_is_refused(pub, words):
    with pytest.raises(InputError, match=words):
        Estimator().run([pub])


def test_a_circuit_that_is_changed_is_read_again(rewritten):
    angle, inner, estimator = Parameter("angle"), QuantumCircuit(2), Estimator()
    inner.ry(1, 0)
    inner.append(PauliEvolutionGate(SparsePauliOp("XX"), angle), [0, 1])
    circuit = QuantumCircuit(2)
    circuit.append(inner.to_gate(), [0, 1])
    circuit.ry(1, 0)
    first = values(estimator, circuit, "IZ", [0.3])
    assert values(estimator, circuit, "IZ", [0.3]) == first and len(rewritten) == 1
    circuit.data[1] = circuit.data[1].replace(operation=RYGate(1 + 1e-12))
    assert 0 < abs(values(estimator, circuit, "IZ", [0.3]) - first) < 1e-11
    circuit.data[0].operation.definition.x(0)
    assert agrees(estimator, circuit, "IZ", [0.3]) and len(rewritten) == 3


def test_an_estimator_can_be_copied_and_outlives_a_refusal():
    estimator = Estimator(time_limit=5, default_precision=0)
    circuit, total = trotter(nx.cycle_graph(5), 2)
    broken = circuit.copy()
    broken.append(Gate("box", 1, []), [0])
    job = estimator.run([(broken, total)])
    with pytest.raises(InputError, match="opaque"):
        job.result()
    assert agrees(estimator, circuit, total)
    assert agrees(copy.deepcopy(estimator), circuit, total) and agrees(
        pickle.loads(pickle.dumps(estimator)), circuit, total
    )


def look_alikes():
    """Pairs of gates that differ, although Qiskit gives them the same definition."""

    def controlled(angle):
        inner = QuantumCircuit(2)
        inner.unitary(RYYGate(angle).to_matrix(), [0, 1])
        return inner.to_gate().control(1, ctrl_state=0, annotated=False)

    def drifting(letter):
        return PauliEvolutionGate(SparsePauliOp(["ZZI", f"II{letter}"], [1, 1e-3]), 0.5, synthesis=QDrift(seed=0))

    yield controlled(3e-6), controlled(-3e-6)
    yield drifting("X"), drifting("Y")
    yield UnitaryGate(RYYGate(3e-6).to_matrix()), UnitaryGate(RYYGate(-3e-6).to_matrix())
    yield RYGate(1e-11), RYGate(2e-11)


@pytest.mark.parametrize("gates", list(look_alikes()))
def test_gates_with_one_definition_are_told_apart(gates, rewritten):
    estimator, found = Estimator(evolution="exact"), []
    observable = SparsePauliOp(["XYI", "IXY", "IIX", "IIY"], [1, 2, 3, 4])
    for gate in (*gates, *gates):
        circuit = QuantumCircuit(3)
        circuit.append(gate, range(gate.num_qubits))
        found.append(float(values(estimator, circuit, observable)))
        assert found[-1] == expectation(circuit, observable, evolution="exact")
    assert found[0] != found[1] and len(rewritten) == 2


class Encoding(Instruction):
    """It has a definition only once it has numbers."""

    def __init__(self, first, second):
        super().__init__("encoding", 1, 0, [first, second])

    def _define(self):
        self.definition = QuantumCircuit(1)
        self.definition.ry(2 * math.atan2(float(self.params[1]), float(self.params[0])), 0)


def test_operations_that_are_defined_only_once_bound():
    first, second = ParameterVector("x", 2)
    inner = QuantumCircuit(2)
    inner.append(Encoding(first, second), [0])
    inner.append(HamiltonianGate(SparsePauliOp(["XY", "ZI"]).to_matrix(), first * second), [0, 1])
    outer = QuantumCircuit(2)
    outer.append(inner.to_instruction(), [1, 0])
    for circuit in (inner, outer):
        assert agrees(Estimator(), circuit, [["ZZ"], ["XI"]], [[0.3, 0.4], [1, -2]])
        shots = Sampler().run([(circuit.measure_all(inplace=False), [0, 1])], shots=4).result()[0].data.meas
        assert shots.get_counts() == {"01" if circuit is inner else "10": 4}
        with pytest.raises(InputError, match="unbound"):
            expectation(circuit, "ZZ")


def test_a_batch_tries_a_few_cones_before_it_finds_them_all(without_the_frame):
    circuit, rng, lines = efficient_su2(8, reps=30), random.Random(0), []
    energy = SparsePauliOp(["".join(rng.choices("XYZ", k=8)) for _ in range(200)])
    values(Estimator(explain=lines.append), circuit, energy, np.zeros((300, circuit.num_parameters)))
    assert lines[0].startswith("cones") and 0 < int(lines[0].split()[3]) < 20
