"""Gathering gates into few passes over the state.

A diagonal gate waits until one of its wires is a target, and then goes into that gate's table, where it costs nothing.
A gate joins the latest one on its target if that leaves two targets or one, and few controls.
"""

from collections.abc import Sequence

from circuitwidth.gates.diagonals import Table
from circuitwidth.gates.rotations import entries_of
from circuitwidth.simulation.lowering.lowered import LoweredGate
from circuitwidth.simulation.statevector.steps import FusedGate, GateFactor, Measure, Phase, Start, VectorStep

_MOST_CONTROLS = 6
_MOST_CONTROLS_OF_A_PAIR = 3  # its table then has 8 kB, and stays in the first cache
_MOST_CONTROLS_TO_SAVE_MEMORY = 1  # and no pairs; a table then has at most 512 bytes
_WIRES_BESIDE_A_TABLE = 6  # a pair's table is no larger than the state


class Fuser:
    def __init__(self, saves_memory: bool = False) -> None:
        self._saves_memory = saves_memory
        self.entries: list[complex] = []
        self.unbound: dict[tuple[Table, int], int] = {}  # where the entries for each generator and angle are to go
        self._starts: dict[tuple[complex, ...], int] = {}
        self._steps: list[VectorStep] = []
        self._live = 0
        self._waiting: dict[int, dict[int, GateFactor]] = {}  # the diagonal gates on each wire, by their numbers
        self._diagonals = 0
        self._open: list[FusedGate] = []  # since the last step that is no gate
        self._targeted_at: dict[int, int] = {}
        self._touched_at: dict[int, int] = {}

    def stored(self, entries: tuple[complex, ...]) -> int:
        if entries not in self._starts:
            self._starts[entries] = len(self.entries)
            self.entries += entries
        return self._starts[entries]

    def gate(self, gate: LoweredGate, wires: tuple[int, ...]) -> None:
        """Without its phase."""
        if gate.rotation:
            entries = entries_of(gate.rotation)
            if entries[1]:
                self.matrix(wires, entries)
            else:
                self.diagonal(wires, entries[::3])
        elif gate.matrix:
            self.matrix(wires, gate.matrix)
        elif gate.table and wires:
            self.diagonal(wires, gate.table, gate.angle)

    def diagonal(self, operands: Sequence[int], table: Table, angle: int | None = None) -> None:
        """A table of one entry is a phase where all the operands are 1."""
        if len(table) == 1:
            return self.add(Phase(tuple(operands), self.stored(table)))
        if angle is not None and (table, angle) not in self.unbound:
            self.unbound[table, angle] = len(self.entries)
            self.entries += table
        factor = GateFactor(tuple(operands), self.stored(table) if angle is None else self.unbound[table, angle], True)
        self._diagonals += 1
        for wire in operands:
            if wire >= 0:
                self._waiting.setdefault(wire, {})[self._diagonals] = factor

    def matrix(self, wires: tuple[int, ...], entries: tuple[complex, ...]) -> None:
        for wire in wires:
            if wire in self._waiting:
                self._release(wire)
        self._multiply(wires, GateFactor(wires, self.stored(entries), False))

    def add(self, step: VectorStep) -> None:
        """Of any kind but a gate. Diagonal gates may wait past a start."""
        self._close(keeps_waiting=isinstance(step, Start))
        self._steps.append(step)
        self._live += isinstance(step, Start) - isinstance(step, Measure)

    def finish(self) -> list[VectorStep]:
        self._close(keeps_waiting=False)
        return self._steps

    def _close(self, keeps_waiting: bool) -> None:
        while self._waiting and not keeps_waiting:
            self._release(next(iter(self._waiting)))
        if self._open:
            self._steps += self._open
            self._open, self._targeted_at, self._touched_at = [], {}, {}

    def _release(self, wire: int) -> None:
        for number, factor in self._waiting.pop(wire).items():
            for other in factor.operands:
                if other in self._waiting:
                    del self._waiting[other][number]
            self._multiply((wire,), factor)

    def _multiply(self, targets: tuple[int, ...], factor: GateFactor) -> None:
        at = max([self._touched_at.get(wire, -1) for wire in targets])
        if at < 0 or not self._joins(at, targets, factor):
            at = len(self._open)
            self._open.append(FusedGate(set(targets), set(factor.operands).difference(targets), [factor]))
        for wire in targets:
            self._targeted_at[wire] = at
        for operand in factor.operands:
            if self._touched_at.get(operand, -1) < at:
                self._touched_at[operand] = at

    def _joins(self, at: int, targets: tuple[int, ...], factor: GateFactor) -> bool:
        gate = self._open[at]
        for operand in factor.operands:
            if self._targeted_at.get(operand, -1) > at:
                return False
        if not gate.targets.issuperset(factor.operands):
            all_targets = gate.targets.union(targets)
            controls = gate.controls.union(factor.operands) - all_targets
            if len(controls) > self._most_controls(len(all_targets)):
                return False
            gate.targets, gate.controls = all_targets, controls
        gate.factors.append(factor)
        return True

    def _most_controls(self, targets: int) -> int:
        if self._saves_memory:
            return _MOST_CONTROLS_TO_SAVE_MEMORY if targets == 1 else -1
        if targets == 2:
            return max(0, min(_MOST_CONTROLS_OF_A_PAIR, self._live - _WIRES_BESIDE_A_TABLE))
        return _MOST_CONTROLS if targets == 1 else -1
