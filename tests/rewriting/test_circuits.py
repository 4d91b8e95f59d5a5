"""Circuits in and out."""

import cmath
import math
import random
from fractions import Fraction

import numpy as np
import openqasm3
import pytest
import scipy.linalg
from qiskit import QuantumCircuit, qasm2, transpile
from qiskit.circuit import Gate, Parameter, library
from qiskit.quantum_info import Operator, SparsePauliOp, Statevector, random_clifford, random_unitary

import circuitwidth as cw
from circuitwidth.api.sources import as_circuit
from circuitwidth.model.bridge.gates import to_qiskit
from circuitwidth.rewriting.synthesis import matrix_from, prepare_state, synthesise

from reference import EXAMPLES, MIXED, random_polynomial, same, unitary

HEADER = 'OPENQASM 2.0;\ninclude "qelib1.inc";\n'
HEADER_3 = 'OPENQASM 3.0;\ninclude "stdgates.inc";\n'
STANDARD = [gate for gate in library.get_standard_gate_name_mapping().values() if isinstance(gate, Gate)]


def some_angle(rng):
    return rng.choice([rng.uniform(-7, 7), rng.randint(-8, 8) * math.pi / 4, rng.randint(-2, 2) * math.pi])


def some_gate(rng, template):
    return template.base_class(*(some_angle(rng) for _ in template.params))


def holding(operation):
    circuit = QuantumCircuit(operation.num_qubits)
    circuit.append(operation, circuit.qubits)
    return circuit


def assert_same_unitary(circuit, expected=None):
    np.testing.assert_allclose(unitary(as_circuit(circuit)), Operator(expected or circuit).data, atol=1e-9)


def read(tmp_path, text, name="c.qasm"):
    (tmp_path / name).write_text(text)
    return cw.read(tmp_path / name)


@pytest.mark.parametrize("template", STANDARD, ids=lambda gate: gate.name)
def test_every_standard_gate_keeps_its_unitary_also_under_controls(template):
    rng = random.Random(template.name)
    for _ in range(12 if template.params else 1):
        gate = some_gate(rng, template)
        assert_same_unitary(holding(gate))
        for annotated in (False, True) if gate.num_qubits else ():
            controls = rng.randint(1, 2)
            state = rng.randrange(1 << controls)
            exact = library.UnitaryGate(Operator(gate)).control(controls, ctrl_state=state, annotated=True)
            assert_same_unitary(holding(gate.control(controls, ctrl_state=state, annotated=annotated)), holding(exact))


def test_random_circuits_keep_their_amplitude_through_the_narrow_circuit():
    rng = random.Random(0)
    for index in range(150):
        circuit = QuantumCircuit(rng.randint(1, 6), global_phase=some_angle(rng))
        for _ in range(rng.randint(0, 14)):
            template = library.HGate() if rng.random() < 0.3 else rng.choice(STANDARD)
            if template.num_qubits <= circuit.num_qubits:
                circuit.append(some_gate(rng, template), rng.sample(circuit.qubits, template.num_qubits))
        result = cw.solve(circuit, time_limit=0.1 * (index % 2), simplify=index % 4 == 1)
        assert result.width <= result.input_qubits == circuit.num_qubits
        narrow = Statevector(qasm2.loads(result.circuit.to_qasm())).data[0] if result.width else 1
        scale = 0 if result.log2_scale is None else 2**result.log2_scale * cmath.exp(1j * result.phase)
        assert scale * narrow == same(Statevector(circuit).data[0])
        assert cw.verify(circuit, result)


def custom_gate(name="mine"):
    inner = QuantumCircuit(2, global_phase=0.3, name=name)
    inner.h(0)
    inner.swap(0, 1)
    inner.cry(0.7, 0, 1)
    return inner.to_gate()


@pytest.mark.parametrize(
    "operation",
    [
        *map(custom_gate, ["cz", "swap", "reset", "measure", "barrier"]),
        custom_gate().control(2, ctrl_state=1),
        custom_gate().inverse(annotated=True),
        custom_gate().power(3, annotated=True).control(1, annotated=True),
        library.SwapGate().power(0.5, annotated=True),
        library.MCXGate(5, ctrl_state=9),
        library.MCPhaseGate(0.3, 4),
        library.MCMTGate(library.HGate(), 2, 2),
        library.DiagonalGate(list(np.exp(1j * np.arange(8) ** 2))),
        library.UnitaryGate(random_unitary(2, seed=1)).control(2),
        library.UnitaryGate(random_unitary(4, seed=2)),
        library.UnitaryGate(random_unitary(8, seed=3)),
        library.PermutationGate([2, 0, 1]),
        library.QFTGate(4),
        library.PauliGate("XYZ"),
        library.PauliEvolutionGate(SparsePauliOp(["XZ", "ZI"]), 0.4),
        library.StatePreparation([0.6, 0, 0.8j, 0]),
        library.UCRYGate([0.1, 0.2]),
        random_clifford(3, seed=1),
    ],
    ids=lambda operation: operation.name,
)
def test_other_operations_keep_their_unitary(operation):
    assert_same_unitary(holding(operation))


@pytest.mark.parametrize(
    ("gates", "count"),
    [
        ("cx q[0], q[1];", 2),
        ("sx q[0];", 1),
        ("ry(pi/2) q[0];", 1),
        ("rx(0.3) q[0];", 2),
        ("swap q[0], q[1]; iswap q[1], q[2]; rzz(1) q[0], q[2];", 0),
        ("ryy(0.3) q[0], q[1];", 4),
        ("cy q[0], q[1]; cy q[2], q[1];", 2),
        ("h q[2]; ccx q[0], q[1], q[2]; h q[2];", 0),
        ("h q[0]; h q[0];", 2),
        ("gate g a, b { cx a, b; rz(1) b; cx a, b; } g q[0], q[1];", 0),
        ("gate g a { ry(1) a; h a; x a; h a; ry(1) a; } g q[0];", 0),
    ],
)
def test_rewriting_takes_few_hadamards(tmp_path, gates, count):
    circuit = read(tmp_path, f"{HEADER}qreg q[3]; {gates}")
    assert sum(gate.coefficient is None for gate in circuit.gates) == count


def test_angles_that_are_pi_or_add_up_to_it_give_links(tmp_path):
    for gates in ("cp(3.141592653589793) q[0], q[1];", "cp(0.3) q[0], q[1]; cp(pi - 0.3) q[1], q[0];"):
        assert cw.solve(read(tmp_path, f"{HEADER}qreg q[2]; h q; {gates} h q;")).width == 1


def test_end_gates(tmp_path):
    circuit = read(tmp_path, f"{HEADER}qreg q[4]; h q[1]; z q[2]; h q[3]; t q[3]; h q[3];")
    expected = "symbols: q0_0\nq1_0*q1_1 + q2_0*q2_1 + q2_1 + q2_1*q2_2 + q3_0/4"
    assert cw.extract(circuit) == cw.Polynomial.parse(expected)
    bare = "symbols: q0_0\nq1_0*q1_1 + q2_0 + q3_0*q3_1 + q3_1/4 + q3_1*q3_2"
    assert cw.extract(circuit, bare=True) == cw.Polynomial.parse(bare)


@pytest.mark.parametrize("suffix", [".qasm", ".qasm3"])
def test_written_circuits_read_back_exactly_and_verify(tmp_path, suffix):
    rng = random.Random(0)
    path = tmp_path / f"narrow{suffix}"
    for size in (1, 3, 4, 5, 6, 7):
        density = {0: 0.7, 1: 0.5, 2: 0.4, 3: 0.1, size: 1}
        polynomial = random_polynomial(rng, size, (*MIXED, Fraction("0.1234567")), density)
        result = cw.solve(polynomial)
        result.save(path)
        assert cw.verify(polynomial, path)
        assert sorted(cw.extract(cw.read(path)).terms.values()) == sorted(polynomial.terms.values())
        loaded = qasm2.load(path) if suffix == ".qasm" else to_qiskit(cw.read(path))
        assert suffix == ".qasm" or openqasm3.parse(path.read_text()).version == "3.0"
        assert Statevector(loaded).equiv(Statevector(result.circuit.to_qiskit()))
        assert Statevector(loaded).data[0] == pytest.approx(Statevector(result.circuit.to_qiskit()).data[0])


@pytest.mark.parametrize(("degree", "coefficient"), [(12, 1), (20, Fraction(1, 3)), (45, 1)])
def test_a_term_of_high_degree_is_written_in_openqasm_2(tmp_path, degree, coefficient):
    polynomial = cw.Polynomial.from_terms({tuple(f"x{i}" for i in range(degree)): coefficient})
    cw.solve(polynomial).save(tmp_path / "c.qasm")
    assert qasm2.load(tmp_path / "c.qasm").num_qubits == degree
    assert list(cw.extract(cw.read(tmp_path / "c.qasm")).terms.values()) == [coefficient]


def test_a_transpiled_fourier_transform_is_certified():
    circuit = QuantumCircuit(16)
    circuit.h(range(0, 16, 2))
    circuit.append(library.QFTGate(16), range(16))
    circuit = transpile(circuit, basis_gates=["rz", "sx", "cx"], optimization_level=0)
    result = cw.solve(circuit, threads=1)
    assert result.optimal and cw.verify(circuit, result).lower_bound_checked


def test_the_example_shrinks():
    result = cw.solve(EXAMPLES / "iqp.qasm")
    assert (result.input_qubits, result.width, result.optimal, result.log2_scale) == (8, 4, True, -2)


@pytest.mark.parametrize(
    ("name", "text", "amplitude"),
    [
        ("c.qasm", HEADER + "qreg q[1]; gate x a { z a; } x q[0];", 1),
        ("c.qasm", "qreg r[1]; qreg p[1]; // no header\nsx r; /* old */ rz(pi) p;", 0.5 - 0.5j),
        ("c.qasm", HEADER + "qreg q[1]; creg c[1]; reset q; h q; barrier q; measure q -> c; barrier q;", 0.5**0.5),
        ("c.qasm", HEADER_3 + "qubit[3] q; h q; ccz q[0], q[1], q[2]; h q;", 0.75),
        ("c.qasm", HEADER_3 + "gate x a { z a; } qubit q; x q;", 1),
        ("c.qasm3", HEADER_3 + "qubit[2] q; bit[2] c; pow(0.5) @ x q[0]; c = measure q;", 0.5 + 0.5j),
        ("c.qasm3", HEADER_3 + "qubit[2] q; negctrl @ gphase(pi/2) q[0]; inv @ rzz(pi) q[0], q[1];", -1),
        ("c.qasm3", HEADER_3 + "qubit q; x q; for int i in [0:2] { s q; } x q;", -1j),
        (
            "c.qc",
            ".v a b\n.i a\nBEGIN\nX a # set\nY a b\ntof a b\nP a\nT* a\nswap a b\nx b\nEND\n",
            cmath.exp(0.75j * math.pi),
        ),
        ("c.qc", ".v a b c\nBEGIN\nX a\nX b\nswap a b c\nH a b\ncnot a c\nX a\nEND", 0.5**0.5),
    ],
)
def test_files_as_found(tmp_path, name, text, amplitude):
    assert cw.amplitude(read(tmp_path, text, name)) == pytest.approx(amplitude)


def test_an_include_is_read_from_the_circuits_folder_only(tmp_path):
    (tmp_path / "mine.inc").write_text("// a flip\ngate flip a { x a; }\n")
    assert cw.amplitude(read(tmp_path, HEADER + 'include "mine.inc"; qreg q[1]; flip q;')) == 0
    with pytest.raises(cw.InputError, match="cannot include"):
        read(tmp_path, HEADER + 'include "../mine.inc";')


DOUBLING = "gate g0 a { h a; t a; }" + "".join(f"gate g{i + 1} a {{ g{i} a; g{i} a; }}" for i in range(60))


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("c.qasm", HEADER + "qreg q[1]; creg c[1]; measure q -> c; h q;", "mid-circuit measurement"),
        ("c.qasm", HEADER + "qreg q[1]; h q; reset q;", "reset on qubit 0"),
        ("c.qasm", HEADER + "qreg q[1]; creg c[1]; if (c == 1) x q;", "conditional"),
        ("c.qasm", HEADER + "opaque magic a; qreg q[1]; magic q;", "'magic' is opaque"),
        ("c.qasm", HEADER + "qreg q[1];\nfoo q;", "line 4.*'foo'"),
        ("c.qasm", HEADER + "qreg q[1]; rx(1e999) q;", "not finite"),
        ("c.qasm", HEADER + "qreg q[1]; creg c[99999999999];", "line 3.*limit"),
        ("c.qasm", HEADER + "qreg q[1000000];" + "h q;" * 100, "limit"),
        ("c.qasm", HEADER + "qreg q[1]; rz(" + "(" * 9999 + "1" + ")" * 9999 + ") q;", "nesting"),
        ("c.qasm", HEADER + DOUBLING + "qreg q[1]; g60 q;", "limit"),
        ("c.qasm3", HEADER_3 + "input float a; qubit q; rz(a) q;", "'a' is unbound"),
        ("c.qasm3", HEADER_3 + "qubit q;\nh q\nx q;", "line 5"),
        ("c.qc", ".v a\nBEGIN\nH b\nEND", "line 3.*'b'"),
        ("c.qc", ".v a b\nBEGIN\ntof a a\nEND", "line 3.*target"),
        ("c.qc", ".v a\nBEGIN\nQ a\nEND", "line 3.*'q'"),
        ("c.qc", ".v a\nBEGIN\nH a\n", "cut off"),
    ],
    ids=lambda value: value[-30:],
)
def test_refusals_name_the_cause(tmp_path, name, text, message):
    with pytest.raises(cw.InputError, match=message):
        as_circuit(read(tmp_path, text, name))


def test_an_unbound_parameter_is_named():
    for gate in (library.RXGate(Parameter("theta")), library.MCPhaseGate(Parameter("theta"), 3)):
        with pytest.raises(cw.InputError, match="'theta' is unbound"):
            cw.solve(holding(gate))


def near_a_special_unitary(seed):
    circuit = QuantumCircuit(2)
    circuit.rxx(1e-5, 0, 1), circuit.ryy(2e-6, 0, 1), circuit.rzz(0.7, 0, 1)
    local = random_unitary(2, seed=seed).tensor(random_unitary(2, seed=seed + 1))
    return (local @ Operator(circuit)).data


@pytest.mark.parametrize("seed", range(5))
def test_a_unitary_near_a_special_one_is_not_rounded_to_it(seed):
    matrix = near_a_special_unitary(seed)
    for gate in (library.UnitaryGate(matrix), library.UnitaryGate(np.kron(random_unitary(2, seed=0).data, matrix))):
        np.testing.assert_allclose(unitary(as_circuit(holding(gate))), gate.to_matrix(), rtol=0, atol=1e-10)


@pytest.mark.parametrize("qubits", [1, 2, 3, 4])
def test_our_own_synthesis_is_exact(qubits):
    matrix = random_unitary(1 << qubits, seed=qubits).data
    np.testing.assert_allclose(matrix_from(synthesise(matrix), qubits), matrix, rtol=0, atol=1e-11)
    np.testing.assert_allclose(matrix_from(prepare_state(matrix[0]), qubits)[:, 0], matrix[0], rtol=0, atol=1e-11)


@pytest.mark.parametrize("state", [[1j, 0], [0, 0, 0, -1], [0.6, 1e-9j, 0, -0.8], near_a_special_unitary(0)[0]])
def test_a_prepared_state_keeps_its_phase_and_its_small_entries(state):
    gate = library.StatePreparation(state)
    np.testing.assert_allclose(unitary(as_circuit(holding(gate)))[:, 0], state, rtol=0, atol=1e-10)
    np.testing.assert_allclose(unitary(as_circuit(holding(gate.inverse())))[0], np.conj(state), rtol=0, atol=1e-10)


def test_evolution_is_exact_or_refused():
    hamiltonian = SparsePauliOp(["XZ", "ZI", "YY"], [1, 0.5, 0.25])
    for time in (1e-4, 0.8):
        expected = scipy.linalg.expm(-1j * time * hamiltonian.to_matrix())
        found = unitary(as_circuit(holding(library.PauliEvolutionGate(hamiltonian, time))))
        np.testing.assert_allclose(found, expected, rtol=0, atol=1e-10)
    commuting = library.PauliEvolutionGate(SparsePauliOp(["X" * 20, "Z" * 20]), 0.3)
    assert cw.amplitude(holding(commuting)) == pytest.approx(math.cos(0.3) * cmath.exp(-0.3j))
    with pytest.raises(cw.InputError, match=r"evolution gate.*do not commute"):
        cw.solve(holding(library.PauliEvolutionGate(SparsePauliOp(["X" * 21, "Z" * 21]), 0.3)))


@pytest.mark.parametrize("state", [0, 3])
def test_a_parameter_bound_under_a_control(state):
    inner = QuantumCircuit(2)
    inner.ry(Parameter("b"), 0), inner.cx(0, 1), inner.rz(Parameter("a"), 1)
    assert_same_unitary(
        holding(inner.to_gate().control(2, ctrl_state=state, annotated=False)).assign_parameters([1, 2])
    )
