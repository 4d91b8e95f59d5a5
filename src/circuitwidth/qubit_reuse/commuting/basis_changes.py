"""Basis changes: the single-qubit gates around a core or a gate, which take its axis to that of its neighbours.

`h cz h rz h cz h` has the core `cz h rz h cz`, whose axis on the second qubit is X; with both `h` it is Z. So an axis
is followed along each qubit, through the gaps between gates on several qubits. Wherever it is the same again, the gates
in between commute with it, and make a block.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from circuitwidth.model.axes import Axis, Direction, axis_along, opposite, rounded
from circuitwidth.model.blocks import Block, is_gate, joined, operations_of
from circuitwidth.model.program import Operation, Standard
from circuitwidth.qubit_reuse.commuting.axes import Axes
from circuitwidth.qubit_reuse.commuting.cores import Ends, Passages
from circuitwidth.qubit_reuse.commuting.matrices import MOST_QUBITS, rotated
from circuitwidth.qubit_reuse.commuting.shapes import shape_of

Cuts = list[Direction | None]  # the direction before each gate of a gap and after the last; None where it is lost

_NEARLY_ONE = 1 - 1e-12


@dataclass
class _QubitLine:
    """The operations on one qubit. Gap i has the gates on it alone, before node i."""

    nodes: list[int] = field(default_factory=list)
    gaps: list[list[int]] = field(default_factory=lambda: [[]])


class _BasisChange(NamedTuple):
    qubit: int
    axis: Axis
    before: list[int]
    centre: int
    after: list[int]


def with_basis_changes(operations: Sequence[Operation], axes: Axes, passages: Passages) -> list[Operation]:
    lines: dict[int, _QubitLine] = defaultdict(_QubitLine)
    for index, operation in enumerate(operations):
        if len(operation.qubits) == 1 and is_gate(operation):
            lines[operation.qubits[0]].gaps[-1].append(index)
            continue
        for q in operation.qubits:
            lines[q].nodes.append(index)
            lines[q].gaps.append([])
    follower = _Follower(operations, axes, passages)
    changes_of: dict[int, list[_BasisChange]] = defaultdict(list)
    for q, line in lines.items():
        for change in follower.changes(q, line):
            if change.before or change.after:
                changes_of[change.centre].append(change)
    gathered: list[Operation | None] = list(operations)
    for centre, changes in changes_of.items():
        before = [index for change in changes for index in change.before]
        after = [index for change in changes for index in change.after]
        axis_on = dict(zip(operations[centre].qubits, axes.of(operations[centre]), strict=True))
        axis_on |= {change.qubit: change.axis for change in changes}
        gathered[centre] = joined([operations[index] for index in (*before, centre, *after)], axis_on)
        for index in before + after:
            gathered[index] = None
    return [operation for operation in gathered if operation is not None]


class _Follower:
    def __init__(self, operations: Sequence[Operation], axes: Axes, passages: Passages) -> None:
        self._operations, self._axes, self._passages = operations, axes, passages

    def changes(self, q: int, line: _QubitLine) -> Iterator[_BasisChange]:
        if not any(line.gaps):
            return
        ends = [self._ends(self._operations[index], q) for index in line.nodes]
        may_start = self._chain_starts(line, ends)
        first, taken = 0, 0  # so many gates of the first node's gap are in an earlier basis change
        while first < len(ends):
            cuts = self._chain(line, ends, first) if may_start[first] else []
            start = 0
            while start < len(cuts) - 1:
                direction, length = _longest_run(cuts, start, taken)
                if length < _least_run(ends[first + start]):
                    start, taken = start + 1, 0
                    continue
                for offset in range(start, start + length):
                    gap = line.gaps[first + offset]
                    places = _places(cuts[offset], direction)
                    if offset > start:
                        yield from _within_gap(q, axis_along(direction), gap, places)
                    taken = cuts[offset + 1].index(direction)
                    after = line.gaps[first + offset + 1][:taken]
                    yield _BasisChange(q, axis_along(direction), gap[places[-1] :], line.nodes[first + offset], after)
                start += length
            if not cuts:
                taken = 0
            first += max(1, len(cuts) - 1)

    def _chain_starts(self, line: _QubitLine, ends: Sequence[Ends | None]) -> list[bool]:
        """A quick look at each node: whether its direction goes on through nodes, and is rotated on the way."""
        may_start = [False] * (len(ends) + 1)
        for node in reversed(range(len(ends))):
            if (here := ends[node]) is None:
                continue
            may_start[node] = here.before != here.after and _least_run(here) == 1
            if node + 1 == len(ends) or (there := ends[node + 1]) is None:
                continue
            direction, is_rotated = here.after, False
            for index in line.gaps[node + 1]:
                if rotation := self._axes.matrices.rotation(self._operations[index].gate):  # type: ignore[arg-type]
                    direction = rotated(direction, rotation)
                    is_rotated |= _cosine(direction, here.after) < _NEARLY_ONE
            may_start[node] |= (is_rotated or may_start[node + 1]) and abs(
                _cosine(direction, there.before)
            ) > _NEARLY_ONE
        return may_start

    def _chain(self, line: _QubitLine, ends: Sequence[Ends | None], first: int) -> list[Cuts]:
        """The cuts of the gaps around the nodes that one direction passes through, if they are enough for a run."""
        if (opening := ends[first]) is None:
            return []
        cuts, direction = [], opening.after
        for node in range(first + 1, len(ends) + 1):
            cuts.append(self._cuts(line.gaps[node], direction))
            arrival, next_ends = cuts[-1][-1], ends[node] if node < len(ends) else None
            if next_ends is None or arrival is None or axis_along(arrival) != axis_along(next_ends.before):
                break
            direction = next_ends.after if arrival == rounded(next_ends.before) else opposite(next_ends.after)
        if len(cuts) < _least_run(opening):
            return []
        return [self._cuts(line.gaps[first][::-1], opening.before, backwards=True)[::-1], *cuts]

    def _cuts(self, gap: Sequence[int], direction: Direction, backwards: bool = False) -> Cuts:
        cuts: Cuts = [rounded(direction)]
        for index in gap:
            operation: Any = self._operations[index]
            if rotation := self._axes.matrices.rotation(operation.gate):
                direction = rotated(direction, rotation, backwards)
            elif not isinstance(operation.gate, Standard) or self._axes.of(operation)[0] != axis_along(direction):
                break
            cuts.append(rounded(direction))
        return cuts + [None] * (len(gap) + 1 - len(cuts))

    def _ends(self, operation: Operation, q: int) -> Ends | None:
        gate: Any = operation.gate
        size, place = len(operation.qubits), operation.qubits.index(q)
        if size > MOST_QUBITS or not is_gate(operation):
            return None
        if not isinstance(gate, (Block, Standard)) and self._axes.matrices.of(gate) is None:
            return None
        if axis := self._axes.of(operation)[place]:
            return Ends(axis, axis)
        members = operations_of(gate, size)
        return self._passages.of(shape_of(members, range(size)), size).ends[place]


def _cosine(first: Direction, second: Direction) -> float:
    return first[0] * second[0] + first[1] * second[1] + first[2] * second[2]


def _least_run(ends: Ends | None) -> int:
    """A node by itself gains from a basis change only if it has no axis without one, as `ecr` beside an `x`."""
    return 2 if ends is None or rounded(ends.before) == rounded(ends.after) else 1


def _longest_run(cuts: Sequence[Cuts], start: int, taken: int) -> tuple[Direction, int]:
    """The direction that comes back in the most gaps in a row, and the nodes between those. Short changes win ties."""
    best: tuple[Direction, int] = (0.0, 0.0, 0.0), 0
    for direction in filter(None, dict.fromkeys(reversed(cuts[start][taken:]))):
        end = start + 1
        while end < len(cuts) and direction in cuts[end]:
            end += 1
        if end - start - 1 > best[1]:
            best = direction, end - start - 1
    return best


def _places(cuts: Cuts, direction: Direction) -> list[int]:
    return [place for place, found in enumerate(cuts) if found == direction]


def _within_gap(q: int, axis: Axis, gap: list[int], places: list[int]) -> Iterator[_BasisChange]:
    """The gates that no node takes, such as `h h`, are a block of their own."""
    if places[-1] > places[0]:
        centre, *after = gap[places[0] : places[-1]]
        yield _BasisChange(q, axis, [], centre, after)
