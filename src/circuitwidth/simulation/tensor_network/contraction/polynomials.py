"""A network of tables as a polynomial, so that the Clifford step can sum a cone that is too wide to contract."""

import cmath
import math
from collections import defaultdict
from collections.abc import Sequence

from circuitwidth.model.polynomial import Polynomial
from circuitwidth.model.terms import TOLERANCE, Term, nearest_exact, reduced
from circuitwidth.rewriting.scaled import Scaled
from circuitwidth.simulation.tensor_network.contraction.network import Network


def polynomial_of(network: Network) -> tuple[Polynomial, Scaled]:
    """The network's value is the factor times the gap."""
    half_turns: dict[Term, float] = defaultdict(float)
    symbols, log2_factor, start = network.summed, [], 0
    for leaf in network.leaves:
        table = network.tables[start : start + (1 << len(leaf))]
        start += len(table)
        if not any(table):
            return Polynomial((), {}), Scaled(0)
        size, angles = _as_phases(table)
        log2_factor.append(math.log2(size))
        if len(angles) > len(table):
            leaf, symbols = (*leaf, symbols), symbols + 1
        for index, angle in enumerate(_inverted(angles)):
            half_turns[tuple([v for bit, v in enumerate(leaf) if index >> bit & 1])] += math.remainder(
                angle / math.pi, 2
            )
    constant = half_turns.pop((), 0)
    terms = {term: value for term, total in half_turns.items() if (value := reduced(nearest_exact(total)))}
    exponent = math.fsum(log2_factor)
    factor = Scaled(cmath.rect(2 ** (exponent - round(exponent)), math.pi * constant), 2 * round(exponent))
    return Polynomial([""] * symbols, terms), factor


def _as_phases(table: Sequence[complex]) -> tuple[float, list[float]]:
    """Its entries as one size times a phase each. If their sizes differ, each is a sum over one more symbol.

    An entry of size m cos(a) is m/2 times exp(ia) + exp(-ia). With m and the signs of a as they are chosen here, the
    angle of a gate or of a projector stands in a term of the new symbol alone, and all other terms are Clifford terms.
    """
    largest = max(table, key=abs)
    most, least = abs(largest), min(map(abs, table))
    phases = [cmath.phase(entry or largest) for entry in table]
    if most - least <= TOLERANCE * most:
        return most, phases
    whole, tilt = math.hypot(most, least), math.atan2(least, most)

    def spread(size: float) -> float:
        if most - size <= TOLERANCE * most:
            return tilt
        return tilt - math.pi / 2 if size - least <= TOLERANCE * least else math.acos(size / whole)

    spreads = [spread(abs(entry)) for entry in table]
    return whole / 2, [phase + sign * angle for sign in (1, -1) for phase, angle in zip(phases, spreads, strict=True)]


def _inverted(values: list[float]) -> list[float]:
    """The coefficient of each product of the operands, by Möbius inversion."""
    for bit in range(len(values).bit_length() - 1):
        values = [value - values[index ^ 1 << bit] if index >> bit & 1 else value for index, value in enumerate(values)]
    return values
