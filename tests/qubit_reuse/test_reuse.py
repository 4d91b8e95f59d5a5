"""Qubit reuse, against brute force and state vectors."""

import itertools
import json
import math
import random
import signal
from collections import Counter
from xml.etree import ElementTree

import networkx as nx
import numpy as np
import pytest
from qiskit import ClassicalRegister, QuantumCircuit, QuantumRegister, qasm2
from qiskit.circuit import Gate, Parameter, library
from qiskit.quantum_info import Operator, Pauli, Statevector, random_unitary

import circuitwidth as cw
from circuitwidth import _kernel
from circuitwidth.api.sources import as_program
from circuitwidth.model.axes import X, Y, Z
from circuitwidth.qubit_reuse.commuting.axes import Axes

from dynamic import STANDARD, alike, distribution
from reference import EXAMPLES, command


def bases_by_matrix(gate):
    matrix, size = Operator(gate).data, gate.num_qubits

    def commutes(letter, q):
        pauli = Pauli("".join(letter if own == q else "I" for own in reversed(range(size)))).to_matrix()
        return np.allclose(pauli @ matrix, matrix @ pauli, atol=1e-12)

    return "".join(next((letter for letter in "ZXY" if commutes(letter, q)), "-") for q in range(size))


def holding(gate):
    circuit = QuantumCircuit(gate.num_qubits)
    circuit.append(gate, circuit.qubits)
    return circuit


def bases(gate):
    """Any other axis counts as none."""
    axes = Axes()[as_program(holding(gate)).operations[0].gate]
    return "".join({X: "X", Y: "Y", Z: "Z"}.get(axis, "-") for axis in axes)


@pytest.mark.parametrize("template", STANDARD, ids=lambda gate: gate.name)
def test_the_bases_of_each_standard_gate_are_those_of_its_matrix(template):
    gate = template.base_class(*[0.3, 1.1, 2.3, 0.7][: len(template.params)])
    assert bases(gate) == bases(template) == bases_by_matrix(gate)
    assert bases(gate.control(1, ctrl_state=0, annotated=True)) == "Z" + bases(gate)


def test_a_gate_is_judged_by_what_it_does_for_every_value_of_its_parameters():
    angle, inner = Parameter("a"), QuantumCircuit(2, name="anything")
    inner.cx(0, 1), inner.rz(angle, 1), inner.cx(0, 1)
    impostor = QuantumCircuit(2, name="cz")
    impostor.h([0, 1])
    assert [bases(gate) for gate in (inner.to_gate(), impostor.to_gate(), Gate("rz", 1, []))] == ["ZZ", "--", "-"]
    eulers = [(0, 1, 2), (1, -math.pi / 2, math.pi / 2), (angle, 0, 0), (1, 0, 0)]
    assert [bases(library.UGate(*angles)) for angles in eulers] == ["Z", "X", "-", "Y"]


def random_circuit(rng, qubits, gates):
    circuit = QuantumCircuit(qubits)
    circuit.ry(rng.uniform(0.5, 2), range(qubits))
    common = [library.CXGate(), library.CZGate(), library.RZZGate(0), library.RXXGate(0), library.RXGate(0)]
    for _ in range(gates):
        template = rng.choice(common if rng.random() < 0.8 else STANDARD)
        if template.num_qubits <= min(3, qubits):
            gate = template.base_class(*(rng.uniform(0.1, 3) for _ in template.params))
            circuit.append(gate, rng.sample(range(qubits), gate.num_qubits))
    return circuit


def fewest_qubits(circuit):
    """Over all orders of finishing. A gate waits for each earlier one that it does not commute with by the rule."""
    gates = [
        dict(zip((circuit.find_bit(q).index for q in step.qubits), bases_by_matrix(step.operation), strict=True))
        for step in circuit.data
    ]
    cones = []
    for gate in [*gates, *({q: "-"} for q in range(circuit.num_qubits))]:
        before = (
            cone
            for cone, other in zip(cones, gates, strict=False)
            if any(q in other and (other[q] != b or b == "-") for q, b in gate.items())
        )
        cones.append(set(gate).union(*before))
    return brute_width(cones[len(gates) :])


def brute_width(cones):
    best = {frozenset(): 0}
    for size in range(1, len(cones) + 1):
        for done in map(frozenset, itertools.combinations(range(len(cones)), size)):
            started = len(set().union(*(cones[q] for q in done)))
            best[done] = max(started - size + 1, min(best[done - {q}] for q in done))
    return best[frozenset(range(len(cones)))]


def test_the_exact_search_and_the_beam_against_brute_force_in_both_directions():
    rng = random.Random(0)
    for _ in range(2000):
        size, density = rng.randint(1, 8), rng.uniform(0.05, 0.6)
        sets = [{q, *(other for other in range(size) if rng.random() < density)} for q in range(size)]
        cones, width = _kernel.Cones([bytes([sum(1 << q for q in own)]) for own in sets]), brute_width(sets)
        for own, forwards in ((cones, list), (cones.reversed(), cones.from_reversed)):
            assert _kernel.order_by_search(own, width - 1, 10**4, 1 << 20, bool) == (True, None)
            for _, order in (
                _kernel.order_by_search(own, width, 10**4, 1 << 20, bool),
                _kernel.order_by_beam(own, width, 99, 0, 1 << 20, bool),
            ):
                assert sorted(forwards(order)) == list(range(size)) and cones.width(forwards(order)) == width


def has_more_freedom(circuit, result):
    """Than `fewest_qubits` knows of: a block, or a slanted axis."""
    axes = {axis for operation in as_program(circuit).operations for axis in Axes().of(operation)}
    return "blocks" in result.to_dict() or not axes <= {X, Y, Z, None}


def test_random_circuits_keep_their_distribution_on_the_fewest_qubits():
    rng, saved = random.Random(0), 0
    for index in range(120):
        circuit = random_circuit(rng, rng.randint(1, 7), rng.randint(0, 14))
        result = cw.reuse(circuit)
        assert result.optimal and result.circuit.num_qubits == result.width <= fewest_qubits(circuit)
        assert result.width == fewest_qubits(circuit) or has_more_freedom(circuit, result)
        assert Counter(circuit.count_ops()) <= Counter(result.circuit.count_ops()) and cw.verify(
            circuit, result.to_dict()
        )
        assert (result.input_depth, result.depth) == (circuit.depth(), result.circuit.depth())
        assert index % 2 or distribution(result.circuit) == alike(Statevector(circuit).probabilities())
        assert result.width <= cw.reuse(circuit, commute=False).width
        saved += circuit.num_qubits - result.width
    assert saved > 100


def test_measurements_resets_conditions_and_idle_qubits_are_kept_in_order():
    rng = random.Random(1)
    for _ in range(40):
        circuit = QuantumCircuit(QuantumRegister(6), ClassicalRegister(2, "q"), ClassicalRegister(1, "flag"))
        for _ in range(4):
            circuit.compose(random_circuit(rng, 2, 2), rng.sample(range(5), 2), inplace=True)
            circuit.measure(rng.randrange(5), rng.randrange(3))
            circuit.barrier() if rng.random() < 0.7 else circuit.reset(rng.randrange(5))
            with circuit.if_test((circuit.clbits[rng.randrange(3)], 1)):
                circuit.h(rng.randrange(5))
        result = cw.reuse(circuit)
        assert result.circuit.cregs == circuit.cregs and result.width < 6 and cw.verify(circuit, result)
        assert distribution(result.circuit) == alike(distribution(circuit))


def qaoa(graph, gamma=0.8, beta=0.6):
    circuit = QuantumCircuit(len(graph))
    circuit.h(circuit.qubits), [circuit.rzz(gamma, *edge) for edge in graph.edges], circuit.rx(beta, circuit.qubits)
    return circuit


def test_unbound_parameters_stay_unbound_also_in_a_file(tmp_path):
    gamma, beta = Parameter("gamma"), Parameter("beta")
    circuit = qaoa(nx.cycle_graph(6), 2 * gamma, beta)
    result = cw.reuse(circuit)
    assert result.width == 3 and result.circuit.parameters == circuit.parameters
    bound = {gamma: 0.3, beta: 1.0}
    assert distribution(result.circuit.assign_parameters(bound)) == alike(
        Statevector(circuit.assign_parameters(bound)).probabilities()
    )
    result.save(tmp_path / "out.qasm3")
    assert cw.verify(circuit, tmp_path / "out.qasm3")
    with pytest.raises(cw.InputError, match="OpenQASM 3"):
        result.save(tmp_path / "out.qasm")


def test_forty_qubits_of_qaoa_on_aer_have_the_exact_edge_correlations():
    from qiskit_aer import AerSimulator

    graph, shots = nx.random_regular_graph(3, 40, seed=1), 2000
    result = cw.reuse(qaoa(graph))
    counts = AerSimulator(seed_simulator=1).run(result.circuit, shots=shots).result().get_counts()
    assert result.optimal and result.width < 10
    for u, v in graph.edges:
        near = nx.convert_node_labels_to_integers(nx.Graph([(u, v), *graph.edges([u, v])]))
        exact = Statevector(qaoa(near)).expectation_value(Pauli("ZZ"), [0, 1]).real
        sampled = sum(count * (1 if bits[~u] == bits[~v] else -1) for bits, count in counts.items()) / shots
        assert abs(sampled - exact) < 4.5 / math.sqrt(shots) < exact


def test_spare_qubits_buy_depth_and_too_few_are_proved_so():
    circuit = qaoa(nx.cycle_graph(24))
    results = [cw.reuse(circuit, k, threads=1) for k in (2, 3, 8, 24, 99)]
    assert [(result.answer, result.width) for result in results] == [
        (False, 3),
        (True, 3),
        (True, 8),
        (True, 24),
        (True, 24),
    ]
    assert results[1].depth > 2 * results[2].depth > 4 * results[3].depth and results[3].depth <= 6


def test_a_search_that_is_stopped_keeps_its_best():
    circuit, seen = qaoa(nx.random_regular_graph(5, 150, seed=0)), []

    def interrupt(progress):
        seen.append(progress)
        if len(seen) == 1:
            signal.raise_signal(signal.SIGINT)

    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        result = cw.reuse(circuit, time_limit=None, progress=interrupt)
    finally:
        signal.signal(signal.SIGINT, previous)
    assert result.interrupted and not result.optimal and result.width <= seen[0].width and cw.verify(circuit, result)
    assert cw.reuse(circuit, 30, time_limit=0).answer is None


FILES = {
    "c.qasm": 'OPENQASM 3; qubit[4] q; gate g(t) a, b { cx a, b; rz(t) b; cx a, b; } h q; g(0.3) q[0], q[1]; g(0.5) q[1], q[2];'
    "negctrl @ ry(1) q[2], q[3]; pow(0.5) @ swap q[0], q[1]; inv @ g(1) q[2], q[3]; rzz(1) q[2], q[3]; ctrl(2) @ h q[1], q[2], q[3];",
    "c.qc": ".v a b c d\nBEGIN\nH a\ntof a b\nY b c\nH c d\nswap b c d\nEND",
    "c.real": ".variables a b c d\n.begin\nv a\nt2 -a b\nv+ b c\np3 b c d\n.end",
    "c.qsim": "3\n0 hz_1_2 0\n0 y_1_2 1\n1 fs 0 1 0.5 0.2\n2 fs 1 2 0.7 0.1\n",
}  # fmt: skip


@pytest.mark.parametrize("suffix", [".qasm", ".qasm3"])
@pytest.mark.parametrize("name", FILES)
def test_every_format_goes_in_and_what_is_written_verifies(tmp_path, name, suffix):
    source, out = tmp_path / name, tmp_path / f"out{suffix}"
    source.write_text(FILES[name])
    result = cw.reuse(cw.read(source))
    result.save(out)
    assert result.width < result.input_qubits and cw.verify(source, out)
    expected = [abs(value) ** 2 for value in cw.amplitudes(source, range(1 << result.input_qubits))]
    written = (
        qasm2.load(out, custom_instructions=qasm2.LEGACY_CUSTOM_INSTRUCTIONS) if suffix == ".qasm" else result.circuit
    )
    assert distribution(written) == alike(expected)


def test_a_matrix_gate_is_written_exactly(tmp_path):
    circuit = QuantumCircuit(3)
    circuit.unitary(random_unitary(4, seed=0), [0, 1]), circuit.append(library.PermutationGate([1, 0]), [1, 2])
    cw.reuse(circuit).save(tmp_path / "out.qasm")
    assert cw.verify(circuit, tmp_path / "out.qasm")


def test_verify_rejects_every_harmful_edit(tmp_path):
    source, out = EXAMPLES / "qaoa.qasm", tmp_path / "out.qasm"
    cw.reuse(source).save(out)
    lines = out.read_text().splitlines()
    body = [index for index, line in enumerate(lines) if line.startswith(("h ", "rzz", "rx", "measure", "reset"))]
    edits = [[*lines[:i], *lines[i + 1 :]] for i in body] + [
        [*lines[: i + 1], *lines[i:]] for i in body if "reset" not in lines[i]
    ]
    edits += [
        [line.replace(*change) for line in lines] for change in (("0.8", "0.80001"), ("c[0]", "c[1]"), ("rx(", "ry("))
    ]
    mixer = next(i for i in body if lines[i].startswith("rx"))
    edits.append([*lines[: body[0]], lines[mixer], *lines[body[0] : mixer], *lines[mixer + 1 :]])
    for edit in edits:
        out.write_text("\n".join(edit))
        assert not cw.verify(source, out)
    fields = cw.reuse(source).to_dict()
    assert "no order" in cw.verify(source, {**fields, "wires": [list(range(12))], "width": 1, "lower_bound": 1}).message


def test_the_command_and_its_picture(tmp_path):
    arguments = "reuse", EXAMPLES / "qaoa.qasm", "--json"
    fields = json.loads(command(*arguments, "-o", tmp_path / "r.svg", "-o", tmp_path / "r.json").stdout)
    assert fields == json.loads((tmp_path / "r.json").read_text()) and fields["optimal"]
    assert {str(q) for q in range(12)} <= set(ElementTree.parse(tmp_path / "r.svg").getroot().itertext())
    assert json.loads(command(*arguments, "-k", 2, status=1).stdout)["answer"] is False
    command("verify", EXAMPLES / "qaoa.qasm", tmp_path / "r.json")
