"""The ways to take one circuit: as it is, with blocks, with wrapped gates opened, and with feed-forward.

None is always the narrowest. A block may tie gates that had room between them, and a wrapped gate may have an axis that
its parts lack.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from circuitwidth.commuting.axes import Axes, no_axes
from circuitwidth.commuting.cores import Passages, with_cores
from circuitwidth.commuting.feed_forward import fed_forward
from circuitwidth.commuting.frames import with_frames
from circuitwidth.commuting.unwrapping import unwrapped
from circuitwidth.model.blocks import Block, Regrouping, is_gate, marks_of, without_blocks
from circuitwidth.model.cones import cones_of
from circuitwidth.model.program import BARRIER, Operation, Program
from circuitwidth.model.runs import Runs


class Variant(NamedTuple):
    regrouping: Regrouping
    runs: Runs
    cones: list[int]

    def is_as_free_as(self, other: "Variant") -> bool:
        """Then it needs no more wires."""
        return all(not ours & ~theirs for ours, theirs in zip(self.cones, other.cones, strict=True))


def variants_of(program: Program, commute: bool, feed_forward: bool, plain: bool = True) -> Iterator[Variant]:
    """Those that change less come first. Without `plain`, there are only the ones with feed-forward."""
    axes = Axes()
    passages = Passages(axes)

    def variant(operations: Sequence[Operation], regrouping: Regrouping) -> Variant:
        runs = Runs.of(replace(program, operations=operations), axes.of if commute else no_axes)
        return Variant(regrouping, runs, cones_of(runs))

    for passes, operations in _stages([one for one in program.operations if one.gate != BARRIER], axes):
        if plain:
            yield variant(operations, Regrouping(passes))
        if not (commute or feed_forward):
            continue
        gathered = with_frames(with_cores(operations, axes, passages), axes, passages)
        if plain and commute and len(movable := _without_swaps(gathered)) < len(operations):
            yield variant(movable, Regrouping(passes, marks_of(movable, program.qubits)))
        if feed_forward:
            early = fed_forward(gathered, program.qubits, axes, passages)
            yield variant(early.operations, Regrouping(passes, early.marks, feed_forward=True))


def _stages(operations: list[Operation], axes: Axes) -> Iterator[tuple[tuple[int, ...], list[Operation]]]:
    """With nothing opened; one level of the gates on three qubits or more; all levels of those; and all gates."""
    passes: tuple[int, ...] = ()
    yield passes, operations
    while (opened := unwrapped(operations, 3, axes.opened)) is not None:
        passes, operations = (*passes, 3), opened
        if len(passes) == 1:
            yield passes, operations
    if len(passes) > 1:
        yield passes, operations
    if all(all(axes.of(one)) for one in operations if len(one.qubits) == 2 and is_gate(one)):
        return
    wide_passes = passes
    while (opened := unwrapped(operations, 2, axes.opened)) is not None:
        passes, operations = (*passes, 2), opened
    if passes != wide_passes:
        yield passes, operations


def _without_swaps(operations: Sequence[Operation]) -> list[Operation]:
    """A swap has no axes, so its gates move better apart."""
    apart: list[Operation] = []
    for operation in operations:
        gate: object = operation.gate
        apart += without_blocks([operation]) if isinstance(gate, Block) and gate.is_swap else [operation]
    return apart
