"""A run of rotations, and a sum of Pauli operators, each ready for any state."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from circuitwidth.errors import TooExpensive
from circuitwidth.runtime.job import Job
from circuitwidth.runtime.polling import Check
from circuitwidth.runtime.units import size
from circuitwidth.simulation.pauli_rotations.code import MOST_BITS, Mode, PassCode, Reals
from circuitwidth.simulation.pauli_rotations.operators import RealOperator, Span, groups_of_rotations, groups_of_terms

_BYTES_PER_ENTRY = 8


class Generated(NamedTuple):
    """exp(angle * generator / 2). The angle is the radians, plus each weight times its unbound angle."""

    generator: RealOperator
    radians: float
    variables: Sequence[int] = ()
    weights: Sequence[float] = ()


def require_room(bits: int, vectors: int, memory: float) -> None:
    needed = _BYTES_PER_ENTRY * vectors << bits
    if needed > memory or bits > MOST_BITS:
        raise TooExpensive(
            f"it needs {vectors} state vector(s) of {max(0, bits - 1):,} qubits, which take {size(needed)}"
        )


class Rotations:
    """The state starts in the span, and ends in what that has become."""

    def __init__(self, rotations: Sequence[Generated], angles: int, span: Span, check: Check) -> None:
        self._rotations, self._angles, bits = rotations, angles, len(span.basis)
        self.code = PassCode(
            groups_of_rotations([own.generator for own in rotations], span, check), len(rotations), bits
        )

    def tables(self, angles: Reals) -> tuple[Reals, Reals]:
        offsets, slopes, _ = self._halves
        halves = offsets + slopes @ angles
        return np.cos(halves), np.sin(halves)

    def apply(self, state: Reals, tables: Sequence[Reals], job: Job) -> None:
        self.code.run(Mode.ROTATE, state, state, tables, job)

    def undo(self, state: Reals, adjoint: Reals, tables: Sequence[Reals], job: Job) -> Reals:
        """On both. Returns the derivatives of twice their inner product by the angles, through the state alone."""
        return self._halves[2] @ self.code.run(Mode.GO_BACK, state, adjoint, tables, job)  # type: ignore[no-any-return]

    @cached_property
    def _halves(self) -> tuple[Reals, Any, Any]:
        """Half the angle at each place of the tables: its offsets, its slopes, and their transpose."""
        from scipy.sparse import csr_matrix

        rotations, signs = self._rotations, self.code.signs / 2
        ends = np.cumsum([0, *(len(own.weights) for own in rotations)])
        weights = np.array([weight for own in rotations for weight in own.weights], float)
        variables = np.array([variable for own in rotations for variable in own.variables], int)
        slopes = (signs @ csr_matrix((weights, variables, ends), (len(rotations), self._angles))).tocsr()
        return signs @ np.array([own.radians for own in rotations], float), slopes, slopes.T


class PauliSum:
    """Its terms, on states in the span. Their coefficients come with each call."""

    def __init__(self, terms: Sequence[RealOperator], span: Span, check: Check) -> None:
        self.code = PassCode(groups_of_terms(terms, span, check), len(terms), len(span.basis))

    def table(self, coefficients: Reals) -> Reals:
        return self.code.signs @ coefficients  # type: ignore[no-any-return]

    def add_product(self, table: Reals, state: Reals, total: Reals, job: Job) -> None:
        self.code.run(Mode.MULTIPLY, state, total, [table], job)

    def values(self, state: Reals, job: Job) -> Reals:
        """Of each term."""
        return self._transposed @ self.code.run(Mode.OVERLAP, state, state, (), job)  # type: ignore[no-any-return]

    @cached_property
    def _transposed(self) -> Any:
        return self.code.signs.T


def inner(first: Reals, second: Reals) -> float:
    """Without BLAS, whose threads would not keep to the job's."""
    return float(np.einsum("i,i", first, second))
