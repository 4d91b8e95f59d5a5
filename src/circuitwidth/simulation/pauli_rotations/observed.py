"""Expectation values and gradients of any circuit that can prepare a real vector, and undo that."""

from abc import abstractmethod
from collections.abc import Sequence
from functools import cached_property
from typing import Any, Protocol

import numpy as np

from circuitwidth.model.observables import Letters, as_paulis
from circuitwidth.runtime.job import Job
from circuitwidth.runtime.units import size
from circuitwidth.simulation.lowering.angles import Angles
from circuitwidth.simulation.pauli_rotations.code import Reals, zeros
from circuitwidth.simulation.pauli_rotations.vectors import PauliSum, inner, require_room
from circuitwidth.simulation.questions import ExpectationQuestion, GradientQuestion
from circuitwidth.simulation.simulator import Cost, Simulator

_VALUES_FOR_A_GRADIENT = 3
MULTIPLY_ADDS_PER_SECOND = 1e9


class Prepared(Protocol):
    """A circuit's passes."""

    bits: int
    vectors: int  # that preparing takes
    angles: Angles

    def seconds(self, angles: Reals, threads: int) -> float: ...
    def description(self) -> str: ...
    def state(self, angles: Reals, job: Job) -> Reals: ...

    def slopes(self, state: Reals, adjoint: Reals, angles: Reals, job: Job) -> Reals:
        """By the angles. It follows `state`, and uses up both vectors."""


class Paulis:
    """The Pauli operators that some terms are sums of."""

    def __init__(self, terms: Sequence[Letters]) -> None:
        self.place_of = {term: place for place, term in enumerate(terms)}
        numbers: dict[Letters, int] = {}
        self._parts = [
            (weight, numbers.setdefault(pauli, len(numbers)), place)
            for place, term in enumerate(terms)
            for weight, pauli in as_paulis(term)
        ]
        self.listed = list(numbers)

    @cached_property
    def weights(self) -> Any:
        """A sparse matrix, with a column for each term."""
        from scipy.sparse import csr_matrix

        weights, rows, columns = zip(*self._parts, strict=True) if self._parts else ((), (), ())
        return csr_matrix((weights, (rows, columns)), (len(self.listed), len(self.place_of)), float)


class ObservedVector(Simulator[ExpectationQuestion, Reals]):
    """For a `GradientQuestion` too, by the adjoint method."""

    @abstractmethod
    def parts(self) -> tuple[Prepared, Paulis, PauliSum]: ...

    def plan(self, seconds_to_beat: float) -> float:
        prepared = self._parts[0]
        require_room(prepared.bits, prepared.vectors + self._has_gradient, self.job.memory)
        return self._seconds

    def cost(self) -> Cost:
        prepared, _, terms = self._parts
        state = f"a state vector of {size(8 << prepared.bits)}"
        description = f"{prepared.description()} and {len(terms.code):,} for the terms, on {state}"
        adds = MULTIPLY_ADDS_PER_SECOND * self._seconds
        return Cost(self._seconds, description, "state vector", adds, max(0, prepared.bits - 1))

    def run(self) -> Reals:
        question, job, (prepared, _, _) = self.question, self.job, self._parts
        columns = 1 + question.points.shape[1] if self._has_gradient else len(question.observables)
        found = np.empty((len(question.points), columns))
        job.expect(self._seconds)
        for block, rows in prepared.angles.in_blocks(question.points, 0, job):
            for row, angles, point in zip(found[block], rows, question.points[block], strict=True):
                tick = job.stage(self._seconds / len(found))
                state = prepared.state(angles, job)
                row[:] = self._with_gradient(state, angles, point) if self._has_gradient else self._values(state)
                del state
                tick(1)
        return found + 0.0

    @property
    def _has_gradient(self) -> bool:
        return isinstance(self.question, GradientQuestion)

    @cached_property
    def _parts(self) -> tuple[Prepared, Paulis, PauliSum]:
        return self.parts()

    @cached_property
    def _seconds(self) -> float:
        (prepared, _, terms), points, threads = self._parts, self.question.points, self.job.threads
        angles = prepared.angles.at(points[:1]).ravel()
        for_one = prepared.seconds(angles, threads) * (_VALUES_FOR_A_GRADIENT if self._has_gradient else 1)
        return len(points) * (for_one + terms.code.seconds(threads)) if len(points) else 0

    @cached_property
    def _coefficients(self) -> list[tuple[Any, Reals]]:
        """For each observable, the places of its terms and their coefficients."""
        observables, place_of = self.question.observables, self._parts[1].place_of
        if len(observables) == 1:
            return [(slice(None), np.fromiter(observables[0].values(), float))]
        return [([place_of[term] for term in own], np.fromiter(own.values(), float)) for own in observables]

    def _values(self, state: Reals) -> list[float]:
        _, paulis, terms = self._parts
        values = terms.values(state, self.job) @ paulis.weights
        return [inner(values[places], coefficients) for places, coefficients in self._coefficients]

    def _with_gradient(self, state: Reals, angles: Reals, point: Reals) -> Reals:
        prepared, paulis, terms = self._parts
        adjoint = zeros(prepared.bits)
        terms.add_product(terms.table(paulis.weights @ self._coefficients[0][1]), state, adjoint, self.job)
        value = inner(state, adjoint)
        return np.append(value, prepared.angles.by_parameters(point, prepared.slopes(state, adjoint, angles, self.job)))
