"""Cores: stretches that have an axis on each qubit, though their gates do not.

They begin and end with a gate on several qubits. `cx rz cx` is one, and so are ladders of `cx` around a rotation, and a
`ccz` in six `cx`. Three `cx` that swap are found too.
"""

from collections import Counter
from collections.abc import Sequence
from heapq import heapify, heappop, heappush
from typing import Any, NamedTuple

import numpy as np

from circuitwidth.model.axes import Axis, Direction, Z, axis_along, rounded
from circuitwidth.model.blocks import Block, is_gate
from circuitwidth.model.program import Operation
from circuitwidth.qubit_reuse.commuting.axes import Axes
from circuitwidth.qubit_reuse.commuting.matrices import MOST_QUBITS, Matrix, after, pauli_along, transfer
from circuitwidth.qubit_reuse.commuting.shapes import Shape, filled, random_angles, shape_of

_MOST_LINKS = 16  # gates on several qubits in one core; any diagonal on four qubits takes 14 `cx`
_LONGEST_GAP = 16  # gates on one qubit between two of those
# A new shape costs a simulation, and a random circuit has no end of them. Each core that is found pays for a few more.
# Once that is used up, only stretches on two qubits are looked at.
_FIRST_SHAPES, _SHAPES_PER_CORE = 100, 0.02
_GATES_PER_WIDE_CORE = 2000  # rarer ones are there by chance, and not worth putting all gates in a new order
_EXACT = 1e-11


class Ends(NamedTuple):
    """On one qubit, a stretch takes the Pauli operator along `before` to that along `after`."""

    before: Direction
    after: Direction


class Passage(NamedTuple):
    ends: tuple[Ends | None, ...]  # for each qubit
    axes: tuple[Axis | None, ...]  # where the two ends are one
    is_swap: bool = False  # up to gates on one qubit


class Passages:
    """What shapes do to the axes of their qubits, whatever their free angles are."""

    def __init__(self, axes: Axes) -> None:
        self._matrices = axes.matrices
        self.known: dict[Shape, Passage] = {}

    def of(self, shape: Shape, size: int) -> Passage:
        if shape not in self.known:
            samples = [self._matrices.of_all(filled(shape, random_angles(seed)), size) for seed in (0, 1)]
            self.known[shape] = (
                Passage((None,) * size, (None,) * size) if samples[0] is None else _passage(samples, size)
            )
        return self.known[shape]


def _passage(samples: Sequence[Matrix], size: int) -> Passage:
    if size == 2 and all(_is_swap(matrix) for matrix in samples):
        return Passage((None, None), (None, None), True)
    ends = tuple([_ends(samples, q) for q in range(size)])
    axes = [axis_along(end.before) if end and rounded(end.before) == rounded(end.after) else None for end in ends]
    return Passage(ends, tuple(axes))


def _is_swap(matrix: Matrix) -> bool:
    ahead = transfer(matrix, 0, 1)
    return all(_takes(matrix, 0, start, 1, tuple(ahead @ start)) for start in np.eye(3))


def _ends(samples: Sequence[Matrix], q: int) -> Ends | None:
    change = transfer(samples[0], q, q)
    for before in (Z, tuple(map(float, np.linalg.svd(change)[2][0]))):  # if any direction will do, it is Z
        ends = Ends(before, tuple(map(float, change @ before)))  # type: ignore[arg-type]
        if all(_takes(matrix, q, ends.before, q, ends.after) for matrix in samples):
            return ends
    return None


def _takes(matrix: Matrix, source: int, before: Any, target: int, image: Any) -> bool:
    early = after(matrix.conj().T, pauli_along(before), [source]).conj().T
    return bool(np.abs(early - after(matrix, pauli_along(image), [target])).max() < _EXACT)


def with_cores(operations: Sequence[Operation], axes: Axes, passages: Passages) -> list[Operation]:
    """The same circuit with each core as a block. The operations have no barriers among them."""
    finder = _Finder(operations, axes, passages)
    cores = [core for start in range(len(operations)) if (core := finder.core_from(start))]
    pairs = [core for core in cores if len(core.block.qubits) == 2]
    if (len(cores) - len(pairs)) * _GATES_PER_WIDE_CORE > len(operations):
        return _in_order(operations, cores)
    # One on two qubits can stand where its first gate stood.
    inner = {index for core in pairs for index in core.members[1:]}
    block_at = {core.members[0]: core.block for core in pairs}
    return [block_at.get(index, operation) for index, operation in enumerate(operations) if index not in inner]


class _Core(NamedTuple):
    members: list[int]
    block: Operation


class _Finder:
    def __init__(self, operations: Sequence[Operation], axes: Axes, passages: Passages) -> None:
        self._operations, self._axes, self._passages = operations, axes, passages
        self._shapes_allowed = len(passages.known) + float(_FIRST_SHAPES)
        self._is_core: dict[Shape, bool] = {}
        self._is_free = [False] * len(operations)  # it is a gate on a few qubits, and in no core yet
        # For each operation but the gates on one qubit, and each of its qubits: those gates after it, and the next.
        self._next: dict[tuple[int, int], tuple[list[int], int]] = {}
        latest: dict[int, tuple[int, list[int]]] = {}
        for index, operation in enumerate(operations):
            size = len(operation.qubits) if is_gate(operation) else 0
            if size == 1:
                if operation.qubits[0] in latest:
                    latest[operation.qubits[0]][1].append(index)
                continue
            self._is_free[index] = 1 < size <= MOST_QUBITS
            for q in operation.qubits:
                if q in latest and len(latest[q][1]) <= _LONGEST_GAP:
                    self._next[latest[q][0], q] = latest[q][1], index
                latest[q] = index, []

    def core_from(self, start: int) -> _Core | None:
        """The shortest, in which each qubit meets at least two gates on several qubits."""
        if not self._is_free[start]:
            return None
        last = dict.fromkeys(self._operations[start].qubits, start)
        members, links, met_once = [start], [start], set(last)
        most_qubits = MOST_QUBITS if len(self._passages.known) < self._shapes_allowed else 2
        while len(links) < _MOST_LINKS and (link := self._next_link(last, most_qubits)) is not None:
            for q in self._operations[link].qubits:
                if q in last:
                    members += self._next[last[q], q][0]
                    met_once.discard(q)
                else:
                    met_once.add(q)
                last[q] = link
            members.append(link)
            links.append(link)
            if not met_once and (block := self._block(members, tuple(last))):
                for index in links:
                    self._is_free[index] = False
                self._shapes_allowed += _SHAPES_PER_CORE
                return _Core(members, block)
        return None

    def _next_link(self, last: dict[int, int], most_qubits: int) -> int | None:
        """A gate within the stretch's qubits, or else one that brings in another and that such a gate waits for."""
        heads = {q: self._next[index, q][1] for q, index in last.items() if (index, q) in self._next}
        if len(last) == 2 and len(heads) == 2 and len(set(heads.values())) == 1:  # the commonest case, quickly
            link = heads.popitem()[1]
            return link if self._is_free[link] and len(self._operations[link].qubits) == 2 else None
        if most_qubits == 2:
            return None
        operands = {index: self._operations[index].qubits for index in heads.values() if self._is_free[index]}
        within = [index for index, qubits in operands.items() if all(q in last for q in qubits)]
        if not within:
            return None
        ready = [index for index, qubits in operands.items() if all(heads.get(q) == index for q in qubits if q in last)]
        awaited = {heads.get(q) for index in within for q in operands[index]}
        fitting = [index for index in ready if index in awaited and len({*last, *operands[index]}) <= most_qubits]
        return min(fitting, key=lambda index: (index not in within, index), default=None)

    def _block(self, indices: list[int], qubits: tuple[int, ...]) -> Operation | None:
        operations = [self._operations[index] for index in indices]
        shape = shape_of(operations, qubits)
        if shape not in self._passages.known and len(self._passages.known) >= self._shapes_allowed:
            return None
        if shape not in self._is_core:
            ends, _, is_swap = self._passages.of(shape, len(qubits))
            self._is_core[shape] = is_swap or (None not in ends and None in self._axes.shared(operations, qubits))
        if not self._is_core[shape]:
            return None
        _, axes, is_swap = self._passages.of(shape, len(qubits))
        members = [
            Operation(gate, places, line, (), instruction)
            for (gate, _, line, _, instruction), (_, places) in zip(operations, shape, strict=True)
        ]
        return Operation(Block(members, axes, is_swap), qubits)  # type: ignore[arg-type]


def _in_order(operations: Sequence[Operation], cores: Sequence[_Core]) -> list[Operation]:
    """Each as early as it can go. A core is undone if something must come between its gates."""
    successors: list[list[int]] = [[] for _ in operations]
    latest: dict[int, int] = {}
    for index, operation in enumerate(operations):
        bits = () if is_gate(operation) else operation.reads.union(operation.writes)
        for line in (*operation.qubits, *(~bit for bit in bits)):
            if line in latest:
                successors[latest[line]].append(index)
            latest[line] = index
    core_of = {index: core for core in cores for index in core.members}

    def leader(index: int) -> int:
        return core_of[index].members[0] if index in core_of else index

    waits_for = Counter(later for laters in successors for later in laters)
    core_waits_for = Counter(
        leader(later) for index, laters in enumerate(successors) for later in laters if leader(later) != leader(index)
    )
    ready = [index for index in range(len(operations)) if leader(index) == index and not core_waits_for[index]]
    heapify(ready)
    ordered, is_placed, earliest = [], [False] * len(operations), 0
    while earliest < len(operations):
        if not ready:
            for index in core_of[earliest].members:
                del core_of[index]
                core_waits_for[index] = waits_for[index]
                if not waits_for[index]:
                    heappush(ready, index)
        first = heappop(ready)
        members, operation = core_of.get(first, ([first], operations[first]))
        ordered.append(operation)
        for index in members:
            is_placed[index] = True
            for later in (later for later in successors[index] if leader(later) != first):
                waits_for[later] -= 1
                core_waits_for[leader(later)] -= 1
                if not core_waits_for[leader(later)]:
                    heappush(ready, leader(later))
        while earliest < len(operations) and is_placed[earliest]:
            earliest += 1
    return ordered
