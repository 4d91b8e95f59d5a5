"""A circuit with its Clifford gates moved into the terms, so that a ladder of CX around a rotation costs nothing."""

from collections.abc import Sequence

from circuitwidth.model.masks import masks_in
from circuitwidth.model.observables import Letters
from circuitwidth.model.program import Program
from circuitwidth.runtime.job import Job
from circuitwidth.simulation.clifford_frame.costs import seconds_to_trace
from circuitwidth.simulation.clifford_frame.tracing import traced_for_terms
from circuitwidth.simulation.compiled import CompiledCircuit
from circuitwidth.simulation.pauli_rotations.code import Reals, zeros
from circuitwidth.simulation.pauli_rotations.observed import ObservedVector, Paulis, Prepared
from circuitwidth.simulation.pauli_rotations.operators import RealOperator, Span
from circuitwidth.simulation.pauli_rotations.vectors import Generated, PauliSum, Rotations, require_room

_SECONDS_PER_OPERATOR = 6e-5  # to group it and give it a row
_BYTES_PER_OPERATOR = 400


def seconds_to_frame(circuit: CompiledCircuit, terms: int) -> float:
    return seconds_to_trace(circuit) + _SECONDS_PER_OPERATOR * (circuit.size.with_angles + terms)


class FramedCircuit:
    vectors = 1

    def __init__(self, program: Program, terms: Sequence[Letters], job: Job) -> None:
        self.paulis = Paulis(terms)
        traced = traced_for_terms(program, self.paulis.listed, job)
        circuit = traced.circuit.for_outputs(range(traced.outputs), False, job.expired)
        job.check()
        masks, size = masks_in(circuit.operators(), max(1, traced.wires)), len(circuit)
        operators = [
            RealOperator.of(x, z, bool(sign), place < size)
            for place, (x, z, sign) in enumerate(zip(masks[::3], masks[1::3], masks[2::3], strict=True))
        ]
        self.bits, span = len(Span(own.flips for own in operators[:size]).basis), Span()
        require_room(self.bits, 1, job.memory)
        rotations = [Generated(operators[place], *circuit.rotation(place)[1:]) for place in range(size)]
        self.angles, self._rotations = traced.angles, Rotations(rotations, len(traced.unbound), span, job.check)
        self.terms = PauliSum(operators[size:], span, job.check)
        self.bytes = self._rotations.code.bytes + self.terms.code.bytes + _BYTES_PER_OPERATOR * len(operators)

    def seconds(self, angles: Reals, threads: int) -> float:
        return self._rotations.code.seconds(threads)

    def description(self) -> str:
        return f"{len(self._rotations.code):,} pass(es) of Pauli rotations"

    def state(self, angles: Reals, job: Job) -> Reals:
        state, self._tables = zeros(self.bits), self._rotations.tables(angles)
        state[0] = 1
        self._rotations.apply(state, self._tables, job)
        return state

    def slopes(self, state: Reals, adjoint: Reals, angles: Reals, job: Job) -> Reals:
        return self._rotations.undo(state, adjoint, self._tables, job)


class FramedValues(ObservedVector):
    def guess(self) -> float:
        question = self.question
        return 0 if self.is_kept() else seconds_to_frame(question.circuit, len(question.terms))

    def is_kept(self) -> bool:
        return self.question.circuit.has(("framed", self.question.key))

    def parts(self) -> tuple[Prepared, Paulis, PauliSum]:
        question, job = self.question, self.job
        circuit = question.circuit
        framed = circuit.kept(
            ("framed", question.key), job, lambda: FramedCircuit(circuit.program, list(question.terms), job)
        )
        require_room(framed.bits, 1, job.memory - framed.bytes)
        return framed, framed.paulis, framed.terms
