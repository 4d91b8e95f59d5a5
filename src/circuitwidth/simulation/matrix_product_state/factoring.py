"""The two decompositions of a matrix, straight from LAPACK, since the matrices are mostly tiny."""

from contextlib import AbstractContextManager
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.linalg import lapack
from threadpoolctl import ThreadpoolController

from circuitwidth.errors import TooExpensive
from circuitwidth.gates.rotations import CANCELLED

Tensor = NDArray[np.complex128]
Weights = NDArray[np.float64]

ROUNDING_NOISE = CANCELLED  # the most of a state's norm that is dropped at once

_WORKSPACE = 64  # for each column, so that LAPACK works in blocks
# Nominal, for a call, for each entry, and for each entry and singular value.
_SECONDS_FOR_AN_SVD = 2.5e-5, 2.2e-7, 2e-9
_SECONDS_FOR_A_QR = 2e-5, 1.5e-8, 1e-9


def on_one_thread() -> AbstractContextManager[Any]:
    """More threads slow small matrices down, and round differently."""
    return _controller().limit(limits=1, user_api="blas")  # type: ignore[no-any-return]


@cache
def _controller() -> Any:
    return ThreadpoolController()


def work_for(rows: int, columns: int, is_svd: bool) -> tuple[float, int]:
    """In seconds and in multiply-adds, with the products around it."""
    call, per_entry, per_product = _SECONDS_FOR_AN_SVD if is_svd else _SECONDS_FOR_A_QR
    products = rows * columns * min(rows, columns)
    return call + per_entry * rows * columns + per_product * products, products


def singular_rows(matrix: Tensor) -> tuple[Weights, Tensor, float]:
    """Its singular values above the noise, their right vectors as rows, and the norm of what is left out."""
    vectors, values, _, failure = lapack.zgesdd(matrix.T, full_matrices=0)
    if failure:  # the slower driver converges more often
        vectors, values, _, failure = lapack.zgesvd(matrix.T, full_matrices=0)
    if failure:
        raise TooExpensive("a singular value decomposition did not converge")
    kept, dropped = len(values), 0.0
    for value in values[:0:-1].tolist():
        if dropped + value * value > ROUNDING_NOISE**2:
            break
        kept, dropped = kept - 1, dropped + value * value
    return values[:kept], vectors[:, :kept].T, dropped**0.5


def orthonormal_rows(matrix: Tensor) -> Tensor:
    """Their span holds the matrix's own."""
    workspace = _WORKSPACE * len(matrix)
    reflections, scales, _, _ = lapack.zgeqrf(matrix.T, workspace)
    return lapack.zungqr(reflections[:, : len(scales)], scales, workspace)[0].T  # type: ignore[no-any-return]
