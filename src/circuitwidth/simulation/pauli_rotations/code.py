"""Groups of operators as passes for the kernel, in stages.

A stage's row has the bits of the state, those of a tile, the number of its passes, and a basis whose first vectors span
the tile. A pass's row has its flips in that basis, the start and the rank of its table, and each vector's pattern.
"""

from collections.abc import Iterator, Sequence
from enum import IntEnum
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from circuitwidth import _kernel
from circuitwidth.runtime.job import Job
from circuitwidth.simulation.pauli_rotations.operators import MOST_RANK, OperatorGroup, Span, parities
from circuitwidth.simulation.statevector.code import speedup_on

Reals = NDArray[np.float64]

MOST_BITS = 34
RUN_BITS = 5  # of the entries that are gathered in one piece; no state is smaller

_ROW_LENGTH = 40
_TILE_BITS = 15  # 256 kB, so that the tiles of two vectors fit the second cache
_ALIGNMENT = 64
# Nominal, for a rotation.
_SECONDS_PER_ENTRY, _PASSES_TO_GATHER = 2.5e-10, 3
_SECONDS_PER_PASS, _SECONDS_PER_PATTERN, _SECONDS_PER_CALL = 2e-7, 8e-8, 5e-5
_SIGNS = 1.0 - 2 * (np.bitwise_count(np.bitwise_and.outer(*[np.arange(1 << MOST_RANK)] * 2)) & 1)


class Mode(IntEnum):
    """As `pauli_rotations.hpp` describes them."""

    ROTATE = 0
    GO_BACK = 1
    MULTIPLY = 2
    OVERLAP = 3


def zeros(bits: int) -> Reals:
    """Aligned for the kernel."""
    size = 1 << max(bits, RUN_BITS)
    padded = np.zeros(size + _ALIGNMENT // 8)
    first = -padded.ctypes.data % _ALIGNMENT // 8
    return padded[first : first + size]


class _Stage(NamedTuple):
    bits: int
    flips: Span  # above a run's bits
    numbers: list[int]


class PassCode:
    """For operators that are numbered from 0. Unless the state has its bits from the start, it grows by their flips."""

    def __init__(self, groups: Sequence[OperatorGroup], operators: int, bits: int) -> None:
        self._groups, self._operators = groups, operators
        self._starts = np.cumsum([0, *(1 << len(group.basis) for group in groups)]).tolist()
        self._stages = list(_stages_of(groups, max(bits, RUN_BITS)))

    def __len__(self) -> int:
        return len(self._groups)

    @property
    def bytes(self) -> int:
        return sum(16 * _ROW_LENGTH + (12 * len(group.members) + 32 << len(group.basis)) for group in self._groups)

    @cached_property
    def entries(self) -> tuple[int, int]:
        """That its passes go through, in states of one tile and in larger ones."""
        small = sum(len(numbers) << bits for bits, _, numbers in self._stages if bits <= _TILE_BITS)
        return small, sum(len(own) + _PASSES_TO_GATHER << bits for bits, _, own in self._stages if bits > _TILE_BITS)

    def seconds(self, threads: int) -> float:
        small, large = self.entries
        for_tables = _SECONDS_PER_CALL + _SECONDS_PER_PASS * len(self) + _SECONDS_PER_PATTERN * self._starts[-1]
        return for_tables + _SECONDS_PER_ENTRY * (small + large / speedup_on(threads))  # type: ignore[no-any-return]

    @cached_property
    def signs(self) -> Any:
        """A sparse matrix, with each operator's sign at each place of the tables."""
        from scipy.sparse import csc_matrix

        columns: list[tuple[int, Reals]] = [(0, _SIGNS[0, :0])] * self._operators
        for start, (_, basis, members) in zip(self._starts, self._groups, strict=False):
            for number, coordinates, sign in members:
                columns[number] = start, sign * _SIGNS[coordinates, : 1 << len(basis)]
        lengths = np.array([len(own) for _, own in columns], int)
        ends = np.cumsum([0, *lengths])
        rows = np.repeat(np.array([start for start, _ in columns], int) - ends[:-1], lengths) + np.arange(ends[-1])
        entries = np.concatenate([_SIGNS[0, :0], *(own for _, own in columns)])
        return csc_matrix((entries, rows, ends), (self._starts[-1], self._operators))

    def run(self, mode: Mode, state: Reals, other: Reals, tables: Sequence[Reals], job: Job) -> Reals:
        """The tables are the cosines and the sines, or one, or none. Returns the sums."""
        threads = job.threads if len(state) > 1 << _TILE_BITS else 1
        sums = np.zeros((threads, self._starts[-1] * (mode in (Mode.GO_BACK, Mode.OVERLAP))))
        arrays = state, other, *(*tables, *tables, sums, sums)[:2], sums
        _kernel.run_passes(
            mode, self._backwards if mode is Mode.GO_BACK else self._forwards, arrays, threads, job.expired
        )
        job.check()
        return sums.sum(axis=0)  # type: ignore[no-any-return]

    @cached_property
    def _rows(self) -> list[NDArray[np.uint64]]:
        stages = []
        for bits, flips, numbers in self._stages:
            span, rows = _basis_for(bits, flips), np.zeros((1 + len(numbers), _ROW_LENGTH), np.uint64)
            rows[0, : 3 + bits] = bits, min(bits, _TILE_BITS), len(numbers), *span.basis
            for row, number in zip(rows[1:], numbers, strict=True):
                own, basis, _ = self._groups[number]
                patterns = [parities(vector, basis) for vector in span.basis]
                row[: 3 + bits] = span.add(own), self._starts[number], len(basis), *patterns
            stages.append(rows)
        return stages or [np.zeros((0, _ROW_LENGTH), np.uint64)]

    @cached_property
    def _forwards(self) -> NDArray[np.uint64]:
        return np.concatenate(self._rows)

    @cached_property
    def _backwards(self) -> NDArray[np.uint64]:
        return np.concatenate([part for rows in reversed(self._rows) for part in (rows[:1], rows[:0:-1])])


def _stages_of(groups: Sequence[OperatorGroup], bits: int) -> Iterator[_Stage]:
    stage = _Stage(bits, Span(), [])
    for number, group in enumerate(groups):
        bits, high = max(bits, group.flips.bit_length()), group.flips >> RUN_BITS << RUN_BITS
        is_full = len(stage.flips.basis) == _TILE_BITS - RUN_BITS and stage.flips.coordinates(high) is None
        if is_full or bits > stage.bits:
            yield from [stage] if stage.numbers else ()
            stage = _Stage(bits, Span(), [])
        stage.flips.add(high)
        stage.numbers.append(number)
    yield from [stage] if stage.numbers else ()


def _basis_for(bits: int, flips: Span) -> Span:
    """The kernel knows a tile that must be gathered by its last vector, so that one is the largest."""
    units = [1 << bit for bit in range(bits)]
    if max(flips.basis, default=0) < 1 << _TILE_BITS:
        return Span(units)
    inside = Span([*units[:RUN_BITS], *flips.basis, *units]).basis[:_TILE_BITS]
    return Span([*sorted(inside), *units])
