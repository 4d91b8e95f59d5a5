"""From a unitary program to its graph."""

from collections.abc import Sequence

from circuitwidth.gates.diagonals import MOST_OPERANDS, phase_table
from circuitwidth.gates.rotations import HADAMARD, keeps_z
from circuitwidth.model.program import Program
from circuitwidth.rewriting.expansion import Expansion
from circuitwidth.rewriting.programs import add_unitary
from circuitwidth.runtime.job import Job
from circuitwidth.runtime.polling import Check, checked
from circuitwidth.simulation.lowering.gates import Lowering
from circuitwidth.simulation.lowering.graph import ZERO, SegmentGraph
from circuitwidth.simulation.lowering.segmenter import Segmenter


def unitary_graph(program: Program, job: Job | None = None, uses_ancillas: bool = True) -> SegmentGraph:
    """Without ancillas, a phase on many qubits stays one gate."""
    lowering = Lowering(program.evolution, job)
    expansion = lowering.expansion
    segmenter = _WithAncillas(program.qubits, expansion) if uses_ancillas else Segmenter(program.qubits)
    add_unitary(program, lowering.gates, segmenter.add, expansion)
    graph = _with_basis_states(_finished(segmenter, expansion.check), expansion.check)
    graph.angles = list(lowering.angles)
    return graph


class _WithAncillas(Segmenter):
    def __init__(self, qubits: int, expansion: Expansion) -> None:
        super().__init__(qubits)
        self._expansion = expansion

    def wide_phase(self, qubits: Sequence[int], phase: complex) -> None:
        """Ancillas hold the products of its operands for a moment."""
        self._expansion.add(len(qubits))
        products, left = [], list(qubits)
        while len(left) > MOST_OPERANDS:
            products.append([left.pop() for _ in range(MOST_OPERANDS - 1)] + [self.new_qubit()])
            left.append(products[-1][-1])
        for operands in products:
            self._controlled_x(operands)
        self.diagonal(left, phase_table(len(left), phase))
        for operands in reversed(products):
            self._controlled_x(operands)

    def _controlled_x(self, operands: list[int]) -> None:
        self.rotate(operands[-1], HADAMARD)
        self.diagonal(operands, phase_table(len(operands), -1))
        self.rotate(operands[-1], HADAMARD)


def _finished(segmenter: Segmenter, check: Check) -> SegmentGraph:
    graph = SegmentGraph()
    last = segmenter.finish(graph, [ZERO] * len(segmenter.origins), check)
    graph.last = {q: graph.add(segment, False) for q, segment in last.items()}
    return graph


def _with_basis_states(graph: SegmentGraph, check: Check) -> SegmentGraph:
    """A qubit that is still |0> or |1> leaves its gates. Done any sooner, that would break up the pairs of CZ."""
    with_gates = map(graph.segment, range(1, len(graph.nodes) - len(graph.last)))
    if not any(previous == ZERO and keeps_z(rotation) for previous, rotation in with_gates):
        return graph
    qubit_of = {}
    for q, number in graph.last.items():
        while number != ZERO:
            qubit_of[number] = q
            number = graph.segment(number).previous
    segmenter, unentered = Segmenter(1 + max(graph.last), uses_basis_states=True), set(qubit_of)
    for operands, table, angle in checked(graph.gates, check):
        for number in unentered.intersection(operands):
            segmenter.rotate(qubit_of[number], graph.segment(number).rotation)
        unentered.difference_update(operands)
        segmenter.diagonal([qubit_of[number] for number in operands], table, angle)
    for q, number in graph.last.items():
        segmenter.rotate(q, graph.segment(number).rotation)
    return _finished(segmenter, check)
