"""Measuring early, after Griffiths and Niu, *Semiclassical Fourier transform for quantum computation* (1996).

Swaps become renamings. Then, from the end backwards, each measurement passes the gates that have its axis, which leaves
them on their other qubits under a condition, and the gates that no measurement can see go.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from circuitwidth.model.axes import Direction, Z, axis_along
from circuitwidth.model.blocks import MEASURED, SWAP, Block, is_gate, marks_of, operations_of, without_blocks
from circuitwidth.model.conditions import Condition, Equals, negated
from circuitwidth.model.flow import branch, moved
from circuitwidth.model.opening import without_preparation
from circuitwidth.model.parameters import unbound_angles
from circuitwidth.model.program import MEASURE, RESET, Branch, Loop, Operation, Standard
from circuitwidth.model.runs import pieces_of
from circuitwidth.qubit_reuse.commuting.axes import Axes
from circuitwidth.qubit_reuse.commuting.cores import Passages
from circuitwidth.qubit_reuse.commuting.matrices import as_gate, rotated, rotation_of
from circuitwidth.qubit_reuse.commuting.remainders import Remainders
from circuitwidth.qubit_reuse.commuting.shapes import shape_of

_NEGLIGIBLE_ANGLE = 1e-10  # what a swap leaves on a qubit is dropped below this


class FedForward(NamedTuple):
    operations: list[Operation]
    marks: list[str]  # of the input


def fed_forward(operations: Sequence[Operation], qubits: int, axes: Axes, passages: Passages) -> FedForward:
    """A qubit keeps the number that it starts with, wherever swaps take it."""
    whole = [part for operation in operations for part in without_preparation(operation)]
    pieces = [piece for operation in whole for piece in pieces_of(operation, cuts_all=True)]
    marks: dict[tuple[int, int], str] = {}
    backwards = _Backwards(axes, marks, _first_uses(pieces))
    for index, operation in reversed(list(_renamed(pieces, qubits, axes, passages, marks))):
        backwards.take(index, operation)
    return FedForward(backwards.finish(), marks_of(pieces, qubits, marks))


def _first_uses(operations: Sequence[Operation]) -> dict[int, int]:
    first: dict[int, int] = {}
    for index, operation in enumerate(operations):
        for bit in () if is_gate(operation) else operation.reads.union(operation.writes):
            first.setdefault(bit, index)
    return first


def _renamed(
    operations: Sequence[Operation], qubits: int, axes: Axes, passages: Passages, marks: dict[tuple[int, int], str]
) -> Iterator[tuple[int | None, Operation]]:
    """Each with its index, or with None if it is what a swap left."""
    name_of = list(range(qubits))
    for index, operation in enumerate(operations):
        gate: Any = operation.gate
        left = _gates_beside_swap(gate, axes, passages) if len(operation.qubits) == 2 and is_gate(operation) else None
        if left is None:
            yield index, moved(operation, name_of.__getitem__)
            continue
        first, second = operation.qubits
        name_of[first], name_of[second] = name_of[second], name_of[first]
        marks[index, 0] = marks[index, 1] = SWAP
        for q, single in zip(operation.qubits, left, strict=True):
            if single:
                yield None, Operation(single, (name_of[q],), operation.line)


def _gates_beside_swap(gate: Any, axes: Axes, passages: Passages) -> list[Standard | None] | None:
    """If the gate is a swap and then a gate on each qubit, those two."""
    members = operations_of(gate, 2)
    if isinstance(gate, Block):
        is_swap = gate.is_swap
    else:
        is_swap = not any(axes[gate]) and passages.of(shape_of(members, (0, 1)), 2).is_swap
    if not is_swap:
        return None
    parts: Any = [(Standard("swap"), (0, 1)), *((member.gate, member.qubits) for member in members)]
    if (matrix := axes.matrices.of_all(parts, 2)) is None:
        return None
    products = matrix.reshape(2, 2, 2, 2)  # rows of qubit 1 and of qubit 0, and then their columns
    high_row, low_row, high_column, low_column = np.unravel_index(np.abs(products).argmax(), products.shape)
    rotations = map(rotation_of, (products[high_row, :, high_column, :], products[:, low_row, :, low_column]))
    return [as_gate(rotation) if math.hypot(*rotation[1:]) > _NEGLIGIBLE_ANGLE else None for rotation in rotations]


@dataclass
class _MovingMeasurement:
    """It moves ahead together with the gates on its one qubit that it has met."""

    bit: int
    operations: list[Operation]  # the latest first
    direction: Direction = Z  # where the qubit points, before those, if the outcome is 0


class _Backwards:
    def __init__(self, axes: Axes, marks: dict[tuple[int, int], str], first_uses: dict[int, int]) -> None:
        self._axes, self._marks, self._first_uses = axes, marks, first_uses
        self._remainders = Remainders(axes)
        self._placed: list[Operation] = []  # the latest first
        self._moving: dict[int, _MovingMeasurement] = {}
        self._seen: set[int] = set()  # the qubits whose state can still show in a bit

    def take(self, index: int | None, operation: Operation) -> None:
        conditions, leaf = _guarded(operation)
        if leaf.qubits and not (leaf.writes or isinstance(leaf.gate, (Branch, Loop))):
            if self._seen.isdisjoint(leaf.qubits):
                return
        self._seen.update(operation.qubits)
        if index is not None and is_gate(leaf) and self._pass(index, conditions, leaf):
            return
        if is_gate(operation) and len(operation.qubits) == 1 and self._gather(operation):
            return
        for q in operation.qubits:
            self._stop(q)
        if operation.gate == MEASURE and self._first_uses[operation.writes[0]] == index:  # so nothing holds it back
            self._moving[operation.qubits[0]] = _MovingMeasurement(operation.writes[0], [operation])
            return
        if operation.gate == RESET:
            self._seen.remove(operation.qubits[0])
        self._placed.append(operation)

    def finish(self) -> list[Operation]:
        for q in list(self._moving):
            self._stop(q)
        return self._placed[::-1]

    def _pass(self, index: int, conditions: Sequence[Condition], operation: Operation) -> bool:
        """Whether some measurements pass the gate. What remains of it is then placed."""
        qubits = operation.qubits
        if self._moving.keys().isdisjoint(qubits) or _has_a_kink(operation):
            return False
        axes = self._axes.of(operation)
        measured = {
            place: self._moving[q].direction
            for place, q in enumerate(qubits)
            if q in self._moving and axis_along(self._moving[q].direction) == axes[place]
        }
        others = {q: axes[place] for place, q in enumerate(qubits) if place not in measured}
        remainders = self._remainders.of(operation.gate, len(qubits), measured) if measured and others else {}
        if not measured or remainders is None:
            return False
        self._marks.update({(index, place): MEASURED for place in measured})
        for q in others:
            self._stop(q)
        for outcome, gate in remainders.items():
            bits = [self._moving[qubits[place]].bit for place in measured]
            tests = [Equals((bit,), value) for bit, value in zip(bits, outcome, strict=True)]
            remainder: Any = Block([Operation(gate, tuple(range(len(others))), operation.line)], tuple(others.values()))
            guarded = [Operation(remainder, tuple(others))]
            for test in (*tests, *reversed(conditions)):  # more devices take one `if` inside another than `&&`
                guarded = branch(test, guarded)
            self._placed += guarded
        return True

    def _gather(self, operation: Operation) -> bool:
        """Whether a moving measurement takes this gate on its qubit along."""
        if (measurement := self._moving.get(operation.qubits[0])) is None:
            return False
        gates: Any = [member.gate for member in reversed(without_blocks([operation]))]
        rotations = [self._axes.matrices.rotation(gate) for gate in gates]
        if not all(rotations):
            return False
        for rotation in filter(None, rotations):
            measurement.direction = rotated(measurement.direction, rotation, backwards=True)
        measurement.operations.append(operation)
        return True

    def _stop(self, q: int) -> None:
        if measurement := self._moving.pop(q, None):
            self._placed += measurement.operations


def _guarded(operation: Operation) -> tuple[list[Condition], Operation]:
    """The one operation inside a branch, with the conditions under which it runs, the outermost first."""
    conditions: list[Condition] = []
    while isinstance(gate := operation.gate, Branch) and len(gate.body) + len(gate.otherwise) == 1:
        conditions.append(gate.condition if gate.body else negated(gate.condition))
        (operation,) = gate.body + gate.otherwise
    return conditions, operation


def _has_a_kink(operation: Operation) -> bool:
    """The checker tries random values, which say nothing about such an angle."""
    angles = [str(angle).lower() for member in without_blocks([operation]) for angle in unbound_angles(member.gate)]
    return any("abs(" in angle or "sign(" in angle for angle in angles)
