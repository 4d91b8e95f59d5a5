"""A circuit of H and phase gates as OpenQASM, for every coefficient and degree. It reads back as the same terms."""

from collections.abc import Iterable

from circuitwidth.formats.circuits.qasm.writing.angles import decimal
from circuitwidth.formats.circuits.qasm.writing.library import phase_under_controls
from circuitwidth.model.circuit import NAMED_GATES, Circuit
from circuitwidth.model.terms import Coefficient


def to_qasm(circuit: Circuit, version: int, comments: Iterable[str] = ()) -> str:
    definitions: dict[str, str] = {}
    statement = _statement_2 if version == 2 else _statement_3
    body = []
    for wires, coefficient in circuit.gates:
        operands = ", ".join([f"q[{wire}]" for wire in wires])
        if coefficient is None:
            body.append(f"h {operands};")
        elif wires or circuit.qubits or version == 3:
            body.append(statement(len(wires), coefficient, operands, definitions))
    library, register = ("qelib1.inc", "qreg q[{}];") if version == 2 else ("stdgates.inc", "qubit[{}] q;")
    lines = [
        f"OPENQASM {version}.0;",
        *(f"// {comment}" for comment in comments),
        f'include "{library}";',
        *definitions.values(),
        *[register.format(circuit.qubits)] * bool(circuit.qubits),
        *body,
    ]
    return "\n".join(lines) + "\n"


def _angle(coefficient: Coefficient) -> str:
    signed = coefficient - 2 if coefficient > 1 else coefficient
    if signed.denominator > 1 << 30:
        return f"{decimal(float(signed))}*pi"
    factor = {1: "", -1: "-"}.get(signed.numerator, f"{signed.numerator}*")
    return f"{factor}pi" + f"/{signed.denominator}" * (signed.denominator > 1)


def _statement_3(degree: int, coefficient: Coefficient, operands: str, definitions: dict[str, str]) -> str:
    if degree == 0:
        return f"gphase({_angle(coefficient)});"
    if degree < 3:
        gate = NAMED_GATES.get((degree, coefficient)) or f"{'c' * (degree - 1)}p({_angle(coefficient)})"
        return f"{gate} {operands};"
    return f"ctrl({degree - 1}) @ {'z' if coefficient == 1 else f'p({_angle(coefficient)})'} {operands};"


def _statement_2(degree: int, coefficient: Coefficient, operands: str, definitions: dict[str, str]) -> str:
    if name := NAMED_GATES.get((degree, coefficient)):
        if name == "ccz":
            definitions[name] = "gate ccz a, b, c { h c; ccx a, b, c; h c; }"
        return f"{name} {operands};"
    name = {0: "globalphase", 1: "u1", 2: "cu1"}.get(degree, f"c{degree - 1}phase")
    if degree == 0:
        definitions[name] = "gate globalphase(theta) a { u1(theta) a; x a; u1(theta) a; x a; }"
    elif degree > 2 and name not in definitions:
        definitions[name] = phase_under_controls(name, degree)
    return f"{name}({_angle(coefficient)}) {operands or 'q[0]'};"
