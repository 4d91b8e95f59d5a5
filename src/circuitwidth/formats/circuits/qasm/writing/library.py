"""The standard gates that each version's include file has, and definitions for the others."""

from collections.abc import Iterator, Sequence

_IN_BOTH = "ccx ch crz cx cy cz h id rx ry rz s sdg t tdg u1 u2 u3 x y z"
INCLUDED = {
    2: frozenset(f"{_IN_BOTH} cu1 cu3".split()),
    3: frozenset(f"{_IN_BOTH} cp crx cry cswap cu p swap sx".split()),
}
INCLUDE_FILES = {2: "qelib1.inc", 3: "stdgates.inc"}

ANGLES, QUBITS = ("t0", "t1", "t2", "t3"), ("a", "b", "c", "d")
_C3SX = """h d; cp(pi/8) a, d; cx a, b; cp(-pi/8) b, d; cx a, b; cp(pi/8) b, d; cx b, c; cp(-pi/8) c, d; cx a, c;
    cp(pi/8) c, d; cx b, c; cp(-pi/8) c, d; cx a, c; cp(pi/8) c, d; h d"""
_RCCCX = """h d; t d; cx c, d; tdg d; h d; cx a, d; t d; cx b, d; tdg d; cx a, d; t d; cx b, d; tdg d;
    h d; t d; cx c, d; tdg d; h d"""
# Each has Qiskit's matrix, with its global phase.
BODIES = {
    "c3sx": _C3SX,
    "ccz": "h c; ccx a, b, c; h c",
    "cp": "cu1(t0) a, b",
    "crx": "h b; crz(t0) a, b; h b",
    "cry": "ry(t0/2) b; cx a, b; ry(-t0/2) b; cx a, b",
    "cs": "cp(pi/2) a, b",
    "csdg": "cp(-pi/2) a, b",
    "cswap": "cx c, b; ccx a, b, c; cx c, b",
    "csx": "h b; cp(pi/2) a, b; h b",
    "cu": "u1(t3) a; cu3(t0, t1, t2) a, b",
    "cu1": "cp(t0) a, b",
    "cu3": "cp(t2) a, b; cry(t0) a, b; cp(t1) a, b",
    "dcx": "cx a, b; cx b, a",
    "ecr": "rzx(pi/2) a, b; x a",
    "iswap": "s a; s b; cz a, b; swap a, b",
    "p": "u1(t0) a",
    "r": "rz(-t1) a; rx(t0) a; rz(t1) a",
    "rcccx": _RCCCX,
    "rccx": "h c; t c; cx b, c; tdg c; cx a, c; t c; cx b, c; tdg c; h c",
    "rxx": "cx a, b; rx(t0) a; cx a, b",
    "ryy": "sdg a; sdg b; rxx(t0) a, b; s a; s b",
    "rzx": "h b; rzz(t0) a, b; h b",
    "rzz": "cx a, b; rz(t0) b; cx a, b",
    "swap": "cx a, b; cx b, a; cx a, b",
    "sx": "h a; s a; h a",
    "sxdg": "h a; sdg a; h a",
    "u": "u1(t2) a; ry(t0) a; u1(t1) a",
    "xx_minus_yy": "rz(-t1) b; rxx(t0/2) a, b; ryy(-t0/2) a, b; rz(t1) b",
    "xx_plus_yy": "rz(t1) a; rxx(t0/2) a, b; ryy(t0/2) a, b; rz(-t1) a",
}


def phase_under_controls(name: str, size: int) -> str:
    """The definition, in OpenQASM 2, of a phase on so many qubits."""
    qubits = [f"a{i}" for i in range(size)]
    return f"gate {name}(theta) {', '.join(qubits)} {{ {' '.join(_many_controls(qubits))} }}"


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
