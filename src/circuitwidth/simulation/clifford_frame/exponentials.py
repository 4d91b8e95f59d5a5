"""A lowered gate as exponentials of Pauli operators, up to a global phase."""

import cmath
import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from circuitwidth.errors import TooExpensive
from circuitwidth.gates.rotations import CANCELLED, HADAMARD, Rotation, unless_cancelled
from circuitwidth.simulation.lowering.lowered import LoweredGate

X, Z, Y = 1, 2, 3  # a factor is 4 times an operand, plus one of these
QUARTER = math.pi / 2

_MOST_OPERANDS = 10  # a phase on so many takes 2^10 - 1 rotations


class Exponential(NamedTuple):
    """exp(-i angle P / 2), for the product P of the factors."""

    factors: tuple[int, ...]
    angle: float
    variable: int = -1  # the number of an unbound angle, of which `angle` is then the weight

    @property
    def quarters(self) -> int | None:
        """None unless it is a Clifford gate, up to the rounding of its angle."""
        if self.variable >= 0 or abs(math.remainder(self.angle, QUARTER)) > 2 * CANCELLED * min(1, abs(self.angle)):
            return None
        return round(self.angle / QUARTER) % 4


def exponentials_of(gates: Sequence[LoweredGate]) -> Iterator[Exponential]:
    place = 0
    while place < len(gates):
        gate, following = gates[place], gates[place + 1 : place + 3]
        if gate.rotation is HADAMARD and len(following) == 2 and following[0].table and following[1] == gate:
            yield from _of_table(following[0], gate.qubits[0])
            place += 2
        elif gate.rotation:
            yield from _of_rotation(gate.rotation, 4 * gate.qubits[0], gate.is_clifford)
        elif gate.table:
            yield from _of_table(gate, None)
        else:  # a swap
            first, second = gate.qubits
            yield from (Exponential((4 * first + letter, 4 * second + letter), QUARTER) for letter in (X, Y, Z))
        place += 1


def _of_rotation(rotation: Rotation, factor: int, is_clifford: bool) -> list[Exponential]:
    """By the Euler angles that leave the fewest rotations which are not Clifford gates."""
    w, x, y, z = rotation
    forms = []
    for outer, middle, quaternion in (Z, Y, (w, x, y, z)), (X, Z, (w, y, z, x)), (Y, X, (w, z, x, y)):
        angles = [QUARTER * round(angle / QUARTER) if is_clifford else angle for angle in _euler_angles(*quaternion)]
        exponentials = [
            Exponential((factor + letter,), angle) for letter, angle in zip((outer, middle, outer), angles, strict=True)
        ]
        forms.append([exponential for exponential in exponentials if exponential.quarters != 0])
        if len(forms[-1]) < 2:
            return forms[-1]
    return min(forms, key=lambda form: (sum(exponential.quarters is None for exponential in form), len(form)))


def _euler_angles(w: float, x: float, y: float, z: float) -> tuple[float, float, float]:
    """About Z, Y and Z, in the order of time."""
    half_sum, half_difference = _half_angle(z, w), _half_angle(-x, y)
    if not (x or y):
        half_difference = half_sum
    elif not (w or z):
        half_sum = half_difference
    first = unless_cancelled(half_sum - half_difference, half_sum, half_difference)
    last = unless_cancelled(half_sum + half_difference, half_sum, half_difference)
    return first, 2 * math.atan2(math.hypot(x, y) * _sign(y), math.hypot(w, z) * _sign(w)), last


def _half_angle(sine: float, cosine: float) -> float:
    """At most a quarter turn in size, so that a small angle is not found as a difference of large ones."""
    return math.atan2(sine * _sign(cosine), abs(cosine))


def _sign(number: float) -> int:
    return -1 if number < 0 else 1


def _of_table(gate: LoweredGate, in_x_basis: int | None) -> Iterator[Exponential]:
    """The Walsh transform of its phases has an angle for each product of Z."""
    qubits, table, size = gate.qubits, gate.table or (), 1 << len(gate.qubits)
    if len(qubits) > _MOST_OPERANDS:
        raise TooExpensive(f"it takes no gate with more than {_MOST_OPERANDS - 1} controls")
    phases = [0.0] * (size - len(table)) + [cmath.phase(entry) if gate.angle is None else entry.real for entry in table]
    for bit in (1 << place for place in range(len(qubits))):
        for low in (index for index in range(size) if not index & bit):
            zero, one = phases[low], phases[low + bit]
            phases[low], phases[low + bit] = (
                unless_cancelled(zero + one, zero, one),
                unless_cancelled(zero - one, zero, one),
            )
    factors = [4 * q + (X if q == in_x_basis else Z) for q in qubits]
    for subset in range(1, size):
        if phases[subset]:
            own = tuple([factor for place, factor in enumerate(factors) if subset >> place & 1])
            yield Exponential(own, -2 * phases[subset] / size, -1 if gate.angle is None else gate.angle)
