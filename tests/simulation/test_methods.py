"""The choice of a method, plans, refusals, and sweeps of samples."""

import json
import math
import pickle
import random
import sys
from types import SimpleNamespace

import networkx as nx
import numpy as np
import pytest
from qiskit import ClassicalRegister, QuantumCircuit, QuantumRegister
from qiskit.circuit import Parameter, ParameterVector
from qiskit.circuit.library import RYGate
from qiskit.quantum_info import Pauli, Statevector

import circuitwidth as cw
from circuitwidth.errors import TooExpensive
from circuitwidth.primitives import Estimator, Sampler
from circuitwidth.runtime.units import duration, size
from circuitwidth.simulation import choosing
from circuitwidth.simulation.questions import GapQuestion
from circuitwidth.simulation.simulator import Cost, Simulator

from dynamic import Generator, distribution
from observed_cases import qaoa
from reference import EXAMPLES, command, job
from sampled import dense_circuit, follows, random_circuit

QUESTIONS = [("amplitude",), ("amplitudes", [0, 1]), ("expectation", "Z0*X3"), ("sample", 100)]


@pytest.mark.parametrize("method", ["auto", *choosing.METHODS])
def test_each_method_answers_each_question(method):
    for seed in range(4):
        circuit = random_circuit(random.Random(seed), 5, 12)
        state = Statevector(circuit)
        wanted = state.expectation_value(Pauli("ZIYXI")).real
        assert cw.expectation(circuit, "ZIYXI", method=method) == pytest.approx(wanted, abs=1e-11)
        assert follows(cw.sample(circuit, 10**6, seed, method=method), state.probabilities())


@pytest.mark.parametrize("method", ["auto", "statevector", "tensor_network", "matrix_product_state"])
def test_the_methods_with_phases_give_amplitudes(method):
    for seed in range(4):
        circuit = random_circuit(random.Random(seed), 5, 12)
        wanted = list(Statevector(circuit).data)
        assert cw.amplitudes(circuit, range(32), method=method) == pytest.approx(wanted, abs=1e-11)
    narrow = cw.solve(EXAMPLES / "iqp.qasm").circuit
    assert cw.amplitude(narrow, method=method) == pytest.approx(Statevector(narrow.to_qiskit())[0])


@pytest.mark.parametrize("method", choosing.METHODS)
@pytest.mark.parametrize("question", QUESTIONS, ids=lambda question: question[0])
def test_a_plan_names_its_method_and_has_finite_figures(question, method):
    if method == "clifford_frame" and question[0].startswith("amplitude"):
        with pytest.raises(cw.InputError, match="clifford_frame computes no amplitude"):
            cw.plan(question[0], QuantumCircuit(1), *question[1:], method=method)
        return
    plan = cw.plan(question[0], dense_circuit(random.Random(0), 6, 4), *question[1:], method=method, time_limit=0)
    assert plan.method == method and plan.log2_multiply_adds > 0 and plan.core_seconds > 0
    assert json.loads(json.dumps(plan.to_dict(), allow_nan=False))["slices"] == plan.slices == 1


def test_the_command_plans_samples_and_draws_none(tmp_path):
    arguments = "sample", EXAMPLES / "qaoa.qasm", "--plan", "-o", tmp_path / "counts.csv"
    few, many = (json.loads(command(*arguments, "--shots", shots, "--json").stdout) for shots in (1, 10**6))
    assert few["core_seconds"] < many["core_seconds"] and not list(tmp_path.iterdir())


def test_unknown_names_get_the_list():
    for call in (lambda: cw.sample(QuantumCircuit(1), method="mps"), lambda: Estimator(method=None)):
        with pytest.raises(cw.InputError, match="choose from auto, statevector, tensor_network"):
            call()
    with pytest.raises(cw.InputError, match="choose from gap, amplitude"):
        cw.plan("solve", QuantumCircuit(1))
    with pytest.raises(cw.InputError, match="statevector computes no gap"):
        cw.plan("gap", QuantumCircuit(1), method="statevector")


@pytest.mark.parametrize("question", QUESTIONS[::2] + QUESTIONS[3:], ids=lambda question: question[0])
def test_a_refusal_says_what_was_asked_what_each_method_needs_and_what_to_try(question):
    with pytest.raises(cw.InputError) as refusal:
        getattr(cw, question[0])(dense_circuit(random.Random(0), 60, 12), *question[1:], time_limit=4, memory_limit=512)
    message = str(refusal.value)
    assert f"this {question[0]}" in message and "within 4 s and 512 MB" in message and "Try --plan" in message
    assert "statevector: it needs" in message and "tensor_network: it needs" in message
    assert " gap" not in message and "e+" not in message


def test_units():
    seconds = 1e-9, 0.0123, 5, 600, 1e5, 1e8, 1e30
    assert (
        " | ".join(map(duration, seconds)) == "0.01 ms | 12 ms | 5 s | 10 minutes | 28 hours | 3.2 years | 10^23 years"
    )
    assert list(map(size, [0, 1536, 1023 << 20, 16 << 60, 16 << 5000])) == [
        "0 bytes",
        "1.5 kB",
        "1,020 MB",
        "16 EB",
        "2^5004 bytes",
    ]


def test_help_lists_only_what_applies():
    for name in ("amplitude", "expectation", "sample", "reuse"):
        text = command(name, "--help").stdout
        assert "qasm" in text and "graph6" not in text and "edge list" not in text


def choose_among(monkeypatch, **scripts):
    """Each method has a guess, and a function from the seconds to beat to those of its plan. Also gives the steps."""
    steps = []

    class Scripted(Simulator):
        def guess(self):
            return scripts[self.name][0]

        def plan(self, seconds_to_beat):
            steps.append((self.name, seconds_to_beat))
            self.seconds = scripts[self.name][1](seconds_to_beat)
            return self.seconds

        replan = plan

        def cost(self):
            return Cost(self.seconds, "its work")

        def run(self):
            return self.name

    for name in scripts:
        method = SimpleNamespace(SIMULATORS={"gap": "Own"}, Own=type(name, (Scripted,), {"name": name}))
        monkeypatch.setitem(sys.modules, f"circuitwidth.simulation.{name}", method)
    monkeypatch.setattr(choosing, "METHODS", tuple(scripts))
    return choosing.Choice(GapQuestion(), job(), "auto").run(), steps


def test_a_method_is_planned_only_if_it_might_win(monkeypatch):
    chosen, steps = choose_among(monkeypatch, a=(5, lambda _: 6), b=(1, lambda _: 3), c=(2, lambda _: 4))
    assert chosen == "b" and steps[:2] == [("b", 2), ("c", 3)] and "a" not in dict(steps)


def does_not_fit(_):
    raise TooExpensive("it does not fit")


def test_one_that_gave_up_plans_again_once_the_other_drops_out(monkeypatch):
    chosen, steps = choose_among(monkeypatch, a=(1, does_not_fit), b=(0, lambda limit: 5 if limit > 5 else math.inf))
    assert chosen == "b" and steps == [("b", 1), ("a", math.inf), ("b", math.inf)]


def test_a_refusal_has_the_needs_of_those_that_lost_too(monkeypatch):
    with pytest.raises(cw.InputError, match=r"a: it does not fit\. b: it needs about .* c: it needs about .* years"):
        choose_among(monkeypatch, a=(0, does_not_fit), b=(0, lambda _: 1e7), c=(1e8, lambda _: 1e12))


def shots_at(sampler, circuit, points, shots=20_000):
    data = sampler.run([(circuit, points, shots)]).result()[0].data.meas
    return [data.get_counts(index) for index in range(len(points))]


def test_a_sweep_of_samples_is_ordered_once():
    circuit, lines = qaoa(nx.petersen_graph(), ParameterVector("angles", 2))[0], []
    points, sampler = [[0, 0.3], [math.pi / 2, math.pi], [0.3, 0.4]], Sampler(seed=1, explain=lines.append)
    first, again = (shots_at(sampler, circuit.measure_all(inplace=False), points) for _ in range(2))
    for counts, point in zip(first, points, strict=True):
        assert follows(counts, Statevector(circuit.assign_parameters(point)).probabilities())
    assert first == again and sum(line.startswith("ordering") for line in lines) == 1


def dynamic_circuit(seed):
    rng = random.Random(seed)
    circuit = Generator(rng, exact=True, qubits=5).build(rng.randint(8, 18))
    circuit.add_register(ClassicalRegister(name="everything", bits=circuit.clbits))
    return circuit


def test_a_sweep_of_a_dynamic_circuit_follows_its_points():
    rng, with_parameters = random.Random(0), 0
    for seed in range(30):
        circuit = dynamic_circuit(seed)
        with_parameters += bool(circuit.num_parameters)
        points = [[rng.choice([0, math.pi, rng.uniform(-3, 3)]) for _ in circuit.parameters] for _ in range(2)]
        bits = Sampler(seed=seed).run([(circuit, points, 20_000)]).result()[0].data.everything
        for index, point in enumerate(points):  # Qiskit cannot bind some of them twice
            assert follows(bits.get_counts(index), distribution(dynamic_circuit(seed).assign_parameters(point))), seed
    assert with_parameters > 10


def test_binding_a_point_leaves_the_gates_in_an_if_unbound():
    angle, circuit = Parameter("angle"), QuantumCircuit(2, 2)
    circuit.x(0)
    with circuit.if_test((0, 0)):
        circuit.append(RYGate(angle).control(1, annotated=True), [0, 1])
    circuit.measure([0, 1], [0, 1])
    bits = Sampler().run([(circuit, [[0], [math.pi], [0]], 3)]).result()[0].data.c
    assert [bits.get_counts(index) for index in range(3)] == [{"01": 3}, {"11": 3}, {"01": 3}]


def test_a_point_is_bound_where_no_plan_holds_for_all():
    angle, circuit = Parameter("angle"), QuantumCircuit(2)
    circuit.x(0)
    circuit.append(RYGate(angle).control(1, annotated=True), [0, 1])
    assert shots_at(Sampler(), circuit.measure_all(inplace=False), [[0], [math.pi]], 5) == [{"01": 5}, {"11": 5}]
    wide, rng = QuantumCircuit(60), random.Random(0)
    for _ in range(10):
        wide.rx(angle, wide.qubits)
        wide.cz(range(30), rng.sample(range(30, 60), 30))
    assert shots_at(Sampler(), wide.measure_all(inplace=False), [[math.pi]], 5) == [{"0" * 60: 5}]


def test_a_sampler_tells_circuits_apart_by_their_bits_and_registers():
    sampler = Sampler()
    for name, bits, wanted in [("a", [0, 1], "01"), ("a", [1, 0], "10"), ("b", [1, 0], "10")]:
        circuit = QuantumCircuit(QuantumRegister(2, "q"), ClassicalRegister(2, name))
        circuit.x(0)
        circuit.measure([0, 1], bits)
        assert sampler.run([circuit], shots=3).result()[0].data[name].get_counts() == {wanted: 3}
    assert np.all(pickle.loads(pickle.dumps(sampler)).run([circuit]).result()[0].data.b.array == 2)
