"""From a program to its graph.

A qubit's life is cut into lines by its measurements, resets and loops. The segmenter takes all lines for the qubits of
one unitary circuit. A condition is a line too, which never turns, so a gate under it only has one more control.
"""

import math
from collections.abc import Iterator, Sequence
from typing import cast

from circuitwidth import limits
from circuitwidth.errors import InputError, quote
from circuitwidth.gates import rotations
from circuitwidth.gates.diagonals import MOST_OPERANDS
from circuitwidth.gates.rotations import Rotation
from circuitwidth.model.conditions import Condition, all_of, any_of, is_set, negated, substituted
from circuitwidth.model.flow import leaves, rebuilt
from circuitwidth.model.opening import without_preparation
from circuitwidth.model.program import (
    BARRIER,
    MEASURE,
    RESET,
    AnyGate,
    Branch,
    Foreign,
    Loop,
    Operation,
    Program,
    Standard,
    Store,
    name_of,
)
from circuitwidth.runtime.pace import checked
from circuitwidth.simulation.lowering.gates import Move, Speller
from circuitwidth.simulation.lowering.graph import After, Gate, Graph, Repetition, Turn, Value
from circuitwidth.simulation.lowering.segmenter import Segmenter
from circuitwidth.simulation.statevector.steps import ZERO

_X, _CX = Standard("x"), Standard("cx")
_SPARE = -1  # a qubit that the program lacks


def graph_of(program: Program, speller: Speller) -> Graph:
    unfolder = _Unfolder(speller)
    with limits.nesting():
        operations = rebuilt(program.operations, without_preparation)
        for leaf in leaves(operations):
            if isinstance(leaf.gate, Foreign) and leaf.writes:
                name = quote(name_of(leaf.gate))
                raise InputError(f"the operation {name} does something with its bits that cannot be sampled", leaf.line)
        unfolder.add_all(operations, True)
    return unfolder.finish(program.bits)


class _Unfolder:
    def __init__(self, speller: Speller) -> None:
        self._speller, self._segmenter, self._graph = speller, Segmenter(0), Graph()
        self._line_of: dict[int, int] = {}  # for each qubit that has an open one
        self._resting: dict[int, int] = {}  # the last node of each other qubit that is not |0>
        self._sources: list[int] = []  # the node that each line begins with
        self._ends: dict[int, int] = {}
        self._bits: dict[int, int] = {}
        self._line_of_condition: dict[Condition, int] = {}

    def add_all(self, operations: Sequence[Operation], guard: Condition) -> None:
        """The guard is a condition on nodes, so nothing that the operations do can change it."""
        for operation in () if guard is False else operations:
            try:
                self._add(operation, guard)
            except InputError as error:
                error.line = error.line or operation.line
                raise

    def _add(self, operation: Operation, guard: Condition) -> None:
        gate, qubits, _, writes, _ = operation
        if isinstance(gate, Branch):
            condition = self._on_nodes(gate.condition)
            self.add_all(gate.body, all_of([guard, condition]))
            self.add_all(gate.otherwise, all_of([guard, negated(condition)]))
        elif isinstance(gate, Loop):
            self._add_loop(operation, guard)
        elif isinstance(gate, Store):
            self._store(writes[0], self._on_nodes(gate.value), guard)
        elif gate in (MEASURE, RESET) and guard is not True:
            self._measure_if(guard, qubits[0], writes, resets=gate == RESET)
        elif gate == MEASURE:
            self._speller.expansion.add(1)
            self._resting[qubits[0]] = self._end(qubits[0], is_measured=True)
            self._bits.update(dict.fromkeys(writes, self._resting[qubits[0]]))
        elif gate == RESET:
            self._line_of.pop(qubits[0], None)
            self._resting.pop(qubits[0], None)
        elif gate != BARRIER:
            self._add_gate(gate, [self._line(q) for q in qubits], guard)

    def finish(self, bits: int) -> Graph:
        graph, check = self._graph, self._speller.expansion.check
        segments = self._segmenter.finish(check)
        node_of = [ZERO] * len(segments.previous)
        for line, origin in enumerate(self._segmenter.origins):
            chain = [segments.last[line]] if line in segments.last else []
            while chain and segments.previous[chain[-1]] >= 0:
                chain.append(segments.previous[chain[-1]])
            previous = self._sources[origin]
            for segment in checked(reversed(chain[1:]), check):
                previous = node_of[segment] = graph.add(Turn(previous, segments.turns[segment]), False)
            if line in self._ends:
                graph.nodes[self._ends[line]] = Turn(previous, segments.turns[chain[0]] if chain else rotations.NO_TURN)
        for operands, table, _ in checked(segments.gates, check):
            graph.add_gate(Gate([node_of[segment] for segment in operands], table))
        graph.outputs = [self._bits.get(bit, ZERO) for bit in range(bits)]
        return graph

    def _on_nodes(self, condition: Condition) -> Condition:
        return substituted(condition, lambda bit: bit in self._bits and is_set(self._bits[bit]))

    def _new_line(self, source: int) -> int:
        self._sources.append(source)
        return self._segmenter.spare_qubit()

    def _line(self, q: int) -> int:
        if q not in self._line_of:
            self._line_of[q] = self._new_line(self._resting.pop(q, ZERO))
        return self._line_of[q]

    def _end(self, q: int, is_measured: bool) -> int:
        """Its node is filled in once the segments are known."""
        line = self._line(q)
        del self._line_of[q]
        self._ends[line] = self._graph.add(Value(False), is_measured)
        return self._ends[line]

    def _store(self, bit: int, value: Condition, guard: Condition) -> None:
        kept = all_of([negated(guard), self._on_nodes(is_set(bit))])
        self._bits[bit] = self._graph.add(Value(any_of([all_of([guard, value]), kept])), True)

    def _measure_if(self, guard: Condition, q: int, writes: Sequence[int], resets: bool) -> None:
        """A spare qubit gets a copy if the guard holds, and is measured in any case."""
        self._add_gate(_CX, [self._line(q), self._line(_SPARE)], guard)
        outcome = is_set(self._end(_SPARE, is_measured=True))
        for bit in writes:
            self._store(bit, outcome, guard)
        if resets:
            self._add_gate(_X, [self._line(q)], outcome)

    def _add_loop(self, operation: Operation, guard: Condition) -> None:
        graph = self._graph
        qubits = {q: self._end(q, is_measured=False) for q in operation.qubits}
        bits = {bit: self._bits.get(bit, ZERO) for bit in sorted(operation.reads.union(operation.writes))}
        loop = Repetition(operation, guard, qubits, bits, {}, {})
        number = graph.add(loop, True)
        for q, node in qubits.items():
            self._resting[q] = loop.qubits_after[q] = graph.add(After(number, node), False)
        for bit in operation.writes:
            self._bits[bit] = loop.bits_after[bit] = graph.add(After(number, ZERO), True)

    def _add_gate(self, gate: AnyGate, lines: list[int], guard: Condition) -> None:
        moves = self._speller.moves(gate)
        if guard is not True:
            if guard not in self._line_of_condition:
                self._line_of_condition[guard] = self._new_line(self._graph.add(Value(guard), True))
            moves = list(_under_control(self._without_swaps(moves), len(lines)))
            lines = [*lines, self._line_of_condition[guard]]
        for batch in self._speller.expansion.for_the_circuit(moves):
            self._add_moves(batch, lines)

    def _add_moves(self, moves: Sequence[Move], lines: list[int]) -> None:
        for places, turn, table, _ in moves:
            if turn:
                self._segmenter.turn(lines[places[0]], turn)
            elif not table:
                self._segmenter.swap(lines[places[0]], lines[places[1]])
            elif len(table) == 1:
                self._segmenter.wide_phase([lines[place] for place in places], table[0])
            else:
                self._segmenter.diagonal([lines[place] for place in places], table)

    def _without_swaps(self, moves: Sequence[Move]) -> list[Move]:
        spelled: list[Move] = []
        for move in moves:
            if move.turn or move.table:
                spelled.append(move)
                continue
            for pair in (move.qubits, move.qubits[::-1], move.qubits):
                spelled += [part.on(pair) for part in self._speller.moves(_CX)]
        return spelled


def _under_control(moves: Sequence[Move], control: int) -> Iterator[Move]:
    """Turns that undo each other need no control. Any other is a diagonal gate in a basis of its own."""
    totals: dict[int, Rotation] = {}
    for (q, *_), turn, _, _ in moves:
        if turn:
            totals[q] = rotations.product(turn, totals.get(q, rotations.NO_TURN))
    for move in moves:
        if move.table:
            is_wide = len(move.qubits) > MOST_OPERANDS
            yield Move((*move.qubits, control), table=move.table if is_wide else (1,) * len(move.table) + move.table)
        elif not any(totals[move.qubits[0]][1:]):
            yield move
        else:
            basis, eigenvalue = _diagonalised(cast(Rotation, move.turn))
            yield Move(move.qubits, rotations.adjoint(basis))
            yield Move((*move.qubits, control), table=(1, 1, eigenvalue, eigenvalue.conjugate()))
            yield Move(move.qubits, basis)


def _diagonalised(turn: Rotation) -> tuple[Rotation, complex]:
    """A turn that takes Z to its axis, and its eigenvalue on that axis."""
    w, x, y, z = turn
    if not (x or y):
        return rotations.NO_TURN, complex(w, -z)
    sine = math.copysign(math.hypot(x, y, z), z)
    length = math.hypot(x, y, z + sine)
    return (0.0, x / length, y / length, (z + sine) / length), complex(w, -sine)
