"""From lowered gates to the segments of the qubits, with the diagonal gates on each.

The fewer the segments, the tighter a light cone. A few rules undo the decomposition of a gate into CZ: see
docs/mathematics/expectation-values.md.
"""

import math
from collections.abc import Callable, Sequence

from circuitwidth.gates import diagonals, rotations
from circuitwidth.gates.diagonals import CZ, MOST_OPERANDS, Table
from circuitwidth.gates.rotations import HADAMARD, IDENTITY, Rotation, adjoint, product
from circuitwidth.runtime.polling import Check, checked
from circuitwidth.simulation.lowering import chains
from circuitwidth.simulation.lowering.chains import OpenGate, OpenSegment
from circuitwidth.simulation.lowering.graph import DiagonalGate, Segment, SegmentGraph
from circuitwidth.simulation.lowering.lowered import LoweredGate


class Segmenter:
    """Takes a circuit gate by gate. A rotation waits at the end of its qubit until a gate cannot pass it."""

    def __init__(self, qubits: int, uses_basis_states: bool = False) -> None:
        self._uses_basis_states = uses_basis_states
        self._current: list[OpenSegment | None] = [None] * qubits
        self._waiting: list[Rotation] = [IDENTITY] * qubits
        self._gates: list[OpenGate] = []
        self.origins = list(range(qubits))  # the qubit on which each one's segments began, before the swaps

    def new_qubit(self) -> int:
        self.origins.append(len(self.origins))
        self._current.append(None)
        self._waiting.append(IDENTITY)
        return len(self._current) - 1

    def add(self, gates: Sequence[LoweredGate], qubits: Sequence[int]) -> None:
        for own, rotation, table, angle, _, _, _ in gates:
            if rotation:
                self.rotate(qubits[own[0]], rotation)
            elif table:
                self.diagonal([qubits[q] for q in own], table, angle)
            else:
                self.swap(qubits[own[0]], qubits[own[1]])

    def rotate(self, q: int, rotation: Rotation) -> None:
        self._waiting[q] = product(rotation, self._waiting[q])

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
        if len(table) == 1 and qubits:
            return self.wide_phase(qubits, table[0])
        is_pair = angle is None and len(qubits) == 2
        if (angle is None and len(qubits) == 1) or (is_pair and diagonals.is_product(table)):
            self._add_phases(qubits, table)
            return
        if table.count(table[0]) == len(table):
            return
        rotated, passed = [], table
        for place, q in enumerate(qubits):
            w, x, y, z = self._waiting[q]
            if (x or y) and (w or z):
                rotated.append(q)
            elif self._current[q]:
                passed = diagonals.flipped(passed, place) if x or y else passed
            elif self._uses_basis_states:
                others = [*qubits[:place], *qubits[place + 1 :]]
                self.diagonal(others, diagonals.restricted(table, place, bool(x or y)), angle)
                return
            else:
                rotated.append(q)
        if rotated and is_pair and diagonals.is_cz(table) and self._fused(qubits, rotated):
            self._add_phases(qubits, table)
            return
        for q in rotated:
            self._begin_segment(q)
        if not chains.attach(self._new_gate([self._segment(q) for q in qubits], passed, angle)):
            for q in qubits:
                self._reopen(q)

    def finish(self, graph: SegmentGraph, sources: Sequence[int], check: Check) -> dict[int, Segment]:
        """Adds its gates and segments, each qubit's after the node that is its source.

        The segment at the end of each qubit has no gates. It is returned, and not added.
        """
        number: dict[OpenSegment, int] = {}
        last = {}
        for q, (current, waiting) in enumerate(zip(self._current, self._waiting, strict=True)):
            if current is None and waiting is IDENTITY:
                continue
            chain = [OpenSegment(waiting, current)]
            while earlier := chains.drop_empty_before(chain[-1]):
                check()
                chain.append(earlier)
            previous = sources[self.origins[q]]
            for segment in checked(reversed(chain[1:]), check):
                previous = number[segment] = graph.add(Segment(previous, segment.rotation), False)
            last[q] = Segment(previous, chain[0].rotation)
        for gate in checked(sorted(self._gates, key=lambda gate: gate.time), check):
            if gate.operands:
                graph.gates.append(DiagonalGate([number[operand] for operand in gate.operands], gate.table, gate.angle))
        for segment in number:
            segment.gates.clear()  # they refer to each other, and would wait for the collector
        return last

    def _begin_segment(self, q: int) -> None:
        self._current[q] = OpenSegment(self._waiting[q], self._current[q])
        self._waiting[q] = IDENTITY

    def _segment(self, q: int) -> OpenSegment:
        segment = self._current[q]
        assert segment is not None
        return segment

    def _new_gate(self, operands: list[OpenSegment], table: Table, angle: int | None = None) -> OpenGate:
        self._gates.append(OpenGate(operands, table, angle, (len(self._gates), math.inf)))
        return self._gates[-1]

    def _add_phases(self, qubits: Sequence[int], table: Table) -> None:
        for place, q in enumerate(qubits):
            if table[1 << place] != table[0]:
                self.rotate(q, rotations.phase_gate(diagonals.phase_on(table, place)))

    def _reopen(self, q: int) -> None:
        """A segment that has lost its gates is no longer one."""
        while (segment := self._current[q]) and not segment.gates:
            self._waiting[q] = product(self._waiting[q], segment.rotation)
            self._current[q] = segment.previous

    def _fused(self, qubits: Sequence[int], rotated: list[int]) -> bool:
        """Adds a CZ if an earlier one pairs up with it."""
        if len(rotated) == 2:
            return self._as_swap(*qubits)
        (target,) = rotated
        control = qubits[qubits[0] == target]
        segment, source = self._current[target], self._segment(control)
        rule: Callable[[int, int], None] | None = None
        if earlier := chains.cz_between(segment, source):
            rule = self._around_rotation
        elif segment and (earlier := chains.cz_between(segment.previous, source)):
            rule = self._rule_around(segment, self._waiting[target], source)
        if not (earlier and rule):
            return False
        waiting = self._waiting[control]
        self._waiting[control] = IDENTITY
        chains.take_out(earlier)
        rule(control, target)
        self._reopen(control)
        self.rotate(control, waiting)
        if rotations.flips(waiting):
            self._add_phases([target], (1, -1))
        return True

    def _rule_around(
        self, middle: OpenSegment, leaving: Rotation, source: OpenSegment
    ) -> Callable[[int, int], None] | None:
        gates, are_balanced = (
            middle.gates.values(),
            (rotations.is_balanced(middle.rotation), rotations.is_balanced(leaving)),
        )
        if all(are_balanced):
            has_room = all(len({*gate.operands, source}) <= MOST_OPERANDS for gate in gates)
            return self._around_segment if has_room else None
        if any(are_balanced) or len(gates) != 1 or rotations.keeps_z(middle.rotation):
            return None
        (gate,) = gates
        return self._around_cz if gate.is_pair and diagonals.is_cz(gate.table) and source not in gate.operands else None

    def _around_rotation(self, control: int, target: int) -> None:
        rotation = self._waiting[target]
        basis, table = _between_czs(rotation)
        self._waiting[target] = adjoint(basis)
        self._reopen(target)
        self.diagonal((control, target), table)
        self.rotate(target, product(rotation, basis))

    def _around_cz(self, control: int, target: int) -> None:
        """The earlier CZ moves on through one rotation, and then there is only a rotation between the two."""
        middle = self._segment(target)
        basis, table = _between_czs(middle.rotation)
        inserted = middle.previous = OpenSegment(adjoint(basis), middle.previous)
        middle.rotation = product(middle.rotation, basis)
        (crossed,) = middle.gates.values()
        gate = self._new_gate([self._segment(control), inserted], table)
        gate.time = crossed.time[:-1] + gate.time
        chains.attach_early(inserted, [gate])
        chains.drop_empty_before(middle)
        self._around_rotation(control, target)

    def _around_segment(self, control: int, target: int) -> None:
        """Between two H, the CZs are CXs, and add the control to the segment's value in all its gates."""
        middle, source = self._segment(target), self._segment(control)
        gates = list(middle.gates.values())
        for gate in gates:
            chains.detach(gate)
            if source not in gate.operands:
                gate.operands.append(source)
            gate.table = diagonals.with_added(gate.table, gate.operands.index(middle), gate.operands.index(source))
        entering, _ = rotations.image_of_z(middle.rotation)
        leaving, _ = rotations.image_of_z(adjoint(self._waiting[target]))
        phase = rotations.times(entering, leaving.conjugate())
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
            afterwards[q] = product(rotations.phase_gate(across), HADAMARD)
            self.rotate(q, product(HADAMARD, adjoint(afterwards[q])))
            self._reopen(q)
        self.diagonal((first, second), CZ)
        self.swap(first, second)
        for q, rotation in afterwards.items():
            self.rotate(q, rotation)
        return True


def _between_czs(rotation: Rotation) -> tuple[Rotation, Table]:
    """CZ U CZ is U after a rotation under the control: its basis, which is at right angles to Z, and its table."""
    across, height = rotations.image_of_z(adjoint(rotation))
    eigenvalue = complex(height, abs(across))
    basis = product(rotations.phase_gate(1j * across / abs(across)), HADAMARD)
    return basis, (1, eigenvalue.conjugate(), 1, eigenvalue)
