"""Which orders of a circuit's steps do the same.

Two steps may change places if on each qubit that they share they have the same axis, or one of them does nothing
there, and if neither writes a bit that the other reads or writes.
"""

from collections import defaultdict
from collections.abc import Sequence
from graphlib import CycleError, TopologicalSorter
from itertools import pairwise
from typing import Any

from circuitwidth.checking.reuse.axes import ANY, NONE, Axis, GateAxes
from circuitwidth.checking.reuse.steps import GuardedStep

_READING = "reading"

Line = tuple[str, int]  # a qubit or a bit


class Order:
    def __init__(self, steps: Sequence[GuardedStep], is_thorough: bool) -> None:
        self._steps = steps
        self._axes = GateAxes(is_thorough)
        self._on: dict[Line, list[int]] = defaultdict(list)
        for index, step in enumerate(steps):
            for q in step.qubits:
                self._on["qubit", q].append(index)
            for bit in step.reads().union(step.writes):
                self._on["bit", bit].append(index)

    def _role(self, step: GuardedStep, kind: str, number: int) -> Axis:
        if kind == "qubit":
            return self._axes.of_step(step, number)
        return NONE if number in step.writes else _READING

    def _groups(self, line: Line) -> list[list[int]]:
        """The steps of one group may pass each other there, and each group comes after the one before it."""
        groups: list[list[int]] = []
        last = NONE
        for index in self._on[line]:
            role = self._role(self._steps[index], *line)
            if role == ANY:
                continue
            if role != last or not role:
                groups.append([])
            groups[-1].append(index)
            last = role
        return groups

    def misplaced(self, places: Sequence[int]) -> tuple[int, Line] | None:
        """A step that comes too early if each goes to its place, with where it does."""
        for line, indices in self._on.items():
            if all(places[first] < places[second] for first, second in pairwise(indices)):
                continue
            for earlier, later in pairwise(self._groups(line)):
                first = min(later, key=places.__getitem__)
                if places[first] < max(places[index] for index in earlier):
                    return first, line
        return None

    def fits(self, wires: Sequence[Sequence[int]]) -> bool:
        """Whether some order lets each qubit finish before the next on its wire starts."""
        graph: TopologicalSorter[Any] = TopologicalSorter()

        def separate(earlier: Sequence[int], later: Sequence[int]) -> None:
            graph.add(fence := object(), *earlier)
            for index in later:
                graph.add(index, fence)

        for line in self._on:
            for earlier, later in pairwise(self._groups(line)):
                separate(earlier, later)
        for wire in wires:
            for earlier, later in pairwise(self._on["qubit", q] for q in wire if ("qubit", q) in self._on):
                separate(earlier, later)
        try:
            graph.prepare()
        except CycleError:
            return False
        return True
