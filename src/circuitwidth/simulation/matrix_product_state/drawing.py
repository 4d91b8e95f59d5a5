"""Draws the final measurements site by site, for all shots at once. Shots that agree so far are one row."""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from circuitwidth.runtime.polling import Check
from circuitwidth.simulation.matrix_product_state.factoring import Tensor
from circuitwidth.simulation.matrix_product_state.meter import SECONDS_PER_CALL, SECONDS_PER_MULTIPLY_ADD
from circuitwidth.simulation.matrix_product_state.state import ChainState

Shots = NDArray[np.int64]

_KEPT_DIGITS = 40  # binary ones of a probability, so that rounding errors do not change a seed's counts
_ENTRIES_AT_ONCE, _LEAST_ROWS, _MOST_ROWS = 1 << 20, 16, 1 << 13
_CALLS_PER_SITE = 20
_SECONDS_PER_ROW, _SECONDS_PER_ROW_AND_BOND, _SECONDS_PER_KEY = 6e-8, 8e-9, 1e-6


def ones_among(shots: Shots, chances: NDArray[np.float64], random: np.random.Generator) -> Shots:
    """Each row has the chances of 0 and of 1, up to a factor."""
    zero, one = chances.T
    mantissas, exponents = np.frexp(np.minimum(zero, one) / (zero + one))
    least = np.ldexp(np.rint(np.ldexp(mantissas, _KEPT_DIGITS)), exponents - _KEPT_DIGITS)
    rarer = random.binomial(shots, least)
    return np.where((one < zero) | (least == 0.5), rarer, shots - rarer)


class _Rows(NamedTuple):
    site: int  # the next
    vectors: Tensor  # on the bond before it
    shots: Shots
    choices: NDArray[np.int32]  # twice the row before the last site, plus its value there
    earlier: "_Choices | None"
    share: float = 1


class _Choices(NamedTuple):
    choices: NDArray[np.int32]
    earlier: "_Choices | None"


class FinalDraw:
    """The key has the wire of each character, or else that character."""

    def __init__(self, state: ChainState, key: Sequence[int | str]) -> None:
        wires = {wire for wire in key if isinstance(wire, int)}
        self._tensors, site_of = _sites_for(state, wires)
        characters = (own if isinstance(own, str) else str(state.value_of(own) or 0) for own in key)
        self._blank = np.frombuffer("".join(characters).encode(), np.uint8)
        self._columns = [column for column, wire in enumerate(key) if wire in site_of]
        self._sites = [site_of[wire] for wire in key if isinstance(wire, int) and wire in site_of]
        per_row = len(key) // 8 + len(self._tensors) // 4 + 4 * max(map(len, self._tensors), default=1)
        self._most_rows = max(_LEAST_ROWS, min(_MOST_ROWS, _ENTRIES_AT_ONCE // per_row))

    def seconds_for(self, outcomes: float) -> float:
        """If there are at most so many."""
        seconds, rows = _CALLS_PER_SITE * SECONDS_PER_CALL, 1.0
        for tensor in self._tensors:
            per_row = (
                _SECONDS_PER_ROW + _SECONDS_PER_ROW_AND_BOND * len(tensor) + SECONDS_PER_MULTIPLY_ADD * tensor.size
            )
            seconds += _CALLS_PER_SITE * SECONDS_PER_CALL + rows * per_row
            rows = min(2 * rows, outcomes)
        return seconds + _SECONDS_PER_KEY * rows

    def batches(
        self, shots: int, random: np.random.Generator, check: Check
    ) -> Iterator[tuple[list[str], list[int], float]]:
        """Each has outcomes, their counts, and about its share of the work."""
        waiting = [_Rows(0, np.ones((1, 1), complex), np.array([shots]), np.zeros(1, np.int32), None)]
        while waiting:
            rows = waiting.pop()
            while rows.site < len(self._tensors):
                check()
                if len(rows.shots) > self._most_rows:
                    rows, others = _halves(rows)
                    waiting.append(others)
                rows = _next_rows(rows, self._tensors[rows.site], random)
            yield self._keys(rows), rows.shots.tolist(), rows.share

    def _keys(self, rows: _Rows) -> list[str]:
        values = np.empty((len(self._tensors), len(rows.shots)), np.uint8)
        choices, earlier = rows.choices, rows.earlier
        for site in reversed(range(len(values))):
            assert earlier
            values[site] = choices & 1
            choices, earlier = earlier.choices[choices >> 1], earlier.earlier
        characters = np.tile(self._blank, (len(rows.shots), 1))
        characters[:, self._columns] = values[self._sites].T + ord("0")
        text, length = characters.tobytes().decode(), len(self._blank)
        return [text[row * length : (row + 1) * length] for row in range(len(characters))]


def _sites_for(state: ChainState, wires: set[int]) -> tuple[list[Tensor], Mapping[int, int]]:
    """The tensors to draw from, and the site of each wire. What follows a piece's last measured site sums to 1."""
    chain, kept, is_needed = state.chain, [], False
    for place, tensor in zip(reversed(chain.places), reversed(chain.tensors), strict=True):
        is_last = not (is_needed and tensor.shape[2] > 1)
        if is_needed := state.wire_at[place] in wires or not is_last:
            kept.append((state.wire_at[place], tensor))
    kept.reverse()
    for wire in sorted(wires):
        if state.single[wire] and state.value_of(wire) is None:
            kept.append((wire, np.array(state.single[wire], complex).reshape(1, 2, 1)))
    return [tensor for _, tensor in kept], {wire: site for site, (wire, _) in enumerate(kept)}


def _halves(rows: _Rows) -> list[_Rows]:
    site, vectors, shots, choices, earlier, share = rows
    parts = slice(len(shots) // 2), slice(len(shots) // 2, None)
    return [_Rows(site, vectors[part], shots[part], choices[part], earlier, share / 2) for part in parts]


def _next_rows(rows: _Rows, tensor: Tensor, random: np.random.Generator) -> _Rows:
    left, count = len(tensor), len(rows.shots)
    before = rows.vectors if left > 1 else np.ones((count, 1))  # a new piece begins
    vectors = (before @ tensor.reshape(left, -1)).reshape(2 * count, -1)
    parts = vectors.view(float)
    chances = np.einsum("ij,ij->i", parts, parts)
    ones = ones_among(rows.shots, chances.reshape(count, 2), random)
    shots = np.stack([rows.shots - ones, ones], axis=1).ravel()
    choices = np.flatnonzero(shots)
    vectors = vectors[choices] * chances[choices, None] ** -0.5
    earlier = _Choices(rows.choices, rows.earlier)
    return _Rows(rows.site + 1, vectors, shots[choices], choices.astype(np.int32), earlier, rows.share)
