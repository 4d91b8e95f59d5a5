"""A unitary circuit as diagonal gates on the segments of its qubits, with a turn from each segment to the next.

All gates on one segment commute, so the fewer the segments, the tighter a light cone. A few rules undo the spelling of
a gate in CZ: docs/mathematics.md, "Expectation values". The global phase is not kept.
"""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

from circuitwidth.gates import diagonals, rotations
from circuitwidth.gates.diagonals import CZ, MOST_OPERANDS, Table
from circuitwidth.gates.rotations import HADAMARD, NO_TURN, Rotation, adjoint, product
from circuitwidth.runtime.pace import Check, checked, no_check
from circuitwidth.simulation.lowering import chains
from circuitwidth.simulation.lowering.chains import Diagonal, Segment


class Gate(NamedTuple):
    segments: list[int]
    table: Table
    angle: int | None  # the number of an unbound one. The table then has weights w, for exp(i * w * angle)


class Segments(NamedTuple):
    previous: list[int]  # each segment's on its qubit, or -1 for |0>
    turns: list[Rotation]
    gates: list[Gate]  # in time order
    last: dict[int, int]  # the segment at the end of each qubit that is not idle; it has no gates


def with_basis_states(segments: Segments, check: Check = no_check) -> Segments:
    """A qubit that is still |0> or |1> leaves its gates. Done any sooner, that would break up the pairs of CZ."""
    starts = {s for s, before in enumerate(segments.previous) if before < 0}.difference(segments.last.values())
    if not any(rotations.keeps_z(segments.turns[s]) for s in starts):
        return segments
    qubit_of = {}
    for q, s in segments.last.items():
        while s >= 0:
            qubit_of[s] = q
            s = segments.previous[s]
    segmenter, unentered = Segmenter(1 + max(segments.last), uses_basis_states=True), set(qubit_of)
    for operands, table, angle in checked(segments.gates, check):
        for s in unentered.intersection(operands):
            segmenter.turn(qubit_of[s], segments.turns[s])
        unentered.difference_update(operands)
        if len(table) == 1:
            segmenter.wide_phase([qubit_of[s] for s in operands], table[0])
        else:
            segmenter.diagonal([qubit_of[s] for s in operands], table, angle)
    for q, s in segments.last.items():
        segmenter.turn(q, segments.turns[s])
    return segmenter.finish(check)


class Segmenter:
    """Takes a circuit gate by gate. A turn waits at the end of its qubit until a gate cannot pass it."""

    def __init__(self, qubits: int, uses_basis_states: bool = False) -> None:
        self._uses_basis_states = uses_basis_states
        self._current: list[Segment | None] = [None] * qubits
        self._waiting: list[Rotation] = [NO_TURN] * qubits
        self._gates: list[Diagonal] = []
        self.origins = list(range(qubits))  # the qubit on which each one's segments began, before the swaps

    def spare_qubit(self) -> int:
        self.origins.append(len(self.origins))
        self._current.append(None)
        self._waiting.append(NO_TURN)
        return len(self._current) - 1

    def turn(self, q: int, turn: Rotation) -> None:
        self._waiting[q] = product(turn, self._waiting[q])

    def swap(self, first: int, second: int) -> None:
        self._current[first], self._current[second] = self._current[second], self._current[first]
        self._waiting[first], self._waiting[second] = self._waiting[second], self._waiting[first]
        self.origins[first], self.origins[second] = self.origins[second], self.origins[first]

    def wide_phase(self, qubits: Sequence[int], phase: complex) -> None:
        """Where all the qubits are 1. Its table is that one entry, and no rule changes it."""
        for q in qubits:
            _, x, y, _ = self._waiting[q]
            if x or y or not self._current[q]:
                self._begin_segment(q)
        chains.attach(self._new_gate([self._segment(q) for q in qubits], (phase,)))

    def diagonal(self, qubits: Sequence[int], table: Table, angle: int | None = None) -> None:
        is_pair = angle is None and len(qubits) == 2
        if (angle is None and len(qubits) == 1) or (is_pair and diagonals.is_product(table)):
            self._add_phases(qubits, table)
            return
        if table.count(table[0]) == len(table):
            return
        turned, passed = [], table
        for place, q in enumerate(qubits):
            w, x, y, z = self._waiting[q]
            if (x or y) and (w or z):
                turned.append(q)
            elif self._current[q]:
                passed = diagonals.flipped(passed, place) if x or y else passed
            elif self._uses_basis_states:
                others = [*qubits[:place], *qubits[place + 1 :]]
                self.diagonal(others, diagonals.restricted(table, place, bool(x or y)), angle)
                return
            else:
                turned.append(q)
        if turned and is_pair and diagonals.is_cz(table) and self._fused(qubits, turned):
            self._add_phases(qubits, table)
            return
        for q in turned:
            self._begin_segment(q)
        if not chains.attach(self._new_gate([self._segment(q) for q in qubits], passed, angle)):
            for q in qubits:
                self._reopen(q)

    def finish(self, check: Check = no_check) -> Segments:
        found = Segments([], [], [], {})
        number: dict[Segment, int] = {}
        for q, (current, waiting) in enumerate(zip(self._current, self._waiting, strict=True)):
            if current is None and waiting is NO_TURN:
                continue
            segment: Segment | None = Segment(waiting, current)
            found.last[q] = len(number)
            while segment:
                check()
                chains.drop_empty_before(segment)
                number[segment] = len(number)
                found.turns.append(segment.turn)
                segment = segment.previous
                found.previous.append(len(number) if segment else -1)
        for gate in checked(sorted(self._gates, key=lambda gate: gate.time), check):
            if gate.operands:
                found.gates.append(Gate([number[operand] for operand in gate.operands], gate.table, gate.angle))
        for segment in number:
            segment.gates.clear()  # they refer to each other, and would wait for the collector
        return found

    def _begin_segment(self, q: int) -> None:
        self._current[q] = Segment(self._waiting[q], self._current[q])
        self._waiting[q] = NO_TURN

    def _segment(self, q: int) -> Segment:
        segment = self._current[q]
        assert segment is not None
        return segment

    def _new_gate(self, operands: list[Segment], table: Table, angle: int | None = None) -> Diagonal:
        self._gates.append(Diagonal(operands, table, angle, (len(self._gates), math.inf)))
        return self._gates[-1]

    def _add_phases(self, qubits: Sequence[int], table: Table) -> None:
        for place, q in enumerate(qubits):
            if table[1 << place] != table[0]:
                self.turn(q, rotations.phase_turn(diagonals.phase_on(table, place)))

    def _reopen(self, q: int) -> None:
        """A segment that has lost its gates is no longer one."""
        while (segment := self._current[q]) and not segment.gates:
            self._waiting[q] = product(self._waiting[q], segment.turn)
            self._current[q] = segment.previous

    def _fused(self, qubits: Sequence[int], turned: list[int]) -> bool:
        """Adds a CZ if an earlier one pairs up with it."""
        if len(turned) == 2:
            return self._as_swap(*qubits)
        (target,) = turned
        control = qubits[qubits[0] == target]
        segment, source = self._current[target], self._segment(control)
        rule: Callable[[int, int], None] | None = None
        if earlier := chains.cz_between(segment, source):
            rule = self._around_turn
        elif segment and (earlier := chains.cz_between(segment.previous, source)):
            rule = self._rule_around(segment, self._waiting[target], source)
        if not (earlier and rule):
            return False
        waiting = self._waiting[control]
        self._waiting[control] = NO_TURN
        chains.take_out(earlier)
        rule(control, target)
        self._reopen(control)
        self.turn(control, waiting)
        if rotations.flips(waiting):
            self._add_phases([target], (1, -1))
        return True

    def _rule_around(self, middle: Segment, leaving: Rotation, source: Segment) -> Callable[[int, int], None] | None:
        gates, are_balanced = (
            middle.gates.values(),
            (rotations.is_balanced(middle.turn), rotations.is_balanced(leaving)),
        )
        if all(are_balanced):
            has_room = all(len({*gate.operands, source}) <= MOST_OPERANDS for gate in gates)
            return self._around_segment if has_room else None
        if any(are_balanced) or len(gates) != 1 or rotations.keeps_z(middle.turn):
            return None
        (gate,) = gates
        return self._around_cz if gate.is_pair and diagonals.is_cz(gate.table) and source not in gate.operands else None

    def _around_turn(self, control: int, target: int) -> None:
        turn = self._waiting[target]
        basis, table = _between_czs(turn)
        self._waiting[target] = adjoint(basis)
        self._reopen(target)
        self.diagonal((control, target), table)
        self.turn(target, product(turn, basis))

    def _around_cz(self, control: int, target: int) -> None:
        """The earlier CZ moves on through one turn, and then there is only a turn between the two."""
        middle = self._segment(target)
        basis, table = _between_czs(middle.turn)
        inserted = middle.previous = Segment(adjoint(basis), middle.previous)
        middle.turn = product(middle.turn, basis)
        (crossed,) = middle.gates.values()
        gate = self._new_gate([self._segment(control), inserted], table)
        gate.time = crossed.time[:-1] + gate.time
        chains.attach_early(inserted, [gate])
        chains.drop_empty_before(middle)
        self._around_turn(control, target)

    def _around_segment(self, control: int, target: int) -> None:
        """Between two H, the CZs are CXs, and add the control to the segment's value in all its gates."""
        middle, source = self._segment(target), self._segment(control)
        gates = list(middle.gates.values())
        for gate in gates:
            chains.detach(gate)
            if source not in gate.operands:
                gate.operands.append(source)
            gate.table = diagonals.with_added(gate.table, gate.operands.index(middle), gate.operands.index(source))
        entering, _ = rotations.image_of_z(middle.turn)
        leaving, _ = rotations.image_of_z(adjoint(self._waiting[target]))
        phase = diagonals.times(entering, leaving.conjugate())
        gates.append(self._new_gate([source, middle], (1, phase, 1, phase.conjugate())))
        chains.attach_early(middle, gates)
        self._reopen(target)

    def _as_swap(self, first: int, second: int) -> bool:
        """CZ HH CZ is HH SWAP CZ HH. It only pays where a segment goes with the earlier CZ."""
        earlier = chains.cz_between(self._current[first], self._current[second])
        if not earlier or all(len(operand.gates) > 1 for operand in earlier.operands):
            return False
        if not (rotations.is_balanced(self._waiting[first]) and rotations.is_balanced(self._waiting[second])):
            return False
        chains.take_out(earlier)
        afterwards = {}
        for q in (first, second):
            across, _ = rotations.image_of_z(self._waiting[q])
            afterwards[q] = product(rotations.phase_turn(across), HADAMARD)
            self.turn(q, product(HADAMARD, adjoint(afterwards[q])))
            self._reopen(q)
        self.diagonal((first, second), CZ)
        self.swap(first, second)
        for q, turn in afterwards.items():
            self.turn(q, turn)
        return True


def _between_czs(turn: Rotation) -> tuple[Rotation, Table]:
    """CZ U CZ is U after a rotation under the control: its basis, which is at right angles to Z, and its table."""
    across, height = rotations.image_of_z(adjoint(turn))
    eigenvalue = complex(height, abs(across))
    basis = product(rotations.phase_turn(1j * across / abs(across)), HADAMARD)
    return basis, (1, eigenvalue.conjugate(), 1, eigenvalue)
