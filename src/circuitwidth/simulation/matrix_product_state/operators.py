"""A few fused gates as one matrix, and as a matrix product operator. The first site is an index's highest bit."""

from collections.abc import Sequence
from functools import cache, cached_property, lru_cache

import numpy as np
from numpy.typing import NDArray

from circuitwidth.simulation.matrix_product_state.factoring import Tensor, singular_rows

# Each has its sites, and either its entries by rows on one site, or a diagonal table on several.
SiteGates = tuple[tuple[tuple[int, ...], tuple[complex, ...]], ...]
Cores = Sequence[Tensor]  # each has the indices: left bond, output, right bond, input

_KEPT_OPERATORS = 512


class FusedOperator:
    def __init__(self, sites: int, gates: SiteGates) -> None:
        self._sites = sites
        matrix = np.identity(1 << sites, complex)
        for operands, entries in gates:
            if len(operands) == 1:
                matrix = np.array(entries).reshape(2, 2) @ matrix.reshape(1 << operands[0], 2, -1)
            else:
                matrix = np.array(entries)[_indices(operands, sites)] * matrix.reshape(1 << sites, -1)
        self.matrix: Tensor = matrix.reshape(1 << sites, -1)

    @cached_property
    def cores(self) -> tuple[Cores, float]:
        """With the norm of what they leave out."""
        sites, cores, total = self._sites, [], 0.0
        rest = self.matrix.reshape([2] * 2 * sites).transpose(np.arange(2 * sites).reshape(2, -1).T.ravel())
        bond = 1
        for _ in range(sites - 1):
            rest = rest.reshape(-1, 4 * bond)
            _, rows, dropped = singular_rows(rest)
            cores.append(rows.reshape(-1, 2, 2, bond))
            rest, bond, total = rest @ rows.conj().T, len(rows), total + dropped
        cores.append(rest.reshape(1, 2, 2, bond))
        return [np.ascontiguousarray(core.transpose(0, 1, 3, 2)) for core in reversed(cores)], total


fused = lru_cache(_KEPT_OPERATORS)(FusedOperator)


@cache
def _indices(operands: tuple[int, ...], sites: int) -> NDArray[np.intp]:
    """In a table, for each row of the matrix."""
    rows = np.arange(1 << sites)[:, None]
    return sum((rows >> sites - 1 - site & 1) << place for place, site in enumerate(operands))  # type: ignore[return-value]


def cores_of_a_phase(sites: int, phase: complex) -> Cores:
    """Where all the sites are 1: the identity, plus a multiple of that projector."""
    core = np.zeros((2, 2, 2, 2), complex)
    core[0, :, 0, :], core[1, 1, 1, 1] = np.identity(2), 1
    return [core[:1] + (phase - 1) * core[1:], *[core] * (sites - 2), core.sum(axis=2, keepdims=True)]
