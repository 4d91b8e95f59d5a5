"""On which of its qubits a gate is diagonal, in the Z basis or in the X basis.

Two gates commute if on each qubit that they share they are diagonal in the same basis. That is decided from what a
gate does, and holds for every value of an unbound parameter.
"""

import math
import re
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from random import Random

from circuitwidth.errors import InputError
from circuitwidth.model.opening import Opener
from circuitwidth.model.parameters import bound, parameters_in, unbound_angles
from circuitwidth.model.program import (
    BARRIER,
    SIGNATURES,
    AnyGate,
    Branch,
    Controlled,
    Defined,
    Foreign,
    Inverse,
    Loop,
    Operation,
    Power,
    Program,
    Reversible,
    Standard,
    Store,
    flattened,
    inside,
    qubits_of,
)
from circuitwidth.model.runs import NEITHER, Runs
from circuitwidth.rewriting.gates import Rewriter
from circuitwidth.rewriting.steps import Kind, Step

_MOST_SIMULATED_QUBITS = 12
_MOST_SIMULATION_WORK = 1 << 26
_SAME_STATE = 1e-11  # well above the rounding of angles to 14 places
_SAMPLES = 3  # a gate is analytic in its parameters, so what holds at random values holds at all
_MAY_NOT_BE_ANALYTIC = re.compile(r"(?:abs|sign|log|a(?:rc)?(?:sin|cos|tan))\(|\*\*")

# For every value of the parameters. The gates with controls follow from their bases.
_BASES = {
    **dict.fromkeys(["id", "p", "rz", "s", "sdg", "t", "tdg", "u1", "z"], "Z"),
    **dict.fromkeys(["rx", "sx", "sxdg", "x"], "X"),
    "rzz": "ZZ",
    "rxx": "XX",
    "rzx": "ZX",
    "ecr": "-X",
    "rccx": "ZZ-",
    "rcccx": "ZZZ-",
}
_EULER: dict[str, Callable[..., Sequence[float]]] = {
    "u": lambda *angles: angles[:3],
    "u3": lambda *angles: angles,
    "u2": lambda *angles: (math.pi / 2, *angles),
}
_EULER["r"] = lambda theta, phi: (theta, phi - math.pi / 2, math.pi / 2 - phi)


def runs_of(program: Program, commute: bool = True) -> Runs:
    return Runs.of(program, Bases().of if commute else _no_bases)


def _no_bases(operation: Operation) -> str:
    return NEITHER * len(operation.qubits)


class Bases:
    """For a gate, a letter for each of its qubits: Z, X or neither."""

    def __init__(self) -> None:
        self._opened = Opener()
        self._known: dict[AnyGate, str] = {}
        self._has_wide_parts: dict[Defined, bool] = {}

    def of(self, operation: Operation) -> str:
        gate = operation.gate
        if isinstance(gate, (Branch, Loop)):
            parts = (part for part in inside(gate) if part.gate != BARRIER)
            return _shared(operation.qubits, [(part.qubits, self.of(part)) for part in parts])
        if isinstance(gate, Store) or operation.writes or not operation.qubits:
            return _no_bases(operation)
        return self[gate]

    def __getitem__(self, gate: AnyGate) -> str:
        if isinstance(gate, Standard) and (gate.name in _BASES or gate.name not in SIGNATURES):
            return _BASES.get(gate.name, NEITHER)
        gate = self._opened(gate)
        if gate not in self._known:
            self._known[gate] = self._find(flattened(gate))
        return self._known[gate]

    def _find(self, gate: AnyGate) -> str:
        size = qubits_of(gate)
        if isinstance(gate, Controlled):
            return "Z" * gate.controls + self[gate.base]
        if isinstance(gate, (Inverse, Power)):
            return self[gate.base]
        if isinstance(gate, Reversible):
            return self[Standard(gate.name)].rjust(size, "Z")
        if isinstance(gate, Standard):
            if gate.name in _EULER and not parameters_in(gate):
                return _of_euler(*map(float, _EULER[gate.name](*gate.parameters)))
            return _BASES.get(gate.name, NEITHER * size)
        by_parts = NEITHER * size
        if isinstance(gate, Defined):
            by_parts = _shared(range(size), [(qubits, self[part]) for part, qubits in gate.body if part != BARRIER])
        if NEITHER in by_parts:
            with suppress(InputError):  # it is opaque, or resets
                samples = [self._by_steps(sample) for sample in _samples(gate)]
                agreed = (bases[0] if len(set(bases)) == 1 else NEITHER for bases in zip(*samples, strict=True))
                return "".join(new if old == NEITHER else old for old, new in zip(by_parts, agreed, strict=True))
        return by_parts

    def _by_steps(self, gate: AnyGate) -> str:
        size = qubits_of(gate)
        is_too_wide = size > _MOST_SIMULATED_QUBITS
        if is_too_wide and self._is_wide(gate):  # the checker follows a Pauli operator only through narrow parts
            return NEITHER * size
        steps = Rewriter().steps(gate)
        if is_too_wide or len(steps) << size > _MOST_SIMULATION_WORK:
            turned = {q for step in steps if step.kind is not Kind.PHASE for q in step.qubits}
            return "".join(NEITHER if q in turned else "Z" for q in range(size))
        return _by_simulation(steps, size)

    def _is_wide(self, gate: AnyGate) -> bool:
        """Whether it has a part on more than two qubits that is not defined by others."""
        if not isinstance(gate, Defined):
            return qubits_of(gate) > 2
        if gate not in self._has_wide_parts:
            self._has_wide_parts[gate] = any(self._is_wide(part.gate) for part in gate.body if part.gate != BARRIER)
        return self._has_wide_parts[gate]


def _shared(qubits: Iterable[int], parts: Iterable[tuple[Sequence[int], str]]) -> str:
    """The basis that all the parts on each qubit agree on."""
    found: dict[int, set[str]] = {q: set() for q in qubits}
    for operands, bases in parts:
        for q, basis in zip(operands, bases, strict=True):
            found[q].add(basis)
    return "".join(min(bases, default="Z") if len(bases) < 2 else NEITHER for bases in found.values())


def _samples(gate: Defined | Foreign) -> list[AnyGate]:
    parameters = parameters_in(gate)
    if not parameters:
        return [gate]
    if any(_MAY_NOT_BE_ANALYTIC.search(str(angle)) for angle in unbound_angles(gate)):
        raise InputError("samples say nothing about its other values")
    random = Random(0)
    return [bound(gate, {parameter: random.uniform(0.1, 0.9) for parameter in parameters}) for _ in range(_SAMPLES)]


def _of_euler(theta: float, phi: float, lam: float) -> str:
    sine, cosine = math.sin(theta / 2), math.cos(theta / 2)
    # X needs equal entries on the diagonal, and equal ones off it.
    apart = abs(cosine * math.sin((phi + lam) / 2)) + abs(sine * math.cos((phi - lam) / 2))
    return "Z" if abs(sine) < _SAME_STATE else "X" if apart < _SAME_STATE else NEITHER


def _by_simulation(steps: Sequence[Step], size: int) -> str:
    import numpy as np

    from circuitwidth.rewriting.synthesis import applied

    index = np.arange(1 << size)
    paulis = [(index, 1 - 2 * (index >> q & 1)) for q in range(size)] + [(index ^ 1 << q, 1) for q in range(size)]
    state = np.exp(2j * np.pi * np.random.default_rng(0).random(len(index)))
    plain, *others = applied(steps, np.array([state, *(sign * state[order] for order, sign in paulis)]))
    commutes = [
        np.abs(sign * plain[order] - other).max() < _SAME_STATE
        for (order, sign), other in zip(paulis, others, strict=True)
    ]
    return "".join("Z" if commutes[q] else "X" if commutes[size + q] else NEITHER for q in range(size))
