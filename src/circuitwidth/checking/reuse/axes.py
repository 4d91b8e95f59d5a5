"""Which of Z and X, on one of its qubits, a step commutes with."""

from collections import defaultdict
from collections.abc import Sequence
from functools import cache
from itertools import product

import numpy as np

from circuitwidth.checking.reuse.matrices import Matrix, NoMatrix, Piece, X, Z, applied, pieces_of, random_state
from circuitwidth.checking.reuse.samples import samples_of
from circuitwidth.checking.reuse.steps import Block, Step, within
from circuitwidth.model.opening import Opener
from circuitwidth.model.program import (
    BARRIER,
    BASES,
    SIGNATURES,
    AnyGate,
    Controlled,
    Defined,
    Inverse,
    Power,
    Reversible,
    Standard,
    Store,
    qubits_of,
)

Axes = frozenset[str]
BOTH: Axes = frozenset("ZX")  # it does nothing to the qubit
NONE: Axes = frozenset()

_PAULIS = {"Z": Z, "X": X}
_COMMUTES = 1e-10  # above the rounding in thousands of gates
_MOST_SIMULATED_QUBITS = 12
_GENERIC_ANGLES = (0.7, 1.9, 2.3, 0.4)
_AXIS_DEPENDS_ON_ANGLES = ("r", "u", "u2", "u3")
# For following a Pauli operator through a wide gate.
_MOST_TERMS, _WIDEST_PIECE, _NEGLIGIBLE = 256, 6, 1e-13


class GateAxes:
    """Unless `is_thorough`, a wide gate has only the axes that all its parts have, which is far quicker to find."""

    def __init__(self, is_thorough: bool = True) -> None:
        self._is_thorough = is_thorough
        self._opened = Opener()
        self._known: dict[tuple[AnyGate, int], Axes] = {}
        self._parts_on: dict[Defined, dict[int, list[tuple[AnyGate, int]]]] = {}

    def of_step(self, step: Step, qubit: int) -> Axes:
        """A guard changes nothing: the step then either does that or nothing."""
        action = step.action
        if isinstance(action, Block):
            return BOTH.intersection(*(self.of_step(one, qubit) for one in within(action) if qubit in one.qubits))
        if isinstance(action, Store) or step.writes:
            return NONE
        return self.of_gate(action, step.qubits.index(qubit))

    def of_gate(self, gate: AnyGate, place: int) -> Axes:
        if isinstance(gate, Standard) and BASES.get(gate.name, gate.name) not in _AXIS_DEPENDS_ON_ANGLES:
            return _for_all_angles(gate.name, place)
        gate = self._opened(gate)
        if (gate, place) not in self._known:
            self._known[gate, place] = self._find(gate, place)
        return self._known[gate, place]

    def _find(self, gate: AnyGate, place: int) -> Axes:
        if isinstance(gate, (Inverse, Power)):
            return self.of_gate(gate.base, place)
        if isinstance(gate, (Controlled, Reversible)):
            base = gate.base if isinstance(gate, Controlled) else Standard(gate.name)
            controls = qubits_of(gate) - qubits_of(base)
            return frozenset("Z") if place < controls else self.of_gate(base, place - controls)
        known = NONE
        if isinstance(gate, Defined):
            known = BOTH.intersection(*(self.of_gate(*part) for part in self._parts(gate)[place]))
        elif isinstance(gate, Standard):
            known = _for_all_angles(gate.name, place)
        if qubits_of(gate) > _MOST_SIMULATED_QUBITS and (known or not self._is_thorough):
            return known
        try:
            samples = [sample for (sample,) in samples_of([gate], lambda parameter: parameter)]
            return known | {axis for axis in BOTH - known if all(_commutes(one, axis, place) for one in samples)}
        except NoMatrix:
            return known

    def _parts(self, gate: Defined) -> dict[int, list[tuple[AnyGate, int]]]:
        if gate not in self._parts_on:
            self._parts_on[gate] = defaultdict(list)
            for part, qubits in gate.body:
                for place, q in enumerate(qubits if part != BARRIER else ()):
                    self._parts_on[gate][q].append((part, place))
        return self._parts_on[gate]


@cache
def _for_all_angles(name: str, place: int) -> Axes:
    if name not in SIGNATURES:
        return NONE
    gate = Standard(name, _GENERIC_ANGLES[: SIGNATURES[name][0]])
    return frozenset(axis for axis in BOTH if _commutes(gate, axis, place))


def _commutes(gate: AnyGate, axis: str, place: int) -> bool:
    size = qubits_of(gate)
    pieces = list(pieces_of(gate, range(size)))
    if size > _MOST_SIMULATED_QUBITS:
        return _comes_back(pieces, axis, place)
    pauli, state = [Piece(_PAULIS[axis], (place,))], random_state(size)
    plain, pauli_first = applied(pieces, np.vstack([state, applied(pauli, state)]))
    return bool(np.abs(applied(pauli, plain[None]) - pauli_first).max() < _COMMUTES)


# A product of Pauli operators, as its qubits with their letters: 1 for Z, 2 for X, and 3 for XZ.
_String = frozenset[tuple[int, int]]
_LETTERS = [np.eye(2), Z, X, X @ Z]


def _comes_back(pieces: Sequence[Piece], axis: str, place: int) -> bool:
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
