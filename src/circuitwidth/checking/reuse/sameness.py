"""Whether two steps do the same. Writing a circuit renames and respells gates, and may drop their global phases."""

import cmath
import math
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from functools import partial
from random import Random
from typing import Any

import numpy as np

from circuitwidth.checking.reuse.matrices import NoMatrix, applied, pieces_of, random_state
from circuitwidth.checking.reuse.remainders import distance, matrices_of
from circuitwidth.checking.reuse.samples import samples_of
from circuitwidth.checking.reuse.steps import ControlFlow, GateBlock, GateRemainder, GuardedStep, is_gate
from circuitwidth.checking.reuse.wide import are_equal_as_steps, parts_of, under_controls
from circuitwidth.gates.table import SIGNATURES
from circuitwidth.model.conditions import Condition, Equals, bits_in, is_set, substituted
from circuitwidth.model.opening import Opener, is_opaque
from circuitwidth.model.parameters import parameters_in, unbound_angles
from circuitwidth.model.program import AnyGate, Defined, Foreign, Standard, Store, qubits_of, size_of

_SAME = 1e-9  # relative
_EXACTLY = 1e-14  # for a few gates that no rounding has touched
_SAMPLES = 3
_MOST_TRIED_BITS = 12
_QUICKLY_SIMULATED = 1 << 16  # gates times entries; beyond it, comparing the parts is quicker
_MOST_SIMULATED_QUBITS, _MOST_SIMULATED = 22, 1 << 30


def are_equivalent(first: Condition, second: Condition) -> bool:
    if first == second:
        return True
    if isinstance(first, Equals) and isinstance(second, Equals):
        return False
    bits = bits_in(first) | bits_in(second)
    if not bits or len(bits) > _MOST_TRIED_BITS:
        return False
    chosen = min(bits)

    def fixed(condition: Condition, value: bool) -> Condition:
        return substituted(condition, lambda bit: value if bit == chosen else is_set(bit))

    return all(are_equivalent(fixed(first, value), fixed(second, value)) for value in (False, True))


def is_standard(name: str, defined_with: Callable[[tuple[float, ...]], AnyGate]) -> bool:
    """Whether a definition that is smooth in its angles has the matrix of the standard gate, phase included."""
    random = Random(0)
    for _ in range(_SAMPLES):
        angles = tuple(random.uniform(-7, 7) for _ in range(SIGNATURES[name][0]))
        gate = defined_with(angles)
        if parameters_in(gate) or not _act_alike(Standard(name, angles), gate, True, _EXACTLY):
            return False
    return True


class Comparer:
    """`parameters` has the input's for each of the other circuit's. Angles may differ by `slack` besides."""

    def __init__(self, parameters: Mapping[Any, Any], slack: float) -> None:
        self._parameters, self._slack = parameters, slack
        self._opened = Opener()
        self._known: dict[tuple[AnyGate, AnyGate, bool], bool] = {}

    def are_same(self, given: GuardedStep, found: GuardedStep) -> bool:
        first, second = given.action, found.action
        if given.writes != found.writes or not are_equivalent(given.guard, found.guard):
            return False
        if isinstance(first, (GateBlock, GateRemainder)) or isinstance(second, (GateBlock, GateRemainder)):
            return set(given.qubits) == set(found.qubits) and self._wholes(given, found)
        if given.qubits != found.qubits:
            return False
        if isinstance(first, ControlFlow) or isinstance(second, ControlFlow):
            return isinstance(first, ControlFlow) and isinstance(second, ControlFlow) and self._flows(first, second)
        if isinstance(first, Store) or isinstance(second, Store):
            return isinstance(first, Store) and isinstance(second, Store) and are_equivalent(first.value, second.value)
        if given.writes and isinstance(first, Foreign) and isinstance(second, Foreign):
            return first.operands == second.operands and bool(first.operation == second.operation)
        return first is second or self._gates(self._opened(first), self._opened(second), False)

    def _wholes(self, given: GuardedStep, found: GuardedStep) -> bool:
        """Blocks must have the same gates on each qubit, and a remainder the matrix of the gate that stands for it."""
        first, second = given.action, found.action
        if isinstance(first, GateRemainder) and is_gate(found):
            with suppress(NoMatrix):
                samples = matrices_of([given, found], self._opened, self._input_parameter)
                return all(distance(*matrices) < _SAME for matrices in samples)
        if not (isinstance(first, GateBlock) and isinstance(second, GateBlock)) or len(first.steps) != len(
            second.steps
        ):
            return False
        if all(map(self.are_same, first.steps, second.steps)):
            return True
        lines = (
            [[step for step in block.steps if q in step.qubits] for block in (first, second)] for q in given.qubits
        )
        return all(len(ours) == len(theirs) and all(map(self.are_same, ours, theirs)) for ours, theirs in lines)

    def _input_parameter(self, parameter: Any) -> Any:
        return self._parameters.get(parameter, parameter)

    def _flows(self, given: ControlFlow, found: ControlFlow) -> bool:
        if given.kind != found.kind or not are_equivalent(given.condition, found.condition):
            return False
        return all(
            len(first) == len(second) and all(map(self.are_same, first, second))
            for first, second in zip(given.sides, found.sides, strict=True)
        )

    def _gates(self, given: AnyGate, found: AnyGate, with_phase: bool) -> bool:
        if given is found or (given == found and _print_alike(given, found)):
            return True
        key = given, found, with_phase
        if key not in self._known:
            self._known[key] = qubits_of(given) == qubits_of(found) and self._at_samples(given, found, with_phase)
        return self._known[key]

    def _at_samples(self, given: AnyGate, found: AnyGate, with_phase: bool) -> bool:
        if any(isinstance(gate, Standard) and gate.name not in SIGNATURES for gate in (given, found)):
            return False
        try:
            samples = list(samples_of([given, found], self._input_parameter))
        except NoMatrix:
            return self._by_parts(given, found, with_phase)
        return all(self._bound_gates(first, second, with_phase) for first, second in samples)

    def _bound_gates(self, given: AnyGate, found: AnyGate, with_phase: bool) -> bool:
        if isinstance(given, Standard) and isinstance(found, (Standard, Defined)) and given.name == found.name:
            # A matrix would take a tiny angle for 0.
            has_other_angles = not self._angles(given.parameters, found.parameters)
            if has_other_angles or isinstance(found, Standard):
                return not has_other_angles
        size = qubits_of(given)
        work = (size_of(given) + size_of(found)) << size
        if work > _QUICKLY_SIMULATED and self._by_parts(given, found, with_phase):
            return True
        if size <= _MOST_SIMULATED_QUBITS and work <= _MOST_SIMULATED:
            with suppress(NoMatrix):
                return _act_alike(given, found, with_phase)
        return self._by_parts(given, found, with_phase) or are_equal_as_steps(given, found, with_phase)

    def _angles(self, given: Sequence[Any], found: Sequence[Any]) -> bool:
        is_close = partial(math.isclose, rel_tol=_SAME, abs_tol=self._slack)
        return len(given) == len(found) and all(map(is_close, given, found))

    def _by_parts(self, given: AnyGate, found: AnyGate, with_phase: bool) -> bool:
        if isinstance(given, Foreign) and isinstance(found, Foreign):
            return _are_same_operation(given, found)
        (controls, first), (other_controls, second) = under_controls(given), under_controls(found)
        if controls and controls == other_controls:
            return self._gates(first, second, True)
        ours, theirs = parts_of(given), parts_of(found)
        if not (ours and theirs and [part.qubits for part in ours.body] == [part.qubits for part in theirs.body]):
            return False
        phases = [Defined("phase", (), 0, [], gate.phase) for gate in (ours, theirs)]
        if with_phase and not self._gates(phases[0], phases[1], True):
            return False
        return all(self._gates(a.gate, b.gate, with_phase) for a, b in zip(ours.body, theirs.body, strict=True))


def _print_alike(given: AnyGate, found: AnyGate) -> bool:
    """Qiskit finds two expressions equal if they nearly are."""
    return list(map(str, unbound_angles(given))) == list(map(str, unbound_angles(found)))


def _act_alike(given: AnyGate, found: AnyGate, with_phase: bool, tolerance: float = _SAME) -> bool:
    size = qubits_of(given)
    first, second = (applied(pieces_of(gate, range(size)), random_state(size)) for gate in (given, found))
    phase = 1 if with_phase else cmath.exp(1j * cmath.phase(np.vdot(first, second)))
    return bool(np.abs(first * phase - second).max() < tolerance)


def _are_same_operation(given: Foreign, found: Foreign) -> bool:
    """A file has an opaque gate's name and arguments, but not its class."""
    first, second = given.operation, found.operation
    if not (is_opaque(given) and is_opaque(found)) or hasattr(first, "blocks"):
        return bool(first == second)
    is_alike = first.name == second.name and len(first.params) == len(second.params)
    return is_alike and all(map(np.array_equal, first.params, second.params))
