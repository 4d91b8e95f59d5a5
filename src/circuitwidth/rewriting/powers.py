"""High powers of diagonal gates. Multiplying a rounded angle would multiply its error, so the angle is scaled first."""

import cmath
from dataclasses import replace
from fractions import Fraction

from circuitwidth.model.program import BARRIER, AnyGate, Controlled, Defined, Inverse, Part, Power, Standard
from circuitwidth.model.terms import from_angle, is_simple_angle

_DIAGONAL_ROTATIONS = {"cp", "crz", "cu1", "global_phase", "p", "rz", "rzz", "u1"}
_FIXED_DIAGONALS = {"ccz", "cs", "csdg", "cz", "id", "s", "sdg", "t", "tdg", "z"}


def highest_power(gate: AnyGate, known: dict[Defined, float]) -> float:
    """How often the powers in it, at all depths together, repeat one gate."""
    if isinstance(gate, (Controlled, Inverse, Power)):
        return highest_power(gate.base, known) * (abs(gate.exponent) if isinstance(gate, Power) else 1)
    if not isinstance(gate, Defined):
        return 1
    if gate not in known:
        known[gate] = max((highest_power(part.gate, known) for part in gate.body), default=1)
    return known[gate]


def with_scaled_angles(gate: AnyGate, times: int) -> AnyGate | None:
    """Its power, if it is made of standard gates that are each diagonal."""
    if isinstance(gate, Standard):
        if gate.name in _DIAGONAL_ROTATIONS:
            return Standard(gate.name, (_multiple(float(gate.parameters[0]), times),))
        return Power(gate, times) if gate.name in _FIXED_DIAGONALS else None
    if isinstance(gate, Inverse):
        return with_scaled_angles(gate.base, -times)
    if isinstance(gate, Power) and gate.exponent == int(gate.exponent):
        return with_scaled_angles(gate.base, times * int(gate.exponent))
    if isinstance(gate, Controlled):
        base = with_scaled_angles(gate.base, times)
        return None if base is None else replace(gate, base=base)
    if not isinstance(gate, Defined):
        return None
    body = []
    for part, qubits in gate.body:
        if part != BARRIER:
            if (scaled := with_scaled_angles(part, times)) is None:
                return None
            body.append(Part(scaled, qubits))
    return replace(gate, body=body, phase=_multiple(float(gate.phase), times), is_standard=False)


def _multiple(radians: float, times: int) -> float:
    """Modulo 4 pi, which is the period of `rz`. The sine and cosine of a float are exact however large it is."""
    if is_simple_angle(radians):
        return cmath.pi * float(from_angle(radians) * times % 4)
    rest, half_turn = Fraction(radians) * times, 1 + 0j
    while rest:
        half_turn *= cmath.exp(0.5j * float(rest))
        rest -= Fraction(float(rest))
    return 2 * cmath.phase(half_turn)
