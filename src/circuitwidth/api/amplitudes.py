"""A circuit's amplitudes: as gaps of its polynomial, or from a state vector if that is quicker."""

import math
from collections.abc import Sequence
from functools import cached_property, partial, reduce
from operator import or_
from typing import TYPE_CHECKING

from circuitwidth.api.sources import as_circuit
from circuitwidth.errors import ignore_note
from circuitwidth.model.circuit import Circuit, extract
from circuitwidth.model.graph import ConnectionGraph
from circuitwidth.model.layout import check
from circuitwidth.model.polynomial import Polynomial
from circuitwidth.model.program import BARRIER, MEASURE, Program
from circuitwidth.model.terms import TOLERANCE, add_term
from circuitwidth.rewriting.scaled import Amplitude, Scaled
from circuitwidth.runtime.collector import collector_paused
from circuitwidth.runtime.job import Job
from circuitwidth.runtime.pace import OnFraction, Pace, TooDear, check_time, is_too_long, limits_of
from circuitwidth.simulation.costs import Bill, cost_of_gap
from circuitwidth.simulation.speed import estimate
from circuitwidth.simulation.statevector.amplitudes import Amplitudes, seconds_to_rewrite
from circuitwidth.simulation.statevector.states import rough_seconds
from circuitwidth.simulation.tensor_network.contraction.evaluate import Means, Question, carried_out, planned
from circuitwidth.simulation.tensor_network.contraction.plans import GapPlan
from circuitwidth.simulation.tensor_network.contraction.policy import SHARE_OF_A_RIVAL
from circuitwidth.width.auto import heuristic
from circuitwidth.width.solve import solve

if TYPE_CHECKING:
    from concurrent.futures import Executor

_LAYOUT_SECONDS, _LAYOUT_SECONDS_PER_SYMBOL = 0.2, 5e-5  # enough to recover a shuffled circuit
_SECONDS_WORTH_A_VECTOR = 0.05  # contraction knows its exact zeros and its errors better, so it keeps the quick jobs
_CLEAR_OF_THE_ERROR = 1e5
_PASSES_PER_SYMBOL = 0.7
_GAIN_FROM_FUSING = 4  # at most, over that
_LAYERS_PER_QUBIT_IF_DEEP = 0.5  # contraction then seldom gains, so it gets only a share of the vector's time to try


def amplitudes_of(
    source: Program | Circuit,
    before: int,
    outputs: list[int],
    job: Job,
    progress: OnFraction | None,
    executor: "Executor | None",
) -> list[Scaled]:
    if not outputs:
        return []
    vector = _ByVector(source, before, outputs, job)
    if isinstance(source, Program) and vector.is_quicker_than_rewriting():
        found = vector.run(progress)
        # A value near the rounding error is left to contraction, which may know it better.
        if all(abs(value.mantissa) >= _CLEAR_OF_THE_ERROR * value.error for value in found):
            return found
    try:
        with collector_paused(), job.releasing_memory(only_on_error=True):
            circuit = as_circuit(source, ignore_note, job)
    except TooDear:  # a state vector takes most gates as they are, which needs less memory
        if not vector.fits():
            raise
        return vector.run(progress)
    with collector_paused():
        question = _question(circuit, before, outputs, job)
    means = Means.of(job, executor)
    if (work := _work_unless_dearer(vector, circuit, question, means)) is None:
        return vector.run(progress)
    scale = Scaled(1, -_summed(question) - circuit.qubits)
    return [doubted(gap.times(scale), circuit) for gap in carried_out(work, outputs, job, means, progress)]


def bill_of_amplitudes(circuit: Circuit, before: int, outputs: list[int], job: Job, means: Means) -> Bill:
    if not outputs:
        return Bill()
    vector = _ByVector(circuit, before, outputs, job)
    work = _work_unless_dearer(vector, circuit, _question(circuit, before, outputs, job), means)
    return vector.bill() if work is None else cost_of_gap(work)


class _ByVector:
    """The state vector, as a rival to contraction. Its code is made only once it might win."""

    def __init__(self, source: Program | Circuit, before: int, outputs: list[int], job: Job) -> None:
        self._program = source if isinstance(source, Program) else source.program
        self._before, self._outputs, self.job = before, outputs, job

    def is_quicker_than_rewriting(self) -> bool:
        if self._program is None or self.rough_seconds(0, 0) == math.inf:
            return False
        pairs = sum(len(operation.qubits) == 2 for operation in self._program.operations)
        is_deep = 2 * pairs >= _LAYERS_PER_QUBIT_IF_DEEP * self._qubits**2
        seconds = seconds_to_rewrite(self._program)
        is_worth_skipping = is_deep and seconds >= _SECONDS_WORTH_A_VECTOR
        return self.is_quicker_than(seconds / SHARE_OF_A_RIVAL if is_worth_skipping else seconds)

    def is_quicker_than(self, seconds: float) -> bool:
        return seconds >= _SECONDS_WORTH_A_VECTOR and self.fits() and self.bill().seconds < seconds

    def fits(self) -> bool:
        if self.rough_seconds(0, 0) == math.inf:
            return False
        try:
            return self._amplitudes.preparation.code.fits(self.job.memory)
        except TooDear:
            return False

    def bill(self) -> Bill:
        return self._amplitudes.preparation.bill(self.job.threads)

    def run(self, progress: OnFraction | None) -> list[Scaled]:
        job, nominal = self.job, self.bill().seconds
        job.tell("planning", repr(self._amplitudes))
        if is_too_long(seconds := estimate(nominal, job), job):
            cost = f"{self._amplitudes!r}, and about {seconds:.2g} s"
            raise TooDear(f"the best way found to the amplitude takes {cost}; {limits_of(job)}")
        found = self._amplitudes.of(self._outputs, Pace(job, max(nominal, 1e-9), progress, "amplitude"))
        job.tell("summing", "done")
        return found

    def rough_seconds(self, passes: float, gates: int) -> float:
        return rough_seconds(self._qubits, passes, gates, self.job) if self._program else math.inf

    @cached_property
    def _qubits(self) -> int:
        assert self._program is not None
        gates = (operation for operation in self._program.operations if operation.gate not in (BARRIER, MEASURE))
        return len({q for operation in gates for q in operation.qubits})

    @cached_property
    def _amplitudes(self) -> Amplitudes:
        assert self._program is not None
        with collector_paused(), self.job.releasing_memory(only_on_error=True):
            return Amplitudes(self._program, self._before, self.job)


def _work_unless_dearer(vector: _ByVector, circuit: Circuit, question: Question, means: Means) -> GapPlan | None:
    job = vector.job
    rival = vector.rough_seconds(_PASSES_PER_SYMBOL * _summed(question), len(circuit.gates))
    check_clock, order = partial(check_time, job, "gap"), partial(time_order, job)
    work = planned(question, job, means, check_clock, order, max(rival, _SECONDS_WORTH_A_VECTOR))
    if work.seconds > rival / _GAIN_FROM_FUSING and vector.is_quicker_than(work.seconds):
        return None
    if rival < work.seconds == math.inf:  # it was not sliced, for the sake of a state vector that does not fit
        return planned(question, job, means, check_clock, order)
    return work


def _summed(question: Question) -> int:
    return len(question.polynomial.symbols) - len(question.place_of)


def _question(circuit: Circuit, before: int, outputs: list[int], job: Job) -> Question:
    """An end gate H turns |1> into a sign on the segment beside it. A bit in which the outputs differ is a symbol."""
    polynomial, layout = extract(circuit, check=partial(check_time, job, "amplitude"))
    names, terms = list(polynomial.symbols), dict(polynomial.terms)
    tails = [layout[wire][-1] for wire in circuit.outputs or range(circuit.qubits)]
    varying = reduce(or_, (output ^ outputs[0] for output in outputs))
    heads = [layout[q][0] for q in _ones(before) if q not in circuit.cleared]
    for symbol in [*heads, *(tails[q] for q in _ones(outputs[0] & ~varying))]:
        add_term(terms, (symbol,), 1)
    place_of = {f"output {q}": q for q in _ones(varying)}
    terms |= {(tails[q], len(names) + index): 1 for index, q in enumerate(place_of.values())}
    return Question(Polynomial([*names, *place_of], terms), True, place_of, outputs)


def time_order(job: Job, polynomial: Polynomial) -> Sequence[int]:
    graph = ConnectionGraph.of(polynomial)
    seconds = min(_LAYOUT_SECONDS + len(graph) * _LAYOUT_SECONDS_PER_SYMBOL, job.remaining())
    return check(graph, solve(graph, Job(seconds, job.memory), heuristic).layout)


def doubted(value: Scaled, circuit: Circuit, halves: int = 0) -> Scaled:
    """A 0 is not exact once angles were rounded. Each moves an amplitude by no more than it was moved itself."""
    if value.is_zero() and circuit.is_rounded:
        return Scaled(0j, halves, math.pi * TOLERANCE * max(1, len(circuit.gates)) / Amplitude._SAFETY)
    return value


def _ones(state: int) -> list[int]:
    return [q for q, bit in enumerate(reversed(f"{state:b}")) if bit == "1"]
