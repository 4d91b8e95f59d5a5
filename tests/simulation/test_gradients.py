"""Gradients against differences of Qiskit's values, by each method and on each vector path."""

import json
import math
import os
import random
import subprocess
import sys
from pathlib import Path

import networkx as nx
import numpy as np
import pytest
from qiskit import QuantumCircuit, transpile
from qiskit.circuit import AnnotatedOperation, Parameter, ParameterVector, PowerModifier
from qiskit.circuit.library import PauliEvolutionGate, RYGate, efficient_su2
from qiskit.quantum_info import SparseObservable, SparsePauliOp, Statevector

import circuitwidth as cw
from circuitwidth.primitives import Estimator, EstimatorGradient
from circuitwidth.simulation import choosing
from circuitwidth.simulation.pauli_rotations import code
from circuitwidth.simulation.tensor_network.light_cones import planning

from dynamic import STANDARD
from sampled import dense_circuit, random_circuit

STEP = 1e-3


def differences(value, point):
    """Central ones, of the fourth order."""
    steps = STEP * np.identity(len(point))
    return [
        (8 * (value(point + own) - value(point - own)) - value(point + 2 * own) + value(point - 2 * own)) / (12 * STEP)
        for own in steps
    ]


def ansatz(rng, qubits, angles, wraps=True):
    circuit = QuantumCircuit(qubits)
    for _ in range(rng.randint(1, 8)):
        circuit.compose(random_circuit(rng, qubits, rng.randint(0, 4)), inplace=True)
        template = rng.choice([gate for gate in STANDARD if gate.params and gate.num_qubits < qubits])
        gate = template.base_class(*(rng.choice([*angles, 0.4]) for _ in template.params))
        if wraps and rng.random() < 0.4:
            inner = QuantumCircuit(gate.num_qubits, global_phase=rng.choice(angles))
            inner.compose(random_circuit(rng, gate.num_qubits, 2), inplace=True)
            inner.append(gate, inner.qubits)
            gate = inner.to_gate()
            wrapped = [gate.control(1, annotated=True, ctrl_state=rng.randrange(2)), gate.inverse(annotated=True)]
            gate = rng.choice([gate, gate.power(-2, annotated=True), *wrapped])
        circuit.append(gate, rng.sample(range(qubits), gate.num_qubits))
    return circuit


def expressions():
    x = ParameterVector("x", 3)
    return [*x, 2 * x[0] - x[1] + 1, x[1] * x[2], x[2].sin()]


def observable_on(rng, qubits, letters="IIXYZ"):
    labels = ["".join(rng.choices(letters, k=qubits)) for _ in range(rng.randint(1, 9))]
    return SparseObservable.from_list([(label, rng.uniform(-1, 1)) for label in labels])


def exact_value(circuit, observable, point):
    return (
        Statevector(circuit.assign_parameters(point))
        .expectation_value(SparsePauliOp.from_sparse_observable(observable))
        .real
    )


@pytest.mark.parametrize("method", choosing.METHODS)
@pytest.mark.parametrize("seeds", [range(12), pytest.param(range(12, 200), marks=pytest.mark.slow)])
def test_gradients_agree_with_differences_also_at_special_angles(method, seeds):
    for seed in seeds:
        rng, estimator = random.Random(seed), Estimator(method=method)
        qubits = rng.randint(2, 6)
        circuit, observable = ansatz(rng, qubits, expressions()), observable_on(rng, qubits, "IIIXYZ0+")
        point = np.array([rng.choice([0, math.pi / 2, rng.uniform(-2, 2)]) for _ in circuit.parameters])
        value, gradient = estimator.value_and_gradient(circuit, observable, point)
        wanted = differences(lambda own: exact_value(circuit, observable, own), point)  # noqa: B023
        assert value == pytest.approx(exact_value(circuit, observable, point), abs=1e-11), seed
        assert gradient == pytest.approx(wanted, abs=1e-7), seed


def on_many_tiles():
    circuit = efficient_su2(16, reps=2, entanglement="linear")
    circuit.compose(dense_circuit(random.Random(0), 16, 1), inplace=True)
    observable = observable_on(random.Random(0), 16, "I" * 20 + "XYZ")
    return circuit, observable, np.linspace(-2, 2, circuit.num_parameters)


def test_each_vector_path_and_the_light_cones_agree_on_a_state_of_many_tiles():
    script = "import json, test_gradients as t; from circuitwidth.primitives import Estimator\n"
    script += "print(json.dumps(Estimator(method='statevector').value_and_gradient(*t.on_many_tiles())[1].tolist()))"
    paths = {"PYTHONPATH": os.pathsep.join(map(str, Path(__file__).parents[:2]))}
    wanted = Estimator(method="tensor_network").value_and_gradient(*on_many_tiles())[1]
    assert abs(wanted).max() > 0.01
    for more in ({}, {"CIRCUITWIDTH_NO_AVX512": "1"}, {"CIRCUITWIDTH_PORTABLE": "1"}):
        found = json.loads(subprocess.check_output([sys.executable, "-c", script], env=os.environ | paths | more))
        assert found == pytest.approx(wanted, abs=1e-12)


def test_small_tiles_on_threads_give_the_same_values_and_gradients(monkeypatch):
    for seed in range(25):
        rng = random.Random(seed)
        circuit = ansatz(rng, 9, expressions(), wraps=False).compose(dense_circuit(rng, 9, 2), front=bool(seed % 2))
        observable = observable_on(rng, 9, "IIIIXYZ") + SparseObservable.from_list(
            [("".join(rng.choices("IZ", k=9)), 1) for _ in range(30)]
        )
        point = [0.3] * circuit.num_parameters
        wanted = np.hstack(Estimator(method="statevector").value_and_gradient(circuit, observable, point))
        with monkeypatch.context() as patch:
            patch.setattr(code, "_TILE_BITS", 7)
            estimator = Estimator(method="statevector", threads=3)
            assert np.hstack(estimator.value_and_gradient(circuit, observable, point)) == pytest.approx(
                wanted, abs=1e-12
            )
            values = estimator.run([(circuit, [observable, 2 * observable], point)] * 2).result()[1].data.evs
        assert values == pytest.approx(np.array([1, 2]) * exact_value(circuit, observable, point), abs=1e-11)


def excitations(qubits, count):
    rng, circuit = random.Random(0), QuantumCircuit(qubits)
    circuit.x(range(qubits // 2))
    for angle in ParameterVector("t", count):
        places = sorted(rng.sample(range(qubits), 4))
        between = [*range(places[0] + 1, places[1]), *range(places[2] + 1, places[3])]
        words = "XXXY", "XXYX", "XYXX", "YXXX", "YYYX", "YYXY", "YXYY", "XYYY"
        terms = [(word + "Z" * len(between), places + between, rng.choice([-0.125, 0.125])) for word in words]
        circuit.append(PauliEvolutionGate(SparsePauliOp.from_sparse_list(terms, qubits), angle), range(qubits))
    return circuit


@pytest.mark.parametrize("basis", [None, ["cz", "rz", "sx", "x"]])
def test_an_excitation_is_one_pass_also_as_ladders(basis):
    written, lines = excitations(10, 25), []
    circuit = transpile(written, basis_gates=basis, optimization_level=1) if basis else written
    observable, point = observable_on(random.Random(1), 10, "IIIIZ"), np.linspace(-1, 1, 25)
    estimator = Estimator(method="statevector", explain=lines.append)
    value, _ = estimator.value_and_gradient(circuit, observable, point)
    assert value == pytest.approx(exact_value(written.decompose(), observable, point), abs=1e-11)
    assert estimator.run([(circuit, observable, point)]).result()[0].data.evs == pytest.approx(value, abs=1e-13)
    passes = [int(line.split(" for ")[1].split()[0]) for line in lines if "pass(es)" in line]
    assert len(passes) == 2 and max(passes) <= 25


def qaoa_with_an_angle_for_each_edge(nodes, layers):
    graph, circuit = nx.random_regular_graph(3, nodes, seed=0), QuantumCircuit(nodes)
    circuit.h(range(nodes))
    for layer in range(layers):
        for edge in graph.edges:
            circuit.rzz(Parameter(f"{layer} {edge}"), *edge)
        circuit.rx(Parameter(f"mixer {layer}"), range(nodes))
    return circuit, SparsePauliOp.from_sparse_list([("ZZ", edge, 1) for edge in graph.edges], nodes)


@pytest.mark.parametrize(("layers", "are_large"), [(2, False), (3, False), (2, True)])
def test_light_cones_give_the_gradient_of_a_wide_circuit(layers, are_large, monkeypatch):
    if are_large:
        monkeypatch.setattr(planning, "_MOST_SMALL_ELEMENTS", 0)
    (circuit, observable), estimator = qaoa_with_an_angle_for_each_edge(60, layers), Estimator()
    point, direction = np.random.default_rng(0).uniform(-1, 1, (2, circuit.num_parameters))
    (along,) = differences(
        lambda t: estimator.run([(circuit, observable, point + t * direction)]).result()[0].data.evs, np.zeros(1)
    )
    assert estimator.value_and_gradient(circuit, observable, point)[1] @ direction == pytest.approx(along, abs=1e-7)


def test_shifts_take_over_where_no_backward_pass_fits():
    angle, circuit, lines = Parameter("a"), QuantumCircuit(16), []
    circuit.compose(dense_circuit(random.Random(0), 16, 6), inplace=True)
    circuit.crx(angle, 0, 1)
    circuit.ry(angle, 1)
    wanted = Estimator().value_and_gradient(circuit, "Z" * 16, [0.2])
    tight = Estimator(method="statevector", memory_limit=1.9, threads=1, explain=lines.append)
    assert np.hstack(tight.value_and_gradient(circuit, "Z" * 16, [0.2])) == pytest.approx(np.hstack(wanted), abs=1e-13)
    assert any(line.startswith("shifting") for line in lines)


def test_the_gradient_class_takes_lists_and_chosen_parameters():
    circuit, estimator = efficient_su2(3, reps=1), Estimator()
    points, chosen = np.random.default_rng(0).random((3, 12)), [None, circuit.parameters[7:4:-2], []]
    result = (
        EstimatorGradient(estimator).run([circuit] * 3, ["ZIX", "ZIX", "YYI"], points, chosen, precision=1).result()
    )
    whole = [estimator.value_and_gradient(circuit, "ZIX", point)[1] for point in points]
    assert list(map(list, result.gradients)) == [pytest.approx(whole[0]), pytest.approx(whole[1][[7, 5]]), []]
    assert result.metadata[1] == {"parameters": list(chosen[1])}
    assert EstimatorGradient().run(circuit, "ZIX", points[:1]).result().gradients[0] == pytest.approx(whole[0])
    with pytest.raises(cw.InputError, match="no parameter 'y'"):
        EstimatorGradient().run([circuit], ["ZIX"], points[:1], [[Parameter("y")]]).result()


@pytest.mark.parametrize("method", choosing.METHODS)
def test_nothing_to_differentiate(method):
    circuit, estimator = QuantumCircuit(2), Estimator(method=method)
    circuit.x(0)
    value, gradient = estimator.value_and_gradient(circuit, "IZ", [])
    assert value == -1 and gradient.shape == (0,)
    circuit.rx(Parameter("a"), 1)
    for observable, wanted in (("IZ", -1), ("II", 1), ({"XX": 0}, 0)):
        assert np.hstack(estimator.value_and_gradient(circuit, observable, [1])) == pytest.approx([wanted, 0])


def test_what_has_no_gradient_is_refused_by_name():
    x, estimator = Parameter("x"), Estimator()
    rooted, powered = QuantumCircuit(1), QuantumCircuit(1)
    rooted.rx(x**0.5, 0)
    powered.append(AnnotatedOperation(RYGate(x), PowerModifier(0.5)), [0])
    cases = [(rooted, [0], "no derivative at this point"), (powered, [1], "no exact gradient")]
    cases += [(rooted, [[1], [2]], "for one point")]
    for circuit, point, cause in [*cases, (rooted, [math.nan], "not finite|no real value")]:
        with pytest.raises(cw.InputError, match=cause):
            estimator.value_and_gradient(circuit, "Z", point)
