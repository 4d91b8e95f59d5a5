"""Conductances and masses for the spectral bound, by multiplicative updates.

The aim is the most mass, with no symbol costing more than 1, and no balanced vector whose energy is below its mass.
That is a semidefinite program. Its dual has a point in space for each symbol, here of few dimensions (Burer and
Monteiro, 2003), and a price. The points move towards the lowest modes of the Laplacian. An edge that they stretch
further than its ends' prices allow gains conductance, a symbol that they leave near the centre gains mass, and one
that costs too much gets a higher price.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from circuitwidth.model.graph import ConnectionGraph

Vector = NDArray[np.float32]

DIMENSIONS = 32  # with 12, the weights on irregular graphs overlook some low modes
_FIRST_STEP, _LAST_STEP = 0.1, 0.02  # of the logarithm of a weight
_OPTIMISM = 3  # how far the change of a gradient is extrapolated; without it, the weights circle around the optimum
_PRICE_STEP, _PRICE_STIFFNESS = 3, 3  # how a price follows its symbol's excess cost: slowly, and at once
_JACOBI_STEP = 0.8  # below 1, so that the highest modes die out too
_MODE_RATE = 0.25  # at which the points follow the weights; the momentum is set to give it
_MOST_MOMENTUM = 0.9
_LEAST_WEIGHT, _MOST_CONDUCTANCE = 1e-3, 0.5  # a weight that has sunk further takes too long to come back
_WARM_UP = 30  # steps of the points alone
_AVERAGED_SHARE = 0.2  # the last of a run


class SpectralWeights(NamedTuple):
    conductances: Vector
    masses: Vector


class Optimiser:
    """For a graph in which each symbol has a neighbour. Each run goes on from the last."""

    def __init__(self, graph: ConnectionGraph, seed: int) -> None:
        self.edges = np.array([(u, v) for u, row in enumerate(graph.neighbours) for v in row if u < v])
        size, count = len(graph), len(self.edges)
        signs = np.tile(np.array([1, -1], np.float32), count)
        self.differences = sparse.csr_array(
            (signs, (np.repeat(np.arange(count), 2), self.edges.ravel())), (count, size)
        )
        self._spread = self.differences.T.tocsr()
        self._incidence = abs(self._spread)
        degrees = np.diff(self._incidence.indptr)
        self._cubic = np.flatnonzero(degrees == 3)
        self._cubic_edges = self._incidence.indices[self._incidence.indptr[self._cubic] + np.arange(3)[:, None]]

        self._conductances = (0.8 / degrees[self.edges].max(axis=1)).astype(np.float32)
        self._masses = self._incidence @ self._conductances / 10
        self._prices = np.full(size, 0.1, np.float32)
        self.points = np.random.default_rng(seed).standard_normal((size, DIMENSIONS), np.float32)
        self._velocities = np.zeros_like(self.points)
        for _ in range(_WARM_UP):
            self._move_points()

    def run(self, steps: int, should_stop: Callable[[], bool]) -> SpectralWeights | None:
        """The mean of the last weights, which is steadier than any one of them."""
        averaged = max(1, int(_AVERAGED_SHARE * steps))
        mean = SpectralWeights(np.zeros_like(self._conductances), np.zeros_like(self._masses))
        previous = SpectralWeights(np.zeros_like(self._conductances), np.zeros_like(self._masses))
        for step in range(steps):
            if should_stop():
                return None
            length = _FIRST_STEP * (_LAST_STEP / _FIRST_STEP) ** (step / steps)
            gradients = self._gradients(*self._move_points(), length)
            weights = self._conductances, self._masses
            for own, gradient, before, total in zip(weights, gradients, previous, mean, strict=True):
                own *= np.exp(length * (gradient + _OPTIMISM * (gradient - before)))
                np.maximum(own, _LEAST_WEIGHT, out=own)
                if step >= steps - averaged:
                    total += own / averaged
            np.minimum(self._conductances, _MOST_CONDUCTANCE, out=self._conductances)
            previous = gradients
        return mean

    def _move_points(self) -> tuple[Vector, Vector]:
        """Returns the squared lengths of the edges and of the points. The masses are scaled to match the energy."""
        conductances, masses, points = self._conductances, self._masses, self.points
        points -= np.einsum("i,ij->j", masses, points) / masses.sum()
        stretches = self.differences @ points
        lengths, radii = np.einsum("ij,ij->i", stretches, stretches), np.einsum("ij,ij->i", points, points)
        masses *= _dot(conductances, lengths) / _dot(masses, radii)
        stretches *= conductances[:, None]
        forces = masses[:, None] * points - self._spread @ stretches
        inertia = self._incidence @ conductances + masses
        rate = float(masses.sum() / inertia.sum()) / _MODE_RATE
        forces *= (_JACOBI_STEP / max(1, rate) / inertia)[:, None]
        self._velocities *= min(_MOST_MOMENTUM, max(0, 1 - rate))
        self._velocities += forces
        points += self._velocities
        return lengths, radii

    def _gradients(self, lengths: Vector, radii: Vector, step: float) -> SpectralWeights:
        """Also moves the prices, and scales all so that costs are about 1 and both programs have the same value."""
        energies, slopes = self._energies()
        costs = energies + self._masses
        unit = _dot(self._prices, costs) / float(self._prices.sum())
        for own in (self._conductances, self._masses, costs):
            own /= unit
        self._prices *= np.exp(np.clip(_PRICE_STEP * step * (costs - 1), -0.5, 0.5))
        np.maximum(self._prices, _LEAST_WEIGHT, out=self._prices)
        prices = self._prices * np.exp(np.clip(_PRICE_STIFFNESS * (costs - 1), -2, 2))
        mass = float(self._masses.sum())
        factor = mass / _dot(prices, costs)
        self._prices *= factor
        prices *= factor

        area = max(_dot(self._masses, 1 - prices), mass / 20) / _dot(self._masses, radii)
        self.points *= area**0.5
        self._velocities *= area**0.5
        allowed = prices[self.edges[:, 0]] + prices[self.edges[:, 1]]
        allowed += np.bincount(self._cubic_edges.ravel(), ((slopes - 1) * prices[self._cubic]).ravel(), len(allowed))
        return SpectralWeights(_relative_excess(area * lengths, allowed), _relative_excess(1, prices + area * radii))

    def _energies(self) -> tuple[Vector, Vector]:
        """The most that each symbol has when it is live; and the derivatives for those with three edges."""
        energies = self._incidence @ self._conductances
        three = self._conductances[self._cubic_edges]
        imbalance = 2 * three.max(axis=0) / energies[self._cubic] - 1
        energies[self._cubic] *= 1 - imbalance**2
        is_largest = three.argmax(axis=0) == np.arange(3)[:, None]
        return energies, (1 - np.where(is_largest, imbalance, -imbalance)) ** 2


def _dot(left: Vector, right: Vector) -> float:
    return float((left * right).sum())  # BLAS would wake its threads for each


def _relative_excess(value: Vector | float, other: Vector) -> Vector:
    return np.asarray(2 * (value - other) / (value + other + 1e-9), np.float32)
