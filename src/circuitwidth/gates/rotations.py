"""Single-qubit gates as quaternions. In their products, a sum that cancels is exactly 0, and a small angle is kept."""

import math
from collections.abc import Sequence

from circuitwidth.gates.table import StandardGate

Rotation = tuple[float, float, float, float]  # a single-qubit gate as w - i(xX + yY + zZ)

# How nearly a sum must cancel, relative to its parts. Transpilers leave errors of up to about a tenth of it.
CANCELLED = 2e-13

IDENTITY: Rotation = (1.0, 0.0, 0.0, 0.0)
HADAMARD: Rotation = (0.0, math.sqrt(0.5), 0.0, math.sqrt(0.5))


def product(later: Rotation, earlier: Rotation) -> Rotation:
    if earlier is IDENTITY:
        return later
    a, b, c, d = later
    e, f, g, h = earlier
    w = a * e - b * f - c * g - d * h
    x = a * f + b * e + c * h - d * g
    y = a * g - b * h + c * e + d * f
    z = a * h + b * g - c * f + d * e
    if w and abs(w) < CANCELLED:
        w = unless_cancelled(w, a * e, b * f, c * g, d * h)
    if x and abs(x) < CANCELLED:
        x = unless_cancelled(x, a * f, b * e, c * h, d * g)
    if y and abs(y) < CANCELLED:
        y = unless_cancelled(y, a * g, b * h, c * e, d * f)
    if z and abs(z) < CANCELLED:
        z = unless_cancelled(z, a * h, b * g, c * f, d * e)
    return w, x, y, z


def unless_cancelled(total: float, *parts: float) -> float:
    return 0.0 if abs(total) <= CANCELLED * sum(map(abs, parts)) else total


def adjoint(rotation: Rotation) -> Rotation:
    w, x, y, z = rotation
    return w, -x, -y, -z


def unit(angle: float) -> complex:
    """exp(i * angle), exact at the quarter turns."""
    cosine, sine = math.cos(angle), math.sin(angle)
    noise = CANCELLED * min(1.0, abs(angle))
    if abs(sine) < noise:
        return complex(round(cosine))
    return complex(0, round(sine)) if abs(cosine) < noise else complex(cosine, sine)


def times(first: complex, second: complex) -> complex:
    """Of two numbers of size 1."""
    whole = first * second
    if abs(whole.real) > CANCELLED and abs(whole.imag) > CANCELLED:
        return whole
    real = unless_cancelled(whole.real, first.real * second.real, first.imag * second.imag)
    imag = unless_cancelled(whole.imag, first.real * second.imag, first.imag * second.real)
    return complex(real, imag)


def of_angles(gate: StandardGate, angles: Sequence[float]) -> tuple[Rotation, complex]:
    """A standard single-qubit gate with angles, and the global phase that its quaternion lacks."""
    if gate.euler:
        theta, phi, lam = (unit(angle / 2) for angle in gate.euler(*angles))
        total, difference = times(phi, lam), times(phi, lam.conjugate())
        cosine, sine = theta.real, theta.imag
        return (cosine * total.real, -sine * difference.imag, sine * difference.real, cosine * total.imag), total
    half, axis = unit(angles[0] / 2), gate.axes
    rotation = half.real, half.imag * (axis == "X"), half.imag * (axis == "Y"), half.imag * (axis == "Z")
    return rotation, half if sum(gate.generator) else 1


def phase_gate(phase: complex) -> Rotation:
    """diag(1, phase), up to a global phase. Of the ways to find its four numbers, this one cannot cancel."""
    w, z = (1 + phase.real, phase.imag) if phase.real >= 0 else (phase.imag, 1 - phase.real)
    length = math.hypot(w, z)
    return w / length, 0.0, 0.0, z / length


def keeps_z(rotation: Rotation) -> bool:
    """Whether it is diagonal, perhaps with a flip."""
    w, x, y, z = rotation
    return not (x or y) or not (w or z)


def flips(rotation: Rotation) -> bool:
    return not (rotation[0] or rotation[3])


def is_balanced(rotation: Rotation) -> bool:
    """Whether it is H between two diagonal gates."""
    w, x, y, z = rotation
    return abs(w * w + z * z - x * x - y * y) < CANCELLED


def image_of_z(rotation: Rotation) -> tuple[complex, float]:
    """The parts x + iy and z of the direction that it takes Z to."""
    w, x, y, z = rotation
    across = complex(unless_cancelled(x * z + w * y, x * z, w * y), unless_cancelled(y * z - w * x, y * z, w * x))
    return 2 * across, unless_cancelled(w * w + z * z - x * x - y * y, 1)


def entries_of(rotation: Rotation) -> tuple[complex, ...]:
    """By rows."""
    w, x, y, z = rotation
    length = math.hypot(w, x, y, z)
    w, x, y, z = w / length, x / length, y / length, z / length
    return complex(w, -z), complex(-y, -x), complex(y, -x), complex(w, z)
