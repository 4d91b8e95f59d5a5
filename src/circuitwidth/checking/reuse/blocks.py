"""Gathering steps into the blocks that a result marks. Any marks are safe, if the blocks can be put in an order."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from circuitwidth.checking.definitions import Rejected, require
from circuitwidth.checking.reuse.steps import ControlFlow, GateBlock, GuardedStep, is_gate, within
from circuitwidth.model.program import MEASURE, RESET

Marked = tuple[GuardedStep, dict[int, str]]  # with the marks other than `.` and `+`, by qubit


def gathered(steps: Sequence[GuardedStep], marks: Sequence[str]) -> list[Marked]:
    if not marks:
        return [(step, {}) for step in steps]
    leader = list(range(len(steps)))

    def leader_of(index: int) -> int:
        while leader[index] != index:
            leader[index] = leader[leader[index]]
            index = leader[index]
        return index

    latest: dict[int, int] = {}
    special: dict[int, dict[int, str]] = defaultdict(dict)
    for index, (step, step_marks) in enumerate(zip(steps, _marks_by_step(steps, marks), strict=True)):
        for q, mark in step_marks:
            if mark != "+":
                special[index][q] = mark
            elif q in latest and step.guard is True and steps[latest[q]].guard is True and is_gate(steps[latest[q]]):
                leader[leader_of(index)] = leader_of(latest[q])
            else:
                raise Rejected(f"a block on qubit {q} holds something other than gates")
        for q in step.qubits:
            latest[q] = index
    leaders = list(map(leader_of, range(len(steps))))
    members: dict[int, list[int]] = defaultdict(list)
    for index, first in enumerate(leaders):
        members[first].append(index)
    are_unbroken = all(indices[-1] - indices[0] < len(indices) for indices in members.values())
    return [
        _as_one(steps, members[first], special) for first in (members if are_unbroken else _in_order(steps, leaders))
    ]


def _in_order(steps: Sequence[GuardedStep], leaders: Sequence[int]) -> list[int]:
    """The blocks, each after all that have a step before one of its own on a qubit or a bit."""
    followers: dict[int, list[int]] = {first: [] for first in leaders}
    waits = dict.fromkeys(followers, 0)
    latest: dict[int, int] = {}  # on a qubit, or on the complement of a bit
    for step, first in zip(steps, leaders, strict=True):
        is_plain = step.guard is True and is_gate(step)
        for line in step.qubits if is_plain else (*step.qubits, *(~bit for bit in step.reads().union(step.writes))):
            if latest.get(line, first) != first:
                followers[latest[line]].append(first)
                waits[first] += 1
            latest[line] = first
    order = [first for first, count in waits.items() if not count]
    for first in order:
        for follower in followers[first]:
            waits[follower] -= 1
            if not waits[follower]:
                order.append(follower)
    require(len(order) == len(followers), "something must come between the gates of one of its blocks")
    return order


def _as_one(steps: Sequence[GuardedStep], members: list[int], special: dict[int, dict[int, str]]) -> Marked:
    marks = {q: mark for index in members if index in special for q, mark in special[index].items()}
    if len(members) == 1:
        return steps[members[0]], marks
    block = GateBlock([steps[index] for index in members])
    qubits = tuple(sorted({q for step in block.steps for q in step.qubits}))
    return GuardedStep(True, block, qubits, (), block.steps[0].line), marks


def _marks_by_step(steps: Sequence[GuardedStep], marks: Sequence[str]) -> Iterator[list[tuple[int, str]]]:
    """Each gate takes the next mark of each of its qubits, also inside a loop. Past a string's end they are `.`."""
    left = defaultdict(lambda: iter(""), {q: iter(line) for q, line in enumerate(marks)})
    for step in steps:
        taken = [(q, mark) for gate in _gates_in(step) for q in gate.qubits if (mark := next(left[q], ".")) != "."]
        require(not taken or is_gate(step), "a mark stands on something that is no gate")
        yield taken
    require(not any("".join(line) for line in left.values()), "it has more marks than there are gates")


def _gates_in(step: GuardedStep) -> list[GuardedStep]:
    if isinstance(step.action, ControlFlow):
        return [gate for inner in within(step.action) for gate in _gates_in(inner)]
    return [] if step.action in (MEASURE, RESET) else [step]
