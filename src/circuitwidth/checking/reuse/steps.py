"""A program as a list of steps, each with the condition under which it runs."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Any, NamedTuple

from circuitwidth.model.conditions import Condition, all_of, bits_in, negated
from circuitwidth.model.opening import Opener, without_preparation
from circuitwidth.model.program import (
    BARRIER,
    BREAK,
    CONTINUE,
    MEASURE,
    RESET,
    AnyGate,
    Branch,
    Defined,
    Foreign,
    Loop,
    Operation,
    Part,
    Store,
)


class ControlFlow(NamedTuple):
    """A loop, or a branch that changes the bits of its own condition before it has finished."""

    kind: tuple[str, int | None]  # with the turns of a counted loop
    condition: Condition
    sides: tuple[list["GuardedStep"], ...]


class GateBlock(NamedTuple):
    """Gates that move as one."""

    steps: list["GuardedStep"]


class GateRemainder(NamedTuple):
    """What a gate or a block does to its other qubits while these are in these states."""

    whole: "GuardedStep"
    states: dict[int, Any]


class GuardedStep(NamedTuple):
    guard: Condition
    action: AnyGate | Store | ControlFlow | GateBlock | GateRemainder
    qubits: tuple[int, ...]
    writes: tuple[int, ...]
    line: int | None

    def reads(self) -> set[int]:
        bits = bits_in(self.guard)
        if isinstance(self.action, Store):
            return bits | bits_in(self.action.value)
        if isinstance(self.action, ControlFlow):
            return bits.union(bits_in(self.action.condition), *(step.reads() for step in within(self.action)))
        return bits


def is_gate(step: GuardedStep) -> bool:
    """Or several, whatever its guard."""
    return bool(step.qubits) and not (step.writes or isinstance(step.action, ControlFlow) or step.action == RESET)


def gate_of(step: GuardedStep, opener: Opener) -> AnyGate:
    """A block as one gate on the step's qubits."""
    if not isinstance(step.action, GateBlock):
        return opener(step.action)  # type: ignore[arg-type]
    parts = [Part(gate_of(inner, opener), tuple(map(step.qubits.index, inner.qubits))) for inner in step.action.steps]
    return Defined("block", (), len(step.qubits), parts, size=len(parts))


def within(flow: ControlFlow) -> Iterator[GuardedStep]:
    return (step for side in flow.sides for step in side)


def steps_of(operations: Iterable[Operation]) -> list[GuardedStep]:
    """Barriers and global phases change no outcome, and are left out."""
    steps: list[GuardedStep] = []
    for operation in operations:
        gate, qubits, line, writes, _ = operation
        if isinstance(gate, Branch):
            steps += _of_branch(gate, line)
        elif isinstance(gate, Loop):
            steps.append(_whole(ControlFlow(("loop", gate.times), gate.condition, (steps_of(gate.body),)), line))
        elif isinstance(gate, Foreign) and len(parts := without_preparation(operation)) > 1:
            steps += steps_of(parts)
        elif (qubits or writes or gate in (BREAK, CONTINUE)) and gate != BARRIER:
            steps.append(GuardedStep(True, gate, qubits, writes, line))
    return steps


def _of_branch(branch: Branch, line: int | None) -> list[GuardedStep]:
    condition, body, otherwise = branch.condition, steps_of(branch.body), steps_of(branch.otherwise)
    tested = bits_in(condition)
    if any(tested.intersection(step.writes) for step in [*body, *otherwise][:-1]):
        return [_whole(ControlFlow(("branch", None), condition, (body, otherwise)), line)]
    sides = (condition, body), (negated(condition), otherwise)
    return [step._replace(guard=all_of([guard, step.guard])) for guard, side in sides for step in side]


def _whole(flow: ControlFlow, line: int | None) -> GuardedStep:
    qubits = {q for step in within(flow) for q in step.qubits}
    writes = {bit for step in within(flow) for bit in step.writes}
    return GuardedStep(True, flow, tuple(sorted(qubits)), tuple(sorted(writes)), line)


def renumbered(step: GuardedStep, number_of: Sequence[int]) -> GuardedStep:
    guard, action, qubits, writes, line = step
    if isinstance(action, GateBlock):
        action = GateBlock([renumbered(inner, number_of) for inner in action.steps])
    if not isinstance(action, ControlFlow):
        return GuardedStep(guard, action, tuple([number_of[q] for q in qubits]), writes, line)
    sides = tuple([renumbered(inner, number_of) for inner in side] for side in action.sides)
    return _whole(action._replace(sides=sides), line)._replace(guard=guard)


def measures(steps: Iterable[GuardedStep]) -> bool:
    return any(
        measures(within(action))
        if isinstance(action, ControlFlow)
        else action == MEASURE or isinstance(action, Foreign)
        for _, action, _, writes, _ in steps
        if writes
    )
