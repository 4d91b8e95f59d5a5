"""The bound of a `spectral` certificate. docs/mathematics/lower-bounds.md says why it is one.

A library proposes a Cholesky factor, and is not trusted. The factor is rounded to whole numbers that are small enough
for floating point to multiply them exactly, and all that its square misses is taken off the bound.
"""

import math
from bisect import bisect_left
from collections.abc import Mapping, Sequence
from itertools import accumulate
from typing import Any

from circuitwidth.checking.definitions import Graph, Rejected, require

_MOST_SYMBOLS = 10_000  # the matrix then takes 800 MB
_LARGEST_WEIGHT = 1 << 24
_EXACT = 1 << 52  # a double holds the sum of two whole numbers up to this size
_LARGEST_MISS = 1 << 39  # so that a row of them adds up exactly too
_SHIFT = 1 << 16  # on the diagonal, so that a matrix which is only just semidefinite has a factor
_ROWS_AT_ONCE = 256

Edge = tuple[int, int, int]  # two symbols by their numbers, and the conductance


def spectral_bound(graph: Graph, proof: Mapping[str, Any]) -> int:
    symbols, masses, conductances = proof["symbols"], proof["masses"], proof["conductances"]
    require(len(symbols) <= _MOST_SYMBOLS, f"a spectral certificate is for at most {_MOST_SYMBOLS:,} symbols")
    number = {v: index for index, v in enumerate(symbols)}
    require(0 < len(number) == len(symbols) == len(masses), "each of the symbols needs one mass")
    require(number.keys() <= graph.keys(), "a symbol with a mass is not there")
    are_weights = (type(weight) is int and 0 < weight <= _LARGEST_WEIGHT for weight in (*masses, *conductances))
    require(all(are_weights), "a weight is not a whole number from 1 to 2^24")
    pairs = list(zip(proof["rows"], proof["columns"], strict=True))
    require(all(v in graph[u] for u, v in pairs), "there is a conductance where there is no edge")
    require(len(set(map(frozenset, pairs))) == len(pairs), "an edge has two conductances")
    edges = [(number[u], number[v], own) for (u, v), own in zip(pairs, conductances, strict=True)]

    around: list[list[int]] = [[] for _ in symbols]
    for u, v, conductance in edges:
        around[u].append(conductance)
        around[v].append(conductance)
    costs = sorted((mass + _most_energy(own) for mass, own in zip(masses, around, strict=True)), reverse=True)
    needed = sum(masses) - max(masses) - _shortfall(masses, edges, list(map(sum, around)))
    return bisect_left([0, *accumulate(costs)], needed)


def _most_energy(conductances: Sequence[int]) -> int:
    total = sum(conductances)
    if len(conductances) != 3:
        return total
    largest = max(conductances)
    return (4 * largest * (total - largest) + total - 1) // total


def _shortfall(masses: Sequence[int], edges: Sequence[Edge], degrees: Sequence[int]) -> int:
    """The most by which the energy of a balanced vector with entries from -1 to 1 can be below its mass."""
    import numpy as np
    from scipy import linalg, sparse

    # The matrix is scale * (Laplacian - masses) + outer(balance, balance), whose last term is 0 on balanced vectors.
    size = len(masses)
    scale = _EXACT // 2 // max(degree + 2 * mass for degree, mass in zip(degrees, masses, strict=True))
    balance = np.array(masses, float) * (math.isqrt(2 * scale // sum(masses)) + 1)
    entries = [(v, v, degrees[v] - masses[v]) for v in range(size)]
    entries += [(*pair, -conductance) for u, v, conductance in edges for pair in ((u, v), (v, u))]
    rows, columns, values = zip(*entries, strict=True)
    scaled = sparse.csr_array((np.array(values, float) * scale, (rows, columns)), shape=(size, size))
    require(abs(scaled).max() + balance.max() ** 2 <= _EXACT, "the weights are too uneven to check")

    factor = np.outer(balance, balance)
    factor[rows, columns] += np.array(values, float) * scale
    factor[range(size), range(size)] += _SHIFT
    try:
        factor = linalg.cholesky(factor.T, overwrite_a=True, check_finite=False)
    except linalg.LinAlgError:
        raise Rejected("the conductances are too small for the masses") from None
    np.rint(factor, out=factor)
    # By Cauchy and Schwarz, no partial sum of a product of two columns is then larger either.
    require(np.all(np.einsum("ij,ij->j", factor, factor) <= _EXACT), "the weights are too uneven to check")

    missed = 0
    for first in range(0, size, _ROWS_AT_ONCE):
        block = slice(first, first + _ROWS_AT_ONCE)
        require(not factor[block.stop :, block].any(), "the factor is not triangular")
        square = factor[: block.stop, block].T @ factor[: block.stop]
        misses = np.abs(scaled[block].toarray() + np.outer(balance[block], balance) - square)
        require(misses.max() <= _LARGEST_MISS, "the conductances are too small for the masses")
        missed += sum(map(int, misses.sum(axis=1)))
    return -(-missed // scale)
