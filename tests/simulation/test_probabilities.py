"""Probabilities, lists of observables, and the mean state of a dynamic circuit."""

import csv
import json
import math
import random

import networkx as nx
import numpy as np
import pytest
from qiskit import ClassicalRegister, QuantumCircuit
from qiskit.circuit import Parameter
from qiskit.quantum_info import Statevector

import circuitwidth as cw
from circuitwidth.primitives import Estimator
from circuitwidth.simulation import choosing

from dynamic import Generator, distribution
from observed_cases import qaoa
from reference import EXAMPLES, command
from sampled import dense_circuit, random_circuit, with_wide_gates


def as_list(found, qubits):
    assert all(len(key) == qubits and chance > 0 for key, chance in found.items())
    return [found.get(f"{1 << qubits | outcome:b}"[1:], 0) for outcome in range(1 << qubits)]


@pytest.mark.parametrize("method", ["auto", *choosing.METHODS])
def test_probabilities_are_qiskits(method):
    for seed in range(25):
        rng = random.Random(seed)
        angles = [math.pi, math.pi / 2] if seed % 3 else None
        circuit = (
            with_wide_gates(rng, 8) if seed == 7 else random_circuit(rng, rng.randint(1, 7), rng.randint(0, 20), angles)
        )
        qubits = rng.sample(range(circuit.num_qubits), rng.randint(1, circuit.num_qubits)) if seed % 4 else None
        wanted = Statevector(circuit).probabilities(qubits)
        found = cw.probabilities(circuit, qubits, method=method)
        assert as_list(found, len(qubits or circuit.qubits)) == pytest.approx(wanted, abs=1e-12), seed
    assert cw.probabilities(circuit, [], method=method) == {"": pytest.approx(1)}


def test_a_state_of_many_chunks():
    circuit, qubits = dense_circuit(random.Random(0), 17, 5), [16, 0, 9, 3, 15]
    found = cw.probabilities(circuit, qubits, method="statevector")
    assert as_list(found, 5) == pytest.approx(Statevector(circuit).probabilities(qubits), abs=1e-13)


def test_a_marginal_of_a_wide_circuit_has_the_values_of_its_projectors():
    circuit, qubits = qaoa(nx.random_regular_graph(3, 100, seed=0), [0.3, 0.4, 0.5, 0.6])[0], range(0, 80, 10)
    found = cw.probabilities(circuit, qubits)
    keys = random.Random(0).sample(list(found), 4)
    texts = ["*".join(f"{key[~place]}_{q}" for place, q in enumerate(qubits)) for key in keys]
    assert len(found) == 256 and sum(found.values()) == pytest.approx(1, abs=1e-11)
    assert cw.expectations(circuit, texts) == pytest.approx([found[key] for key in keys], rel=1e-9)


def test_a_small_probability_keeps_its_digits():
    circuit = QuantumCircuit(50)
    circuit.rx(2e-6, range(4))
    circuit.cx(range(49), range(1, 50))
    assert cw.probabilities(circuit, range(4))["0101"] == pytest.approx(1e-48, rel=1e-9, abs=0)


@pytest.mark.parametrize(
    ("qubits", "cause"),
    [(None, "limit is 24"), ([0, 0], "twice"), ([30], "no qubit 30"), (3, "a list"), ([0.5], "whole")],
)
def test_bad_qubits_are_refused(qubits, cause):
    with pytest.raises(cw.InputError, match=cause):
        cw.probabilities(QuantumCircuit(30), qubits)


def test_the_outcomes_keep_to_the_memory_limit():
    circuit = QuantumCircuit(18)
    circuit.h(range(18))
    with pytest.raises(cw.InputError, match="262,144 outcomes"):
        cw.probabilities(circuit, memory_limit=20)


def test_the_command(tmp_path):
    source, files = EXAMPLES / "qaoa.qasm", [tmp_path / name for name in ("p.csv", "p.json", "p.svg")]
    done = command("probabilities", source, "--qubits", "[0, 3,4]", *(word for path in files for word in ("-o", path)))
    wanted = cw.probabilities(source, [0, 3, 4])
    assert done.stdout.startswith("3 qubits, 8 outcomes.") and "<svg" in files[2].read_text()
    assert json.loads(files[1].read_text()) == {"probabilities": pytest.approx(wanted)}
    rows = csv.DictReader(files[0].read_text().splitlines())
    assert {row["outcome"]: float(row["probability"]) for row in rows} == pytest.approx(wanted)
    assert json.loads(command("probabilities", source, "--plan", "--json").stdout)["method"] in choosing.METHODS


def test_observables_come_as_a_list():
    assert cw.expectations(QuantumCircuit(2), iter(["ZZ", {"XI": 1}, "2*Z0 + 1"])) == [1, 0, 3]
    assert cw.expectations(QuantumCircuit(2), []) == []
    with pytest.raises(cw.InputError, match="a list, not one"):
        cw.expectations(QuantumCircuit(2), "ZZ")


@pytest.mark.parametrize("seeds", [range(60), pytest.param(range(60, 1000), marks=pytest.mark.slow)])
def test_a_dynamic_circuit_has_the_mean_over_its_outcomes(seeds):
    compared = 0
    for seed in seeds:
        rng = random.Random(seed)
        circuit = Generator(rng, 4, exact=True).build(rng.randint(2, 8))
        circuit = circuit.assign_parameters([rng.uniform(-3, 3) for _ in circuit.parameters])
        circuit.ry(0.7, circuit.qubits)
        try:
            found = cw.probabilities(
                circuit, [2, 0], method=rng.choice(["auto", "matrix_product_state"]), evolution="formula"
            )
        except cw.InputError as error:
            assert "a loop that depends on a measurement" in str(error), seed
            continue
        value = cw.expectation(circuit, "Z0*Z2", evolution="formula")
        circuit.add_register(register := ClassicalRegister(2))
        circuit.measure([2, 0], register)
        wanted = np.reshape(distribution(circuit), (4, -1)).sum(axis=1)
        assert as_list(found, 2) == pytest.approx(wanted, abs=1e-11), seed
        assert value == pytest.approx(wanted @ [1, -1, -1, 1], abs=1e-11), seed
        compared += 1
    assert compared > len(seeds) / 2


def test_a_measurement_is_final_only_if_nothing_depends_on_it():
    circuit = QuantumCircuit(3, 2)
    circuit.h([0, 1])
    circuit.measure([0, 1], [0, 1])
    with circuit.if_test((1, 1)):
        circuit.x(2)
    assert cw.expectations(circuit, ["X0", "X1", "Z1*Z2"]) == pytest.approx([1, 0, 1])


def test_many_rounds_of_resets_have_a_value_and_a_gradient():
    """Each round damps the excited state, as a decay would."""
    angle, circuit = Parameter("angle"), QuantumCircuit(2, 1)
    circuit.x(0)
    for _ in range(60):
        circuit.cry(angle, 0, 1)
        circuit.measure(1, 0)
        with circuit.if_test((0, 1)):
            circuit.rx(math.pi + 0 * angle, 0)
        circuit.reset(1)
    excited = math.cos(0.15) ** 120
    assert Estimator().run([(circuit, "I1", [0.3])]).result()[0].data.evs == pytest.approx(excited)
    assert np.hstack(Estimator().value_and_gradient(circuit, "I1", [0.3])) == pytest.approx(
        [excited, -60 * excited * math.tan(0.15)]
    )
