"""The instructions of the kernel's machine, and what they cost.

Two qubits are the lanes of a block of four amplitudes. The others have bit positions: the bits of a block's index.
A variable is a classical bit, and a literal is twice its number, plus 1 if it is negated.
"""

import cmath
from collections.abc import Mapping, Sequence
from enum import IntEnum
from typing import NamedTuple

from circuitwidth import _kernel

LANES = 2
BLOCK_BYTES = 64
MOST_POSITIONS = 31  # a mask of positions is an int of the kernel
TILE_POSITIONS = 12  # as `chunk_size` in the kernel; a larger state is shared between threads

SECONDS_PER_WORK = 2e-9  # for a gate with one target on one block, on one core
_OVERHEAD_IN_BLOCKS = 8  # of any instruction; the kernel has the same
_WORK_OF_AN_OUTCOME = 700  # to draw it and count it; the kernel has the same
_SPEEDUP_PER_THREAD = 0.85
_BYTES_PER_THREAD = BLOCK_BYTES << TILE_POSITIONS


class Opcode(IntEnum):
    GATE = 0  # on one target or two, with a matrix for each value of the lanes, the controls and the variables
    EXCHANGE = 1  # of the lane `number` with the target
    TILES = 2  # the next `number` instructions run on each tile of the targets; their `outer` controls lie outside it
    PHASE = 3  # the entry `number`, where the controls, the lanes in `targets` and the literals are all 1
    START = 4  # a new top position, in the column of the matrix `number` that a variable picks
    MEASURE = 5  # the target into `result`; the top qubit takes its position
    COIN = 6  # as START and MEASURE, but with no qubit
    ALL = 7  # these three join literals into `result`
    ANY = 8
    PARITY = 9
    JUMP = 10  # to the instruction `number`, if all the literals hold


class Instruction(NamedTuple):
    kind: Opcode
    weight: int = 0  # its work for each block
    targets: int = 0
    controls: int = 0
    outer: int = 0
    number: int = 0
    result: int = 0
    peak: int = 0  # the most positions from here on
    variables: Sequence[int] = ()
    factors: Sequence[int] = ()  # of a gate: whether each is diagonal, its entries, and its count and list of bits

    def as_row(self) -> list[int]:
        return [*self[:8], len(self.variables), *self.variables, *self.factors]

    @property
    def table_blocks(self) -> int:
        if self.kind is not Opcode.GATE:
            return 0
        controls = self.controls.bit_count() + self.outer.bit_count() + len(self.variables)
        return 1 << 2 * self.targets.bit_count() + controls


class Load:
    """The work of some code, by how often the shots may have split before it."""

    def __init__(self) -> None:
        self._on_small_states, self._on_large_states = [0], [0]

    def add(self, weight: int, positions: int) -> None:
        column = self._on_large_states if positions > TILE_POSITIONS else self._on_small_states
        column[-1] += (weight << positions) + _OVERHEAD_IN_BLOCKS

    def add_outcome(self) -> None:
        self._on_small_states[-1] += _WORK_OF_AN_OUTCOME

    def split(self) -> None:
        if len(self._on_small_states) < 64:
            self._on_small_states.append(0)
            self._on_large_states.append(0)

    def work(self, shots: float, threads: int = 1) -> float:
        """At most, but for loops. The threads share each large state."""
        both = zip(self._on_small_states, self._on_large_states, strict=True)
        speedup = speedup_on(threads)
        return sum(min(shots, 1 << splits) * (small + large / speedup) for splits, (small, large) in enumerate(both))


def speedup_on(threads: int) -> float:
    return 1 + _SPEEDUP_PER_THREAD * (threads - 1)


class Code(NamedTuple):
    rows: list[list[int]]
    entries: list[complex]
    variables: int
    peak: int  # in positions
    table_blocks: int
    load: Load
    unbound: Mapping[tuple[tuple[complex, ...], int], int]  # as in the `Fuser`

    def bound(self, angles: Sequence[float]) -> "Code":
        entries = self.entries.copy()
        for (generator, angle), start in self.unbound.items():
            entries[start : start + len(generator)] = [cmath.exp(1j * weight * angles[angle]) for weight in generator]
        return self._replace(entries=entries)

    def spare_blocks(self, memory: float, threads: int) -> int:
        """What is left for states."""
        return (
            int(memory - threads * _BYTES_PER_THREAD * (self.peak > TILE_POSITIONS)) // BLOCK_BYTES - self.table_blocks
        )

    @property
    def least_bytes(self) -> int:
        """For one state and the tables."""
        return BLOCK_BYTES * ((1 << self.peak) - self.spare_blocks(0, 1))

    def fits(self, memory: float) -> bool:
        return self.peak <= MOST_POSITIONS and self.least_bytes <= memory

    def machine(self, blocks: int, threads: int) -> _kernel.Machine:
        threads = threads if self.peak > TILE_POSITIONS else 1
        return _kernel.machine(self.rows, self.entries, self.variables, max(blocks, 1 << self.peak), threads)
