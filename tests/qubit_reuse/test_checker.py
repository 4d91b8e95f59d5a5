"""The checker of `reuse` must be able to fail: whatever it accepts has the input's distribution."""

import random
import re
from dataclasses import replace

import pytest
from qiskit import ClassicalRegister, QuantumCircuit, QuantumRegister
from qiskit.circuit import Parameter, library
from qiskit.quantum_info import Operator, Pauli, SparsePauliOp

import circuitwidth as cw
from circuitwidth.api.sources import as_program
from circuitwidth.checking.reuse.axes import ANY, GateAxes
from circuitwidth.checking.reuse.matrices import matrix_of
from circuitwidth.checking.reuse.results import verify_reuse
from circuitwidth.formats.circuits.reused import regrouping_of
from circuitwidth.gates.table import SIGNATURES
from circuitwidth.model import flow
from circuitwidth.model.bridge.building import to_circuit
from circuitwidth.model.conditions import is_set, negated
from circuitwidth.model.program import MEASURE, Branch, Standard

from dynamic import STANDARD, Generator, alike, distribution
from spellings import Disguiser


def opened(gate):
    circuit = QuantumCircuit(gate.num_qubits)
    circuit.append(gate, circuit.qubits)
    return as_program(circuit).operations[0].gate


@pytest.mark.parametrize("template", STANDARD, ids=lambda gate: gate.name)
def test_its_matrices_and_axes_are_qiskits(template):
    gate = template.base_class(*[0.3, 1.1, 2.3, 0.7][: len(template.params)])
    assert Operator(matrix_of(opened(gate))) == Operator(gate)
    for q in range(gate.num_qubits):
        paulis = {axis: Operator(Pauli("I" * gate.num_qubits).compose(Pauli(axis), [q])) for axis in "XYZ"}
        commuting = {axis for axis, pauli in paulis.items() if pauli @ Operator(gate) == Operator(gate) @ pauli}
        found = GateAxes().of_gate(opened(gate), q)
        assert (set("XYZ") if found == ANY else {found} & set("XYZ")) == commuting


def test_axes_of_gates_that_are_too_wide_to_simulate():
    strings = [("Z" * 14, range(14), 0.3), ("ZYXZ", [0, 14, 15, 9], 0.8), ("XX", [15, 16], 0.5)]
    gate = opened(library.PauliEvolutionGate(SparsePauliOp.from_sparse_list(strings, 18), Parameter("t")))
    axes = GateAxes()
    assert [axes.of_gate(gate, q) for q in range(18)] == [*"Z" * 14, "", "X", "X", ANY]


def mutated(rng, program):
    """With one operation moved, dropped, repeated or changed."""
    operations = list(program.operations)
    index, kind = rng.randrange(len(operations)), rng.randrange(8)
    chosen = operations.pop(index)
    gate = chosen.gate
    if kind < 3:
        operations.insert(max(0, index + rng.choice([-4, -2, -1, 1, 2, 4])), chosen)
        return replace(program, operations=operations)
    changed = [chosen] * rng.choice([0, 2])
    if kind == 3:
        order = rng.sample(range(program.qubits), program.qubits)
        changed = [flow.moved(chosen, order.__getitem__)]
    elif isinstance(gate, Branch):
        condition = rng.choice([negated(gate.condition), is_set(rng.randrange(program.bits)), True])
        changed = flow.branch(condition, gate.body, gate.otherwise)
    elif gate == MEASURE:
        changed = [chosen._replace(writes=(rng.randrange(program.bits),))]
    elif isinstance(gate, Standard) and gate.parameters and kind < 6:
        angle = rng.choice([0.1 + gate.parameters[0], *program.parameters])
        changed = [chosen._replace(gate=Standard(gate.name, (angle, *gate.parameters[1:])))]
    elif isinstance(gate, Standard) and gate.name in SIGNATURES:
        others = [name for name, signature in SIGNATURES.items() if signature == SIGNATURES[gate.name]]
        changed = [chosen._replace(gate=Standard(rng.choice(others), gate.parameters))]
    operations[index:index] = changed
    return replace(program, operations=operations)


@pytest.mark.parametrize("seed", range(12))
def test_a_mutated_result_is_rejected_or_has_the_same_distribution(seed):
    rng = random.Random(seed)
    circuit = Generator(rng, qubits=4).build(10)
    values = [rng.uniform(-2, 2) for _ in circuit.parameters]
    expected = alike(distribution(circuit.assign_parameters(values)))
    result = cw.reuse(circuit, threads=1)
    given, narrow, verdicts = as_program(circuit), as_program(result.circuit), []
    fields = result.to_dict()
    for _ in range(60):
        mutant = mutated(rng, narrow)
        verdicts.append(verify_reuse(given, fields, regrouping_of(fields), mutant).valid)
        if verdicts[-1]:
            assert distribution(to_circuit(mutant).assign_parameters(values)) == expected
    assert 15 < verdicts.count(False) < 60


def with_other_marks(rng, lines, alphabet):
    lines = [*lines] or [""] * 4
    q = rng.randrange(len(lines))
    place = rng.randrange(len(lines[q]) + 1)
    lines[q] = lines[q][:place] + rng.choice(["", *alphabet]) + lines[q][place + rng.randrange(2) :]
    return lines


@pytest.mark.parametrize("seed", range(12))
def test_with_any_marks_a_result_is_rejected_or_has_the_same_distribution(seed):
    rng = random.Random(seed)
    circuit = Disguiser(rng, qubits=4, is_dynamic=seed % 3 == 0).build(3)
    expected = alike(distribution(circuit))
    result = cw.reuse(circuit, feed_forward=seed % 4 > 0, threads=1)
    given, narrow, fields = as_program(circuit), as_program(result.circuit), result.to_dict()
    true, rejected = regrouping_of(fields), 0
    for attempt in range(40):
        regrouping, mutant = true, mutated(rng, narrow)
        if attempt % 2:
            regrouping = true._replace(blocks=with_other_marks(rng, true.blocks, ".+sm"), feed_forward=True)
        if attempt % 4 == 3:
            regrouping = true._replace(wire_blocks=with_other_marks(rng, true.wire_blocks, ".+"))
        if verify_reuse(given, fields, regrouping, mutant).valid:
            assert distribution(to_circuit(mutant)) == expected
        else:
            rejected += 1
    assert rejected > 15


@pytest.mark.parametrize(
    ("gates", "blocks", "cause"),
    [
        ("cx q[0],q[1];", ["", "m"], "does not commute"),
        ("cz q[0],q[1]; h q[0];", ["m"], "does not commute"),
        ("cz q[0],q[1]; cx q[1],q[0];", ["m"], "no measurement can pass"),
        ("cx q[0],q[1]; cx q[1],q[0];", ["s+", "s+"], "marked as a swap is none"),
        ("cx q[0],q[1]; h q[1]; cx q[0],q[1];", [".+"], "must come between"),
        ("h q[0]; reset q[0]; h q[0];", [".+"], "something other than gates"),
        ("h q[0];", ["+"], "something other than gates"),
        ("h q[0];", ["..+"], "more marks than there are gates"),
    ],
)
def test_each_false_mark_is_named(tmp_path, gates, blocks, cause):
    (tmp_path / "in.qasm").write_text(f'OPENQASM 2.0; include "qelib1.inc"; qreg q[2]; {gates}')
    fields = {"wires": [[0], [1]], "depth": 1, "blocks": blocks, "feed_forward": True}
    assert cause in cw.verify(tmp_path / "in.qasm", fields).message


@pytest.mark.parametrize("fields", [{"opened": [1]}, {"opened": 3}, {"blocks": ["+x+"]}, {"feed_forward": "yes"}])
def test_fields_of_another_type_are_refused(fields):
    with pytest.raises(cw.InputError, match=next(iter(fields))):
        cw.verify(QuantumCircuit(1), {"wires": [[0]], "depth": 1, **fields})


def teleported():
    circuit = QuantumCircuit(QuantumRegister(3), ClassicalRegister(1, "one"), ClassicalRegister(1, "two"))
    circuit.add_register(ClassicalRegister(1, "result"))
    circuit.ry(Parameter("tilt") - 2 * Parameter("turn"), 0)
    circuit.rzz(2**-40, 0, 1)
    circuit.h(1), circuit.cx(1, 2), circuit.cx(0, 1), circuit.h(0)
    circuit.measure([0, 1], [0, 1])
    for bit, fix in ((1, circuit.x), (0, circuit.z)):
        with circuit.if_test((circuit.clbits[bit], 1)):
            fix(2)
    circuit.measure(2, 2)
    return circuit


def swapped(first, second):
    return lambda text: re.sub(rf"\b({first}|{second})\b", lambda name: first if name[0] == second else second, text)


@pytest.mark.parametrize(
    ("edit", "message"),
    [
        (swapped("one", "two"), "lacks the register"),
        (swapped("tilt", "turn"), "no such operation"),
        (lambda text: text.replace("result", "results"), "lacks the register"),
        (lambda text: text.replace("bit[1] result", "bit[2] result"), "4 bits"),
        (lambda text: text.replace("turn", "twist"), "no parameter"),
        (lambda text: text.replace("if (one[0])", "if (!one[0])"), "no such operation"),
        (lambda text: text.replace("if (one[0])", "if (two[0])"), "no such operation"),
        (lambda text: text.replace("rz(t0)", "rx(1e-6)"), "no such operation"),
        (lambda text: text.replace(repr(2**-40), "0"), "no such operation"),
        (lambda text: text + "result[0] = 1;", "no such operation"),
        (lambda text: re.sub(r"(two\[0\] = measure.*\n)((?s:.*?))(if \(two.*\n)", r"\3\1\2", text), "moved ahead"),
    ],
)
def test_edits_of_a_written_file(tmp_path, edit, message):
    circuit, path = teleported(), tmp_path / "out.qasm3"
    cw.reuse(circuit, at_most=3).save(path)
    text = path.read_text()
    assert cw.verify(circuit, path) and edit(text) != text
    path.write_text(edit(text))
    verdict = cw.verify(circuit, path)
    assert not verdict and message in verdict.message


def test_wires_alone_are_checked_against_the_order_of_reads_and_writes():
    circuit = QuantumCircuit(3, 2)
    circuit.measure(0, 0)
    for q in (1, 2):
        with circuit.if_test((circuit.clbits[0], 1)):
            circuit.h(q)
    verdicts = [cw.verify(circuit, {"wires": [wire], "depth": 0}).valid for wire in ([0, 1, 2], [0, 2, 1], [1, 0, 2])]
    assert verdicts == [True, True, False]
