"""Gathering steps into the blocks that a result marks. Any marks are safe, if the blocks can be put in an order."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from graphlib import CycleError, TopologicalSorter
from itertools import pairwise

from circuitwidth.checking.definitions import Rejected, require
from circuitwidth.checking.reuse.steps import Block, ControlFlow, Step, is_gate, within
from circuitwidth.model.program import MEASURE, RESET

Marked = tuple[Step, dict[int, str]]  # with the marks other than `.` and `+`, by qubit


def gathered(steps: Sequence[Step], marks: Sequence[str]) -> list[Marked]:
    if not marks:
        return [(step, {}) for step in steps]
    leader = list(range(len(steps)))

    def leader_of(index: int) -> int:
        while leader[index] != index:
            leader[index] = leader[leader[index]]
            index = leader[index]
        return index

    on_line: dict[int, list[int]] = defaultdict(list)  # a qubit, or the complement of a bit
    special: dict[int, dict[int, str]] = defaultdict(dict)
    for index, (step, step_marks) in enumerate(zip(steps, _marks_by_step(steps, marks), strict=True)):
        for q, mark in step_marks:
            if mark == "+":
                can_join = on_line[q] and all(
                    one.guard is True and is_gate(one) for one in (step, steps[on_line[q][-1]])
                )
                require(can_join, f"a block on qubit {q} holds something other than gates")
                leader[leader_of(index)] = leader_of(on_line[q][-1])
            else:
                special[index][q] = mark
        for line in (*step.qubits, *(~bit for bit in step.reads().union(step.writes))):
            on_line[line].append(index)

    members: dict[int, list[int]] = defaultdict(list)
    for index in range(len(steps)):
        members[leader_of(index)].append(index)
    graph = TopologicalSorter(dict.fromkeys(members, ()))
    for indices in on_line.values():
        for earlier, later in pairwise(map(leader_of, indices)):
            if earlier != later:
                graph.add(later, earlier)
    try:
        order = list(graph.static_order())
    except CycleError:
        raise Rejected("something must come between the gates of one of its blocks") from None
    return [_as_one(steps, members[first], special) for first in order]


def _as_one(steps: Sequence[Step], members: list[int], special: dict[int, dict[int, str]]) -> Marked:
    marks = {q: mark for index in members if index in special for q, mark in special[index].items()}
    if len(members) == 1:
        return steps[members[0]], marks
    block = Block([steps[index] for index in members])
    qubits = tuple(sorted({q for step in block.steps for q in step.qubits}))
    return Step(True, block, qubits, (), block.steps[0].line), marks


def _marks_by_step(steps: Sequence[Step], marks: Sequence[str]) -> Iterator[list[tuple[int, str]]]:
    """Each gate takes the next mark of each of its qubits, also inside a loop. Past a string's end they are `.`."""
    left = defaultdict(lambda: iter(""), {q: iter(line) for q, line in enumerate(marks)})
    for step in steps:
        taken = [(q, next(left[q], ".")) for gate in _gates_in(step) for q in gate.qubits]
        taken = [(q, mark) for q, mark in taken if mark != "."]
        require(not taken or is_gate(step), "a mark stands on something that is no gate")
        yield taken
    require(not any("".join(line) for line in left.values()), "it has more marks than there are gates")


def _gates_in(step: Step) -> list[Step]:
    if isinstance(step.action, ControlFlow):
        return [gate for inner in within(step.action) for gate in _gates_in(inner)]
    return [] if step.action in (MEASURE, RESET) else [step]
