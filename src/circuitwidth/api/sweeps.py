"""The same circuits at many values of their parameters, across calls."""

from collections.abc import Sequence
from functools import partial
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from numpy.typing import NDArray
from qiskit import QuantumCircuit

from circuitwidth.api.evolution import with_evolution
from circuitwidth.errors import InputError, Note, NotUnitary, ignore_note, quote
from circuitwidth.model.bridge.contents import content_of
from circuitwidth.model.bridge.gates import QISKIT_FAILURES
from circuitwidth.model.bridge.reading import from_qiskit
from circuitwidth.model.observables import Observable
from circuitwidth.model.program import Evolution
from circuitwidth.runtime.job import Job
from circuitwidth.runtime.pace import OnFraction, TooDear, paced_points
from circuitwidth.simulation.tensor_network.expectations import Observer

if TYPE_CHECKING:
    from concurrent.futures import Executor

_KEPT_CIRCUITS = 16
_KEPT_SHARE = 0.25  # of the memory


class Sweep(NamedTuple):
    """Each observable is wanted at each point."""

    circuit: QuantumCircuit
    observables: Sequence[Observable]
    points: NDArray[np.float64]
    progress: OnFraction | None
    executor: "Executor | None"
    note: Note


class _Kept(NamedTuple):
    content: object
    observer: Observer
    notes: list[str]


class Sweeps:
    """Keeps the observers of the latest circuits. A circuit is known by what it holds, since it may be changed."""

    def __init__(self, evolution: Evolution | None) -> None:
        self._evolution = evolution
        self._kept: list[_Kept] = []

    def values(self, sweep: Sweep, job: Job) -> NDArray[np.float64]:
        """A row for each point, and a column for each observable."""
        try:
            return self._all_at_once(sweep, job)
        except (NotUnitary, TooDear):
            if not sweep.circuit.num_parameters:
                raise
        return self._point_by_point(sweep, job)

    def _all_at_once(self, sweep: Sweep, job: Job) -> NDArray[np.float64]:
        circuit, observables, points, progress, executor, note = sweep
        content = content_of(circuit)
        with job.releasing_memory():
            kept = self._take(content) or self._rewritten(content, circuit, job)
            found = kept.observer.values(observables, points, job, progress, executor)
        self._keep(kept, job)
        for message in kept.notes:
            note(message)
        return found

    def _take(self, content: object) -> _Kept | None:
        for place, kept in enumerate(self._kept):
            if kept.content == content:
                return self._kept.pop(place)
        return None

    def _keep(self, latest: _Kept, job: Job) -> None:
        self._kept = [latest, *self._kept[: _KEPT_CIRCUITS - 1]]
        while sum(kept.observer.bytes for kept in self._kept) > _KEPT_SHARE * job.memory:
            self._kept.pop()

    def _rewritten(self, content: object, circuit: QuantumCircuit, job: Job) -> _Kept:
        notes: list[str] = []
        return _Kept(content, self._observer_of(circuit, job, notes.append), notes)

    def _observer_of(self, circuit: QuantumCircuit, job: Job, note: Note) -> Observer:
        return Observer(with_evolution(from_qiskit(circuit, ignore_note), self._evolution, note), job)

    def _point_by_point(self, sweep: Sweep, job: Job) -> NDArray[np.float64]:
        """For a gate that is known only once it is bound, and for a circuit that is easy only at special angles."""
        circuit, observables, points, progress, executor, note = sweep
        found = np.empty((len(points), len(observables)))
        for row in paced_points(len(points), job):
            observer = self._observer_of(bound_at(circuit, points[row]), job, note)
            on_fraction = progress and partial(report_point, progress, row, len(points))
            found[row] = observer.values(observables, np.empty((1, 0)), job, on_fraction, executor)[0]
        return found


def bound_at(circuit: QuantumCircuit, point: NDArray[np.float64]) -> QuantumCircuit:
    if not np.isfinite(point).all():
        raise InputError("the value of a parameter is not finite")
    try:
        return circuit.assign_parameters(point)
    except (*QISKIT_FAILURES, RuntimeError) as error:
        raise InputError(f"the circuit does not take the values {quote(str(point))}: {error}") from None


def report_point(progress: OnFraction, done: int, points: int, fraction: float) -> None:
    progress((done + fraction) / points)
