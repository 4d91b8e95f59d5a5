"""From a program with measurements to its graph.

A qubit's life is cut into lines by its measurements, resets and loops. The segmenter takes all lines for the qubits of
one unitary circuit. A condition is a line too, with a single segment, so a gate under it only has one more control.
"""

from collections.abc import Sequence

from circuitwidth import limits
from circuitwidth.errors import InputError, located
from circuitwidth.gates import rotations
from circuitwidth.model.conditions import Condition, all_of, any_of, is_set, negated, substituted
from circuitwidth.model.flow import leaves, rebuilt
from circuitwidth.model.opening import without_preparation
from circuitwidth.model.program import (
    BARRIER,
    BREAK,
    CONTINUE,
    MEASURE,
    RESET,
    AnyGate,
    Branch,
    Loop,
    Operation,
    Program,
    Standard,
    Store,
)
from circuitwidth.runtime.job import Job
from circuitwidth.simulation.lowering.controls import under_control, without_swaps
from circuitwidth.simulation.lowering.gates import Lowering, require_sampled
from circuitwidth.simulation.lowering.graph import ZERO, AfterLoop, BitValue, LoopNode, Segment, SegmentGraph
from circuitwidth.simulation.lowering.lowered import LoweredGate
from circuitwidth.simulation.lowering.segmenter import Segmenter

_X, _CX = Standard("x"), Standard("cx")
_ANCILLA = -1  # a qubit that the program lacks


def dynamic_graph(program: Program, job: Job) -> SegmentGraph:
    unfolder = _Unfolder(Lowering(program.evolution, job))
    with limits.nesting():
        operations = rebuilt(program.operations, without_preparation)
        for leaf in leaves(operations):
            require_sampled(leaf)
        unfolder.add_all(operations, True)
    return unfolder.finish(program.bits)


class _Unfolder:
    def __init__(self, lowering: Lowering) -> None:
        self._lowering, self._segmenter, self._graph = lowering, Segmenter(0), SegmentGraph()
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
            self._lowering.expansion.add(1)
            self._resting[qubits[0]] = self._end(qubits[0], is_measured=True)
            self._bits.update(dict.fromkeys(writes, self._resting[qubits[0]]))
        elif gate == RESET:
            self._line_of.pop(qubits[0], None)
            self._resting.pop(qubits[0], None)
        elif gate != BARRIER:
            self._add_gate(gate, [self._line(q) for q in qubits], guard)

    def finish(self, bits: int) -> SegmentGraph:
        graph = self._graph
        last = self._segmenter.finish(graph, self._sources, self._lowering.expansion.check)
        for line, end in self._ends.items():
            graph.nodes[end] = last.get(line) or Segment(
                self._sources[self._segmenter.origins[line]], rotations.IDENTITY
            )
        graph.outputs = [self._bits.get(bit, ZERO) for bit in range(bits)]
        graph.angles = list(self._lowering.angles)
        return graph

    def _on_nodes(self, condition: Condition) -> Condition:
        return substituted(condition, lambda bit: bit in self._bits and is_set(self._bits[bit]))

    def _new_line(self, source: int) -> int:
        self._sources.append(source)
        return self._segmenter.new_qubit()

    def _line(self, q: int) -> int:
        if q not in self._line_of:
            self._line_of[q] = self._new_line(self._resting.pop(q, ZERO))
        return self._line_of[q]

    def _end(self, q: int, is_measured: bool) -> int:
        """Its node is filled in once the segments are known."""
        line = self._line(q)
        del self._line_of[q]
        self._ends[line] = self._graph.add(BitValue(False), is_measured)
        return self._ends[line]

    def _store(self, bit: int, value: Condition, guard: Condition) -> None:
        kept = all_of([negated(guard), self._on_nodes(is_set(bit))])
        self._bits[bit] = self._graph.add(BitValue(any_of([all_of([guard, value]), kept])), True)

    def _measure_if(self, guard: Condition, q: int, writes: Sequence[int], resets: bool) -> None:
        """An ancilla gets a copy if the guard holds, and is measured in any case."""
        self._add_gate(_CX, [self._line(q), self._line(_ANCILLA)], guard)
        outcome = is_set(self._end(_ANCILLA, is_measured=True))
        for bit in writes:
            self._store(bit, outcome, guard)
        if resets:
            self._add_gate(_X, [self._line(q)], outcome)

    def _add_loop(self, operation: Operation, guard: Condition) -> None:
        graph = self._graph
        qubits = {q: self._end(q, is_measured=False) for q in operation.qubits}
        bits = {bit: self._bits.get(bit, ZERO) for bit in sorted(operation.reads.union(operation.writes))}
        loop = LoopNode(operation, guard, qubits, bits, {}, {}, self._gates_in(operation))
        number = graph.add(loop, True)
        for q, node in qubits.items():
            self._resting[q] = loop.qubits_after[q] = graph.add(AfterLoop(number, node), False)
        for bit in operation.writes:
            self._bits[bit] = loop.bits_after[bit] = graph.add(AfterLoop(number, ZERO), True)

    def _gates_in(self, loop: Operation) -> dict[AnyGate, list[LoweredGate]]:
        lowered = {}
        for gate, _, line, _, _ in leaves([loop]):
            if isinstance(gate, AnyGate) and gate not in (MEASURE, RESET, BARRIER, BREAK, CONTINUE):
                with located(line=line):
                    lowered[gate] = self._lowering.gates(gate)
                self._lowering.expansion.add(len(lowered[gate]))
        return lowered

    def _add_gate(self, gate: AnyGate, lines: list[int], guard: Condition) -> None:
        gates = self._lowering.gates(gate)
        if guard is not True:
            if guard not in self._line_of_condition:
                self._line_of_condition[guard] = self._new_line(self._graph.add(BitValue(guard), True))
            gates = list(under_control(without_swaps(gates), len(lines)))
            lines = [*lines, self._line_of_condition[guard]]
        for batch in self._lowering.expansion.for_the_circuit(gates):
            self._segmenter.add(batch, lines)
