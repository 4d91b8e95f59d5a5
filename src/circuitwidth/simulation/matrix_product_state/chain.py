"""The entangled qubits, as a matrix product state whose sites come and go.

Each tensor has the indices left bond, qubit and right bond, and its rows are orthonormal. Each bond keeps its Schmidt
values. So a gate anywhere needs only its own sites, and nothing is divided by a small value.
"""

import math
from bisect import bisect_left
from collections.abc import Mapping, Sequence
from copy import copy

import numpy as np

from circuitwidth.simulation.matrix_product_state import factoring
from circuitwidth.simulation.matrix_product_state.factoring import ROUNDING_NOISE, Tensor, Weights
from circuitwidth.simulation.matrix_product_state.meter import SECONDS_PER_CALL, WorkMeter

Qubit = tuple[complex, complex]

_SAME_SCHMIDT_VALUE = 1e-9  # a quick test, before the exact one
_CALLS_TO_SEPARATE = 8


class Chain:
    """A site is known by its place, and no array is ever changed."""

    def __init__(self, meter: WorkMeter) -> None:
        self._meter = meter
        self.places: list[int] = []
        self.tensors: list[Tensor] = []
        self.weights: list[Weights] = [np.ones(1)]  # of the bond before each site, and after the last
        self.entries = 0
        self.dropped = 0.0  # the sum of the norms

    def copy(self) -> "Chain":
        other = copy(self)
        other.places, other.tensors, other.weights = list(self.places), list(self.tensors), list(self.weights)
        return other

    def site(self, place: int) -> int:
        return bisect_left(self.places, place)

    def insert(self, place: int, qubit: Qubit) -> None:
        site = self.site(place)
        bond = len(self.weights[site])
        self._meter.require_room(self.entries + 2 * bond * bond, 0)
        self.places.insert(site, place)
        self.tensors.insert(site, np.identity(bond)[:, None] * np.array(qubit, complex)[:, None])
        self.weights.insert(site, self.weights[site])
        self.entries += 2 * bond * bond

    def rotate(self, site: int, entries: Sequence[complex]) -> None:
        self.tensors[site] = np.array(entries).reshape(2, 2) @ self.tensors[site]

    def apply_matrix(self, first: int, matrix: Tensor) -> None:
        """On sites in a row."""
        last, rest = first + len(matrix).bit_length() - 2, self.tensors[first]
        self._meter.require_room(self.entries, len(rest) * len(matrix) * len(self.weights[last + 1]))
        for tensor in self.tensors[first + 1 : last + 1]:
            rest = rest.reshape(-1, len(tensor)) @ tensor.reshape(len(tensor), -1)
        rest = matrix @ rest.reshape(len(self.weights[first]), len(matrix), -1)
        for site in range(first, last):
            rest = self._split(site, rest)
        self._set(last, rest.reshape(len(rest), 2, -1))

    def apply_cores(self, cores: Mapping[int, Tensor]) -> None:
        """Those of a unitary, by their sites. Its bonds pass through the sites between them."""
        first, last = min(cores), max(cores)
        self._multiply(first, last, cores)
        self._recompress(first, last)

    def chances(self, site: int) -> list[float]:
        """Of 0 and of 1."""
        return (np.abs(self._weighted(site)) ** 2).sum(axis=1).tolist()  # type: ignore[no-any-return]

    def project(self, site: int, value: int, chance: float) -> list[int]:
        """Returns the places that were entangled with it."""
        first = next(own for own in range(site, -1, -1) if len(self.weights[own]) == 1)
        last = next(own for own in range(site, len(self.places)) if len(self.weights[own + 1]) == 1)
        core = np.zeros((1, 2, 1, 2), complex)
        core[0, value, 0, value] = chance**-0.5
        self._multiply(first, site, {site: core})
        self._recompress(first, last)
        return self.places[first : last + 1]

    def separated(self, site: int) -> Qubit | None:
        """Takes out a site that is not entangled, and gives its state."""
        before, after = self.weights[site], self.weights[site + 1]
        if len(before) != len(after) or abs(before[0] - after[0]) > _SAME_SCHMIDT_VALUE:
            return None
        self._meter.charge(_CALLS_TO_SEPARATE * SECONDS_PER_CALL, 0)
        weighted = self._weighted(site)
        (first, across), (_, second) = (weighted @ weighted.conj().T).tolist()
        if abs(first * second - abs(across) ** 2) > ROUNDING_NOISE:
            return None
        zero, one = (first, across.conjugate()) if first.real > second.real else (across, second)
        length = math.hypot(abs(zero), abs(one))
        zero, one = zero / length, one / length
        if (residue := float(np.linalg.norm(zero * weighted[1] - one * weighted[0]))) > ROUNDING_NOISE:
            return None
        self.dropped += residue
        return self._remove(site, (zero, one))

    def _remove(self, site: int, qubit: Qubit) -> Qubit:
        passing = np.array(qubit).conj() @ self.tensors[site]
        self.entries -= self.tensors[site].size
        del self.places[site], self.tensors[site], self.weights[site]
        if len(passing) == 1:
            return qubit[0] * passing.item(), qubit[1] * passing.item()
        self.tensors[site - 1] = self.tensors[site - 1] @ passing
        return qubit

    def _weighted(self, site: int) -> Tensor:
        """A row for each value of the qubit."""
        return (self.weights[site][:, None] * self.tensors[site].transpose(1, 0, 2)).reshape(2, -1)

    def _set(self, site: int, tensor: Tensor) -> None:
        self.entries += tensor.size - self.tensors[site].size
        self.tensors[site] = tensor

    def _multiply(self, first: int, last: int, cores: Mapping[int, Tensor]) -> None:
        """From the right, and it makes the rows of all but the first orthonormal again."""
        carried = np.identity(len(self.weights[last + 1]), complex)
        for site in range(last, first - 1, -1):
            left, _, right = self.tensors[site].shape
            width, core = carried.shape[1], cores.get(site)
            rows = left * (len(carried) // right if core is None else len(core))
            self._meter.require_room(self.entries, max(rows, left * len(carried) // right) * 2 * width)
            self._meter.charge(*factoring.work_for(rows, 2 * width, is_svd=False))
            tensor = self.tensors[site].reshape(-1, right) @ carried.reshape(-1, right, width)
            if core is not None:
                inputs = tensor.reshape(-1, left, 2, width).transpose(0, 2, 1, 3).reshape(-1, left * width)
                tensor = (core.reshape(-1, len(inputs)) @ inputs).reshape(-1, 2, left, width).transpose(0, 2, 1, 3)
            matrix = tensor.reshape(rows, -1)
            if site > first:
                basis = factoring.orthonormal_rows(matrix)
                carried, matrix = matrix @ basis.conj().T, basis
            self._set(site, matrix.reshape(-1, 2, width))

    def _recompress(self, first: int, last: int) -> None:
        for site in range(first, last):
            rows, tensor = self._split(site, self.tensors[site]), self.tensors[site + 1]
            self._set(site + 1, (rows @ tensor.reshape(len(tensor), -1)).reshape(len(rows), 2, -1))

    def _split(self, site: int, tensor: Tensor) -> Tensor:
        """Makes a site of the tensor's first qubit, and returns the rest."""
        weights, meter = self.weights[site], self._meter
        matrix = tensor.reshape(2 * len(weights), -1)
        meter.require_room(self.entries, matrix.size)
        meter.charge(*factoring.work_for(*matrix.shape, is_svd=True))
        weighted = weights[:, None] * matrix.reshape(len(weights), -1)
        self.weights[site + 1], rows, dropped = factoring.singular_rows(weighted.reshape(matrix.shape))
        self._set(site, (matrix @ rows.conj().T).reshape(len(weights), 2, -1))
        self.dropped += dropped
        meter.bond = max(meter.bond, len(rows))
        return rows
