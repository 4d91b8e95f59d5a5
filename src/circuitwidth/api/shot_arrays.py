"""Samples as Qiskit's samplers give them: for each register, a row of bytes for each shot."""

import math
from collections.abc import Iterator, Sequence

import numpy as np
from numpy.typing import NDArray

from circuitwidth.errors import TooExpensive
from circuitwidth.model.program import Register
from circuitwidth.runtime.job import Job
from circuitwidth.runtime.units import size
from circuitwidth.simulation.counts import Samples

_BYTES_TO_SHUFFLE_A_SHOT = 8
_BYTES_AT_ONCE = 1 << 15  # of keys; packing them makes four copies


class ShotArrays:
    """It reserves its memory in the job. The registers stand side by side until all points are filled in."""

    def __init__(self, registers: Sequence[Register], shape: tuple[int, ...], shots: int, job: Job) -> None:
        self._registers, self._keys = registers, [_padded(register.bits) for register in registers]
        self.key = [bit for key in self._keys for bit in key]
        # One more is for the outcomes of the point that is being filled in.
        copies = math.prod(shape) * min(2, len(registers)) + 1
        needed = shots * (copies * len(self.key) // 8 + _BYTES_TO_SHUFFLE_A_SHOT)
        if not job.reserve(needed):
            cause = f"a list of all the shots takes {size(needed)}, where `sample` would only count them"
            raise TooExpensive(f"{cause}, and the limits are {job.limits}")
        self._rows = np.empty((*shape, shots, len(self.key) // 8), np.uint8)

    def fill(self, index: tuple[int, ...], samples: Samples, random: np.random.Generator) -> None:
        """The shots are put in a random order."""
        if not isinstance(samples, dict):
            return samples.write(self._rows[index], random)
        keys = list(samples)
        picks = np.repeat(np.arange(len(keys)), list(samples.values()))
        random.shuffle(picks)
        outcomes = np.empty((len(keys), self._rows.shape[-1]), np.uint8)
        stride = 1 + _BYTES_AT_ONCE // (1 + len(self.key))
        for first in range(0, len(keys), stride):
            some = keys[first : first + stride]
            bits = np.frombuffer("".join(some).encode(), np.uint8).reshape(len(some), len(self.key)) == ord("1")
            outcomes[first : first + stride] = np.packbits(bits, axis=1, bitorder="little")
        np.take(outcomes, picks, axis=0, out=self._rows[index], mode="clip")  # the default mode would copy it all first
        return None

    def by_register(self) -> Iterator[tuple[Register, NDArray[np.uint8]]]:
        first = 0
        for register, key in zip(self._registers, self._keys, strict=True):
            yield register, np.ascontiguousarray(self._rows[..., first : first + len(key) // 8])
            first += len(key) // 8


def _padded(bits: Sequence[int]) -> list[int | None]:
    """The highest byte is first, and within a byte the lowest bit."""
    filled = [*bits, *[None] * (-len(bits) % 8)]
    return [bit for first in reversed(range(0, len(filled), 8)) for bit in filled[first : first + 8]]
