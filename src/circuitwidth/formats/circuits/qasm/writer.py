"""OpenQASM 2 that Qiskit's default loader accepts, and OpenQASM 3, for every coefficient and degree."""

from collections.abc import Iterable, Iterator, Sequence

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
        mantissa, marker, exponent = repr(float(signed)).partition("e")
        return f"{mantissa if '.' in mantissa else mantissa + '.0'}{marker}{exponent}*pi"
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
        qubits = [f"a{i}" for i in range(degree)]
        definitions[name] = f"gate {name}(theta) {', '.join(qubits)} {{ {' '.join(_many_controls(qubits))} }}"
    return f"{name}({_angle(coefficient)}) {operands or 'q[0]'};"


def _many_controls(qubits: Sequence[str]) -> Iterator[str]:
    """A controlled phase in quadratically many gates and with no ancilla (Barenco et al., 1995, lemma 7.5)."""
    *controls, target = qubits
    angle = "theta"
    for halvings in range(1, len(controls)):
        last = controls.pop()
        angle = f"theta/{2**halvings}" if halvings < 30 else f"theta/2.0^{halvings}"
        flip = _toffoli(controls, last, [target, *qubits[len(controls) + 1 : -1]])
        yield from (f"cu1({angle}) {last}, {target};", *flip, f"cu1(-{angle}) {last}, {target};", *flip)
    yield f"cu1({angle}) {controls[0]}, {target};"


def _toffoli(controls: Sequence[str], target: str, spare: Sequence[str]) -> list[str]:
    """X under many controls. The spare qubits may hold anything and are given back (lemmas 7.2 and 7.3)."""
    count = len(controls)
    if count <= 2:
        return [f"{'c' * count}x {', '.join(controls)}, {target};"]
    if len(spare) < count - 2:
        first, second = controls[: (count + 1) // 2], controls[(count + 1) // 2 :]
        return 2 * [*_toffoli(first, spare[0], [*second, target]), *_toffoli([*second, spare[0]], target, first)]
    rungs = [*spare[: count - 2], target]
    down = [f"ccx {controls[i]}, {rungs[i - 2]}, {rungs[i - 1]};" for i in range(count - 1, 1, -1)]
    return 2 * [*down, f"ccx {controls[0]}, {controls[1]}, {rungs[0]};", *down[:0:-1]]
