"""A gate as exponentials of Pauli operators, with its angles as they were written.

Stored results count the rotations that these rules give, so no rule may change. docs/formats.md lists them.
"""

import math
import re
from collections.abc import Callable, Iterable, Iterator
from typing import Any

from circuitwidth import limits
from circuitwidth.errors import InputError, quote
from circuitwidth.gates.table import SIGNATURES
from circuitwidth.model.opening import Opener
from circuitwidth.model.parameters import is_unbound
from circuitwidth.model.program import (
    BARRIER,
    Angle,
    AnyGate,
    Controlled,
    Defined,
    Inverse,
    Part,
    Power,
    Reversible,
    Standard,
    closed,
    flattened,
    name_of,
)
from circuitwidth.rewriting.definitions import as_defined
from circuitwidth.rewriting.expansion import Expansion
from circuitwidth.rewriting.gates import Rewriter, angle
from circuitwidth.simulation.clifford_frame.exponentials import QUARTER, Exponential, X, Y, Z

# The letters of the operands, a weight and an angle. With no letters, it is a global phase.
_Rule = list[tuple[str, float, Angle]]

_LETTERS = {"X": X, "Y": Y, "Z": Z}
_MOST_REPEATS = 1024  # a higher power is rewritten
_EIGHTH = QUARTER / 2


def _phased(letters: str, radians: Angle) -> _Rule:
    """The phase on the operator's eigenvalue -1."""
    return [("", -1, radians), (letters, 1, radians)]


def _euler(theta: Angle, phi: Angle, lam: Angle, phase: Angle = 0.0) -> _Rule:
    return [*_phased("Z", lam), ("Y", 1, theta), *_phased("Z", phi), ("", -2, phase)]


def _between(letters: str, radians: Angle, inside: _Rule) -> _Rule:
    return [(letters, -1, radians), *inside, (letters, 1, radians)]


_CZ: _Rule = [("", -1, QUARTER), ("Z", 1, QUARTER), ("IZ", 1, QUARTER), ("ZZ", -1, QUARTER)]
_RULES: dict[str, Callable[..., _Rule]] = {
    "id": list,
    "global_phase": lambda phase: [("", -2, phase)],
    "x": lambda: _phased("X", math.pi),
    "y": lambda: _phased("Y", math.pi),
    "z": lambda: _phased("Z", math.pi),
    "s": lambda: _phased("Z", QUARTER),
    "sdg": lambda: _phased("Z", -QUARTER),
    "sx": lambda: _phased("X", QUARTER),
    "sxdg": lambda: _phased("X", -QUARTER),
    "t": lambda: _phased("Z", _EIGHTH),
    "tdg": lambda: _phased("Z", -_EIGHTH),
    "h": lambda: [*_phased("Z", math.pi), ("Y", 1, QUARTER)],
    "p": lambda theta: _phased("Z", theta),
    "u1": lambda theta: _phased("Z", theta),
    "u2": lambda phi, lam: _euler(QUARTER, phi, lam),
    "u3": _euler,
    "u": _euler,
    "r": lambda theta, phi: _between("Z", phi, [("X", 1, theta)]),
    "rx": lambda theta: [("X", 1, theta)],
    "ry": lambda theta: [("Y", 1, theta)],
    "rz": lambda theta: [("Z", 1, theta)],
    "rxx": lambda theta: [("XX", 1, theta)],
    "ryy": lambda theta: [("YY", 1, theta)],
    "rzz": lambda theta: [("ZZ", 1, theta)],
    "rzx": lambda theta: [("ZX", 1, theta)],
    "ch": lambda: _between("IY", _EIGHTH, _CZ),
    "swap": lambda: [("", -1, QUARTER), ("XX", 1, QUARTER), ("YY", 1, QUARTER), ("ZZ", 1, QUARTER)],
    "iswap": lambda: [("XX", -1, QUARTER), ("YY", -1, QUARTER)],
    "ecr": lambda: [("ZX", 1, QUARTER), *_phased("X", math.pi)],
    "xx_plus_yy": lambda theta, beta: _between("IZ", beta, [("XX", 0.5, theta), ("YY", 0.5, theta)]),
    "xx_minus_yy": lambda theta, beta: _between("IZ", beta, [("XX", 0.5, theta), ("YY", -0.5, theta)]),
}
# Each gate's name, and then its operands.
_SEQUENCES = {
    "dcx": "cx01 cx10",
    "rccx": "h2 t2 cx12 tdg2 cx02 t2 cx12 tdg2 h2",
    "rcccx": "h3 t3 cx23 tdg3 h3 cx03 t3 cx13 tdg3 cx03 t3 cx13 tdg3 h3 t3 cx23 tdg3 h3",
}


class GateRotations:
    def __init__(self, expansion: Expansion) -> None:
        self.unbound: dict[Angle, int] = {}  # each such angle, with its number
        self._expansion, self._opened, self._rewriter = expansion, Opener(), Rewriter("formula")
        self._known: dict[AnyGate, list[Exponential]] = {}

    def __call__(self, gate: AnyGate) -> Iterator[Exponential]:
        """Up to a global phase."""
        return (_within_a_turn(own) for own in self._of(self._opened(gate)) if own.factors)

    def _of(self, gate: AnyGate) -> list[Exponential]:
        if isinstance(gate, Standard):
            return self._decomposed(gate)
        if gate not in self._known:
            self._known[gate] = self._decomposed(gate)
        return self._known[gate]

    def _decomposed(self, gate: AnyGate) -> list[Exponential]:
        if isinstance(gate, Standard):
            return self._standard(gate)
        if isinstance(gate, Reversible):
            return self._of(closed(Standard(gate.name), gate.qubits - SIGNATURES[gate.name][1]))
        if isinstance(gate, Defined) and gate.is_standard:
            return self._standard(Standard(gate.name, gate.parameters))
        if isinstance(gate, Defined):
            return self._body([Part(Standard("global_phase", (gate.phase,)), ()), *gate.body])
        if isinstance(gate, Controlled):
            return self._controlled(gate)
        if isinstance(gate, Inverse):
            return [own._replace(angle=-own.angle) for own in reversed(self._of(gate.base))]
        if isinstance(gate, Power) and gate.exponent == int(gate.exponent) and abs(gate.exponent) <= _MOST_REPEATS:
            once, times = self._of(gate.base if gate.exponent > 0 else Inverse(gate.base)), abs(int(gate.exponent))
            self._expansion.define(len(once) * times)
            return once * times
        return self._of(as_defined(gate, name_of(gate), self._rewriter))

    def _standard(self, gate: Standard) -> list[Exponential]:
        if gate.name in _RULES:
            return [self._exponential(*entry) for entry in _RULES[gate.name](*gate.parameters)]
        if gate.name not in _SEQUENCES:
            return self._of(flattened(gate))
        words = re.findall(r"([a-z]+)(\d+)", _SEQUENCES[gate.name])
        return self._body(Part(Standard(name), tuple(map(int, operands))) for name, operands in words)

    def _exponential(self, letters: str, weight: float, radians: Any) -> Exponential:
        factors = tuple([4 * operand + _LETTERS[letter] for operand, letter in enumerate(letters) if letter != "I"])
        if is_unbound(radians):
            if radians not in self.unbound and re.search(r"\b(abs|sign)\(", str(radians), re.IGNORECASE):
                raise InputError(
                    f"the angle {quote(str(radians))} is not smooth, so it cannot be checked while unbound"
                )
            return Exponential(factors, weight, self.unbound.setdefault(radians, len(self.unbound)))
        return Exponential(factors, weight * angle(radians))

    def _body(self, parts: Iterable[Part]) -> list[Exponential]:
        exponentials: list[Exponential] = []
        for gate, qubits in parts:
            inner = [] if gate == BARRIER else self._of(gate)
            self._expansion.define(len(inner))
            for factors, radians, variable in inner:
                placed = tuple([4 * qubits[factor // 4] + factor % 4 for factor in factors])
                exponentials.append(Exponential(placed, radians, variable))
        return exponentials

    def _controlled(self, gate: Controlled) -> list[Exponential]:
        """The projector on the controls' state is a sum over the products of their Z."""
        limits.COMPRESSED_CONTROLS.check(gate.controls)
        inner, count = self._of(gate.base), 1 << gate.controls
        self._expansion.define(len(inner) * count)
        products = [tuple([4 * q + Z for q in range(gate.controls) if subset >> q & 1]) for subset in range(count)]
        weights = [(-1) ** (subset & gate.state).bit_count() / count for subset in range(count)]
        return [
            Exponential(product + tuple([factor + 4 * gate.controls for factor in factors]), weight * radians, variable)
            for factors, radians, variable in inner
            for product, weight in zip(products, weights, strict=True)
        ]


def _within_a_turn(exponential: Exponential) -> Exponential:
    """A huge angle would swallow the digits of one that is added to it."""
    factors, radians, variable = exponential
    if variable >= 0 or abs(radians) <= 2 * math.pi:
        return exponential
    return Exponential(factors, math.atan2(math.sin(radians), math.cos(radians)))
