"""What a compressed circuit comes with: how to decode its bits, and which of the input's rotations it has."""

from collections.abc import Sequence
from typing import NamedTuple

from circuitwidth.model.blocks import Regrouping


class Output(NamedTuple):
    """A bit of the input: the exclusive or of these bits of the new circuit, and of `flip`."""

    parity: Sequence[int]
    flip: int


class RotationMatch(NamedTuple):
    """For the checker. The input's non-Clifford rotations are numbered from 0."""

    merged: Sequence[Sequence[int]]  # pairs, of which the second took in the first
    rotations: Sequence[int]  # the number of each rotation of the new circuit


class WireMatch(NamedTuple):
    """For the checker, if the new circuit is the one that `reuse` finds."""

    wires: Sequence[Sequence[int]]
    regrouping: Regrouping


Match = RotationMatch | WireMatch
