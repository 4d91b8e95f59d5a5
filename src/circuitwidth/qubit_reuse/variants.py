"""The ways to take one circuit: as it is, with blocks, with wrapped gates opened, and with feed-forward.

None is always the narrowest. A block may tie gates that had room between them, and a wrapped gate may have an axis that
its parts lack.
"""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

from circuitwidth.errors import InputError
from circuitwidth.model.blocks import Block, Regrouping, marks_of, without_blocks
from circuitwidth.model.cones import cones_of
from circuitwidth.model.opening import without_preparation
from circuitwidth.model.program import BARRIER, Operation, Program
from circuitwidth.model.runs import Runs
from circuitwidth.qubit_reuse.commuting.axes import Axes, no_axes
from circuitwidth.qubit_reuse.commuting.basis_changes import with_basis_changes
from circuitwidth.qubit_reuse.commuting.cores import Passages, with_cores
from circuitwidth.qubit_reuse.commuting.feed_forward import fed_forward
from circuitwidth.qubit_reuse.commuting.matrices import MOST_QUBITS
from circuitwidth.qubit_reuse.commuting.unwrapping import unwrapped, wrapped_among

_PASSES_BY_SIZE = 8  # each is a pass over all gates, so after these, all sizes are opened together
_MOST_PASSES = 1000

_Stage = tuple[tuple[int, ...], list[Operation]]  # the passes that opened gates, and what they gave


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

    for passes, operations in _while_they_open(
        _stages([one for one in program.operations if one.gate != BARRIER], axes)
    ):
        if plain:
            yield variant(operations, Regrouping(passes))
        if not (commute or feed_forward):
            continue
        gathered = with_basis_changes(with_cores(operations, axes, passages), axes, passages)
        if plain and commute and len(movable := _without_swaps(gathered)) < len(operations):
            yield variant(movable, Regrouping(passes, marks_of(movable, program.qubits)))
        if feed_forward:
            early = fed_forward(gathered, program.qubits, axes, passages)
            yield variant(early.operations, Regrouping(passes, early.marks, feed_forward=True))


def _while_they_open(stages: Iterator[_Stage]) -> Iterator[_Stage]:
    """A gate whose definition is past a limit, or that Qiskit cannot define, can still be moved whole."""
    with suppress(InputError):
        yield from stages


def _stages(operations: list[Operation], axes: Axes) -> Iterator[_Stage]:
    """The wrapped gates are opened level by level, the widest first. Only some of the levels are worth a search."""
    passes: tuple[int, ...] = ()
    yield passes, operations
    operations = [part for operation in operations for part in without_preparation(operation)]
    reached: set[str] = set()
    wrapped = wrapped_among(operations, axes.opened)
    while wrapped and len(passes) < _MOST_PASSES:
        widest = max(len(operation.qubits) for operation in wrapped)
        if widest == 2 and all(all(axes.of(operation)) for operation in wrapped):
            return  # their parts could only have fewer axes
        least_qubits = widest if len(passes) < _PASSES_BY_SIZE else min(widest, 3)
        if (opened := unwrapped(operations, least_qubits, axes.opened)) is None:
            return
        passes, operations = (*passes, least_qubits), opened
        wrapped = wrapped_among(operations, axes.opened)
        sizes = {len(operation.qubits) for operation in wrapped}
        milestones = {
            "one level": True,
            "the rest are small and have axes": max(sizes, default=0) <= MOST_QUBITS
            and all(all(axes.of(one)) for one in wrapped),
            "the rest are on two qubits": sizes <= {2},
            "all": not sizes,
        }
        if new := {name for name, holds in milestones.items() if holds} - reached:
            reached |= new
            yield passes, operations


def _without_swaps(operations: Sequence[Operation]) -> list[Operation]:
    """A swap has no axes, so its gates move better apart."""
    apart: list[Operation] = []
    for operation in operations:
        gate: object = operation.gate
        apart += without_blocks([operation]) if isinstance(gate, Block) and gate.is_swap else [operation]
    return apart
