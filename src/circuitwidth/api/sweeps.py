"""The same circuits at many values of their parameters, across the calls of a primitive."""

import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from qiskit import QuantumCircuit

from circuitwidth.api.evolution import with_evolution
from circuitwidth.api.expectations import observed_circuit
from circuitwidth.api.sampling import sampled_program
from circuitwidth.api.sources import as_program_on_any_layout
from circuitwidth.errors import InputError, Note, NotUnitary, TooExpensive, quote
from circuitwidth.model.bridge.contents import content_of
from circuitwidth.model.bridge.copying import with_own_blocks
from circuitwidth.model.bridge.gates import QISKIT_FAILURES
from circuitwidth.model.observables import Observable
from circuitwidth.model.program import Evolution
from circuitwidth.runtime.job import Job
from circuitwidth.simulation.choosing import Choice
from circuitwidth.simulation.compiled import CompiledCircuit
from circuitwidth.simulation.counts import Samples
from circuitwidth.simulation.gradients import gradients
from circuitwidth.simulation.questions import ExpectationQuestion, GradientQuestion, SampleQuestion

Values = NDArray[np.float64]

_KEPT_CIRCUITS = 16
_KEPT_SHARE = 0.25  # of the memory
_SECONDS_TO_WARM_UP = 1  # the first point also pays for imports
# A point whose shots take so long is bound and planned on its own, which may simplify the circuit by far.
_SECONDS_WORTH_BINDING, _THE_SAME_AT_CLIFFORD_ANGLES = 10, 0.5
_NEARLY_CLIFFORD = 1e-12


class _KeptCircuit(NamedTuple):
    content: object
    compiled: CompiledCircuit
    notes: list[str]


class Sweeps:
    """Keeps the latest circuits compiled. A circuit is known by what it holds, since it may be changed."""

    def __init__(self, evolution: Evolution | None, method: str) -> None:
        self._evolution, self._method = evolution, method
        self._kept: list[_KeptCircuit] = []

    @contextmanager
    def compiled(self, circuit: QuantumCircuit, shots: int | None, job: Job, note: Note) -> Iterator[CompiledCircuit]:
        """For so many shots, or else for expectation values. It is kept unless there is an error."""
        content = shots, content_of(circuit)
        index = next((index for index, kept in enumerate(self._kept) if kept.content == content), None)
        notes: list[str] = []
        if index is None:
            latest = _KeptCircuit(content, self._read(circuit, bool(shots), notes.append), notes)
        else:
            latest = self._kept.pop(index)
        for message in latest.notes:
            note(message)
        with job.releasing_memory():
            yield latest.compiled
        self._kept = [latest, *self._kept[: _KEPT_CIRCUITS - 1]]
        while sum(kept.compiled.bytes for kept in self._kept) > _KEPT_SHARE * job.memory:
            self._kept.pop()

    def values(
        self, circuit: QuantumCircuit, observables: Sequence[Observable], points: Values, job: Job, note: Note
    ) -> Values:
        """A row for each point, and a column for each observable."""
        try:
            with self.compiled(circuit, None, job, note) as compiled:
                return Choice(ExpectationQuestion(compiled, observables, points), job, self._method).run()
        except (NotUnitary, TooExpensive):  # a gate may be known only once it is bound, or be easy at special angles
            if not circuit.num_parameters:
                raise
        found = np.empty((len(points), len(observables)))
        for row in paced_points(len(points), job):
            compiled = self._read(_bound_at(circuit, points[row]), False, note)
            found[row] = Choice(ExpectationQuestion(compiled, observables, np.empty((1, 0))), job, self._method).run()
        return found

    def gradients(
        self, circuit: QuantumCircuit, observable: Observable, points: Values, job: Job, note: Note
    ) -> Values:
        """For each point, the value and then its derivative by each parameter."""
        try:
            with self.compiled(circuit, None, job, note) as compiled:
                return gradients(GradientQuestion(compiled, [observable], points), job, self._method)
        except NotUnitary as error:
            if "unbound" not in error.cause:
                raise
            raise InputError(f"a gate is known only once it is bound, so it has no exact gradient: {error}") from None

    def samples(self, circuit: QuantumCircuit, question: SampleQuestion, job: Job, note: Note) -> Samples:
        """The question has the circuit with its parameters unbound."""
        choice = self._for_all_points(question, job) if len(question.point) else Choice(question, job, self._method)
        if not choice:
            bound = self._read(_bound_at(circuit, question.point), True, note)
            choice = Choice(replace(question, circuit=bound, point=()), job, self._method)
        return choice.run()

    def _for_all_points(self, question: SampleQuestion, job: Job) -> Choice[Samples] | None:
        """None if this point is to be bound. The clock plays no part in that."""
        try:
            choice = Choice(question, job, self._method)
        except InputError:
            return None
        if choice.seconds < _THE_SAME_AT_CLIFFORD_ANGLES:
            return choice
        if question.circuit.exact_evolutions:  # it has a series, which no angle simplifies
            return choice
        is_special = any(abs(math.remainder(angle, math.pi / 2)) < _NEARLY_CLIFFORD for angle in question.angles(job))
        return None if is_special or choice.seconds >= _SECONDS_WORTH_BINDING else choice

    def _read(self, circuit: QuantumCircuit, is_sampled: bool, note: Note) -> CompiledCircuit:
        if is_sampled:
            return CompiledCircuit(with_evolution(sampled_program(circuit, note), self._evolution, note))
        return observed_circuit(as_program_on_any_layout(circuit), self._evolution, note)


def paced_points(points: int, job: Job) -> Iterator[int]:
    """The numbers of a sweep's points. It refuses the rest once their pace shows that they cannot finish."""
    started, progress = job.elapsed(), job.on_progress
    for done in range(points):
        if done:
            left = (job.elapsed() - started - _SECONDS_TO_WARM_UP) * (points / done - 1)
            job.require_time(left, f"the other {points - done:,} point(s)")
        job.on_progress = progress and partial(_report_point, progress, done, points)
        with job.releasing_memory():
            yield done
    job.on_progress = progress


def _report_point(progress: Callable[[float], object], done: int, points: int, fraction: float) -> None:
    progress((done + fraction) / points)


def _bound_at(circuit: QuantumCircuit, point: Any) -> QuantumCircuit:
    if not np.isfinite(point).all():
        raise InputError("the value of a parameter is not finite")
    try:
        return (with_own_blocks(circuit) if circuit.has_control_flow_op() else circuit).assign_parameters(point)
    except (*QISKIT_FAILURES, RuntimeError) as error:
        raise InputError(f"the circuit does not take the values {quote(str(point))}: {error}") from None
