"""What `reuse` returns and writes for circuits as Qiskit's users build them."""

import math

import numpy as np
import pytest
from qiskit import ClassicalRegister, QuantumCircuit, QuantumRegister, qasm2, qasm3
from qiskit.circuit import CASE_DEFAULT, Clbit, Gate, Instruction, Parameter, ParameterVector, library
from qiskit.circuit.classical import expr
from qiskit.quantum_info import Operator, SparsePauliOp, random_clifford, random_unitary

import circuitwidth as cw
from circuitwidth.errors import ignore_note
from circuitwidth.formats.circuits.qasm.reader import parse_qasm
from circuitwidth.formats.circuits.qasm.writing import program as writing
from circuitwidth.formats.circuits.qasm.writing.library import BODIES
from circuitwidth.model.program import Operation, Program, Standard

from dynamic import STANDARD, alike, distribution
from reference import ROOT

LOADERS = {".qasm": qasm2.load, ".qasm3": qasm3.load}
SUFFIXES = pytest.mark.parametrize("suffix", LOADERS)


def around(operation):
    """With states before and after it that show what it does."""
    circuit = QuantumCircuit(operation.num_qubits)
    for q in circuit.qubits:
        circuit.u(0.4 + 0.3 * circuit.find_bit(q).index, 0.2, 0.9, q)
    circuit.append(operation, circuit.qubits)
    circuit.rx(0.8, circuit.qubits)
    circuit.measure_all()
    return circuit


def saved(circuit, path):
    cw.reuse(circuit, threads=1).save(path)
    assert cw.verify(circuit, path)
    return LOADERS[path.suffix](path)


def certain(circuit):
    (bits,) = [bits for bits, chance in enumerate(distribution(circuit)) if chance > 0.999]
    return f"{bits:0{circuit.num_clbits}b}"


@pytest.mark.parametrize("version", [2, 3])
def test_each_standard_gate_is_defined_with_its_matrix(version):
    """Only OpenQASM 3 can show a global phase, by a control."""
    for template in STANDARD:
        gate = template.base_class(*[0.3, 1.1, 2.3, 0.7][: len(template.params)])
        operation = Operation(Standard(gate.name, tuple(gate.params)), tuple(range(gate.num_qubits)))
        text = writing.to_qasm(Program(gate.num_qubits, [operation]), version)
        loaded = Operator(qasm2.loads(text) if version == 2 else qasm3.loads(text))
        assert loaded.equiv(Operator(gate)) if version == 2 else loaded == Operator(gate), gate.name


def wrapped(name, build, qubits=2):
    body = QuantumCircuit(qubits, name=name)
    build(body)
    return body


OPERATIONS = {
    "unitary": library.UnitaryGate(random_unitary(8, seed=1)),
    "trotter": library.PauliEvolutionGate(SparsePauliOp(["XYI", "IZZ", "XIX"], [1, 0.6, 0.4]), 1.2),
    "initialize": library.Initialize([0.5, 0.5j, -0.5, 0.5]),
    "prepare": library.StatePreparation([0.6, 0, 0, 0.8j]),
    "mcx": library.MCXGate(4, ctrl_state=5),
    "mcphase": library.MCPhaseGate(0.7, 3),
    "qft": library.QFTGate(3),
    "permutation": library.PermutationGate([2, 0, 1]),
    "clifford": random_clifford(2, seed=1),
    "diagonal": library.DiagonalGate(np.exp(1j * np.arange(4) ** 2)),
    "root": library.SwapGate().power(0.5, annotated=True),
    "inverse": wrapped("mine", lambda body: (body.iswap(0, 1), body.t(0))).to_gate().inverse(annotated=True),
    "controlled": wrapped("mine", lambda body: (body.u(1, 2, 3, 0), body.sx(1))).to_gate().control(1, annotated=True),
    "impostor": wrapped("cz", lambda body: body.crx(1, 0, 1)).to_gate(),
    "pauli": library.PauliGate("XY"),
}


@SUFFIXES
@pytest.mark.parametrize("name", OPERATIONS)
def test_library_gates_are_written_as_qiskit_would_run_them(tmp_path, name, suffix):
    circuit = around(OPERATIONS[name])
    assert distribution(saved(circuit, tmp_path / f"out{suffix}")) == alike(distribution(circuit))


@SUFFIXES
def test_gates_too_wide_to_simulate_are_written_and_checked(tmp_path, suffix):
    size, path = 26, tmp_path / f"out{suffix}"
    strings = [("ZZZ", [q, q + 1, q + 2], 0.1 * q + 0.1) for q in range(size - 2)]
    circuit = QuantumCircuit(size + 1)
    circuit.append(library.efficient_su2(size, reps=1).assign_parameters(np.arange(4 * size)).to_gate(), range(size))
    circuit.cz(0, size)
    circuit.append(library.PauliEvolutionGate(SparsePauliOp.from_sparse_list(strings, size), 0.3), range(size))
    circuit.mcx(list(range(1, size)), 0)
    result = cw.reuse(circuit, threads=1)
    result.save(path)
    assert result.circuit.count_ops()["PauliEvolution"] == 1 and cw.verify(circuit, path)
    path.write_text(path.read_text().replace("rz(0.06)", "rz(0.061)", 1))
    assert not cw.verify(circuit, path)


@SUFFIXES
def test_angles_are_written_in_full(tmp_path, suffix):
    angles = [math.pi / 2**45, math.pi / 16 + 1e-13, 1e-20, -3 * math.pi / 4, 1e22, 0.1 + 0.2]
    circuit = QuantumCircuit(1)
    for angle in angles:
        circuit.rx(angle, 0), circuit.h(0)
    loaded = saved(circuit, tmp_path / f"out{suffix}")
    assert [step.params[0] for step in loaded if step.name == "rx"] == angles


@SUFFIXES
def test_a_files_own_gate_keeps_its_definition_unless_that_is_the_standard_one(tmp_path, suffix):
    source = tmp_path / "in.qasm"
    source.write_text(
        'OPENQASM 2.0; include "qelib1.inc"; gate swap a, b { cx a, b; } gate rzz(t) a, b { cx a, b; u1(t) b; cx a, b; }'
        "qreg q[2]; creg c[2]; x q[0]; rzz(1) q[0], q[1]; swap q[0], q[1]; measure q -> c;"
    )
    circuit = cw.reuse(source).circuit
    assert {"rzz", "swap_"} < circuit.count_ops().keys() and certain(circuit) == "11"
    assert certain(saved(source, tmp_path / f"out{suffix}")) == "11"


def test_a_test_of_a_bit_that_is_no_operand_waits_for_its_measurement():
    circuit, flip = QuantumCircuit(3, 3), wrapped("flip", lambda body: body.x(0), 1)
    circuit.x(2), circuit.measure(2, 1)
    circuit.switch(circuit.cregs[0], [(2, flip)], [1], [])
    circuit.store(circuit.clbits[2], expr.logic_not(circuit.clbits[0]))
    circuit.if_test(expr.lift(circuit.clbits[2]), flip, [0], [])
    circuit.cx(0, 1), circuit.measure(1, 1), circuit.measure(0, 0)
    assert certain(circuit) == certain(cw.reuse(circuit).circuit) == "101"


def test_reads_of_a_bit_pass_each_other_and_a_block_is_cut_up():
    circuit = QuantumCircuit(7, 7)
    circuit.h(0), circuit.measure(0, 0)
    with circuit.if_test((circuit.clbits[0], 1)):
        circuit.x([1, 2, 3, 4, 5, 6])
    circuit.cx([1, 2, 3], [6, 5, 4])
    circuit.measure(range(1, 7), range(1, 7))
    result = cw.reuse(circuit)
    assert (result.width, result.optimal) == (2, True)
    assert distribution(result.circuit) == alike(distribution(circuit))


def test_a_loop_on_a_measurement(tmp_path):
    circuit = QuantumCircuit(2, 2)
    circuit.x(1), circuit.measure(1, 0)
    with circuit.while_loop((circuit.clbits[0], 1)):
        circuit.ry(2.5, 0), circuit.x(0), circuit.measure(0, 0), circuit.reset(0)
    circuit.x(0), circuit.measure(0, 1)
    assert cw.reuse(circuit).width == 1 and certain(saved(circuit, tmp_path / "out.qasm3")) == "10"


def test_arithmetic_on_bits_stays_whole_and_is_not_written(tmp_path):
    circuit = QuantumCircuit(3, 2)
    circuit.x(2), circuit.measure(2, 0)
    circuit.if_test(expr.equal(expr.add(circuit.cregs[0], 1), 2), wrapped("flip", lambda body: body.x(0), 1), [0], [])
    circuit.measure(0, 1)
    result = cw.reuse(circuit)
    assert certain(result.circuit) == "11"
    with pytest.raises(cw.InputError, match="'if_else' acts on bits"):
        result.save(tmp_path / "out.qasm3")
    circuit.add_var("count", 1)
    with pytest.raises(cw.InputError, match="classical variables"):
        cw.reuse(circuit)


@SUFFIXES
def test_measurements_inside_an_instruction(tmp_path, suffix):
    inner, circuit = QuantumCircuit(2, 2), QuantumCircuit(4, 4)
    inner.x(0), inner.measure([0, 1], [1, 0])
    circuit.append(inner.to_instruction(), [3, 1], [2, 0]), circuit.append(inner.to_instruction(), [0, 2], [1, 3])
    assert certain(cw.reuse(circuit).circuit) == certain(saved(circuit, tmp_path / f"out{suffix}")) == "1001"


def test_registers_that_overlap_and_bits_in_none(tmp_path):
    bits = [Clbit() for _ in range(4)]
    circuit = QuantumCircuit(QuantumRegister(2), bits, ClassicalRegister(bits=[bits[3], bits[1]], name="turned"))
    circuit.x(0), circuit.measure(0, 3)
    with circuit.if_test((circuit.cregs[0], 1)):
        circuit.x(1)
    circuit.measure(1, 0)
    assert certain(cw.reuse(circuit).circuit) == certain(saved(circuit, tmp_path / "out.qasm3")) == "1001"
    with pytest.raises(cw.InputError, match=r"not in a row; OpenQASM 3 \(.qasm3\) can"):
        cw.reuse(circuit).save(tmp_path / "out.qasm")


def test_what_a_version_cannot_express_leaves_the_old_file(tmp_path):
    opaque, one_bit = around(Gate("pulse", 1, [0.5])), QuantumCircuit(1, 2)
    one_bit.measure(0, 0)
    with one_bit.if_test((one_bit.clbits[0], 1)):
        one_bit.x(0)
    assert saved(opaque, tmp_path / "out.qasm").count_ops()["pulse"] == 1
    for circuit, suffix, other in ((opaque, ".qasm3", 2), (one_bit, ".qasm", 3)):
        path = tmp_path / f"old{suffix}"
        path.write_text("old")
        with pytest.raises(cw.InputError, match=f"cannot express .*; OpenQASM {other}"):
            cw.reuse(circuit).save(path)
        assert path.read_text() == "old"


def test_save_checks_its_own_text(tmp_path, monkeypatch):
    monkeypatch.setitem(BODIES, "swap", "cx a, b")
    with pytest.raises(cw.InputError, match="cannot be shown to do the same"):
        cw.reuse(around(library.SwapGate())).save(tmp_path / "out.qasm")
    assert not list(tmp_path.iterdir())


def test_the_result_shares_nothing_mutable_with_the_input(tmp_path):
    angle = Parameter("angle")
    evolution = library.PauliEvolutionGate(SparsePauliOp(["XY"]), angle)
    circuit = around(wrapped("outer", lambda body: body.append(evolution, [0, 1])).to_gate())
    circuit.data.insert(0, circuit.data[2])
    circuit.metadata = {"tags": ["a"]}
    first, second = (alike(distribution(circuit.assign_parameters([value]))) for value in (0.3, 1.0))
    changed, untouched = cw.reuse(circuit), cw.reuse(circuit)
    changed.circuit.assign_parameters([0.3], inplace=True)
    changed.circuit.metadata["tags"].append("b")
    assert distribution(changed.circuit) == first and circuit.metadata == {"tags": ["a"]}
    changed.save(tmp_path / "out.qasm3")
    assert cw.verify(circuit, tmp_path / "out.qasm3")
    circuit.assign_parameters([1.0], inplace=True)
    assert distribution(circuit) == second
    assert distribution(untouched.circuit.assign_parameters([0.3])) == first


def test_labels_and_the_list_of_parameters_stay():
    waits, circuit = ParameterVector("wait", 2), QuantumCircuit(2)
    circuit.delay(waits[0], 0), circuit.x(0, label="echo"), circuit.rx(waits[1], 1)
    circuit.append(Instruction("snapshot", 1, 0, []), [1])
    narrow = cw.reuse(circuit).circuit
    assert narrow.parameters == circuit.parameters and [step.label for step in narrow if step.name == "x"] == ["echo"]


def test_names_that_become_the_same_in_a_file_stay_apart(tmp_path):
    circuit = QuantumCircuit(QuantumRegister(1), ClassicalRegister(1, "a"))
    for name in ("a", "a'", 'a"', "a 0", "a[0]", "_a_", "a_0", "a²", "pi"):
        circuit.rx(Parameter(name), 0), circuit.h(0)
    loaded = saved(circuit, tmp_path / "out.qasm3")
    assert len(loaded.parameters) == len(circuit.parameters)


def test_every_function_of_a_parameter_reads_back(tmp_path):
    first, second, path = Parameter("x1"), Parameter("x0"), tmp_path / "out.qasm3"
    angles = [1 / (first + second), -(first**2), (first / 9).arcsin().exp(), 2**first - second.log(), first * 1e-12]
    circuit = QuantumCircuit(1)
    for angle in angles:
        circuit.rx(angle, 0), circuit.h(0)
    cw.reuse(circuit).save(path)
    written = parse_qasm(path.read_text(), ignore_note)
    found = [gate.parameters[0] for gate, *_ in written.operations if gate.name == "rx"]

    def at(angle):
        return float(angle.bind({one: {"x0": 0.7, "x1": 1.3}[one.name] for one in angle.parameters}))

    assert list(map(at, found)) == pytest.approx(list(map(at, angles)), rel=1e-14, abs=0)
    circuit.rx(abs(first), 0)
    assert cw.reuse(circuit).circuit.parameters == circuit.parameters
    with pytest.raises(cw.InputError, match=r"no '[Aa]bs'"):
        cw.reuse(circuit).save(path)


def test_with_no_time_the_order_is_still_greedy():
    pairs = QuantumCircuit(41)
    for q in range(20):
        pairs.ccx(40, q, q + 20)
    assert cw.reuse(pairs, time_limit=0).width == 3


@pytest.mark.parametrize(
    "path", sorted((ROOT / "tests/stored").glob("reuse-*/reused*")), ids=lambda path: f"{path.parent.name}/{path.name}"
)
def test_stored_results_still_verify(path):
    assert cw.verify(path.with_name("input.qasm"), path)


@pytest.mark.parametrize("kind", [".qasm", ".qasm3"])
def test_a_wrapped_gate_on_no_qubits_is_written_as_a_phase(tmp_path, kind):
    phase = QuantumCircuit(0, global_phase=0.4)
    phase.append(QuantumCircuit(0, global_phase=0.5).to_gate(), [])
    inner = QuantumCircuit(1)
    inner.append(phase.to_gate(), [])
    circuit = QuantumCircuit(2)
    circuit.append(phase.to_gate(), [])
    circuit.h(0)
    circuit.append(inner.to_gate().control(annotated=True), [0, 1])
    circuit.p(-0.9, 0)
    circuit.h(0)
    cw.reuse(circuit).save(path := tmp_path / f"reused{kind}")
    assert cw.verify(circuit, path) and cw.sample(path, 1000) == {"00": 1000}


def test_the_default_of_a_switch_on_a_sum_survives():
    circuit = QuantumCircuit(3, 3)
    circuit.x(0)
    circuit.measure(0, 1)
    with circuit.switch(expr.sub(circuit.cregs[0], 1)) as case:
        with case(0, 2):
            circuit.x(1)
        with case(case.DEFAULT):
            circuit.x(2)
    circuit.measure([1, 2], [0, 2])
    narrow = cw.reuse(circuit).circuit
    (switch,) = (step.operation for step in narrow.data if step.name == "switch_case")
    assert CASE_DEFAULT in switch.cases() and cw.sample(narrow, 5) == {"110": 5}
