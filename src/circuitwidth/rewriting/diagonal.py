"""Telling that a gate is diagonal, whatever its definition, and finding its terms."""

import math
from collections.abc import Iterable, Sequence
from fractions import Fraction
from functools import cache, reduce
from itertools import product

import numpy as np

from circuitwidth.model.terms import TOLERANCE, Term, Terms, add_term, scaled_parity, settle, union
from circuitwidth.rewriting.steps import Kind, Step, hadamard, inverse, phases
from circuitwidth.rewriting.synthesis import Array, applied, terms_of
from circuitwidth.runtime.polling import Check, checked

_MOST_MONOMIALS = 4096
_SIMULATED_QUBITS = 14
_SIMULATION_WORK = 1 << 26


class _NotClassical(Exception):
    pass


def simplest(steps: list[Step], qubits: int, check: Check = bool) -> list[Step]:
    """The terms of the gate if it is diagonal, or else the steps as they are."""
    try:
        terms = _follow_bits(checked(steps, check), qubits)
    except _NotClassical:
        terms = _simulate(steps, qubits, check)
    return steps if terms is None else phases(terms)


def _follow_bits(steps: Iterable[Step], qubits: int) -> Terms | None:
    """Exact, and at any size, for gates made of phases and controlled X: each qubit holds a Boolean polynomial."""
    value: list[set[Term]] = [{(q,)} for q in range(qubits)]
    flip: dict[int, set[Term]] = {}  # for a qubit between two H, what the second will add to it
    terms: Terms = {}
    for kind, own, coefficient in steps:
        turned = [q for q in own if q in flip]
        if kind is Kind.SWAP and not turned:
            value[own[0]], value[own[1]] = value[own[1]], value[own[0]]
        elif kind in (Kind.WRITTEN_H, Kind.ADDED_H):
            if turned:
                value[own[0]] ^= flip.pop(own[0])
            else:
                flip[own[0]] = set()
        elif not turned:
            added = scaled_parity(_conjunction([value[q] for q in own]), coefficient, _MOST_MONOMIALS)
            if added is None:
                raise _NotClassical
            for term, part in added.items():
                add_term(terms, term, part)
        elif len(turned) == 1 and coefficient == 1:
            flip[turned[0]] ^= _conjunction([value[q] for q in own if q not in flip])
        else:
            raise _NotClassical
    if flip:
        raise _NotClassical
    settle(terms, list(terms))
    return terms if all(value[q] == {(q,)} for q in range(qubits)) else None


def _conjunction(factors: list[set[Term]]) -> set[Term]:
    if math.prod(map(len, factors)) > _MOST_MONOMIALS:
        raise _NotClassical
    monomials: set[Term] = set()
    for choice in product(*factors):
        monomials ^= {union((), (q for term in choice for q in term))}
    return monomials


def _simulate(steps: Sequence[Step], qubits: int, check: Check) -> Terms | None:
    """Only a diagonal gate scales the entries of two random states alike."""
    if qubits > _SIMULATED_QUBITS or len(steps) << max(qubits, 10) > _SIMULATION_WORK:
        return None
    before = np.exp(2j * np.pi * np.random.default_rng(0).random((2, 1 << qubits)))
    first, second = applied(checked(steps, check), before) / before
    return terms_of(first) if np.abs(first - second).max() <= TOLERANCE else None


def is_diagonal(matrix: Array) -> bool:
    return bool(np.abs(matrix - np.diag(np.diag(matrix))).max() <= TOLERANCE)


def in_a_pauli_basis(matrix: Array) -> list[Step] | None:
    """A gate on two qubits that is diagonal in the Z, X or Y basis of each, perhaps after a swap."""
    for steps, basis in _pauli_bases():
        for swap, rows in (([], [0, 1, 2, 3]), ([Step(Kind.SWAP, (0, 1))], [0, 2, 1, 3])):
            turned = basis.conj().T @ matrix[rows] @ basis
            if is_diagonal(turned):
                return [*inverse(steps), *phases(terms_of(np.diag(turned))), *steps, *swap]
    return None


@cache
def _pauli_bases() -> list[tuple[list[Step], Array]]:
    h = np.array([[1, 1], [1, -1]]) * 0.5**0.5
    matrices = [np.eye(2), h, np.diag([1, 1j]) @ h]
    bases = []
    for axes in sorted(product(range(3), repeat=2), key=lambda axes: (-axes.count(0), sum(axes))):
        steps = [step for q, axis in enumerate(axes) for step in [hadamard(q), *phases({(q,): Fraction(1, 2)})][:axis]]
        bases.append((steps, reduce(np.kron, [matrices[axis] for axis in reversed(axes)]).astype(complex)))
    return bases
