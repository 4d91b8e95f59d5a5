"""The rules of OpenQASM 3's chapters on types, classical instructions and subroutines."""

import math
import random

import pytest
from qiskit import qasm3

import circuitwidth as cw
from circuitwidth.errors import ignore_note
from circuitwidth.formats.circuits.qasm.reader import parse_qasm
from circuitwidth.model.program import Store

from dynamic import Generator, alike, distribution

HEAD = 'OPENQASM 3.0; include "stdgates.inc"; qubit[4] q;\n'
TURN = math.tau


def shown(program):
    """Each `show(x);` is a rotation by x."""
    text = HEAD + "def show(float v) { rx(v) q[0]; }\n" + program
    return [gate.parameters[0] for gate, *_ in parse_qasm(text, ignore_note).operations if not isinstance(gate, Store)]


def each(*expressions):
    return " ".join(f"show({expression});" for expression in expressions)


RULES = {
    # Integers
    "unsigned operations wrap at their width": (
        "uint[3] a = 6; uint[3] b = 5;" + each("a + b", "b - a", "a * b", "-a", "b ** b", "(a + b) / b", "(b - a) >> 1"),
        [3, 7, 6, 2, 5, 0, 3],
    ),
    "the wider type wins": ("uint[3] a = 7; uint[5] b = 30; int c = 2;" + each("a + b", "a + c", "a + 1"), [5, 9, 8]),
    "of equal widths the unsigned one wins": ("uint[8] a = 1; int[8] b = -2;" + each("a + b", "a < b", "b / a"), [255, 1, 254]),
    "64 bits are as wide as a literal": ("uint[64] a = 0;" + each("(a - 1) >> 62", "a - 1 > 0"), [3, 1]),
    "a plain uint below 0 is meant as negative": (
        "uint i = 1; uint j = 3; array[int, 3] a = {4, 5, 6};" + each("i - j", "-i * 0.5", "a[-i]", "2.0 ** -j", "i - j > 0"),
        [-2, -0.5, 6, 0.125, 1],
    ),
    "assignment wraps": ("uint[3] a = 13; int[3] b = 5; a -= 6; b *= 3;" + each("a", "b"), [7, -1]),
    "division goes towards 0": (each("-7 / 2", "-7 % 3", "7 % -3", "mod(7.5, 2)", "int(-2.9)"), [-3, -1, 1, 1.5, -2]),
    "casts between signs keep the bits": ("int[5] a = -3;" + each("uint[5](a)", "int[5](uint[5](a))"), [29, -3]),
    "operations on bits keep the type": (
        "uint[5] a = 18; uint[5] b = 3;"
        + each("~(a | b)", "~(a & 2)", "~(a >> 1)", "(a ^ b) << 1", "~rotr(a, 1)", "rotl(a + b, 1)", "popcount(~(a - b))"),
        [12, 29, 22, 2, 22, 11, 1],
    ),
    "a rotation keeps the sign": ("int[4] a = 5;" + each("rotl(a, 1)", "rotr(a, -1)", "rotl(a, 4)"), [-6, -6, 5]),
    # Bits and truth values
    "registers": (
        'bit[5] a = "10_011"; bit[5] b = "00110";' + each("a << 1", "a >> 4", "a & b", "~(a ^ b)", "~(3 | b)", "rotl(a, 2)", "a > b"),
        [6, 1, 2, 10, 24, 14, 1],
    ),
    "a single bit is a truth value": ("bit a = 2; bool b = a; bit[3] c = true;" + each("a", "b", "~b", "c", "int[8](a)"), [1, 1, 0, 1, 1]),
    "bits are two's complement": ('bit[3] a = "110";' + each("int[3](a)", "uint[3](a)", "int(a)"), [-2, 6, 6]),
    "bits of a number": (
        'int[8] a = 6; a[5:7] = "101"; a[0:2:3][0] = 1;' + each("a", "a[-1]", "a[0:2:7]", "a[7:-1:5]", "a[{2, 3}]"),
        [-89, 1, 3, 5, 1],
    ),
    "membership": ("int i = 3;" + each("i in {1, 3}", "i + 1 in {1, 3}"), [1, 0]),
    "logic stops early": ("def f() -> bool { show(9); return true; }" + each("false && f()", "true || f()", "true && f()"), [0, 1, 9, 1]),
    "precedence": (each("2 ** 3 ** 2", "-2 ** 2", "1 << 1 + 1", "1 | 2 ^ 3 & 1", "1 < 2 == 1", "8 / 2 / 2"), [512, -4, 4, 3, 1, 2]),
    # Angles and floats
    "angles round to the nearest, and ties to even": (
        each(*(f"angle[2]({eighths} * pi / 4)" for eighths in (1, 3, 5, 7, 1.1, -1.1))),
        [0, TURN / 2, TURN / 2, 0, TURN / 4, 3 * TURN / 4],
    ),
    "angles narrow the same way, and widen by padding": (
        'angle[4] a = angle[4]("0010"); angle[4] b = angle[4]("0110");' + each("angle[2](a)", "angle[2](b)", "bit[6](angle[6](b))"),
        [0, TURN / 2, 24],
    ),
    "angles wrap like their bits": (
        "angle[3] a = 5 * pi / 4; angle[3] b = 3 * pi / 2; uint[3] n = 3;"
        + each("a + b", "a - b", "n * a", "a / n", "-a", "~a", "a << 1", "rotr(a, 1)", "a & b"),
        [steps * TURN / 8 for steps in (3, 7, 7, 1, 3, 2, 2, 6, 4)],
    ),
    "a quotient of angles is unsigned": ("angle[3] a = pi; angle[3] b = pi / 4;" + each("a / b", "~(a / b)", "2 * a < a"), [4, 3, 1]),
    "narrow floats round in each operation": (
        "float[32] a = 16777216; float[32] b = 1; float[16] c = 0.1;" + each("a + b - a", "a + 1.0 - a", "c"),
        [0, 1, 0.0999755859375],
    ),
    "complex numbers": (
        "complex[float[16]] a = 0.1 + 2im; complex b = (1 + 2im) / 1im;" + each("real(a)", "imag(b)", "imag(sqrt(-4 + 0im))"),
        [0.0999755859375, -1, 2],
    ),
    # Arrays and aliases
    "assignment copies": (
        "array[int, 2] a = {1, 2}; array[int, 2, 2] m = {{0, 0}, {3, 4}}; m[0] = a; array[int, 2] b = a; a[0] = 9;"
        + each("m[0, 0]", "b[0]"),
        [1, 1],
    ),
    "slices that overlap are read before they are written": (
        "array[int, 3, 1] m = {{1}, {2}, {3}}; m[1:2] = m[0:1];" + each("m[0, 0]", "m[1, 0]", "m[2, 0]"),
        [1, 1, 2],
    ),
    "joining copies": (
        "array[int, 1, 1] a = {{1}}; array[int, 2, 1] b = a ++ a; b[0, 0] = 5;" + each("a[0, 0]", "b[1, 0]"),
        [1, 1],
    ),
    "a slice of a slice is assigned to": (
        "array[int, 3, 2] m = {{1, 2}, {3, 4}, {5, 6}}; m[1:2][0] = {7, 8}; m[0:1, 1] = {0, 0};"
        + each("m[1, 0]", "m[2, 0]", "m[0, 1]", "m[2, 1]"),
        [7, 5, 0, 6],
    ),
    "bits of an element": ("array[uint[4], 2] a = {0, 9}; a[0][1] = 1;" + each("a[0]", "a[1][2:3]"), [2, 2]),
    "an alias of bits is a reference": (
        'bit[3] a = "000"; bit[2] b = "00"; let r = a[1:2] ++ b; r[0] = 1; b[1] = 1; for bit v in r { show(v); } show(a);',
        [1, 0, 0, 1, 2],
    ),
    # Loops and branches
    "the loop's variable is a copy": (
        "array[int, 2] a = {1, 2}; for int v in a { v += 5; } for int i in [0:1] { show(i); i = 7; } show(a[0]);",
        [0, 1, 1],
    ),
    "a block's variable hides an outer one": ("int a = 1; if (true) { int a = 2; show(a); } show(a);", [2, 1]),
    "a jump from an inner loop leaves the outer one running": (
        "def f() { for int j in [0:5] { for int k in [0:5] { return; } } }"
        "int n = 0; for int i in [0:2] { n += 2; f(); for int j in [0:1] { break; } } show(n);",
        [6],
    ),
    "cases do not fall through": ("switch (1) { case 1 { show(1); } case 2 { show(2); } } switch (3) { case 1 { show(1); } }", [1]),
    "end stops from anywhere": ("def f() { for int i in [0:3] { show(1); end; } } f(); show(2);", [1]),
    # Subroutines
    "scalars go by value": (
        'def f(int n, bit[2] b) { n = 5; b[0] = 1; } int n = 1; bit[2] b = "00"; f(n, b);' + each("n", "b"),
        [1, 0],
    ),
    "arguments and results are cast": ("def f(uint[2] n) -> uint[3] { return n * 5; } show(f(7));", [7]),
    "arrays and their slices go by reference": (
        "def f(mutable array[int[8], #dim = 1] a) { a[-1] += 1; } def g(mutable array[int[8], 2] a) { f(a[0:0]); }"
        "array[int[8], 2, 3] m = {{0, 0, 0}, {0, 0, 0}}; f(m[0]); f(m[1][0:1]); g(m[0:1, 0]);"
        + each("m[0, 2]", "m[1, 1]", "m[0, 0]", "m[1, 0]"),
        [1, 1, 1, 0],
    ),
    "sizes": (
        "def f(readonly array[int, #dim = 2] a) -> int { return 10 * sizeof(a) + sizeof(a, 1); } array[int, 4, 3] m;"
        + each("f(m)", "f(m[1:2])"),
        [43, 23],
    ),
}  # fmt: skip


@pytest.mark.parametrize("rule", RULES)
def test_rules(rule):
    program, expected = RULES[rule]
    assert shown(program) == pytest.approx(expected, rel=1e-15, abs=0)


REFUSED = {
    "def f(readonly array[int, 1] a) { a[0] = 1; } array[int, 1] a; f(a);": "read-only",
    "def f(mutable array[int, 2] a) { a[0] = 1; } array[int, 1] a; f(a ++ a);": "read-only",
    "def f(mutable array[int, #dim = 2] a) { } array[int, 1] a; f(a);": "2 dimensions",
    "array[int, 2] a; array[int, 3] b; a = b;": "2 elements",
    "array[int, 2] a; let b = a;": "`let` is supported",
    "let r = q[0:1] ++ q[1:2];": "part of itself",
    'bit[2] a = "01"; bit[3] b = "001"; a = a & b;': "one size",
    'bit[4] a = "0110"; uint[2] b = uint[2](a);': "take a slice",
    'bit[2] a; a[1:0] = "11";': "holds no index",
    "angle[4] a = pi; int b = int(a);": "an angle cannot",
    'angle[4] a = angle[4]("01");': "2 bits cannot",
    "x q[0:4];": "out of range",
    "switch (1) { case 1, 2 { } case 2 { } }": "same value",
    "def f() { break; } for int i in [0:1] { f(); }": "outside a loop",
    "duration d = 5ns; rx(d / 1ns) q[0];": "a duration",
    # What a measurement decides
    "bit[2] c = measure q[0:1]; if (popcount(c) == 1) x q[2];": "through arithmetic",
    "bit c = measure q[0]; int n = 0; if (c) n = 1; x q[n];": "index depends on a measurement",
    "bit c = measure q[0]; int n = 0; while (c) { x q[n]; n = 1; c = measure q[0]; }": "index depends on a measurement",
    "bit c = measure q[0]; bool old = c; c = measure q[1]; if (old) x q[2];": "no bit of the top level holds",
    "def f(qubit a) { bit b = measure a; if (b) x a; } f(q[0]);": "no bit of the top level holds",
    "bit c = measure q[0]; if (c) end;": "'end' under a condition",
    "def f() -> bool { x q[1]; return true; } bit c = measure q[0]; if (c && f()) x q[2];": "subroutine after &&",
    "measure q[0];": "stored in no bit",
    "bit[2] c = measure q[0:1]; c = rotl(c, 1);": "exchanges bits",
    "bit c = measure q[0]; c ^= measure q[1];": "no formula",
    "bit c; bit d; if (true) { bit b = measure q[0]; c = measure q[1]; d = c; c = b; }": "after its bit was used again",
    "bit c = measure q[1]; bit d; if (true) { bit b = measure q[0]; if (c) d = b; }": "only under a condition",
}


@pytest.mark.parametrize("program", REFUSED, ids=range(len(REFUSED)))
def test_refusals_name_the_cause_and_the_line(tmp_path, program):
    (tmp_path / "in.qasm").write_text(HEAD + program)
    with pytest.raises(cw.InputError, match=f"in.qasm, line 2: .*{REFUSED[program]}"):
        cw.reuse(tmp_path / "in.qasm")


# Qubits 0 and 3 are 1. Each program gives one outcome, with bit 0 last.
DYNAMIC = {
    "bit[4] c; c[1:2][0] = measure q[0]; let r = c[{3, 0}]; r = measure q[2:3];": "0011",
    "bit[2] c; c[1:-1:0] = measure q[0:1];": "10",
    "def m(qubit[2] r) -> bit[2] { bit[2] b; b[1] = measure r[0]; b[0] = measure r[1]; return b; } bit[2] c = m(q[0:1]);": "10",
    "bit[3] c; c[0] = measure q[0]; c[1] = c[0]; c[0] = measure q[1]; c[2] = c[1] ^ c[0];": "110",
    "bit[3] c; c[0] = measure q[0]; c <<= 1; c = ~c;": "101",
    'bit[2] c = "11"; c[0] = measure q[1];': "10",
    "bit[2] c; c[0] = measure q[0]; if (c == 0) x q[0]; else if (c[0] && !c[1]) x q[1]; else x q[2]; c = measure q[1:2];": "01",
    "bit[2] c = measure q[2:3]; if (int[2](c) == -2) x q[1]; if (uint[2](c) > 2) x q[2]; c = measure q[1:2];": "01",
    "bit[2] c = measure q[2:3]; int n = int(c); switch (n) { case 0, 1 { x q[0]; } case 2 { x q[1]; } } c = measure q[0:1];": "11",
    "bit[2] c = measure q[2:3]; switch (uint(c)) { case 2 { c = measure q[0:1]; } case 1 { c[1] = 1; } default { c = 0; } }": "01",
    "bit c = measure q[0]; bit d; if (c) { c = measure q[1]; x q[2]; } else { x q[1]; } d = measure q[2];": "10",
    "def fix(bit b, qubit a) { if (b) x a; } bit[2] c; c[0] = measure q[0]; fix(c[0], q[1]); c[1] = measure q[1];": "11",
    "bit c = 1; bit d; while (c) { d = measure q[1]; c = measure q[0]; reset q[0]; x q[1]; }": "10",
    "bit[2] c; while (true) { x q[0]; c[0] = measure q[0]; if (c[0]) break; x q[1]; } c[1] = measure q[1];": "11",
    "bit[2] c; for int i in [1:3] { x q[0]; c[0] = measure q[0]; if (!c[0]) continue; x q[1]; } c[1] = measure q[1];": "10",
    "bit[2] c; c[0] = measure q[0]; for int i in [1:3] { if (c[0]) x q[1]; } c[1] = measure q[1];": "11",
}


@pytest.mark.parametrize("program", DYNAMIC, ids=range(len(DYNAMIC)))
def test_each_bit_gets_its_own_measurement(tmp_path, program):
    source, out = tmp_path / "in.qasm", tmp_path / "out.qasm3"
    source.write_text(HEAD + "x q[{0, 3}];" + program)
    result = cw.reuse(cw.read(source))
    result.save(out)
    for circuit in (result.circuit, cw.reuse(out).circuit):
        assert distribution(circuit)[int(DYNAMIC[program], 2)] == pytest.approx(1)


def test_what_qiskit_exports_of_a_dynamic_circuit(tmp_path):
    compared = 0
    for seed in range(25):
        generator = Generator(random.Random(seed))
        generator.parameters, generator.gate = [], lambda: generator.standard_gate(3)  # noqa: B023
        circuit = generator.build(8)
        # The exporter moves a bit that is in no register, and that of Qiskit 2.2 writes names that are not allowed.
        if circuit.num_clbits == 5 and not {"1st", "pi"} & {
            register.name for register in circuit.cregs + circuit.qregs
        }:
            (tmp_path / "in.qasm").write_text(qasm3.dumps(circuit))
            assert distribution(cw.reuse(tmp_path / "in.qasm", threads=1).circuit) == alike(distribution(circuit)), seed
            compared += 1
    assert compared > 10


def test_a_dynamic_circuit_is_read_but_has_no_amplitude(tmp_path):
    (tmp_path / "in.qasm").write_text(HEAD + "bit c = measure q[0];\nif (c) x q[1];")
    circuit = cw.read(tmp_path / "in.qasm")
    for function in (cw.solve, cw.amplitude, cw.extract):
        with pytest.raises(cw.InputError, match=r"in\.qasm, line 3: the conditional"):
            function(circuit)


def sampled(tmp_path, library, text):
    path = tmp_path / "bits.qasm"
    path.write_text(f'OPENQASM 2.0; include "{library}.inc"; qreg q[3]; creg m[3]; creg a[3]; creg b[3]; {text}')
    return list(cw.sample(path, 20))


@pytest.mark.parametrize(
    ("text", "wanted"),
    [
        ("a = 5; b = a ^ 6;", "011 101 011"),
        ("a = 6; b = (a ^ m) & 6;", "100 110 011"),
        ("a = 6; b = a ^ m & 1 | 2 ^ 2;", "111 110 011"),
        ("a = 1; a ^= 3; b = a ** 2;", "100 010 011"),
        ("a[1] = m[0] ^ m[1] ^ m[2]; a[2] = m[0] ^ m[2];", "000 100 011"),
        ("if (m[0] ^ m[2]) rx(pi * 1^3) q[2]; measure q -> a;", "000 111 011"),
    ],
)
def test_the_caret_of_pytket_is_exclusive_or_on_bits_and_a_power_in_angles(tmp_path, text, wanted):
    assert sampled(tmp_path, "hqslib1", f"x q[0]; x q[1]; measure q -> m; {text}") == [wanted]


def test_without_its_library_a_caret_on_bits_is_refused(tmp_path):
    assert sampled(tmp_path, "qelib1", "m = 4; if (m == 2^2) x q; measure q -> a;") == ["000 111 100"]
    with pytest.raises(cw.InputError, match="power or exclusive or"):
        sampled(tmp_path, "qelib1", "a[0] = a[1] ^ a[2];")
