"""Picks the next row to isolate on one qubit, and the two-qubit gates that do so.

An entangler C(P, Q) negates the states in which P on one qubit and Q on another are both -1. Four of the nine take a
row off one of two qubits. The choice among them and among the pairs is greedy, for the weight of the coming rows.
Qiskit's Rustiq does the like for a unitary, but takes no qubits that come and go.
"""

from collections.abc import Iterator, Sequence
from itertools import product
from random import Random
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from circuitwidth.compression.tableau import GateTableau
from circuitwidth.model.masks import lowest

Entangler = tuple[int, int, int, int]  # a qubit and its letter, twice
Letters = Sequence[tuple[int, int]]  # of a row: each qubit with its letter

_MOST_COMPARED = 24  # qubits at once, as the scores take the square of that


def _conjugated(letters: tuple[int, int], gate: tuple[int, int]) -> tuple[int, int]:
    (first, second), (p, q) = letters, gate
    return first ^ (p if second not in (0, q) else 0), second ^ (q if first not in (0, p) else 0)


def _gain(letters: tuple[int, int], gate: tuple[int, int]) -> int:
    return _conjugated(letters, gate).count(0) - letters.count(0)


_GATES = [(2, 1), (1, 2), (2, 2), (3, 1), (1, 3), (3, 2), (2, 3), (1, 1), (3, 3)]  # CX and CZ first
_PAIRS = list(product(range(4), range(4)))
_GAINS = np.array([[_gain(letters, gate) for gate in _GATES] for letters in _PAIRS], np.float32)
_BARRED = np.where(_GAINS > 0, 0, -np.inf).reshape(4, 4, len(_GATES))
_PLAINEST = {letters: max(_GATES, key=lambda gate: _gain(letters, gate)) for letters in _PAIRS}


def in_pairs(letters: Letters) -> list[Entangler]:
    """They halve the row's weight in one layer, with no look at other rows."""
    pairs = zip(letters[::2], letters[1::2], strict=False)
    return [(a, p, b, q) for (a, first), (b, second) in pairs for p, q in [_PLAINEST[first, second]]]


class Lookahead(NamedTuple):
    """How the coming rows count."""

    rows: int
    decay: float  # from one row to the next
    concavity: float  # a row counts by its weight to the minus this power
    for_ready: float  # a factor for a row that waits for no other
    impatience: float  # what a place in the order adds to a row's weight, when the next is picked
    noise: float  # relative to the first row
    random: np.random.Generator

    @classmethod
    def drawn(cls, random: Random) -> "Lookahead":
        """No one setting is best, and they differ by about a tenth."""
        rows, decay = random.choice([(32, 0.8), (64, 0.9), (64, 0.95), (128, 0.98)])
        concavity, for_ready, impatience, noise = map(random.choice, [(1, 1, 2), (1, 2), (0, 0.1, 10), (0.01, 0.1)])
        return cls(rows, decay, concavity, for_ready, impatience, noise, np.random.default_rng(random.getrandbits(64)))


class Window:
    """The letters of the first rows that are not done. The `waiting` ones act on a qubit that is not active yet."""

    def __init__(
        self, tableau: GateTableau, qubits: list[int], undone: int, waiting: int, lookahead: Lookahead
    ) -> None:
        self._lookahead, self._qubits, self._first = lookahead, qubits, lowest(undone)
        bits = self._unpacked([undone, waiting, *(tableau.x[q] for q in qubits), *(tableau.z[q] for q in qubits)])
        self._rows = np.flatnonzero(bits[0])[: lookahead.rows]
        bits = bits[:, self._rows]
        x, z = bits[2 : 2 + len(qubits)], bits[2 + len(qubits) :]
        self._letters = x + 2 * z
        self._weights = np.count_nonzero(self._letters, axis=0)
        crossings = (x.T.astype(np.float32) @ z.astype(np.float32)).astype(np.int32)
        self._is_ready = ~np.tril((crossings + crossings.T) & 1).any(axis=1) & (bits[1] == 0)

    def _unpacked(self, columns: list[int]) -> NDArray[np.uint8]:
        length = self._lookahead.rows // 4  # twice the rows, since some are done
        mask = (1 << 8 * length) - 1
        packed = b"".join([(column >> self._first & mask).to_bytes(length, "little") for column in columns])
        return np.unpackbits(np.frombuffer(packed, np.uint8), bitorder="little").reshape(len(columns), -1)

    def lightest(self) -> int:
        """Of the rows that commute with all before them."""
        costs = np.where(self._weights > 1, self._weights + self._lookahead.impatience * np.arange(len(self._rows)), 0)
        return self._first + int(self._rows[np.argmin(np.where(self._is_ready, costs, np.inf))])

    def entanglers(self, letters: Letters) -> Iterator[Entangler]:
        """The best one for a row, or for a heavy row many on different qubits."""
        is_heavy = len(letters) > _MOST_COMPARED
        for first in range(0, len(letters) - 1, _MOST_COMPARED):
            compared = letters[first : first + _MOST_COMPARED]
            scores = self._scores(compared)
            for _ in range(len(compared) // 4 if is_heavy else 1):
                a, b, gate = map(int, np.unravel_index(np.argmax(scores), scores.shape))
                yield compared[a][0], _GATES[gate][0], compared[b][0], _GATES[gate][1]
                scores[[a, b]] = scores[:, [a, b]] = -np.inf

    def _scores(self, letters: Letters) -> Any:
        """For each pair of the qubits and each gate: how much lighter the rows get."""
        _, decay, concavity, for_ready, _, noise, random = self._lookahead
        counts = decay ** np.arange(len(self._rows)) / np.maximum(1, self._weights) ** concavity
        counts = counts * np.where(self._is_ready, for_ready, 1)
        own, size = self._letters[np.searchsorted(self._qubits, [q for q, _ in letters])], len(letters)
        has_letter = (own[:, None, :] == np.arange(4)[:, None]).reshape(4 * size, -1).astype(np.float32)
        together = (has_letter * counts.astype(np.float32)) @ has_letter.T
        scores = together.reshape(size, 4, size, 4).transpose(0, 2, 1, 3).reshape(size, size, 16) @ _GAINS
        of_row = np.array([letter for _, letter in letters])
        scores = scores + _BARRED[of_row[:, None], of_row] + noise * counts[0] * random.random(scores.shape)
        scores[np.arange(size), np.arange(size)] = -np.inf
        return scores
