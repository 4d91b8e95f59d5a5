"""`compress` keeps the distribution exactly, and its circuit runs in Qiskit."""

import json
import math
import random
import re
import signal
from collections import defaultdict
from pathlib import Path

import networkx as nx
import numpy as np
import pytest
from click.testing import CliRunner
from qiskit import ClassicalRegister, QuantumCircuit, QuantumRegister, qasm3, transpile
from qiskit.circuit import Parameter, ParameterVector
from qiskit.circuit.library import MCXGate, UnitaryGate, get_standard_gate_name_mapping
from qiskit.quantum_info import random_unitary
from qiskit_aer import AerSimulator

import circuitwidth as cw
from circuitwidth.cli import commands
from circuitwidth.gates.table import GATES

import near_clifford
from dynamic import Generator, distribution
from sampled import follows

ROOT = Path(__file__).parents[2]
ADDER = ROOT / "examples/adder.qasm"


def compressed(circuit, **options):
    return cw.compress(circuit, **{"time_limit": 0.2, "threads": 1, **options})


def exactly_decoded(result, circuit):
    """The distribution of the input's bits, as the outputs alone give it."""
    found = defaultdict(float)
    for bits, chance in enumerate(distribution(circuit)):
        values = [(own["flip"] + sum(bits >> bit & 1 for bit in own["parity"])) % 2 for own in result.outputs]
        found[sum(value << place for place, value in enumerate(values))] += chance
    return [found[bits] for bits in range(1 << len(result.outputs))]


def assert_same(circuit, result, values=()):
    ours, theirs = (own.assign_parameters(list(values)) for own in (circuit, result.circuit))
    assert np.allclose(exactly_decoded(result, theirs), distribution(ours), rtol=0, atol=1e-11)


def qaoa(nodes, angle=0.4, seed=0):
    circuit = QuantumCircuit(nodes)
    circuit.h(range(nodes))
    circuit.rzz(angle, *zip(*nx.random_regular_graph(3, nodes, seed).edges, strict=True))
    circuit.rx(0.7, range(nodes))
    circuit.measure_all()
    return circuit


@pytest.mark.parametrize("seed", range(4))
def test_dynamic_circuits_keep_their_distribution(seed):
    rng, narrower = random.Random(seed), 0
    for _ in range(25):
        circuit = near_clifford.with_feedback(rng, rng.randint(1, 5), rng.randint(0, 35))
        result = compressed(circuit, at_most=rng.choice([None, None, None, 4]), time_limit=0.05)
        if result.circuit.num_clbits <= 9:
            assert_same(circuit, result)
        assert result.lower_bound <= result.width == result.circuit.num_qubits
        narrower += result.width < circuit.num_qubits
    assert narrower > 10


@pytest.mark.parametrize("seed", range(2))
def test_any_gate_condition_and_parameter_is_kept_or_refused_by_name(seed):
    rng, kept = random.Random(seed), 0
    for _ in range(40):
        circuit = Generator(rng, 3, exact=True).build(rng.randint(1, 5))
        try:
            result = compressed(circuit, time_limit=0.03)
        except cw.InputError as error:
            assert re.search(r"`compress` cannot .* (measurement|reset|parity|unbound).* `reuse`", str(error))
            continue
        assert list(result.circuit.parameters) == list(circuit.parameters)
        assert cw.verify(circuit, json.loads(json.dumps(result.to_dict())))
        if result.circuit.num_clbits <= 8:
            assert_same(circuit, result, [rng.uniform(-3, 3) for _ in circuit.parameters])
            kept += 1
    assert kept > 10


@pytest.mark.parametrize("name", [name for name, gate in GATES.items() if gate.qubits])
def test_each_standard_gate_alone_under_a_control_and_under_a_condition(name):
    rng, template = random.Random(name), get_standard_gate_name_mapping()[name]
    gate = template.base_class(*(rng.uniform(-3, 3) for _ in template.params))
    size = gate.num_qubits + 1
    for form in ("alone", "controlled", "inverse", "conditional"):
        circuit = QuantumCircuit(size, size)
        for q in range(size):
            circuit.u(*(rng.uniform(-3, 3) for _ in range(3)), q)
        if form == "conditional":
            circuit.measure(0, 0)
            with circuit.if_test((0, 1)):
                circuit.append(gate, range(1, size))
        elif form == "alone":
            circuit.append(gate, range(1, size))
        else:
            wrapped = gate.inverse(annotated=True) if form == "inverse" else gate
            circuit.append(wrapped.control(1, ctrl_state=form == "inverse", annotated=True), range(size))
        for q in range(size):
            circuit.rx(rng.uniform(-3, 3), q)
        circuit.measure(range(size), range(size))
        assert_same(circuit, synthesised_only(circuit))


def synthesised_only(circuit, **options):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("circuitwidth.api.compressing._prefers_reuse", lambda *_: False)
        return compressed(circuit, **{"time_limit": 0.01, **options})


def test_matrices_and_powers():
    circuit = QuantumCircuit(3)
    circuit.ry(0.4, range(3))
    circuit.append(UnitaryGate(random_unitary(4, seed=1)), [2, 0])
    circuit.append(get_standard_gate_name_mapping()["swap"].power(0.3, annotated=True), [0, 1])
    circuit.append(get_standard_gate_name_mapping()["rccx"].power(-2, annotated=True), [0, 1, 2])
    circuit.rx(1e15, 1)
    circuit.rx(0.1, 1)
    circuit.measure_all()
    assert_same(circuit, synthesised_only(circuit))


def test_the_adder_runs_on_aer_and_its_file_loads_in_qiskit(tmp_path):
    result = cw.compress(ADDER)
    assert (result.input_qubits, result.width, result.optimal) == (25, 2, True)
    result.save(tmp_path / "small.qasm3")
    simulator = AerSimulator(seed_simulator=1)
    for circuit in (result.circuit, qasm3.load(tmp_path / "small.qasm3")):
        counts = result.decode(simulator.run(transpile(circuit, simulator), shots=200).result().get_counts())
        numbers = [[int(word, 2) for word in key.split()] for key in counts]
        assert len(numbers) > 190 and all(total == (first + second) % 256 for total, second, first in numbers)


def test_the_circuit_has_only_gates_that_a_device_runs():
    circuit = synthesised_only(near_clifford.adder(4)).circuit
    assert set(circuit.count_ops()) <= {"h", "sx", "cx", "cz", "rx", "ry", "rz", "measure", "reset", "if_else"}
    blocks = [step.operation.blocks for step in circuit.data if step.name == "if_else"]
    assert blocks and all(len(own) == 1 and [step.name for step in own[0]] in (["x"], ["y"], ["z"]) for own in blocks)


def test_the_figures_are_qiskits():
    circuit = near_clifford.adder(3)
    circuit.append(MCXGate(3), range(4))
    circuit.rccx(0, 1, 2)
    circuit.swap(0, 1)
    circuit.measure_all()
    result = synthesised_only(circuit)
    in_cx = transpile(circuit, basis_gates=["cx", "u"], optimization_level=0, qubits_initially_zero=False)
    assert (result.input_depth, result.input_two_qubit_gates) == (circuit.depth(), in_cx.count_ops()["cx"])
    assert result.two_qubit_gates == sum(result.circuit.count_ops().get(name, 0) for name in ("cx", "cz"))
    assert result.depth == result.circuit.depth()


def test_parameters_survive_also_those_that_do_nothing():
    angles, idle = ParameterVector("θ", 3), Parameter("a")
    circuit = QuantumCircuit(4)
    circuit.rz(idle, 0)
    circuit.ry(angles[0], 0)
    circuit.cx(0, [1, 2, 3])
    circuit.rxx(angles[1] * angles[2], 1, 2)
    circuit.rxx(0.3, 1, 2)
    circuit.ry(angles[2], 3)
    circuit.ry(-angles[2], 3)
    circuit.measure_all()
    result = compressed(circuit)
    assert result.width < 4 and list(result.circuit.parameters) == [idle, *angles]
    for values in ([1, 2, 3, 4], [0, 0, math.pi, 0.5]):
        assert_same(circuit, result, values)
    assert cw.verify(circuit, result.to_dict())


def test_an_angle_near_a_clifford_one_stays():
    circuit = QuantumCircuit(2)
    circuit.rx(1e-20, 0)
    circuit.rx(math.pi + 1e-9, 1)
    angles = sorted(abs(step.params[0]) for step in compressed(circuit).circuit if step.params)
    assert angles == [1e-20, math.pi + 1e-9]


def test_rotations_that_cannot_show_take_no_qubit():
    circuit = QuantumCircuit(8, 2)
    circuit.h(range(4))
    circuit.cx(range(4), range(4, 8))
    circuit.compose(near_clifford.unitary(random.Random(0), 4, 60, 0.6), inplace=True)
    circuit.measure([0, 1], [0, 1])
    result = compressed(circuit)
    assert result.width == 1 and not result.to_dict()["rotations"]
    assert_same(circuit, result)


@pytest.mark.parametrize("qubits", [0, 1, 3])
def test_an_empty_circuit(qubits):
    result = cw.compress(QuantumCircuit(qubits))
    assert result.width == min(1, qubits) and result.optimal and cw.verify(QuantumCircuit(qubits), result.to_dict())
    assert result.decode({"0" * result.circuit.num_clbits: 5}) == {"0" * qubits: 5}


def test_it_is_never_wider_than_reuse_even_where_only_blocks_commute(tmp_path):
    circuit, rng = QuantumCircuit(12), random.Random(0)
    circuit.ry(0.5, range(12))
    for q in [*range(0, 11, 2), *range(1, 11, 2)] * 4:
        circuit.append(UnitaryGate(np.diag(np.exp([1j * rng.uniform(-3, 3) for _ in range(4)]))), [q, q + 1])
    circuit.rx(0.5, range(12))
    circuit.measure_all()
    for own in (circuit, transpile(qaoa(16), basis_gates=["ecr", "u"], optimization_level=3, seed_transpiler=0)):
        result = compressed(own, time_limit=3)
        assert result.width <= cw.reuse(own).width
        for name in ("r.json", "r.qasm3"):
            result.save(tmp_path / name)
            assert cw.verify(own, tmp_path / name)


def test_the_circuit_of_reuse_is_taken_where_it_is_better(tmp_path, monkeypatch):
    monkeypatch.setattr("circuitwidth.compression.search.MOST_ROTATIONS", 0)
    circuit = qaoa(10)
    result = compressed(circuit, time_limit=5)
    assert result.width == cw.reuse(circuit).width and "`reuse`" in result.notes[0]
    assert follows(result.decode(cw.sample(result.circuit, 4000, 1)), distribution(circuit))
    result.save(tmp_path / "r.qasm3")
    record = result.to_dict()
    assert cw.verify(circuit, tmp_path / "r.qasm3") and cw.verify(circuit, record) and cw.verify(circuit, result)
    record["outputs"][0]["flip"] = 1
    assert not cw.verify(circuit, record) and not cw.verify(qaoa(10, 0.41), result)


def test_a_lookahead_saves_many_of_the_gates_of_plain_ladders():
    rng, circuit = random.Random(0), QuantumCircuit(24)
    for _ in range(30):
        circuit.compose(near_clifford.unitary(rng, 24, 200, 0), inplace=True)
        circuit.t(rng.sample(range(24), 2))
    plain, best = (synthesised_only(circuit, time_limit=seconds) for seconds in (0, 1))
    assert best.two_qubit_gates < 0.7 * plain.two_qubit_gates


def test_at_most():
    circuit = near_clifford.adder(3)
    assert [cw.compress(circuit, most, 1).answer for most in (0, 1, 2)] == [False, False, True]
    assert cw.compress(circuit, 6, 1).width <= 6
    assert compressed(qaoa(60), at_most=8, time_limit=0).answer is None


def test_no_time_still_gives_a_checked_circuit():
    result = compressed(qaoa(30), time_limit=0)
    assert result.width < 30 and not result.optimal and cw.verify(qaoa(30), result)


def test_progress_shows_the_bounds_and_an_interrupt_keeps_the_best():
    seen = []

    def progress(now):
        seen.append(now)
        if now.lower_bound > 2 and now.method != "synthesis":
            signal.raise_signal(signal.SIGINT)

    result = cw.compress(qaoa(80), time_limit=120, progress=progress)
    assert result.interrupted and result.lower_bound <= result.width <= seen[-1].width < 80
    assert all(now.lower_bound <= now.width for now in seen)


def test_decoding_takes_counts_as_they_come():
    circuit = QuantumCircuit(QuantumRegister(3), ClassicalRegister(1), ClassicalRegister(2))
    circuit.h(0)
    circuit.cx(0, [1, 2])
    circuit.x(1)
    circuit.measure(range(3), range(3))
    result = cw.compress(circuit)
    for counts in ({"0": 2, "1": 3}, {0: 2, np.int64(1): 3}, {"0x0": 2, "0x1": 3}):
        assert result.decode(counts) == {"01 0": 2, "10 1": 3}
    for counts in ({"01 0": 1}, {2: 1}, {"2": 1}, {-1: 1}, {0.5: 1}, ["0"]):
        with pytest.raises(cw.InputError, match=r"no outcome|expected counts"):
            result.decode(counts)


def refused_circuits():
    loop, reset, wide = QuantumCircuit(1, 1), QuantumCircuit(2, 1), QuantumCircuit(11)
    with loop.while_loop((0, 0)):
        loop.h(0)
        loop.measure(0, 0)
    reset.h(0)
    reset.measure(0, 0)
    with reset.if_test((0, 1)):
        reset.reset(1)
    wide.mcx(list(range(10)), 10)
    kinked = QuantumCircuit(1)
    kinked.rx(abs(Parameter("x")), 0)
    yield from [(loop, "loop"), (reset, "reset under a condition"), (wide, "10 controls"), (kinked, "abs")]
    yield QuantumCircuit(20_001), "20,001 qubits"


@pytest.mark.parametrize(("circuit", "cause"), list(refused_circuits()))
def test_what_it_cannot_take_is_refused_by_name(circuit, cause):
    with pytest.raises(cw.InputError, match=f"{cause}.*`reuse`"):
        cw.compress(circuit)


def test_the_command(tmp_path):
    files = [str(tmp_path / name) for name in ("small.qasm3", "small.json")]
    done = CliRunner().invoke(commands, ["compress", str(ADDER), "-o", files[0], "-o", files[1]])
    assert "Qubits: 25 -> 2, proved optimal." in done.output and "Two-qubit gates: 136 -> " in done.output
    assert re.search(r"Depth: \d+ -> \d+", done.output)
    for file in files:
        assert CliRunner().invoke(commands, ["verify", str(ADDER), file]).exit_code == 0
    record = json.loads(Path(files[1]).read_text())
    assert [json.loads(own) for own in re.findall(r"// output \d+: (.*)", Path(files[0]).read_text())] == record[
        "outputs"
    ]
    assert CliRunner().invoke(commands, ["compress", str(ADDER), "-k", "1"]).exit_code == 1
    assert CliRunner().invoke(commands, ["compress", str(ADDER), "-o", "small.qasm"]).exit_code == 2


@pytest.mark.parametrize("path", sorted((ROOT / "tests/stored").glob("compress-*/small*")), ids=lambda path: path.name)
def test_stored_results_still_verify(path):
    assert cw.verify(path.with_name("input.qasm3"), path)
