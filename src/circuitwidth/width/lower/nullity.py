"""Width is at least the nullity of A + d*I over any field, where A is the adjacency matrix or a Laplacian.

A null vector that is zero on the heads stays zero at each hand-over (AIM Minimum Rank Work Group, 2008).
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from itertools import islice

from circuitwidth import _kernel
from circuitwidth.model.graph import Rows
from circuitwidth.runtime.job import Job
from circuitwidth.width.bounds import Bounds
from circuitwidth.width.proof import Proof

LARGEST_GRAPH = 2048  # so that `verify` can eliminate the whole matrix
_LAPLACIANS_BELOW = 12  # a larger prime seldom gains, and each diagonal is a list to build
_PRIMES = [p for p in range(2, 256) if all(p % q for q in range(2, p))]
# Symmetric graphs have small integer eigenvalues, and a prime can make two of them coincide.
_MATRICES = sorted(
    ((prime, (prime - shift) % prime, shift) for prime in _PRIMES for shift in range(-(prime // 2), (prime + 1) // 2)
     if prime < 32 or abs(shift) <= 4),
    key=lambda matrix: matrix[0] * (1 + abs(matrix[2])),
)  # fmt: skip


def nullity_bound(bounds: Bounds, job: Job, effort: int) -> Proof | None:
    if len(bounds.graph) > LARGEST_GRAPH:
        return None
    effort_per_matrix = 5 + bounds.upper * (bounds.graph.arcs() + bounds.upper**2 // 2) // 2000
    rows, best, wanted = bounds.graph.neighbours, None, bounds.lower + 1
    for prime, diagonal in islice(_diagonals(list(map(len, rows))), max(2, effort // effort_per_matrix)):
        if wanted > bounds.upper or job.expired():
            break
        if nullity := _kernel.nullity(bounds.kernel, bounds.heads, prime, diagonal, (), wanted, job.expired):
            best, wanted = (nullity, prime, diagonal), nullity + 1
    if best is None:
        return None
    nullity, prime, diagonal = best
    if len(set(diagonal)) == 1:
        return Proof("nullity", nullity, numbers={"prime": prime, "diagonal": diagonal[0]})
    return _matrix_proof(nullity, adjacency_with(diagonal, rows), prime)


def adjacency_with(diagonal: Sequence[int], rows: Rows) -> dict[tuple[int, int], int]:
    return {(u, v): diagonal[u] if u == v else 1 for u, row in enumerate(rows) for v in (u, *row)}


def _diagonals(degrees: list[int]) -> Iterator[tuple[int, list[int]]]:
    """The Laplacians suit a graph that would be regular with its loops and double edges."""
    signs = (0, -1, 1) if len(set(degrees)) > 1 else (0,)
    for prime, constant, _ in _MATRICES:
        for sign in signs[: prime if prime < _LAPLACIANS_BELOW else 1]:
            yield prime, [(constant + sign * degree) % prime for degree in degrees]


def matrix_bound(
    bounds: Bounds, matrix: Mapping[tuple[int, int], int], prime: int, should_stop: Callable[[], bool]
) -> Proof:
    """The matrix has an entry for each symbol and each arc."""
    rows = bounds.graph.neighbours
    diagonal, entries = (
        [matrix[v, v] for v in range(len(rows))],
        [matrix[u, v] for u, row in enumerate(rows) for v in row],
    )
    return _matrix_proof(
        _kernel.nullity(bounds.kernel, bounds.heads, prime, diagonal, entries, 0, should_stop), matrix, prime
    )


def _matrix_proof(nullity: int, matrix: Mapping[tuple[int, int], int], prime: int) -> Proof:
    return Proof(
        "matrix",
        nullity,
        symbols={"rows": [u for u, _ in matrix], "columns": [v for _, v in matrix]},
        numbers={"prime": prime, "entries": list(matrix.values())},
    )
