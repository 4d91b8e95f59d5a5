"""A program as a list of steps, each with the condition under which it runs."""

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from circuitwidth.model.conditions import Condition, all_of, bits_in, negated
from circuitwidth.model.opening import without_preparation
from circuitwidth.model.program import (
    BARRIER,
    BREAK,
    CONTINUE,
    MEASURE,
    AnyGate,
    Branch,
    Foreign,
    Loop,
    Operation,
    Store,
)


class Block(NamedTuple):
    """A loop, or a branch that changes the bits of its own condition before it has finished."""

    kind: tuple[str, int | None]  # with the turns of a counted loop
    condition: Condition
    sides: tuple[list["Step"], ...]


class Step(NamedTuple):
    guard: Condition
    action: AnyGate | Store | Block
    qubits: tuple[int, ...]
    writes: tuple[int, ...]
    line: int | None

    def reads(self) -> set[int]:
        bits = bits_in(self.guard)
        if isinstance(self.action, Store):
            return bits | bits_in(self.action.value)
        if isinstance(self.action, Block):
            return bits.union(bits_in(self.action.condition), *(step.reads() for step in within(self.action)))
        return bits


def within(block: Block) -> Iterator[Step]:
    return (step for side in block.sides for step in side)


def steps_of(operations: Iterable[Operation]) -> list[Step]:
    """Barriers and global phases change no outcome, and are left out."""
    steps: list[Step] = []
    for operation in operations:
        gate, qubits, line, writes, _ = operation
        if isinstance(gate, Branch):
            steps += _of_branch(gate, line)
        elif isinstance(gate, Loop):
            steps.append(_whole(Block(("loop", gate.times), gate.condition, (steps_of(gate.body),)), line))
        elif isinstance(gate, Foreign) and len(parts := without_preparation(operation)) > 1:
            steps += steps_of(parts)
        elif (qubits or writes or gate in (BREAK, CONTINUE)) and gate != BARRIER:
            steps.append(Step(True, gate, qubits, writes, line))
    return steps


def _of_branch(branch: Branch, line: int | None) -> list[Step]:
    condition, body, otherwise = branch.condition, steps_of(branch.body), steps_of(branch.otherwise)
    tested = bits_in(condition)
    if any(tested.intersection(step.writes) for step in [*body, *otherwise][:-1]):
        return [_whole(Block(("branch", None), condition, (body, otherwise)), line)]
    sides = (condition, body), (negated(condition), otherwise)
    return [step._replace(guard=all_of([guard, step.guard])) for guard, side in sides for step in side]


def _whole(block: Block, line: int | None) -> Step:
    qubits = {q for step in within(block) for q in step.qubits}
    writes = {bit for step in within(block) for bit in step.writes}
    return Step(True, block, tuple(sorted(qubits)), tuple(sorted(writes)), line)


def renumbered(step: Step, number_of: Sequence[int]) -> Step:
    guard, action, qubits, writes, line = step
    if not isinstance(action, Block):
        return Step(guard, action, tuple([number_of[q] for q in qubits]), writes, line)
    sides = tuple([renumbered(inner, number_of) for inner in side] for side in action.sides)
    return _whole(action._replace(sides=sides), line)._replace(guard=guard)


def measures(steps: Iterable[Step]) -> bool:
    return any(
        measures(within(action)) if isinstance(action, Block) else action == MEASURE or isinstance(action, Foreign)
        for _, action, _, writes, _ in steps
        if writes
    )
