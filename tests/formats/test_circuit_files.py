"""QPY, RevLib and qsim."""

import io
import re

import numpy as np
import pytest
from qiskit import QuantumCircuit, qpy, transpile
from qiskit.circuit import Instruction
from qiskit.circuit.random import random_circuit
from qiskit.quantum_info import Operator
from qiskit.transpiler import CouplingMap

import circuitwidth as cw

from reference import unitary


def read(folder, name, content, notes=None):
    (folder / name).write_bytes(content if isinstance(content, bytes) else content.encode())
    return cw.read(folder / name, note=(notes if notes is not None else []).append)


def dumped(circuits):
    qpy.dump(circuits, stream := io.BytesIO())
    return stream.getvalue()


def test_qpy_keeps_the_unitary_and_runs_in_a_batch(tmp_path):
    circuit = random_circuit(3, 4, seed=1)
    circuit.global_phase = 0.3
    np.testing.assert_allclose(unitary(read(tmp_path, "c", dumped(circuit))), Operator(circuit).data, atol=1e-11)
    assert next(cw.batch(tmp_path / "c", workers=1))["input_qubits"] == 3


def test_a_permuting_layout_is_noted(tmp_path):
    circuit, notes = QuantumCircuit(3), []
    circuit.cx(0, 2)
    routed = transpile(circuit, coupling_map=CouplingMap.from_line(3), initial_layout=[1, 2, 0])
    read(tmp_path, "c.qpy", dumped(routed), notes)
    assert "layout" in notes[0]
    with pytest.warns(UserWarning, match="layout"):
        cw.solve(routed)


@pytest.mark.parametrize("is_dynamic", [False, True])
def test_a_body_of_another_size_than_its_operation_is_refused(is_dynamic):
    body = QuantumCircuit(2)
    body.h(1)
    if is_dynamic:
        body.reset(1)
    operation = Instruction("odd", 1, 0, [])
    operation.definition = body
    circuit = QuantumCircuit(2)
    circuit.append(operation, [0])
    for function in (cw.solve, cw.reuse):
        with pytest.raises(cw.InputError, match="'odd'"):
            function(circuit)


def test_faulty_qpy_is_refused(tmp_path):
    data = dumped(QuantumCircuit(5))
    huge = data.replace((5).to_bytes(4), (2**32 - 1).to_bytes(4), 1)
    for content, message in ((data[:-9], "cut off"), (dumped([QuantumCircuit(1)] * 2), "2 circuits"), (huge, "QPY")):
        with pytest.raises(cw.InputError, match=message):
            read(tmp_path, "c.qpy", content)


@pytest.mark.parametrize("name", ["c.real", "c.txt"])
def test_revlib(tmp_path, name):
    text = (
        "# any\n.version 2.0\n.numvars 3\n.variables a b c\n.begin\nt3 -a c b\nf3 b a c\nv+ a b\nv b c\np a b c\n.end"
    )
    circuit = QuantumCircuit(3)
    circuit.ccx(0, 2, 1, ctrl_state=2), circuit.cswap(1, 0, 2), circuit.csx(0, 1), circuit.cx(0, 1)
    circuit.csx(1, 2), circuit.ccx(0, 1, 2), circuit.cx(0, 1)
    np.testing.assert_allclose(unitary(read(tmp_path, name, text)), Operator(circuit).data, atol=1e-11)


@pytest.mark.parametrize(
    ("gates", "expected"),
    [
        ("0 x_1_2 0\n1 x_1_2 0", np.kron(np.eye(2), [[0, 1], [1, 0]])),
        ("0 y_1_2 1\n1 y_1_2 1", np.kron([[0, -1j], [1j, 0]], np.eye(2))),
        ("0 hz_1_2 0\n1 hz_1_2 0", np.kron(np.eye(2), [[0, 1 - 1j], [1 + 1j, 0]]) / 2**0.5),
        ("0 is 0 1", [[1, 0, 0, 0], [0, 0, 1j, 0], [0, 1j, 0, 0], [0, 0, 0, 1]]),
        ("0 cp 0 1 0.5\n1 c 1 z 0\n2 m 0 1", np.diag([1, 1, 1, -np.exp(-0.5j)])),
        (
            f"0 fs 0 1 {np.arccos(0.8)} 0.5",
            [[1, 0, 0, 0], [0, 0.8, -0.6j, 0], [0, -0.6j, 0.8, 0], [0, 0, 0, np.exp(-0.5j)]],
        ),
    ],
)
def test_qsim_gates_by_content(tmp_path, gates, expected):
    np.testing.assert_allclose(unitary(read(tmp_path, "c.txt", f"2\n{gates}\n")), expected, atol=1e-11)


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("c.real", ".numvars 3\n.variables a b\n.begin\n.end", "line 1.*2 variables"),
        ("c.real", ".variables a b\n.begin\nt3 a b\n.end", "line 3.*2 lines"),
        ("c.real", ".variables a b\n.begin\nt2 a b\n", "cut off"),
        ("c.qsim", "2\n0 h 2", "line 2.*from 0 to 1"),
        ("c.qsim", "2\n0 fs 0 1 0.3", "line 2.*2 angles"),
        ("c.qsim", "2\n1 h 0\n0 t 0", "line 3.*cycle"),
        ("c.qsim", "99999999999\n", "limit"),
    ],
)
def test_faults(tmp_path, name, text, message):
    with pytest.raises(cw.InputError, match=message):
        read(tmp_path, name, text)


@pytest.mark.parametrize(
    ("module", "as_circuit", "as_observable"),
    [
        ("cirq.circuits.circuit", "write_text(circuit.to_qasm())", "cirq.PauliSum.wrap"),
        ("pennylane.tape.qscript", "write_text(pennylane.to_openqasm(circuit))", "pauli_rep"),
        ("stim._stim_sse2", "write_text(circuit.to_qasm(open_qasm_version=3))", "replace"),
    ],
)
def test_an_object_of_another_library_gets_the_line_that_converts_it(module, as_circuit, as_observable):
    theirs = type("Subclass", (type("Circuit", (), {"__module__": module}),), {})()
    for call in (cw.sample, cw.reuse, cw.solve, cw.amplitude, cw.read):
        with pytest.raises(cw.InputError, match=re.escape(as_circuit)):
            call(theirs)
    with pytest.raises(cw.InputError, match=as_observable):
        cw.expectation(QuantumCircuit(1), theirs)


def test_so_does_openqasm_in_a_string():
    for call in (cw.sample, cw.solve, cw.read):
        with pytest.raises(cw.InputError, match=re.escape("write_text(text)")):
            call("// a coin\nOPENQASM 2.0;\nqreg q[1];\n")
