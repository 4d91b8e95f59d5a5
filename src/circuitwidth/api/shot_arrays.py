"""Counts as Qiskit's samplers give them: for each register, a row of bytes for each shot."""

import math
from collections.abc import Mapping, Sequence

import numpy as np

from circuitwidth.model.program import Register
from circuitwidth.runtime.budget import Budget
from circuitwidth.runtime.pace import TooDear, limits_of

_BYTES_TO_SHUFFLE_A_SHOT = 8


class ShotArrays:
    def __init__(self, registers: Sequence[Register], shape: tuple[int, ...], shots: int, budget: Budget) -> None:
        sizes = [-(-len(register.bits) // 8) for register in registers]
        needed = shots * (math.prod(shape) * sum(sizes) + _BYTES_TO_SHUFFLE_A_SHOT)
        if needed > budget.memory:
            cause = f"a list of all the shots takes {needed / 2**20:,.0f} MB, where `sample` would only count them"
            raise TooDear(f"{cause}; {limits_of(budget)}")
        arrays = [np.empty((*shape, shots, size), np.uint8) for size in sizes]
        self.of_register = list(zip(registers, arrays, strict=True))

    def fill(self, place: tuple[int, ...], counts: Mapping[str, int], random: np.random.Generator) -> None:
        """Character i of a key is bit i. The shots are put in a random order."""
        values = np.frombuffer("".join(counts).encode(), np.uint8).reshape(len(counts), -1) - ord("0")
        rows = np.repeat(np.arange(len(counts)), list(counts.values()))
        random.shuffle(rows)
        for register, array in self.of_register:
            array[place] = np.packbits(values[:, list(register.bits)], axis=1, bitorder="little")[rows, ::-1]
