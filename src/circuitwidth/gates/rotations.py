"""Products of gates on one qubit, in which a sum that cancels is exactly 0, and a small angle is kept."""

import math

Rotation = tuple[float, float, float, float]  # a single-qubit gate as w - i(xX + yY + zZ)

# How nearly a sum must cancel, relative to its parts. Transpilers leave errors of up to about a tenth of it.
CANCELLED = 2e-13

NO_TURN: Rotation = (1.0, 0.0, 0.0, 0.0)
HADAMARD: Rotation = (0.0, math.sqrt(0.5), 0.0, math.sqrt(0.5))


def product(later: Rotation, earlier: Rotation) -> Rotation:
    if earlier is NO_TURN:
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


def adjoint(turn: Rotation) -> Rotation:
    w, x, y, z = turn
    return w, -x, -y, -z


def unit(angle: float) -> complex:
    """exp(i * angle), exact at the quarter turns."""
    cosine, sine = math.cos(angle), math.sin(angle)
    noise = CANCELLED * min(1.0, abs(angle))
    if abs(sine) < noise:
        return complex(round(cosine))
    return complex(0, round(sine)) if abs(cosine) < noise else complex(cosine, sine)


def phase_turn(phase: complex) -> Rotation:
    """The gate diag(1, phase). Any multiple of its four numbers would do, so this takes the one that cannot cancel."""
    w, z = (1 + phase.real, phase.imag) if phase.real >= 0 else (phase.imag, 1 - phase.real)
    length = math.hypot(w, z)
    return w / length, 0.0, 0.0, z / length


def keeps_z(turn: Rotation) -> bool:
    """Whether it is diagonal, perhaps with a flip."""
    w, x, y, z = turn
    return not (x or y) or not (w or z)


def flips(turn: Rotation) -> bool:
    return not (turn[0] or turn[3])


def is_balanced(turn: Rotation) -> bool:
    """Whether it is H between two diagonal gates."""
    w, x, y, z = turn
    return abs(w * w + z * z - x * x - y * y) < CANCELLED


def image_of_z(turn: Rotation) -> tuple[complex, float]:
    """The parts x + iy and z of the direction that it takes Z to."""
    w, x, y, z = turn
    across = complex(unless_cancelled(x * z + w * y, x * z, w * y), unless_cancelled(y * z - w * x, y * z, w * x))
    return 2 * across, unless_cancelled(w * w + z * z - x * x - y * y, 1)


def entries_of(turn: Rotation) -> tuple[complex, ...]:
    """By rows."""
    w, x, y, z = turn
    length = math.hypot(w, x, y, z)
    w, x, y, z = w / length, x / length, y / length, z / length
    return complex(w, -z), complex(-y, -x), complex(y, -x), complex(w, z)
