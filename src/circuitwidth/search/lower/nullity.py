"""Width is at least the nullity of A + d*I over any field, where A is the adjacency matrix.

A null vector that is zero on the heads stays zero at each hand-over (AIM Minimum Rank Work Group, 2008).
"""

from circuitwidth import _kernel
from circuitwidth.runtime.budget import Budget
from circuitwidth.search.bounds import Bounds
from circuitwidth.search.proof import Proof

LARGEST_GRAPH = 2048  # so that `verify` can eliminate the whole matrix
_PRIMES = [p for p in range(2, 256) if all(p % q for q in range(2, p))]
# Symmetric graphs have small integer eigenvalues, and a prime can make two of them coincide.
_MATRICES = sorted(
    ((prime, (prime - shift) % prime, shift) for prime in _PRIMES for shift in range(-(prime // 2), (prime + 1) // 2)
     if prime < 32 or abs(shift) <= 4),
    key=lambda matrix: matrix[0] * (1 + abs(matrix[2])),
)  # fmt: skip


def nullity_bound(bounds: Bounds, budget: Budget, effort: int) -> Proof | None:
    if len(bounds.graph) > LARGEST_GRAPH:
        return None
    effort_per_matrix = 5 + bounds.upper * (bounds.graph.arcs() + bounds.upper**2 // 2) // 2000
    best = None
    wanted = bounds.lower + 1
    for prime, diagonal, _ in _MATRICES[: max(2, effort // effort_per_matrix)]:
        if wanted > bounds.upper or budget.expired():
            break
        if nullity := _kernel.nullity(bounds.kernel, bounds.heads, prime, diagonal, wanted):
            best = Proof("nullity", nullity, numbers={"prime": prime, "diagonal": diagonal})
            wanted = nullity + 1
    return best
