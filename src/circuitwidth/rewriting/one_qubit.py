"""Gates on one qubit, from their matrices, with the fewest H: none, one or two."""

import cmath
import math
from collections.abc import Sequence
from itertools import dropwhile

from circuitwidth.model.terms import TOLERANCE, Coefficient, nearest_exact, phase_factor
from circuitwidth.rewriting.steps import Kind, Step, hadamard, inverse, phases

Matrix = Sequence[Sequence[complex]]


def _turns(number: complex) -> Coefficient:
    return nearest_exact(cmath.phase(number) / math.pi)


def rewrite_matrix(matrix: Matrix) -> list[Step]:
    (a, b), (c, d) = matrix
    if abs(b) <= TOLERANCE:
        return phases({(): _turns(a), (0,): _turns(d / a)})
    if abs(abs(a) - abs(b)) <= TOLERANCE:
        return [*phases({(): _turns(a), (0,): _turns(b / a)}), hadamard(0), *phases({(0,): _turns(c / a)})]

    # H P(angle) H is exp(i*angle/2) times a rotation about X. Either sign of the angle will do.
    half = math.atan2(abs(b), abs(a))
    best: list[Step] = []
    for sign in (1, -1):
        off_diagonal = -1j * sign
        scale = a if abs(a) > TOLERANCE else b / off_diagonal
        before = b / off_diagonal / scale
        after = d / a / before if abs(a) > abs(b) else c / off_diagonal / scale
        steps = [
            *phases({(): _turns(scale * cmath.exp(-1j * sign * half)), (0,): _turns(before)}),
            hadamard(0),
            *phases({(0,): nearest_exact(2 * sign * half / math.pi)}),
            hadamard(0),
            *phases({(0,): _turns(after)}),
        ]
        if not best or sum(map(_touches, steps)) < sum(map(_touches, best)):
            best = steps
        if sum(map(_touches, best)) == 3:
            break
    return best


def _touches(step: Step) -> bool:
    return bool(step.qubits)


def eigenbasis(matrix: Matrix) -> tuple[list[Step], list[Step], list[Step]]:
    """The steps of V†, D and V with U = V D V†. To control U, only the diagonal D needs the controls."""
    (a, b), (c, d) = matrix
    if abs(b) <= TOLERANCE:
        return [], rewrite_matrix(matrix), []
    # U is a phase times a rotation about the axis (x, y, z), and so about the opposite one too.
    phase = cmath.sqrt(a * d - b * c)
    x, y, z = ((b + c) / phase).imag, ((b - c) / phase).real, ((a - d) / phase).imag
    if y < -TOLERANCE or (abs(y) <= TOLERANCE and x < 0):
        x, y, z = -x, -y, -z
    tilt, turn = math.atan2(math.hypot(x, y), z) / 2, cmath.exp(1j * math.atan2(y, x))
    columns = [(math.cos(tilt), turn * math.sin(tilt)), (-math.sin(tilt), turn * math.cos(tilt))]
    first, second = (p * (a * p + b * q) + q.conjugate() * (c * p + d * q) for p, q in columns)
    # Phases before the first H of V commute with D and cancel against those of V†.
    basis = list(dropwhile(lambda step: step.kind is Kind.PHASE, rewrite_matrix(list(zip(*columns, strict=True)))))
    return inverse(basis), rewrite_matrix([[first, 0], [0, second]]), basis


def matrix_of(steps: Sequence[Step]) -> Matrix:
    top: list[complex] = [1, 0]
    bottom: list[complex] = [0, 1]
    for kind, qubits, coefficient in steps:
        if kind is Kind.PHASE:
            factor = phase_factor(coefficient)
            top, bottom = top if qubits else [factor * x for x in top], [factor * x for x in bottom]
        else:
            top, bottom = ([(x + sign * y) * 0.5**0.5 for x, y in zip(top, bottom, strict=True)] for sign in (1, -1))
    return [top, bottom]
