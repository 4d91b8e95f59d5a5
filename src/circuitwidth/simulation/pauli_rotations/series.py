"""exp(-iHt) on a state, by the Chebyshev series of H."""

import cmath
import math
from collections.abc import Sequence
from itertools import count

import numpy as np

from circuitwidth.runtime.job import Job
from circuitwidth.runtime.polling import Check
from circuitwidth.simulation.pauli_rotations.code import Reals, zeros
from circuitwidth.simulation.pauli_rotations.operators import RealOperator, Span
from circuitwidth.simulation.pauli_rotations.vectors import PauliSum, inner

VECTORS = 4  # the state, two terms of the series, and a multiple of one

_NEGLIGIBLE = 1e-19  # a coefficient, relative to the argument if that is small
_SECONDS_PER_ENTRY = 3e-9  # for NumPy's part of a term


class Hamiltonian:
    """Without its constant, the sum of its coefficients' sizes bounds its eigenvalues."""

    def __init__(self, terms: Sequence[tuple[RealOperator, float]], span: Span, check: Check) -> None:
        self._constant = math.fsum(weight for term, weight in terms if not (term.flips or term.signs))
        others = [(term, weight) for term, weight in terms if term.flips or term.signs]
        self._bits, self._norm = len(span.basis), math.fsum(abs(weight) for _, weight in others) or 1
        self.terms = PauliSum([term for term, _ in others], span, check)
        self._doubled = self.terms.table(np.array([2 * weight / self._norm for _, weight in others]))

    def length(self, time: float) -> float:
        """Of the series, about."""
        argument = self._norm * abs(time)
        return argument + 10 * math.cbrt(argument) + 10

    def seconds(self, time: float, threads: int) -> float:
        return self.length(time) * (self.terms.code.seconds(threads) + _SECONDS_PER_ENTRY * 2.0**self._bits)

    def evolve(self, state: Reals, time: float, job: Job) -> None:
        from scipy.special import jv

        argument, total = self._norm * abs(time), state.view(complex)
        latest, earlier = zeros(self._bits), zeros(self._bits)
        earlier[:] = state
        self.terms.add_product(self._doubled / 2, earlier, latest, job)
        total *= jv(0, argument)
        for order in count(1):
            weight = 2 * jv(order, argument)
            if order > argument and abs(weight) <= _NEGLIGIBLE * min(1, argument):
                break
            total += weight * (-1j if time > 0 else 1j) ** (order % 4) * latest.view(complex)
            np.negative(earlier, out=earlier)
            self.terms.add_product(self._doubled, latest, earlier, job)
            latest, earlier = earlier, latest
        total *= cmath.exp(-1j * self._constant * time)

    def slope(self, state: Reals, adjoint: Reals, job: Job) -> float:
        """The derivative by the time of twice their inner product, through the state alone."""
        product = zeros(self._bits)
        self.terms.add_product(self._doubled, state, product, job)
        product.view(complex)[:] *= -1j * self._norm
        return inner(adjoint, product)
