"""The axis of a gate on each of its qubits, if it has one.

Two gates commute if on each qubit that they share they have the same axis. That is decided from what a gate does, and
holds for every value of an unbound parameter.
"""

import math
import re
from collections.abc import Iterable, Sequence
from contextlib import suppress
from random import Random
from typing import Any

import numpy as np

from circuitwidth.errors import InputError
from circuitwidth.gates.rotations import Rotation
from circuitwidth.gates.table import GATES
from circuitwidth.model.axes import Axis, X, Y, Z, axis_along
from circuitwidth.model.blocks import Block
from circuitwidth.model.opening import Opener
from circuitwidth.model.parameters import bound, parameters_in, unbound_angles
from circuitwidth.model.program import (
    BARRIER,
    AnyGate,
    Branch,
    Controlled,
    Defined,
    Foreign,
    Inverse,
    Loop,
    Operation,
    Power,
    Reversible,
    Standard,
    Store,
    flattened,
    inside,
    qubits_of,
)
from circuitwidth.qubit_reuse.commuting.matrices import PAULIS, Matrices, after
from circuitwidth.rewriting.gates import Rewriter
from circuitwidth.rewriting.steps import Kind, Step
from circuitwidth.rewriting.synthesis import applied

AxisOnEach = tuple[Axis | None, ...]

_MOST_SIMULATED_QUBITS = 12
_MOST_SIMULATION_WORK = 1 << 26
_SAME_STATE = 1e-11  # well above the rounding of angles to 14 places
_LEAST_ANGLE = 1e-4  # below it, rounding hides any axis but X, Y and Z
_SAMPLES = 3  # a gate is analytic in its parameters, so what holds at random values holds at all
_MAY_NOT_BE_ANALYTIC = re.compile(r"(?:abs|sign|log|a(?:rc)?(?:sin|cos|tan))\(|\*\*")

_AXES: dict[str, AxisOnEach] = {
    name: tuple(map({"X": X, "Y": Y, "Z": Z}.get, gate.axes)) for name, gate in GATES.items() if gate.axes
}


def no_axes(operation: Operation) -> AxisOnEach:
    return (None,) * len(operation.qubits)


class Axes:
    """A gate that does nothing to a qubit has the axis Z there."""

    def __init__(self) -> None:
        self.opened = Opener()
        self.matrices = Matrices(self.opened)
        self._known: dict[AnyGate, AxisOnEach] = {}
        self._has_wide_parts: dict[Defined, bool] = {}

    def of(self, operation: Operation) -> AxisOnEach:
        gate: Any = operation.gate
        if type(gate) is Standard and gate.name in _AXES:
            return _AXES[gate.name]
        if isinstance(gate, Block):
            return gate.axes
        if isinstance(gate, (Branch, Loop)):
            return self.shared([part for part in inside(gate) if part.gate != BARRIER], operation.qubits)
        if isinstance(gate, Store) or operation.writes or not operation.qubits:
            return no_axes(operation)
        return self[gate]

    def shared(self, operations: Iterable[Operation], qubits: Iterable[int]) -> AxisOnEach:
        """The axis that all the operations on each qubit agree on."""
        found: dict[int, set[Axis | None]] = {q: set() for q in qubits}
        for operation in operations:
            for q, axis in zip(operation.qubits, self.of(operation), strict=True):
                found[q].add(axis)
        return tuple([next(iter(axes), Z) if len(axes) < 2 else None for axes in found.values()])

    def __getitem__(self, gate: AnyGate) -> AxisOnEach:
        if isinstance(gate, Standard) and (gate.name in _AXES or gate.name not in GATES):
            return _AXES.get(gate.name, (None,))
        gate = self.opened(gate)
        if gate not in self._known:
            self._known[gate] = self._find(flattened(gate))
        return self._known[gate]

    def _find(self, gate: AnyGate) -> AxisOnEach:
        size = qubits_of(gate)
        if isinstance(gate, Controlled):
            return (Z,) * gate.controls + self[gate.base]
        if isinstance(gate, (Inverse, Power)):
            return self[gate.base]
        if isinstance(gate, Reversible):
            base = self[Standard(gate.name)]
            return (Z,) * (size - len(base)) + base
        if isinstance(gate, Standard):
            rotation = self.matrices.rotation(gate) if size == 1 else None
            return (_axis_of(rotation),) if rotation else (None,) * size
        by_parts: AxisOnEach = (None,) * size
        if isinstance(gate, Defined):
            by_parts = self.shared([Operation(*part) for part in gate.body if part.gate != BARRIER], range(size))
        if any(axis not in (X, Z) for axis in by_parts):
            with suppress(InputError):  # it is opaque, or resets
                samples = [self._by_steps(sample) for sample in _samples(gate)]
                agreed = (axes[0] if len(set(axes)) == 1 else None for axes in zip(*samples, strict=True))
                return tuple([old if old in (X, Z) else new or old for old, new in zip(by_parts, agreed, strict=True)])
        return by_parts

    def _by_steps(self, gate: AnyGate) -> AxisOnEach:
        size = qubits_of(gate)
        is_too_wide = size > _MOST_SIMULATED_QUBITS
        if is_too_wide and self._is_wide(gate):  # the checker follows a Pauli operator only through narrow parts
            return (None,) * size
        steps = Rewriter().steps(gate)
        if is_too_wide or len(steps) << size > _MOST_SIMULATION_WORK:
            rotated = {q for step in steps if step.kind is not Kind.PHASE for q in step.qubits}
            return tuple([None if q in rotated else Z for q in range(size)])
        return _by_simulation(steps, size)

    def _is_wide(self, gate: AnyGate) -> bool:
        """Whether it has a part on more than two qubits that is not defined by others."""
        if not isinstance(gate, Defined):
            return qubits_of(gate) > 2
        if gate not in self._has_wide_parts:
            self._has_wide_parts[gate] = any(self._is_wide(part.gate) for part in gate.body if part.gate != BARRIER)
        return self._has_wide_parts[gate]


def _samples(gate: Defined | Foreign) -> list[AnyGate]:
    parameters = parameters_in(gate)
    if not parameters:
        return [gate]
    if any(_MAY_NOT_BE_ANALYTIC.search(str(angle)) for angle in unbound_angles(gate)):
        raise InputError("samples say nothing about its other values")
    random = Random(0)
    return [bound(gate, {parameter: random.uniform(0.1, 0.9) for parameter in parameters}) for _ in range(_SAMPLES)]


def _axis_of(rotation: Rotation) -> Axis | None:
    _, x, y, z = rotation
    for axis, across in ((Z, (x, y)), (X, (y, z)), (Y, (x, z))):
        if math.hypot(*across) < _SAME_STATE:
            return axis
    length = math.hypot(x, y, z)
    return axis_along((x / length, y / length, z / length)) if length > _LEAST_ANGLE else None


def _by_simulation(steps: Sequence[Step], size: int) -> AxisOnEach:
    """The commutators with X, Y and Z, on a random state, cancel in the proportions of an axis."""
    state = np.exp(2j * np.pi * np.random.default_rng(0).random(1 << size))
    starts = [after(state, pauli, [q]) for q in range(size) for pauli in PAULIS]
    plain, *others = applied(steps, np.array([state, *starts]))
    ends = [after(plain, pauli, [q]) for q in range(size) for pauli in PAULIS]
    commutators = (np.array(ends) - np.array(others)).reshape(size, 3, len(state))
    return tuple(map(_cancelling, commutators))


def _cancelling(commutators: Any) -> Axis | None:
    real = np.hstack([commutators.real, commutators.imag])
    likeliest = np.linalg.svd(real, full_matrices=False)[0][:, -1]
    general = [axis_along(tuple(likeliest.tolist()))] if np.abs(real).max() > _LEAST_ANGLE else []
    for axis, direction in ((Z, Z), (X, X), (Y, Y), *((axis, likeliest) for axis in general)):
        if np.abs(direction @ commutators).max() < _SAME_STATE:
            return axis
    return None
