"""Whether two lists of rotations and outputs have the same Pauli paths, and so the same distribution.

A path is a product of rotations' axes and of outputs that flips no wire. Its factors are the bits of an integer, which
are numbered alike in both circuits.
"""

from collections.abc import Collection, Iterable, Iterator, Sequence
from functools import reduce
from itertools import compress
from operator import xor
from typing import NamedTuple

import numpy as np

from circuitwidth.checking.compression.tableau import IDENTITY, Operator, product
from circuitwidth.checking.definitions import require

_DIGITS = bytes.maketrans(b"01", b"\0\1")
_ROWS_AT_ONCE = 2048


class Factors(NamedTuple):
    operators: Sequence[Operator]  # by their bits
    rotations: Sequence[int]  # their bits, in the order of time. The outputs come after them all


def require_same_paths(given: Factors, found: Factors, without_sines: Collection[int]) -> None:
    """The given rotations past the last bit of the others must be invisible. Some angles may have the sine 0."""
    shared, size = len(found.operators), len(given.operators)
    (our_wires, ours), (their_wires, theirs) = _conditions(given), _conditions(found)
    absent = [1 << bit for bit in without_sines]
    paths = _RowSpace([*our_wires, *absent])
    left = [bit for bit in reversed(given.rotations) if bit >= shared]
    while left:
        visible = []
        for bit in left:
            if paths.has(ours[bit]):
                paths.add(1 << bit)
            else:
                visible.append(bit)
        require(len(visible) < len(left), "the input has a rotation that matters, and the circuit lacks it")
        left = visible
    basis = paths.reduced()
    others = _RowSpace([*their_wires, *absent, *(1 << bit for bit in range(shared, size))])
    require(basis == others.reduced(), "other products of the outputs and the rotations have a value than in the input")
    for place, bit in enumerate(found.rotations):
        require(paths.has(ours[bit] ^ theirs[bit]), f"the circuit's rotation {place} is about another axis")
    places = [{bit: place for place, bit in enumerate(own.rotations)} for own in (given, found)]
    for path in _solutions(basis, size):
        first, second = (_phase(own, path, place_of) for own, place_of in zip((given, found), places, strict=True))
        require(first == second, "an output or an angle has the opposite sign")


def _conditions(factors: Factors) -> tuple[list[int], dict[int, int]]:
    """The factors that flip each wire, and for each rotation the later ones that anticommute with it."""
    wires = max(((x | z).bit_length() for x, z, _ in factors.operators), default=0)
    with_x, with_z = (_transposed([own[part] for own in factors.operators], wires) for part in (0, 1))
    later, anticommuting = (1 << len(factors.operators)) - 1, {}
    for bit in factors.rotations:
        x, z, _ = factors.operators[bit]
        later ^= 1 << bit
        anticommuting[bit] = later & (_sum_of(with_z, x) ^ _sum_of(with_x, z))
    return with_x, anticommuting


def _solutions(basis: dict[int, int], size: int) -> Iterator[list[int]]:
    """A basis of the paths, as lists of their factors."""
    pivots = list(basis)
    for bit, column in enumerate(_transposed(list(basis.values()), size)):
        if bit not in basis:
            yield [bit, *compress(pivots, _digits(column))]


def _phase(factors: Factors, path: list[int], place_of: dict[int, int]) -> int:
    in_time = sorted(path, key=lambda bit: place_of.get(bit, len(place_of)))
    return reduce(product, [factors.operators[bit] for bit in in_time], IDENTITY)[2]


class _RowSpace:
    def __init__(self, rows: Iterable[int]) -> None:
        self._rows: dict[int, int] = {}  # by their highest bits
        for row in rows:
            self.add(row)

    def add(self, row: int) -> None:
        if row := self._remainder(row):
            self._rows[row.bit_length() - 1] = row

    def has(self, row: int) -> bool:
        return not self._remainder(row)

    def reduced(self) -> dict[int, int]:
        """The one basis in which no row has another's highest bit."""
        rows, lower = [0] * (max(self._rows, default=0) + 1), 0
        for top in sorted(self._rows):
            rows[top] = self._rows[top] ^ _sum_of(rows, self._rows[top] & lower)
            lower |= 1 << top
        return {top: rows[top] for top in self._rows}

    def _remainder(self, row: int) -> int:
        while other := self._rows.get(row.bit_length() - 1):
            row ^= other
        return row


def _digits(number: int) -> bytes:
    return f"{number:b}"[::-1].encode().translate(_DIGITS)


def _sum_of(rows: Sequence[int], chosen: int) -> int:
    return reduce(xor, compress(rows, _digits(chosen)), 0)


def _transposed(rows: Sequence[int], width: int) -> list[int]:
    length, blocks = width // 8 + 1, [np.empty((width, 0), np.uint8)]
    for first in range(0, len(rows), _ROWS_AT_ONCE):
        packed = b"".join([row.to_bytes(length, "little") for row in rows[first : first + _ROWS_AT_ONCE]])
        bits = np.unpackbits(np.frombuffer(packed, np.uint8).reshape(-1, length), axis=1, bitorder="little")
        blocks.append(np.packbits(bits[:, :width].T, axis=1, bitorder="little"))
    return [int.from_bytes(column.tobytes(), "little") for column in np.hstack(blocks)]
