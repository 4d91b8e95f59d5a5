"""The distribution of some bits of a state vector's index."""

from collections.abc import Callable, Sequence

import numpy as np
from numpy.typing import NDArray

from circuitwidth.runtime.polling import Check

_BITS_AT_ONCE = 14


def marginal(
    weights_of: Callable[[int, int], NDArray[np.float64]], size: int, bits: Sequence[int | None], check: Check
) -> NDArray[np.float64]:
    """The function gives the squared amplitudes from an index on, for so many. A qubit with no bit is 0."""
    count = min(size, 1 << _BITS_AT_ONCE)
    outcomes, places = np.unique(_outcomes_of(np.arange(count), bits), return_inverse=True)
    found = np.zeros(1 << len(bits))
    for first, high in zip(range(0, size, count), _outcomes_of(np.arange(0, size, count), bits), strict=True):
        check()
        found[outcomes + high] += np.bincount(places, weights_of(first, count))
    return found


def _outcomes_of(indices: NDArray[np.int64], bits: Sequence[int | None]) -> NDArray[np.int64]:
    return sum(((indices >> bit & 1) << place for place, bit in enumerate(bits) if bit is not None), 0 * indices)
