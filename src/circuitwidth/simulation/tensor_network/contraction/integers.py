"""Integer gaps that do not fit a float: by residues modulo primes where the tree is wide, else in Python's integers."""

import math
from collections.abc import Callable, Iterator, Sequence
from typing import Any

from circuitwidth.runtime.polling import Tick
from circuitwidth.simulation.tasks import Assignment
from circuitwidth.simulation.tensor_network.contraction.trees import ContractionTree

_PRIME_BITS = 20  # and under 21, so that a block's sum of products is exact in a float
_MOST_PRIMES = 70_000  # of that size
# NumPy on Python's integers.
_SECONDS_PER_STEP, _SECONDS_PER_PRODUCT, _SECONDS_PER_BIT, _BYTES_PER_ENTRY = 2e-5, 6e-8, 5e-11, 100


def primes_for(bits: int) -> list[int]:
    """Enough to tell apart the integers of up to so many bits, and their signs."""
    candidates = range((1 << _PRIME_BITS + 1) - 1, 1 << _PRIME_BITS, -2)
    primes = (p for p in candidates if pow(2, p - 1, p) == 1 and all(p % q for q in range(3, math.isqrt(p) + 1, 2)))
    return [p for _, p in zip(range(_count_for(bits)), primes, strict=False)]


def _count_for(bits: int) -> int:
    return (bits + 1) // _PRIME_BITS + 1


def from_residues(residues: Sequence[int], primes: Sequence[int], check: Callable[[], object]) -> int:
    value, modulus = 0, 1
    for residue, prime in zip(residues, primes, strict=True):
        check()
        value += modulus * ((residue - value) * pow(modulus, -1, prime) % prime)
        modulus *= prime
    return value - modulus if 2 * value > modulus else value


def seconds_by_residues(seconds_per_run: float, bits: int) -> float:
    return seconds_per_run * _count_for(bits) if _count_for(bits) <= _MOST_PRIMES else math.inf


def seconds_in_python(tree: ContractionTree, bits: int, memory: float) -> float:
    # An entry that has many bits has many leaves below it, so few of them exist at once.
    if tree.sliced or tree.elements * _BYTES_PER_ENTRY + (bits << tree.largest) / 2 > memory:
        return math.inf
    return len(tree.pairs) * _SECONDS_PER_STEP + tree.multiply_adds * (_SECONDS_PER_PRODUCT + bits * _SECONDS_PER_BIT)


def in_python(tree: ContractionTree, assignment: Assignment, tick: Tick) -> int:
    import numpy as np

    network = tree.network
    uses = [0] * network.summed
    tensors: dict[int, tuple[dict[int, int], Any]] = {}  # the leaves below that hold each index, and the entries
    for leaf, (symbols, entries) in enumerate(_leaves(tree, assignment)):
        tensors[leaf] = dict.fromkeys(symbols, 1), entries
        for v in symbols:
            uses[v] += 1
    for step, pair in enumerate(tree.pairs):
        (left, a), (right, b) = map(tensors.pop, pair)
        counts = {v: left.get(v, 0) + right.get(v, 0) for v in sorted({*left, *right})}
        # A leading axis of length 1 keeps NumPy from turning a tensor with no indices into a scalar.
        a, b = (x.reshape(1, *(1 + (v in own) for v in counts)) for x, own in ((a, left), (b, right)))
        summed = tuple(axis for axis, v in enumerate(counts, 1) if counts[v] == uses[v])
        kept = {v: count for v, count in counts.items() if count < uses[v]}
        tensors[len(network.leaves) + step] = kept, np.sum(a * b, axis=summed)
        tick(step / len(tree.pairs))
    ((_, root),) = tensors.values()
    return int(root.item())


def _leaves(tree: ContractionTree, assignment: Assignment) -> Iterator[tuple[list[int], Any]]:
    import numpy as np

    summed = tree.network.summed
    for leaf, phase, product in zip(tree.network.leaves, tree.network.phases, tree.network.products, strict=True):
        symbols = sorted(leaf)
        entries = np.ones((2,) * len(symbols), dtype=object)
        if product < 0:
            entries[(1,) * len(symbols)] = int(phase.real)
        else:
            entries[tuple(1 if v == product else slice(None) for v in symbols)] = 0
            entries[(1,) * len(symbols)], entries[tuple(int(v != product) for v in symbols)] = 1, 0
        chosen = (slice(None) if v < summed else assignment[v - summed] for v in symbols)
        yield [v for v in symbols if v < summed], entries[(None, *chosen)]
