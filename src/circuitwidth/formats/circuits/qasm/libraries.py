"""The gates that files use without defining them, apart from Qiskit's standard ones."""

# Other names for standard gates, in every file.
ALIASES = {"U": "u", "CX": "cx", "phase": "p", "cphase": "cp", "c3sqrtx": "c3sx", "rc3x": "rcccx"}
ALIASES_BRAKET = {
    "i": "id",
    "si": "sdg",
    "ti": "tdg",
    "v": "sx",
    "vi": "sxdg",
    "cv": "csx",
    "cnot": "cx",
    "ccnot": "ccx",
    "phaseshift": "p",
    "cphaseshift": "cp",
    "xx": "rxx",
    "yy": "ryy",
    "zz": "rzz",
    "prx": "r",
}
ALIASES_PYTKET = {"Rz": "rz", "U1q": "r", "RZZ": "rzz"}
CONTROLLED_X = {"c3x": 3, "c4x": 4}
WAITS = ("delay", "sleep", "u0")

# These are in the syntax of OpenQASM 3, and use standard gates alone.
_TO_X = "U(pi/2, 0, pi) a; U(pi/2, 0, pi) b;"
_ABOUT_ZZ = "gphase(-t/2); U(0, 0, t) a; U(0, 0, t) b; ctrl @ U(0, 0, -2*t) a, b;"
# Standard gates that `stdgates.inc` lacks. Stored results rest on these very definitions.
SPELLED_OUT_3 = {
    "ccz": "a, b, c { ctrl(2) @ U(0, 0, pi) a, b, c; }",
    "cs": "a, b { ctrl @ U(0, 0, pi/2) a, b; }",
    "csdg": "a, b { ctrl @ U(0, 0, -pi/2) a, b; }",
    "cu1": "(t) a, b { ctrl @ U(0, 0, t) a, b; }",
    "iswap": "a, b { s a; s b; cz a, b; swap a, b; }",
    "rzz": f"(t) a, b {{ {_ABOUT_ZZ} }}",
    "rxx": f"(t) a, b {{ {_TO_X} {_ABOUT_ZZ} {_TO_X} }}",
    "sxdg": "a { inv @ sx a; }",
    "u": "(t, f, l) a { U(t, f, l) a; }",
}
DEFINITIONS_BRAKET = {
    "cphaseshift00": "(t) a, b { gphase(t); p(-t) a; p(-t) b; cp(t) a, b; }",
    "cphaseshift01": "(t) a, b { p(t) b; cp(-t) a, b; }",
    "cphaseshift10": "(t) a, b { p(t) a; cp(-t) a, b; }",
    "pswap": "(t) a, b { swap a, b; p(t) a; p(t) b; cp(-2*t) a, b; }",
    "xy": "(t) a, b { xx_plus_yy(-t, 0) a, b; }",
    "gpi": "(f) a { gphase(pi/2); r(pi, f) a; }",
    "gpi2": "(f) a { r(pi/2, f) a; }",
    "ms": "(f, g, t) a, b { p(-f) a; p(-g) b; rxx(t) a, b; p(f) a; p(g) b; }",
}
_XX_YY_ZZ = "rxx(x) a, b; ryy(y) a, b; rzz(z) a, b;"
DEFINITIONS_PYTKET = {
    "ZZ": "a, b { rzz(pi/2) a, b; }",
    "Rxxyyzz": f"(x, y, z) a, b {{ {_XX_YY_ZZ} }}",
}

STANDARD_FILES = ("qelib1.inc", "stdgates.inc")
PYTKET_FILES = ("hqslib1.inc", "hqslib1_dev.inc")
BRAKET_FILES = ("braket_gates.inc",)
