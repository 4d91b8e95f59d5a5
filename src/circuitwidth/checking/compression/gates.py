"""Each gate as rotations exp(-i angle P / 2), as docs/formats.md lists them."""

from collections.abc import Iterator, Sequence
from math import pi
from typing import NamedTuple

from circuitwidth import limits
from circuitwidth.gates.table import BASES, SIGNATURES
from circuitwidth.model.opening import Opener
from circuitwidth.model.program import (
    BARRIER,
    Angle,
    AnyGate,
    Controlled,
    Defined,
    Inverse,
    Power,
    Reversible,
    Standard,
    name_of,
)
from circuitwidth.rewriting.definitions import as_defined
from circuitwidth.rewriting.gates import Rewriter

_LARGEST_REPEATED_POWER = 1024
_PHASE_GATES = {"z": pi, "s": pi / 2, "sdg": -pi / 2, "t": pi / 4, "tdg": -pi / 4, "x": pi, "y": pi}
_PHASE_GATES |= {"sx": pi / 2, "sxdg": -pi / 2}
_AXES = {"x": "X", "y": "Y", "sx": "X", "sxdg": "X"}  # the others are about Z


class WeightedRotation(NamedTuple):
    """The angle counts times the weight."""

    letters: dict[int, str]  # by the qubits; none for a global phase
    angle: Angle
    weight: float = 1


class Factoring:
    def __init__(self) -> None:
        self._opener, self._rewriter = Opener(), Rewriter("formula")

    def factors(self, gate: AnyGate, qubits: Sequence[int]) -> Iterator[WeightedRotation]:
        gate = self._opener(gate)
        if isinstance(gate, Standard) or (isinstance(gate, Defined) and gate.is_standard):
            yield from _of_standard(gate.name, gate.parameters, qubits)
        elif isinstance(gate, Reversible):
            yield from _of_controlled_standard(gate.name, (), qubits)
        elif isinstance(gate, Defined):
            yield WeightedRotation({}, gate.phase, -2)
            for part, operands in gate.body:
                yield from () if part == BARRIER else self.factors(part, [qubits[q] for q in operands])
        elif isinstance(gate, Controlled):
            yield from _controlled(
                self.factors(gate.base, qubits[gate.controls :]), qubits[: gate.controls], gate.state
            )
        elif isinstance(gate, Inverse):
            for factor in reversed(list(self.factors(gate.base, qubits))):
                yield factor._replace(weight=-factor.weight)
        elif isinstance(gate, Power) and gate.exponent % 1 == 0 and abs(gate.exponent) <= _LARGEST_REPEATED_POWER:
            for _ in range(abs(int(gate.exponent))):
                yield from self.factors(Inverse(gate.base) if gate.exponent < 0 else gate.base, qubits)
        else:
            yield from self.factors(as_defined(gate, name_of(gate), self._rewriter), qubits)


def _controlled(factors: Iterator[WeightedRotation], controls: Sequence[int], state: int) -> Iterator[WeightedRotation]:
    limits.COMPRESSED_CONTROLS.check(len(controls))
    products: list[tuple[dict[int, str], float]] = [({}, 1)]
    for place, control in enumerate(controls):
        half = -0.5 if state >> place & 1 else 0.5
        without = [(letters, weight / 2) for letters, weight in products]
        products = without + [({**letters, control: "Z"}, weight * half) for letters, weight in products]
    for factor in factors:
        for letters, weight in products:
            yield WeightedRotation(letters | factor.letters, factor.angle, factor.weight * weight)


def _of_controlled_standard(base: str, angles: Sequence[Angle], qubits: Sequence[int]) -> Iterator[WeightedRotation]:
    controls = len(qubits) - SIGNATURES[base][1]
    return _controlled(_of_standard(base, angles, qubits[controls:]), qubits[:controls], -1)


def _of_standard(name: str, angles: Sequence[Angle], qubits: Sequence[int]) -> Iterator[WeightedRotation]:
    def about(letters: str, angle: Angle, weight: float = 1) -> WeightedRotation:
        return WeightedRotation({q: own for q, own in zip(qubits, letters, strict=False) if own != "I"}, angle, weight)

    def gate(part: str, *operands: int, angle: Angle = None) -> Iterator[WeightedRotation]:
        return _of_standard(part, () if angle is None else (angle,), [qubits[own] for own in operands])

    if name in _PHASE_GATES or name in ("p", "u1"):
        angle = angles[0] if angles else _PHASE_GATES[name]
        yield from (about("", angle, -1), about(_AXES.get(name, "Z"), angle))
    elif name in ("rx", "ry", "rz", "rxx", "ryy", "rzz", "rzx"):
        yield about(name[1:].upper(), angles[0])
    elif name == "global_phase":
        yield about("", angles[0], -2)
    elif name == "h":
        yield from (*gate("z", 0), about("Y", pi / 2))
    elif name in ("u", "u2", "u3"):
        theta, phi, lam, *phase = (pi / 2, *angles) if name == "u2" else angles
        yield from (*gate("p", 0, angle=lam), about("Y", theta), *gate("p", 0, angle=phi))
        yield from (about("", own, -2) for own in phase)
    elif name == "r":
        yield from (about("Z", angles[1], -1), about("X", angles[0]), about("Z", angles[1]))
    elif name == "ch":
        yield from (about("IY", -pi / 4), *gate("cz", 0, 1), about("IY", pi / 4))
    elif name in BASES:
        yield from _of_controlled_standard(BASES[name], angles, qubits)
    elif name == "swap":
        yield from (about("", -pi / 2), *(about(2 * letter, pi / 2) for letter in "XYZ"))
    elif name == "iswap":
        yield from (about("XX", -pi / 2), about("YY", -pi / 2))
    elif name == "ecr":
        yield from (about("ZX", pi / 2), *gate("x", 0))
    elif name == "dcx":
        yield from (*gate("cx", 0, 1), *gate("cx", 1, 0))
    elif name in ("xx_plus_yy", "xx_minus_yy"):
        theta, beta = angles
        yy = about("YY", theta, 0.5 if name == "xx_plus_yy" else -0.5)
        yield from (about("IZ", beta, -1), about("XX", theta, 0.5), yy, about("IZ", beta))
    elif name in ("rccx", "rcccx"):
        target = len(qubits) - 1
        h, t, tdg = (list(gate(part, target)) for part in ("h", "t", "tdg"))
        cx = [list(gate("cx", control, target)) for control in range(target)]
        if name == "rccx":
            yield from h + t + cx[1] + tdg + cx[0] + t + cx[1] + tdg + h
        else:
            outer = h + t + cx[2] + tdg + h
            yield from outer + 2 * (cx[0] + t + cx[1] + tdg) + outer
    elif name != "id":
        raise NotImplementedError(name)
