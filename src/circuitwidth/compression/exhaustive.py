"""Decides whether any order of the rotations fits a width, by taking them off from the end.

docs/mathematics/compression.md says which orders there are, and why the two rules that prune lose none that fits.
"""

from collections.abc import Generator, Iterable
from typing import NamedTuple

from circuitwidth.compression.graph import RotationGraph
from circuitwidth.model.masks import lowest, members

Order = list[tuple[int, int]]  # each rotation, with the wires of the stabilizer that its axis is multiplied by
Search = Generator[int, None, Order | None]

_BYTES_PER_CUT = 100  # beside its mask


class _Cut(NamedTuple):
    """Between the rotations that are left, and those that have been taken off."""

    left: int
    basis: list[tuple[int, int]]  # of the rows of those taken off, on the columns that are left; each with its pivot
    stabilizers: dict[int, int]  # by their pivots: the rotations that disturb one, and above those its wires
    pivots: int
    taken: "_Taken | None" = None


class _Taken(NamedTuple):
    rotation: int
    stabilizer: int  # its wires
    earlier: "_Taken | None"  # in the search, and so later in time


def search(graph: RotationGraph, width: int, memory: float) -> Search:
    """Yields its effort now and then, and returns an order that fits, if there is one."""
    seen: set[int] = set()
    room = memory / (_BYTES_PER_CUT + len(graph.adjacent) / 7)
    waiting = [(_whole(graph), -1, 0)]
    while waiting:
        cut, rotation, stabilizer = waiting.pop()
        if rotation >= 0 and cut.left ^ 1 << rotation in seen:
            continue
        cut = cut if rotation < 0 else _after(graph, cut, rotation, stabilizer)
        before, moves = -1, list[tuple[int, int]]()
        while cut.left != before and cut.left not in seen:
            before = cut.left
            if len(seen) < room:
                seen.add(before)
            cut, moves = _scanned(graph, cut, width)
            yield before.bit_count() + len(moves) * len(cut.basis)
        if not cut.left:
            return _order_of(cut.taken)
        if cut.left == before:
            if not cut.basis:  # what is left is independent of the rest, so no other start could do better
                waiting.clear()
            waiting += [(cut, *move) for move in reversed(moves)]
    return None


def _whole(graph: RotationGraph) -> _Cut:
    stabilizers: dict[int, int] = {}
    for wire, disturbing in enumerate(graph.disturbing):
        row = disturbing | 1 << len(graph.adjacent) + wire
        for pivot, other in stabilizers.items() if row & graph.vertices else ():
            row ^= other if row >> pivot & 1 else 0
        stabilizers = _with_row(stabilizers, row, graph.vertices)
    return _Cut(graph.vertices, [], stabilizers, sum(1 << pivot for pivot in stabilizers))


def _scanned(graph: RotationGraph, cut: _Cut, width: int) -> tuple[_Cut, list[tuple[int, int]]]:
    """Takes off the rotations that do not raise the rank, and lists the others that fit the width."""
    moves = []
    for rotation in members(cut.left):
        blocking = graph.blocking[rotation] & cut.left
        for pivot in members(blocking & cut.pivots) if blocking else ():
            blocking ^= cut.stabilizers[pivot]
        if blocking & cut.left:
            continue
        row, unit = graph.adjacent[rotation] & cut.left, 1 << rotation
        for pivot, other in cut.basis:
            if row & pivot:
                row ^= other
            if unit & pivot:
                unit ^= other
        if len(cut.basis) + bool(unit if graph.swapped >> rotation & 1 else row) > width:
            continue
        if row and unit and row != unit:
            moves.append((rotation, blocking >> len(graph.adjacent)))
        else:
            cut = _after(graph, cut, rotation, blocking >> len(graph.adjacent))
    return cut, moves


def _after(graph: RotationGraph, cut: _Cut, rotation: int, stabilizer: int) -> _Cut:
    left, stabilizers, pivots = cut.left ^ 1 << rotation, cut.stabilizers, cut.pivots
    if rotation in stabilizers:
        others = dict(stabilizers)
        row = others.pop(rotation)
        stabilizers = _with_row(others, row, left)
        pivots ^= 1 << rotation | row & left & -(row & left)
    basis = _basis_of([row & left for _, row in cut.basis] + [graph.adjacent[rotation] & left])
    return _Cut(left, basis, stabilizers, pivots, _Taken(rotation, stabilizer, cut.taken))


def _order_of(taken: _Taken | None) -> Order:
    order = []
    while taken:
        order.append((taken.rotation, taken.stabilizer))
        taken = taken.earlier
    return order


def _with_row(rows: dict[int, int], row: int, columns: int) -> dict[int, int]:
    """The row is reduced by the others. Its pivot is the earliest rotation, which is likely to stay longest."""
    if not row & columns:
        return rows
    pivot = lowest(row & columns)
    return {own: other ^ row if other >> pivot & 1 else other for own, other in rows.items()} | {pivot: row}


def _basis_of(rows: Iterable[int]) -> list[tuple[int, int]]:
    basis: list[tuple[int, int]] = []
    for row in rows:
        for pivot, other in basis:
            row ^= other if row & pivot else 0
        if row:
            basis.append((row & -row, row))
    return basis
