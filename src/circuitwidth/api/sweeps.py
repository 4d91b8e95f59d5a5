"""The same circuits at many values of their parameters, across calls."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray
from qiskit import QuantumCircuit

from circuitwidth.errors import NotUnitary, ignore_note
from circuitwidth.model.bridge.contents import content_of
from circuitwidth.model.bridge.reading import from_qiskit
from circuitwidth.model.observables import Observable
from circuitwidth.observing.observer import Observer
from circuitwidth.runtime.budget import Budget
from circuitwidth.runtime.pace import OnFraction, TooDear, is_too_long, limits_of

if TYPE_CHECKING:
    from concurrent.futures import Executor

_KEPT_CIRCUITS = 16
_KEPT_SHARE = 0.25  # of the memory


class Sweeps:
    """Keeps the observers of the latest circuits. A circuit is known by what it holds, since it may be changed."""

    def __init__(self) -> None:
        self._kept: list[tuple[object, Observer]] = []

    def values(
        self,
        circuit: QuantumCircuit,
        observables: Sequence[Observable],
        points: NDArray[np.float64],
        budget: Budget,
        progress: OnFraction | None,
        executor: "Executor | None",
    ) -> NDArray[np.float64]:
        """A row for each point, and a column for each observable."""
        content = content_of(circuit)
        try:
            observer = self._take(content) or Observer(from_qiskit(circuit, ignore_note))
            found = observer.values(observables, points, budget, progress, executor)
        except (NotUnitary, TooDear):
            if not circuit.num_parameters:
                raise
            return _point_by_point(circuit, observables, points, budget, progress, executor)
        self._kept = [(content, observer), *self._kept[: _KEPT_CIRCUITS - 1]]
        while sum(kept.bytes for _, kept in self._kept) > _KEPT_SHARE * budget.memory:
            self._kept.pop()
        return found

    def _take(self, content: object) -> Observer | None:
        for place, (known, observer) in enumerate(self._kept):
            if known == content:
                del self._kept[place]
                return observer
        return None


def _point_by_point(
    circuit: QuantumCircuit,
    observables: Sequence[Observable],
    points: NDArray[np.float64],
    budget: Budget,
    progress: OnFraction | None,
    executor: "Executor | None",
) -> NDArray[np.float64]:
    """For a gate that is known only as a matrix, and for a circuit that is easy only at special angles."""
    rows: list[NDArray[np.float64]] = []

    def on_fraction(fraction: float) -> None:
        if progress:
            progress((len(rows) + fraction) / len(points))

    started = budget.elapsed()
    for point in points:
        if rows and is_too_long(left := (budget.elapsed() - started) * (len(points) / len(rows) - 1), budget):
            raise TooDear(
                f"the other {len(points) - len(rows):,} point(s) would take about {left:.2g} s; {limits_of(budget)}"
            )
        observer = Observer(from_qiskit(circuit.assign_parameters(point), ignore_note))
        rows.append(observer.values(observables, np.empty((1, 0)), budget, on_fraction, executor)[0])
    return np.array(rows)
