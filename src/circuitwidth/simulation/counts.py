"""The two forms of samples, and a limit on the memory of counts."""

from collections import Counter
from collections.abc import Iterable
from typing import TYPE_CHECKING, Protocol

from circuitwidth.errors import TooExpensive
from circuitwidth.runtime.units import size

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray


class PackedShots(Protocol):
    def write(self, rows: "NDArray[np.uint8]", random: "np.random.Generator") -> None:
        """A row for each shot, in a random order. Character i of its key is bit i % 8 of byte i // 8."""


Counts = Counter[str]
Samples = Counts | PackedShots

_BYTES_PER_COUNT = 200  # beside its key; with the sorted copy that the user gets


def bytes_of_counts(outcomes: int, key_length: int) -> int:
    return outcomes * (_BYTES_PER_COUNT + key_length)


def add_counts(counts: Counts, new: Iterable[tuple[str, int]], memory: float) -> None:
    """Call it with a few at a time."""
    key = ""
    for key, count in new:
        counts[key] = counts.get(key, 0) + count
    if bytes_of_counts(len(counts), len(key)) > memory:
        room = f"the memory that the limit leaves for them, {size(memory)}"
        raise TooExpensive(f"the counts of {len(counts):,} outcomes already fill {room}; ask for fewer shots")
