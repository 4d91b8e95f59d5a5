"""The graph on a circuit's rotations whose cut ranks are the active qubits, and its vertex-minors."""

from collections.abc import Sequence
from typing import NamedTuple

from circuitwidth import _kernel
from circuitwidth.model.masks import masks_in, members


class RotationGraph(NamedTuple):
    """A set of rotations is an integer."""

    vertices: int
    adjacent: Sequence[int]  # with a diagonal
    swapped: int  # the vertices at which X and Z have changed roles
    blocking: Sequence[int]  # the later rotations that anticommute with each
    disturbing: Sequence[int]  # those that anticommute with each wire's first Z

    @classmethod
    def of(cls, orders: _kernel.Orders, size: int) -> "RotationGraph":
        swapped, *rows = masks_in(orders.graph(), size)
        blocking = [row >> place << place for place, row in enumerate(rows[size : 2 * size])]
        return cls((1 << size) - 1, rows[:size], swapped, blocking, rows[2 * size :])

    def minor(self, kept: int) -> "RotationGraph":
        """Each other vertex goes after a local complementation, which keeps a sparse graph connected."""
        adjacent, left = list(self.adjacent), self.vertices
        for vertex in members(left & ~kept):
            left ^= 1 << vertex
            row = adjacent[vertex] & left
            for neighbour in members(row):
                adjacent[neighbour] ^= row
        return self._replace(vertices=left, adjacent=adjacent)
