"""How much mass the conductances of the spectral bound carry: an estimate, and a factorisation to confirm it."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray
from scipy import linalg, sparse

Vector = NDArray[np.float64]

_LANCZOS_STEPS, _LANCZOS_ROUNDS = 150, 3
_PANEL = 512  # rows; the clock is read between panels


def lowest_eigenvalue(laplacian: sparse.csr_array, masses: Vector, start: Vector) -> float:
    """The least ratio of energy to mass that Lanczos' method finds among balanced vectors. It is never too low."""
    scale, total = 1 / np.sqrt(laplacian.diagonal() + masses), masses.sum()
    ratio, vector = 1.0, start
    for _ in range(_LANCZOS_ROUNDS):

        def product(scaled: Vector, ratio: float = ratio) -> Vector:
            own = scale * scaled
            result: Vector = scale * (laplacian @ own - ratio * masses * (own - 2 * (masses * own).sum() / total))
            return result

        vector = scale * _lowest_ritz_vector(product, vector / scale)
        vector -= (masses * vector).sum() / total
        ratio = float((vector * (laplacian @ vector)).sum() / (masses * vector**2).sum())
    return ratio


def _lowest_ritz_vector(product: Callable[[Vector], Vector], start: Vector) -> Vector:
    """ARPACK would go on until it tells the lowest modes apart, and the optimiser has made them all but equal."""
    basis, diagonal, beside = [start / np.linalg.norm(start)], list[float](), list[float]()
    while True:
        following = product(basis[-1]) - (beside[-1] * basis[-2] if beside else 0)
        diagonal.append(float((following * basis[-1]).sum()))
        following -= diagonal[-1] * basis[-1]
        norm = float(np.sqrt((following**2).sum()))
        if norm < 1e-9 or len(basis) == min(_LANCZOS_STEPS, len(start)):
            break
        beside.append(norm)
        basis.append(following / norm)
    weights = np.linalg.eigh(np.diag(diagonal) + np.diag(beside, -1))[1][:, 0]
    lowest: Vector = np.einsum("i,ij->j", weights, np.array(basis))
    return lowest


def carries(laplacian: sparse.csr_array, masses: Vector, should_stop: Callable[[], bool]) -> bool:
    """Whether no balanced vector has less energy than mass. Rounding cannot make a no a yes (Rump, 2006)."""
    size, weight = len(masses), 2 / masses.sum()
    margin = 4 * (size + 4) * np.finfo(float).eps * (laplacian.diagonal() + masses).sum()
    matrix = sparse.csr_array(laplacian - sparse.diags_array(masses + margin))
    panels: list[Vector] = []  # rows of the factor, from their diagonal on
    for first in range(0, size, _PANEL):
        if should_stop():
            return False
        rows = slice(first, first + _PANEL)
        panel = matrix[rows, first:].toarray() + np.outer(weight * masses[rows], masses[first:])
        for earlier in panels:
            part = earlier[:, first - size :]
            panel -= part[:, :_PANEL].T @ part
        try:
            corner = linalg.cholesky(panel[:, :_PANEL], lower=True)
        except linalg.LinAlgError:
            return False
        panels.append(linalg.solve_triangular(corner, panel, lower=True, check_finite=False))
    return True
