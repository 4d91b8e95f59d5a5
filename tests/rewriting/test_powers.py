"""High powers of diagonal gates."""

from decimal import Decimal, localcontext
from math import cos

import pytest
from qiskit import QuantumCircuit
from qiskit.circuit import AnnotatedOperation, PowerModifier
from qiskit.circuit.library import RZGate

import circuitwidth as cw

PI = Decimal("3.14159265358979323846264338327950288419716939937510")
TIMES = 987_654_321_123


def cosine_of_multiple(radians, times):
    with localcontext(prec=50):
        return pytest.approx(cos(Decimal(radians) * times % (2 * PI)), abs=1e-11)


def value(folder, text):
    path = folder / "power.qasm"
    path.write_text(f'OPENQASM 3; include "stdgates.inc"; qubit[10] q; h q[0]; x q[1:9]; {text}')
    return cw.expectation(path, "X0")


@pytest.mark.parametrize(
    "text",
    [
        f"pow({TIMES}) @ p(0.7) q[0];",
        f"pow(-{TIMES}) @ inv @ rz(0.7) q[0];",
        f"ctrl @ pow({TIMES}) @ rz(1.4) q[0], q[1];",
        f"pow({TIMES}) @ cp(0.7) q[1], q[0];",
        f"gate g(t) a, b {{ p(t) a; t b; rz(t) a; }} pow({TIMES}) @ g(0.35) q[0], q[1];",
        f"pow({TIMES // 3}) @ pow(3) @ p(0.7) q[0];",
    ],
)
def test_a_high_power_scales_the_angle_before_it_is_rounded(tmp_path, text):
    assert value(tmp_path, text) == cosine_of_multiple(0.7, TIMES)


def test_so_do_powers_that_are_high_only_together(tmp_path):
    qubits = ", ".join(f"q[{q}]" for q in range(10))
    text = f"pow(900000) @ pow(800000) @ ctrl(9) @ p(0.7) {qubits};"
    assert value(tmp_path, text) == cosine_of_multiple(0.7, 900_000 * 800_000)


def test_so_does_an_annotated_power():
    circuit = QuantumCircuit(1)
    circuit.h(0)
    circuit.append(AnnotatedOperation(RZGate(0.7), PowerModifier(TIMES)), [0])
    assert cw.expectation(circuit, "X") == cosine_of_multiple(0.7, TIMES)


def test_simple_angles_stay_exact_and_a_hidden_rounded_one_is_refused(tmp_path):
    define = "gate g(t) a, b { cx a, b; p(t) b; cx a, b; }"
    assert value(tmp_path, f"ry(0.3) q[5]; {define} pow({TIMES}) @ g(pi/3) q[0], q[1];") == pytest.approx(-1)
    with pytest.raises(cw.InputError, match="magnify the rounding"):
        value(tmp_path, f"{define} pow({TIMES}) @ g(0.7) q[0], q[1];")
