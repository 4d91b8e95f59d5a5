"""The axis of a step on one of its qubits: the Pauli operator there that it commutes with."""

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from random import Random
from typing import Any

import numpy as np

from circuitwidth.checking.reuse.matrices import Matrix, NoMatrix, Piece, X, Y, Z, applied, pieces_of, random_state
from circuitwidth.checking.reuse.paulis import comes_back
from circuitwidth.checking.reuse.samples import samples_of
from circuitwidth.checking.reuse.steps import ControlFlow, GateBlock, GateRemainder, GuardedStep, gate_of, within
from circuitwidth.gates.table import BASES, SIGNATURES
from circuitwidth.model.opening import Opener
from circuitwidth.model.parameters import is_unbound
from circuitwidth.model.program import (
    BARRIER,
    AnyGate,
    Controlled,
    Defined,
    Inverse,
    Part,
    Power,
    Reversible,
    Standard,
    Store,
    qubits_of,
)

Axis = str  # X, Y, Z, or the number that another has been given
ANY, NONE = "any", ""  # it does nothing to the qubit; it has no axis

_NAMED = ("X", "Y", "Z")
_COMMUTES = 1e-10  # above the rounding in thousands of gates
_SAME_AXIS = 1e-9
_MOST_SIMULATED_QUBITS = 12
_GENERIC_ANGLES = (0.7, 1.9, 2.3, 0.4)
_AXIS_DEPENDS_ON_ANGLES = ("r", "u", "u2", "u3")


def common(axes: Iterable[Axis]) -> Axis:
    distinct = set(axes) - {ANY}
    return distinct.pop() if len(distinct) == 1 else NONE if distinct else ANY


class GateAxes:
    """Unless `is_thorough`, it may miss an axis of a wide gate, or that a block does nothing, which is far quicker."""

    def __init__(self, is_thorough: bool = True) -> None:
        self._is_thorough = is_thorough
        self._opened = Opener()
        self._known: dict[tuple[Any, int], Axis] = {}
        self._parts_on: dict[Defined, dict[int, list[tuple[AnyGate, int]]]] = {}
        self._directions: list[Matrix] = []
        self._numbers_near: dict[tuple[float, ...], list[int]] = defaultdict(list)

    def of_step(self, step: GuardedStep, qubit: int) -> Axis:
        """A guard changes nothing: the step then either does that or nothing."""
        action = step.action
        if isinstance(action, ControlFlow):
            return common(self.of_step(one, qubit) for one in within(action) if qubit in one.qubits)
        if isinstance(action, GateRemainder):
            # Of those for the outcomes of one gate, only one acts. So they may always pass each other.
            return self.of_step(action.whole, qubit) or f"outcome of {id(action.whole)}"
        if isinstance(action, Store) or step.writes:
            return NONE
        if isinstance(action, GateBlock):
            return self._of_block(step, action, step.qubits.index(qubit))
        return self.of_gate(action, step.qubits.index(qubit))

    def _of_block(self, step: GuardedStep, block: GateBlock, place: int) -> Axis:
        """An axis that a block has with random angles in place of some, it has for all values of those."""
        gates = [inner.action for inner in block.steps]
        if len(step.qubits) <= _MOST_SIMULATED_QUBITS and all(isinstance(gate, Standard) for gate in gates):
            is_quick = not self._is_thorough and len(step.qubits) > 1
            for is_free in (_is_no_eighth_turn, is_unbound) if is_quick else (is_unbound,):
                shape = tuple([_with_gaps(inner, step.qubits, is_free) for inner in block.steps])
                if (shape, place) not in self._known:
                    samples = [_filled(shape, len(step.qubits), Random(seed)) for seed in (0, 1)]
                    self._known[shape, place] = self._by_simulation(samples, place)
                if axis := self._known[shape, place]:
                    return axis
        return self.of_gate(gate_of(step, self._opened), place)

    def of_gate(self, gate: AnyGate, place: int) -> Axis:
        if isinstance(gate, Standard) and BASES.get(gate.name, gate.name) not in _AXIS_DEPENDS_ON_ANGLES:
            return self._for_all_angles(gate.name, place)
        gate = self._opened(gate)
        if (gate, place) not in self._known:
            self._known[gate, place] = self._find(gate, place)
        return self._known[gate, place]

    def _for_all_angles(self, name: str, place: int) -> Axis:
        if (name, place) not in self._known:
            count = SIGNATURES[name][0] if name in SIGNATURES else None
            samples = [Standard(name, angles[:count]) for angles in (_GENERIC_ANGLES, _GENERIC_ANGLES[::-1])]
            self._known[name, place] = NONE if count is None else self._by_simulation(samples, place)
        return self._known[name, place]

    def _find(self, gate: AnyGate, place: int) -> Axis:
        if isinstance(gate, (Inverse, Power)):
            return self.of_gate(gate.base, place)
        if isinstance(gate, (Controlled, Reversible)):
            base = gate.base if isinstance(gate, Controlled) else Standard(gate.name)
            controls = qubits_of(gate) - qubits_of(base)
            return "Z" if place < controls else self.of_gate(base, place - controls)
        known = NONE
        if isinstance(gate, Defined):
            known = common(self.of_gate(*part) for part in self._parts(gate)[place])
        elif isinstance(gate, Standard):
            known = self._for_all_angles(gate.name, place)
        is_wide = qubits_of(gate) > _MOST_SIMULATED_QUBITS
        if known == ANY or (is_wide and (known in ("X", "Z") or not self._is_thorough)):
            return known
        try:
            samples = [sample for (sample,) in samples_of([gate], lambda parameter: parameter)]
            if not is_wide:
                return self._by_simulation(samples, place) or known
            pieces = [list(pieces_of(sample, range(qubits_of(gate)))) for sample in samples]
        except NoMatrix:
            return known
        found = {axis for axis in "ZX" if all(comes_back(sample, axis, place) for sample in pieces)}
        found |= {known} - {NONE}
        return ANY if len(found) > 1 else found.pop() if found else NONE

    def _by_simulation(self, samples: Sequence[AnyGate], place: int) -> Axis:
        commutators = np.hstack([_commutators(gate, place) for gate in samples])
        sizes = np.abs(commutators).max(axis=1)
        if named := [axis for axis, size in zip(_NAMED, sizes, strict=True) if size < _COMMUTES]:
            return named[0] if len(named) == 1 else ANY
        direction = np.linalg.svd(np.hstack([commutators.real, commutators.imag]), full_matrices=False)[0][:, -1]
        return self._name_of(direction) if np.abs(direction @ commutators).max() < _COMMUTES else NONE

    def _name_of(self, direction: Matrix) -> Axis:
        near = self._numbers_near[tuple([round(abs(part), 6) for part in direction.tolist()])]
        for number in near:
            if min(np.abs(self._directions[number] - sign * direction).max() for sign in (1, -1)) < _SAME_AXIS:
                return str(number)
        near.append(len(self._directions))
        self._directions.append(direction)
        return str(near[-1])

    def _parts(self, gate: Defined) -> dict[int, list[tuple[AnyGate, int]]]:
        if gate not in self._parts_on:
            self._parts_on[gate] = defaultdict(list)
            for part, qubits in gate.body:
                for place, q in enumerate(qubits if part != BARRIER else ()):
                    self._parts_on[gate][q].append((part, place))
        return self._parts_on[gate]


def _commutators(gate: AnyGate, place: int) -> Matrix:
    """With X, Y and Z, each on one random state."""
    size = qubits_of(gate)
    paulis, state = [[Piece(pauli, (place,))] for pauli in (X, Y, Z)], random_state(size)
    plain, *pauli_first = applied(
        pieces_of(gate, range(size)), np.vstack([state, *(applied(one, state) for one in paulis)])
    )
    return np.vstack([applied(pauli, plain[None]) for pauli in paulis]) - pauli_first


def _is_no_eighth_turn(angle: Any) -> bool:
    return is_unbound(angle) or abs(math.remainder(float(angle), math.pi / 4)) > _COMMUTES


def _with_gaps(
    step: GuardedStep, qubits: tuple[int, ...], is_free: Any
) -> tuple[str, tuple[Any, ...], tuple[int, ...]]:
    gate: Any = step.action
    angles = tuple([None if is_free(angle) else float(angle) for angle in gate.parameters])
    return gate.name, angles, tuple(map(qubits.index, step.qubits))


def _filled(shape: Iterable[tuple[str, tuple[Any, ...], tuple[int, ...]]], size: int, random: Random) -> Defined:
    parts = []
    for name, angles, qubits in shape:
        values = [random.uniform(-3, 3) if angle is None else angle for angle in angles]
        parts.append(Part(Standard(name, tuple(values)), qubits))
    return Defined("block", (), size, parts)
