"""Blocks: stretches of gates that move as one, and the marks that tell a checker where they are."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from circuitwidth.model.axes import Axis
from circuitwidth.model.flow import leaves, moved, rebuilt
from circuitwidth.model.program import BARRIER, MEASURE, RESET, AnyGate, Branch, Loop, Operation, Store

# A mark stands for one gate on one qubit.
ALONE, JOINED = ".", "+"  # it begins a block or is in none; it is in the block of the gate before it
SWAP, MEASURED = "s", "m"  # it begins a block that becomes a renaming; one that the qubit's measurement passes


@dataclass(frozen=True, eq=False)
class Block:
    """Its operations number the qubits as the block does. On each qubit, it has an axis or None."""

    operations: Sequence[Operation]
    axes: tuple[Axis | None, ...]
    is_swap: bool = False  # up to gates on one qubit


class Regrouping(NamedTuple):
    """What was done to a circuit before its gates were put in order. docs/formats.md defines each field."""

    opened: Sequence[int] = ()
    blocks: Sequence[str] = ()
    feed_forward: bool = False
    wire_blocks: Sequence[str] = ()


def is_gate(operation: Operation) -> bool:
    """On some qubit, and with nothing to do with bits."""
    gate = operation.gate
    is_classical = isinstance(gate, (Branch, Loop, Store)) or operation.writes
    return bool(operation.qubits) and not is_classical and gate != RESET and gate != BARRIER


def joined(operations: Sequence[Operation], axes: Mapping[int, Axis | None]) -> Operation:
    """One block of these operations, which may be blocks themselves."""
    qubits = tuple(axes)
    place_of = {q: place for place, q in enumerate(qubits)}.__getitem__
    members = [moved(member, place_of) for operation in operations for member in _members(operation)]
    return Operation(Block(members, tuple(axes.values())), qubits)  # type: ignore[arg-type]


def operations_of(gate: Block | AnyGate, size: int) -> Sequence[Operation]:
    """Those of a block, or a gate as the only one, on its own numbering of the qubits."""
    return gate.operations if isinstance(gate, Block) else [Operation(gate, tuple(range(size)))]


def _members(operation: Operation) -> list[Operation]:
    block: object = operation.gate
    if not isinstance(block, Block):
        return [operation]
    return [moved(member, operation.qubits.__getitem__) for member in block.operations]


def without_blocks(operations: Iterable[Operation]) -> list[Operation]:
    return rebuilt(operations, _members)


def marks_of(
    operations: Sequence[Operation], qubits: int, special: Mapping[tuple[int, int], str] | None = None
) -> list[str]:
    """A string for each qubit, or none if all would be `ALONE`.

    `special` has marks by the index of an operation and a place among its qubits. Gates inside a branch or a loop
    count, and measurements, resets and barriers do not.
    """
    marks: list[list[str]] = [[] for _ in range(qubits)]
    for index, operation in enumerate(operations):
        for leaf in leaves([operation]):
            if leaf.gate in (MEASURE, RESET, BARRIER):
                continue
            firsts = {q: special.get((index, place), ALONE) for place, q in enumerate(leaf.qubits)} if special else {}
            has_begun = set()
            block: object = leaf.gate
            places = [place for one in block.operations for place in one.qubits] if isinstance(block, Block) else None
            for q in leaf.qubits if places is None else [leaf.qubits[place] for place in places]:
                marks[q].append(JOINED if q in has_begun else firsts.get(q, ALONE))
                has_begun.add(q)
    strings = ["".join(line).rstrip(ALONE) for line in marks]
    return strings if any(strings) else []
