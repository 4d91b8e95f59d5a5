"""Counts as Qiskit's samplers give them: for each register, a row of bytes for each shot."""

import math
from collections.abc import Mapping, Sequence

import numpy as np

from circuitwidth.errors import TooExpensive
from circuitwidth.model.program import Register
from circuitwidth.runtime.job import Job
from circuitwidth.runtime.units import size

_BYTES_TO_SHUFFLE_A_SHOT = 8
_BYTES_AT_ONCE = 1 << 15  # of keys; packing them makes four copies


class ShotArrays:
    """It reserves its memory in the job."""

    def __init__(self, registers: Sequence[Register], shape: tuple[int, ...], shots: int, job: Job) -> None:
        lengths = [-(-len(register.bits) // 8) for register in registers]
        copies = math.prod(shape) + 1  # the last is for the outcomes of the point that is being filled in
        needed = shots * (copies * sum(lengths) + _BYTES_TO_SHUFFLE_A_SHOT)
        if not job.reserve(needed):
            cause = f"a list of all the shots takes {size(needed)}, where `sample` would only count them"
            raise TooExpensive(f"{cause}, and the limits are {job.limits}")
        arrays = [np.empty((*shape, shots, length), np.uint8) for length in lengths]
        self.of_register = list(zip(registers, arrays, strict=True))

    def fill(self, index: tuple[int, ...], counts: Mapping[str, int], random: np.random.Generator) -> None:
        """Character i of a key is bit i. The shots are put in a random order."""
        keys = list(counts)
        rows = np.repeat(np.arange(len(keys)), list(counts.values()))
        random.shuffle(rows)
        packed = [np.empty((len(keys), array.shape[-1]), np.uint8) for _, array in self.of_register]
        stride = 1 + _BYTES_AT_ONCE // (1 + len(keys[0]))
        for first in range(0, len(keys), stride):
            some = keys[first : first + stride]
            values = np.frombuffer("".join(some).encode(), np.uint8).reshape(len(some), -1) - ord("0")
            for (register, _), outcomes in zip(self.of_register, packed, strict=True):
                bits = values[:, list(register.bits)]
                outcomes[first : first + stride] = np.packbits(bits, axis=1, bitorder="little")[:, ::-1]
        for (_, array), outcomes in zip(self.of_register, packed, strict=True):
            np.take(outcomes, rows, axis=0, out=array[index], mode="clip")  # the default mode would copy it all first
