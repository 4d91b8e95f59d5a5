"""OpenQASM as the language defines it, and as other programs write it."""

import math
import random

import numpy as np
import openqasm3
import pytest
from qiskit import QuantumCircuit, qasm2, qasm3
from qiskit.circuit.random import random_circuit
from qiskit.quantum_info import Operator, Statevector

import circuitwidth as cw
from circuitwidth.api.sources import as_circuit
from circuitwidth.errors import ignore_note
from circuitwidth.formats.circuits.qasm.reader import parse_qasm
from circuitwidth.model.program import MEASURE, Controlled, Standard

from reference import unitary

TWO = 'OPENQASM 2.0;\ninclude "qelib1.inc";\n'
THREE = 'OPENQASM 3.0;\ninclude "stdgates.inc";\n'


def matrix(text):
    return unitary(as_circuit(parse_qasm(text, ignore_note)))


def by_qiskit(gates, qubits=4):
    loaded = qasm2.loads(f"{TWO}qreg q[{qubits}];{gates}", custom_instructions=qasm2.LEGACY_CUSTOM_INSTRUCTIONS)
    return Operator(loaded).data


PROGRAMS = {
    "gate g(z, a) w { rx(z) w; p(a) w; } g(0.2, 0.9) q[1];": "rx(0.2) q[1]; p(0.9) q[1];",
    "gate g(n) w { rx(n / 2) w; } g(1) q[0];": "rx(0.5) q[0];",
    "t q[-1]; h q[:1]; s q[2:]; x q[-2:-1];": "t q[3]; h q[0]; h q[1]; s q[2]; s q[3]; x q[2]; x q[3];",
    "cx q[0:2:3], q[3:-2:0]; h q[{3, 0}];": "cx q[0], q[3]; cx q[2], q[1]; h q[3]; h q[0];",
    "let r = q[2:3] ++ q[0:0]; let one = r[1]; ccx r[0], one, r[-1];": "ccx q[2], q[3], q[0];",
    "cx q[0], q[1:3];": "cx q[0], q[1]; cx q[0], q[2]; cx q[0], q[3];",
    "for uint i in [3:-2:0] rx(i) q[i];": "rx(3) q[3]; rx(1) q[1];",
    "for float a in {0.5, 1} { ry(a / 2) q[0]; }": "ry(0.75) q[0];",
    "for int i in [1:0] { h q; } for int i in [1:3] { t q[0]; gphase(pi); } gphase(pi);": "p(3*pi/4) q[0];",
    "float a = 0; for int i in [1:3] { a += 0.25; rx(a) q[0]; }": "rx(1.5) q[0];",
    "for int i in [0:1] { for int j in [0:1] { rx(0.1 * (i + 1)) q[0]; } }": "rx(0.6) q[0];",
    "for int i in [0:2] { for int j in [0:1] { rx(0.5) q[j]; } }": "rx(1.5) q[0]; rx(1.5) q[1];",
    "int i = 0; while (true) { i += 1; if (i == 2) continue; if (i > 3) break; h q[i]; }": "h q[1]; h q[3];",
    "int i = 0; h q[i]; i = 1; h q[i]; rx(i) q[2]; i = 2; rx(i) q[2];": "h q[0]; h q[1]; rx(3) q[2];",
    "if (1 > 2) x q[0]; else if (2 > 3 || !false) y q[0]; else z q[0];": "y q[0];",
    "switch (5 % 3) { case 0, 1 { x q[0]; } case 2 { h q[0]; } default { y q[0]; } }": "h q[0];",
    "def f(int n) -> int { if (n < 2) return 1; return n * f(n - 1); } rx(f(3)) q[0];": "rx(6) q[0];",
    "def pair(qubit[2] r, float a) { cp(a) r[0], r[1]; } pair(q[{3, 1}], 1);": "cp(1) q[3], q[1];",
    "def fill(mutable array[int, #dim=1] a) { a[1] = sizeof(a); } array[int, 3] a = {0, 0, 0}; fill(a); h q[a[1]];": (
        "h q[3];"
    ),
    "array[float[64], 2, 2] a = {{0.1, 0.2}, {0.3, 0.4}}; rx(a[1, 0] + a[0][1]) q[0];": "rx(0.5) q[0];",
    'bit[4] b = "0110"; for int i in [0:3] { if (b[i]) x q[i]; } rx(int(b)) q[0];': "x q[1]; x q[2]; rx(6) q[0];",
    "uint[4] n = 0b0011; n <<= 3; n[0] = 1; rx(n) q[0]; rx(~n) q[1]; rx(popcount(n) + rotl(n, 1)) q[2];": (
        "rx(9) q[0]; rx(6) q[1]; rx(5) q[2];"
    ),
    "int[4] n = 9; rx(n) q[0]; rx(-7 / 2) q[1]; rx(-2 ** 2) q[2]; rx(6 ^ 3) q[3];": (
        "rx(-7) q[0]; rx(-3) q[1]; rx(-4) q[2]; rx(5) q[3];"
    ),
    "angle[3] a = -0.8; rx(a) q[0]; a >>= 1; rx(a + a + a) q[1];": "rx(7*pi/4) q[0]; rx(pi/4) q[1];",
    "rx(real((1 + 2im) * 1im) + log(euler) + floor(2.5) + mod(7, 4) + tau / π) q[0];": "rx(6) q[0];",
    "negctrl @ ctrl @ x q[0], q[1], q[2];": "x q[0]; ccx q[0], q[1], q[2]; x q[0];",
    "ctrl @ gphase(0.4) q[2]; inv @ pow(2) @ t q[0]; ctrl @ inv @ s q[0], q[1];": (
        "p(0.4) q[2]; sdg q[0]; cp(-pi/2) q[0], q[1];"
    ),
    "pow(0.5) @ p(3 * pi / 2) q[0]; pow(0.5) @ z q[1]; pow(0.5) @ x q[2];": "p(-pi/4) q[0]; s q[1]; sx q[2];",
    "pow(2 ** 35 + 1) @ t q[0];": "t q[0];",
    "gate g a, b { h a; cx a, b; gphase(pi); } inv @ g q[0], q[1]; gphase(pi);": "cx q[0], q[1]; h q[0];",
    "gate g a { for int i in [1:2] { rx(i) a; } } g q[0];": "rx(3) q[0];",
    "gate cx a, b { cz a, b; } gate x a { h a; } cx q[0], q[1]; x q[2];": "cz q[0], q[1]; h q[2];",
    "@bind x y\nh q[0];\npragma any thing; at all\nbox[10ns] { delay[4dt] q; barrier; t q[0]; }": "h q[0]; t q[0];",
    "output bit[4] c; h q[0]; c = measure q; int n = int(c) + 1; end; h q;": "h q[0];",
}


@pytest.mark.parametrize("program", PROGRAMS, ids=range(len(PROGRAMS)))
def test_the_unitary_part_of_the_language(program):
    text = f"{THREE}qubit[4] q;\n{program}"
    assert openqasm3.parse(text).statements  # the reference parser takes it too
    np.testing.assert_allclose(matrix(text), by_qiskit(PROGRAMS[program]), atol=1e-11)


@pytest.mark.parametrize(
    ("text", "plain"),
    [
        ("OPENQASM 3;\nh $1; cnot $1, $0; vi $0; zz(0.3) $0, $1;", "h q[1]; cx q[1],q[0]; sxdg q[0]; rzz(0.3) q[0],q[1];"),
        ("qubit[2] q; cphaseshift01(0.3) q[0], q[1];", "x q[0]; cp(0.3) q[0], q[1]; x q[0];"),
        ("qubit[2] q; ms(0, 0, 0.3) q[0], q[1]; gpi(0) q[0];", "rxx(0.3) q[0], q[1]; x q[0];"),
        ("qubit[2] q;\n#pragma braket unitary([[1.0,0,0,0], [0,1.0im,0,0], [0,0,1,0], [0,0,0,1im]]) q[1], q[0]", "s q[0];"),
        ('OPENQASM 2.0; include "hqslib1.inc"; qreg q[2]; U1q(1, 0) q[0]; ZZ q[0],q[1];', "rx(1) q[0]; rzz(pi/2) q[0],q[1];"),
        (TWO + "qreg q[2]; gphase(0.5) q[0],q[1]; gphase(-0.5) ; rx(1/2 + 2^-1) q[0];", "rx(1) q[0];"),
        ("qreg qubit[1]; qreg x[1]; x x; rx(pi*0.25) qubit[0]; rx(0.5*pi) qubit[0];", "x q[1]; rx(0.75*pi) q[0];"),
    ],
)  # fmt: skip
def test_dialects(text, plain):
    np.testing.assert_allclose(matrix(text), by_qiskit(plain, 2), atol=1e-11)


@pytest.mark.parametrize("export", [qasm2.dumps, qasm3.dumps])
def test_what_qiskit_exports_reads_back_as_the_same_state(export):
    for seed in range(60):
        circuit = random_circuit(random.Random(seed).randint(1, 5), 4, seed=seed)
        found = matrix(export(circuit))[:, 0]
        assert abs(np.vdot(found, Statevector(circuit).data)) == pytest.approx(1, rel=1e-10), seed


def test_gates_stay_as_they_were_written():
    text = THREE + "qubit[2] q; bit[2] c;\ncrx(0.5) q[1], q[0];\nnegctrl @ h q[0], q[1];\nc[1] = measure q[0];"
    assert [operation[:4] for operation in parse_qasm(text, ignore_note).operations] == [
        (Standard("crx", (0.5,)), (1, 0), 4, ()),
        (Controlled(Standard("h"), 1, 0), (0, 1), 5, ()),
        (MEASURE, (0,), 6, (1,)),
    ]


@pytest.mark.parametrize(
    ("statement", "is_noted"),
    [
        ("rx(1/2*pi) q[0];", True),
        ("float a = 3/4; rx(a) q[0];", True),
        ("pow(1/2) @ x q[0];", True),
        ("rx(4/2*pi/3) q[3/2]; int n = 3/2; rx(n) q[0];", False),
    ],
)
def test_an_integer_quotient_in_an_angle_is_noted(statement, is_noted):
    notes = []
    parse_qasm(f"{THREE}qubit[2] q; {statement}", notes.append)
    assert any("line 3" in note and "division" in note for note in notes) == is_noted


@pytest.mark.parametrize(
    ("program", "message"),
    [
        ("bit c = measure q[0];\nif (c) x q[1];", "line 5.*conditional depends on a measurement"),
        ("bit[2] c = measure q[0:1];\nrx(int(c)) q[2];", "line 5.*angle depends on a measurement"),
        ("input int n;\nh q[n];", "line 5.*'n', which is unbound"),
        ("input float a;\n\nrx(2 * a) q[0];", "line 6.*unbound"),
        ("extern f(int) -> float;\nrx(f(1)) q[0];", "line 5.*extern function 'f'"),
        ("\ndefcal x $0 { play(a, b); }", "line 5.*pulse"),
        ("#pragma braket noise bit_flip(0.1) q[0]", "line 4.*noise"),
        ("while (true) { }", "limit"),
        ("def f(int n) { f(n + 1); } f(0);", "limit"),
        ("gate g a { g a; } g q[0];", "limit"),
        ("for int i in [0:10**12] { rx(i) q[0]; }", "limit"),
        ("for int i in [0:10**6] { for int j in [0:10**6] { h q; } }", "limit"),
        ("rx(9**9**9) q[0];", "limit"),
        ("pow(10**9) @ h q[0];", "limit"),
        ("array[int, 100000, 100000] a;", "limit"),
        ("rx(" + "1+" * 60_000 + "1) q[0];", "limit"),
        ("h $1;", "physical"),
        ("ctrl(7) @ x q[0], q[1];", "7 control qubits"),
        ("h q[4];", "out of range"),
        ("cx q[0], q[1]; cx q[1], q[1];", "same qubit twice"),
        ("cx q, q[0];", "same qubit twice"),
        ("cx q[0:1], q[1:3];", "differ in size"),
        ("rx(0.5) q[0]; rx(0.5, 0.25) q[0];", "takes 1 parameters"),
        ("const int n = 1; n = 2;", "assigned"),
        ("rx(1.0 / 0) q[0];", "division by zero"),
        ("break;", "nothing for 'break'"),
        ("for int i in [0:1] { h q", "cut off"),
        ("/* h q;", "never closed"),
    ],
    ids=lambda text: text[:30],
)
def test_refusals_give_the_cause_and_the_line(program, message):
    with pytest.raises(cw.InputError, match=message):
        as_circuit(parse_qasm(f"{THREE}qubit[4] q;\n{program}", ignore_note))


def test_a_qubit_that_is_reset_forgets_its_input():
    circuit = QuantumCircuit(1)
    circuit.reset(0)
    circuit.h(0)
    assert cw.amplitude(circuit, 1, 1) == pytest.approx(math.sqrt(0.5))
