"""From leaves, the groups of shots that agree up to the coins, to counts or packed rows. This tosses the coins."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from circuitwidth import _kernel
from circuitwidth.runtime.job import Job
from circuitwidth.simulation.counts import Counts, add_counts

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray

_HEADER_WORDS = 4  # as `leaf_header` in the kernel; the first shot and the count lead
_BYTES_AT_ONCE = 1 << 16  # of leaves
_BYTES_BETWEEN_CHECKS = 1 << 22  # of rows


def bytes_of_a_leaf(outputs: int) -> int:
    return 8 * (_HEADER_WORDS + (outputs + 63) // 64)


class Leaves:
    def __init__(self, leaves: bytes, coins: bytes, key: Sequence[int | None], job: Job) -> None:
        self._leaves, self._key, self._job = leaves, key, job
        self._decoder, self._size = _kernel.Decoder(coins, len(key)), bytes_of_a_leaf(len(key))

    def counts(self) -> Counts:
        counts, job = Counts(), self._job
        pattern = "".join([" " if bit is None else "0" for bit in self._key])
        stride = self._size * (1 + _BYTES_AT_ONCE // self._size)
        for first in range(0, len(self._leaves), stride):
            left = self._leaves[first : first + stride]
            while left:
                job.check()
                keys, packed, left = self._decoder.spell(left, pattern)
                found = zip(keys.split("\n"), memoryview(packed).cast("Q").tolist(), strict=False)
                add_counts(counts, found, max(job.memory - len(self._leaves), _BYTES_BETWEEN_CHECKS))
        return counts

    def write(self, rows: "NDArray[np.uint8]", random: "np.random.Generator") -> None:
        import numpy as np

        firsts, counts = np.frombuffer(self._leaves, np.int64).reshape(-1, self._size // 8)[:, :2].T
        picks = order = np.argsort(firsts)  # threads end in any order
        if len(order) > 1:
            picks = np.repeat(order, counts[order])
            random.shuffle(picks)
        stride = 1 + _BYTES_BETWEEN_CHECKS // (1 + rows.shape[1])
        for some in (slice(first, first + stride) for first in range(0, len(rows), stride)):
            self._job.check()
            self._decoder.write(
                self._leaves, picks[some] if len(order) > 1 else b"", int(random.integers(1 << 63)), rows[some]
            )
