"""The nullity bound with a searched matrix, for Cartesian products.

Give each factor a matrix, and add them up over the product. Eigenvalues add too, so the nullity is at least the number
of ways to pick one from each factor with sum 0. Paths and cycles take eigenvalues that make that number large; other
factors keep their adjacency matrices. The bound is then computed from the matrix itself.
"""

from collections import Counter
from collections.abc import Iterator
from random import Random

import networkx as nx
import numpy as np

from circuitwidth.model.graph import ConnectionGraph
from circuitwidth.runtime.job import Job
from circuitwidth.width.bounds import Bounds
from circuitwidth.width.lower.factors import Factor, factors_of
from circuitwidth.width.lower.nullity import LARGEST_GRAPH, matrix_bound
from circuitwidth.width.lower.spectra import Matrix, cycle_matrix, path_matrix
from circuitwidth.width.proof import Proof

# Sums wrap around a small prime, and so meet more often. A long cycle needs a large one, for its points.
_PRIMES = (2, 3, 5, 7, 11, 13, 17, 19, 23, 61, 251, 1021, 4093)
_ATTEMPTS = 50
_MOST_PAIRS_OF_EDGES = 200_000
_INTEGER_EIGENVALUE = 1e-6


def product_bound(bounds: Bounds, job: Job) -> Proof | None:
    graph = bounds.graph
    if len(graph) > LARGEST_GRAPH or sum(len(row) ** 2 for row in graph.neighbours) > 2 * _MOST_PAIRS_OF_EDGES:
        return None
    factors = sorted(factors_of(graph), key=lambda factor: (_most_repeats(factor) > 0, len(factor.graph)))
    if not factors or not _most_repeats(factors[-1]):
        return None
    random = Random(0)
    for expected, prime, spectra in sorted(_choices(factors), key=lambda choice: -choice[0]):
        if expected <= bounds.lower or job.expired():
            break
        matrices = [_matrix(*own, prime, random, job) for own in zip(factors, spectra, strict=True)]
        if all(matrices):
            return matrix_bound(bounds, _sum(graph, factors, matrices, prime), prime, job.expired)
    return None


def _most_repeats(factor: Factor) -> int:
    """Of a chosen eigenvalue: 1 for a path, 2 for a cycle, and 0 where there is no choice."""
    degrees = [degree for _, degree in factor.graph.degree]
    return 0 if max(degrees) > 2 else min(degrees)


def _choices(factors: list[Factor]) -> Iterator[tuple[int, int, list[list[int]]]]:
    """Consecutive eigenvalues have the fewest sums, and the last factor cancels the commonest of those."""
    spectra = [
        [i // repeats for i in range(len(own.graph))] if (repeats := _most_repeats(own)) else _integer_eigenvalues(own)
        for own in factors[:-1]
    ]
    repeats, size = _most_repeats(factors[-1]), len(factors[-1].graph)
    for prime in _PRIMES:
        residues = [[x % prime for x in spectrum] for spectrum in spectra]
        sums = Counter([0])
        for spectrum in residues:
            before, sums = sums, Counter()
            for x in spectrum:
                sums.update({(x + y) % prime: count for y, count in before.items()})
        cancelled = sorted(range(prime), key=lambda x: -sums[x])
        last = [-cancelled[i // repeats % prime] % prime for i in range(size)]
        if all(len(own.graph) <= prime * _most_repeats(own) for own in factors[:-1] if _most_repeats(own)):
            yield sum(sums[-x % prime] for x in last[: prime * repeats]), prime, [*residues, last]


def _integer_eigenvalues(factor: Factor) -> list[int]:
    eigenvalues = np.linalg.eigvalsh(nx.to_numpy_array(factor.graph))
    return [round(x) for x in eigenvalues.tolist() if abs(x - round(x)) < _INTEGER_EIGENVALUE]


def _matrix(factor: Factor, eigenvalues: list[int], prime: int, random: Random, job: Job) -> Matrix:
    """Empty if none was found."""
    graph = factor.graph
    if not (repeats := _most_repeats(factor)):
        return {(u, v): 1 for u in graph for v in graph[u]}
    order = list(nx.dfs_preorder_nodes(graph, min(graph, key=graph.degree)))
    for _ in range(_ATTEMPTS if repeats == 1 or prime > len(graph) else 0):
        if job.expired():
            break
        if found := (path_matrix if repeats == 1 else cycle_matrix)(eigenvalues, prime, random):
            return {(order[i], order[j]): entry for (i, j), entry in found.items()}
    return {}


def _sum(graph: ConnectionGraph, factors: list[Factor], matrices: list[Matrix], prime: int) -> Matrix:
    places = list(zip(*(factor.place for factor in factors), strict=True))
    return {
        (u, v): sum(
            own.get((i, j), 0) for own, i, j in zip(matrices, places[u], places[v], strict=True) if u == v or i != j
        )
        % prime
        for u, row in enumerate(graph.neighbours)
        for v in (u, *row)
    }
