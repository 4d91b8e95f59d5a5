"""One record for each of Qiskit's standard gates.

`rewriting` has rules of its own, on which stored results depend, and a checker takes only sizes and bases from here.
"""

import math
from collections.abc import Callable
from typing import Any, NamedTuple


class StandardGate(NamedTuple):
    parameters: int
    qubits: int
    axes: str = ""  # on each qubit, the Pauli operator that it commutes with at all angles, or "." for none
    base: str | None = None  # the gate that it is under closed controls
    generator: tuple[float, ...] = ()  # of a rotation: in the basis of its axes, its diagonal is exp(i * these * angle)
    euler: Callable[..., tuple[Any, ...]] | None = None  # from its angles to those of `u`
    is_own_inverse: bool = False  # once any angle is negated


def _rotation(axes: str, generator: tuple[float, ...], base: str | None = None) -> StandardGate:
    return StandardGate(1, len(axes), axes, base, generator, is_own_inverse=True)


def _involution(qubits: int, axes: str = "", base: str | None = None) -> StandardGate:
    return StandardGate(0, qubits, axes, base, is_own_inverse=True)


_PAULI, _PARITY, _CONTROLLED_PAULI = (-0.5, 0.5), (-0.5, 0.5, 0.5, -0.5), (0, -0.5, 0, 0.5)

GATES = {
    "global_phase": _rotation("", (1,)),
    "h": _involution(1),
    "id": _involution(1, "Z"),
    "x": _involution(1, "X"),
    "y": _involution(1, "Y"),
    "z": _involution(1, "Z"),
    **dict.fromkeys(["s", "sdg", "t", "tdg"], StandardGate(0, 1, "Z")),
    **dict.fromkeys(["sx", "sxdg"], StandardGate(0, 1, "X")),
    **dict.fromkeys(["p", "u1"], _rotation("Z", (0, 1))),
    **{f"r{axis.lower()}": _rotation(axis, _PAULI) for axis in "XYZ"},
    "r": StandardGate(2, 1, euler=lambda theta, phi: (theta, phi - math.pi / 2, math.pi / 2 - phi)),
    "u2": StandardGate(2, 1, euler=lambda phi, lam: (math.pi / 2, phi, lam)),
    **dict.fromkeys(["u", "u3"], StandardGate(3, 1, euler=lambda *angles: angles[:3])),  # that of `cu` has a fourth
    "ch": _involution(2, base="h"),
    **{f"c{axis.lower()}": _involution(2, f"Z{axis}", axis.lower()) for axis in "XYZ"},
    **{f"c{base}": StandardGate(0, 2, "ZZ", base) for base in ("s", "sdg")},
    "csx": StandardGate(0, 2, "ZX", "sx"),
    "ecr": _involution(2, ".X"),
    "swap": _involution(2),
    **dict.fromkeys(["dcx", "iswap"], StandardGate(0, 2)),
    **{f"c{base}": _rotation("ZZ", (0, 0, 0, 1), base) for base in ("p", "u1")},
    **{f"cr{axis.lower()}": _rotation(f"Z{axis}", _CONTROLLED_PAULI, f"r{axis.lower()}") for axis in "XYZ"},
    **{f"r{axes.lower()}": _rotation(axes, _PARITY) for axes in ("XX", "YY", "ZX", "ZZ")},
    **dict.fromkeys(["xx_minus_yy", "xx_plus_yy"], StandardGate(2, 2)),
    "cu3": StandardGate(3, 2, base="u3"),
    "cu": StandardGate(4, 2, base="u"),
    "ccx": _involution(3, "ZZX", "x"),
    "ccz": _involution(3, "ZZZ", "z"),
    "cswap": _involution(3, "Z..", "swap"),
    "rccx": StandardGate(0, 3, "ZZ."),
    "c3sx": StandardGate(0, 4, "ZZZX", "sx"),
    "rcccx": StandardGate(0, 4, "ZZZ."),
}
SIGNATURES = {name: (gate.parameters, gate.qubits) for name, gate in GATES.items()}
BASES = {name: gate.base for name, gate in GATES.items() if gate.base}
