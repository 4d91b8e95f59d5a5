"""Whether a gate that is too wide to simulate commutes with Z or X on a qubit, by following that through its parts."""

from collections import defaultdict
from collections.abc import Sequence
from functools import cache
from itertools import product

import numpy as np

from circuitwidth.checking.reuse.matrices import Matrix, Piece, X, Z, applied

_COMMUTES = 1e-10
_MOST_TERMS, _WIDEST_PIECE, _NEGLIGIBLE = 256, 6, 1e-13

# A product of Pauli operators, as its qubits with their letters: 1 for Z, 2 for X, and 3 for XZ.
_String = frozenset[tuple[int, int]]
_LETTERS = [np.eye(2), Z, X, X @ Z]


def comes_back(pieces: Sequence[Piece], axis: str, place: int) -> bool:
    """Conjugates the operator by each piece in turn, as a sum of such products."""
    start: _String = frozenset([(place, 1 if axis == "Z" else 2)])
    terms: dict[_String, complex] = {start: 1}
    support = {place}
    for piece in pieces:
        qubits = [*piece.targets, *(q for q, _ in piece.controls)]
        if support.isdisjoint(qubits):
            continue
        if len(qubits) > _WIDEST_PIECE or len(terms) > _MOST_TERMS:
            return False
        terms = _conjugated(terms, piece, qubits)
        support = {q for string in terms for q, _ in string}
    terms[start] = terms.get(start, 0) - 1
    return sum(map(abs, terms.values())) < _COMMUTES


def _conjugated(terms: dict[_String, complex], piece: Piece, qubits: list[int]) -> dict[_String, complex]:
    targets = len(piece.targets)
    controls = tuple(enumerate((value for _, value in piece.controls), targets))
    matrix = applied([Piece(piece.matrix, tuple(range(targets)), controls)], np.eye(1 << len(qubits))).T
    basis = _pauli_basis(len(qubits))
    spelled = list(product(range(4), repeat=len(qubits)))
    images: dict[tuple[int, ...], Matrix] = {}
    result: dict[_String, complex] = defaultdict(complex)
    for string, weight in terms.items():
        letter_of = dict(string)
        letters = tuple([letter_of.pop(q, 0) for q in qubits])
        if letters not in images:
            image = matrix @ basis[spelled.index(letters)] @ matrix.conj().T
            images[letters] = basis.reshape(len(basis), -1) @ image.reshape(-1) / len(matrix)
        for index in np.flatnonzero(np.abs(images[letters]) > _NEGLIGIBLE):
            new = [(q, letter) for q, letter in zip(qubits, spelled[index], strict=True) if letter]
            result[frozenset([*letter_of.items(), *new])] += weight * images[letters][index]
    return {string: weight for string, weight in result.items() if abs(weight) > _NEGLIGIBLE}


@cache
def _pauli_basis(size: int) -> Matrix:
    """Its matrices are real and orthogonal to each other."""
    if not size:
        return np.ones((1, 1, 1))
    return np.array([np.kron(rest, letter) for letter in _LETTERS for rest in _pauli_basis(size - 1)])
