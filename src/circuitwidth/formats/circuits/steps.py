"""A gate rewritten as steps on its own qubits, and the builder that strings gates into a circuit."""

from collections.abc import Iterable, Sequence
from enum import Enum
from typing import NamedTuple

from circuitwidth import limits
from circuitwidth.model.circuit import Circuit, Gate
from circuitwidth.model.terms import Coefficient, Terms, reduced


class Kind(Enum):
    WRITTEN_H = "an H that the user wrote"
    ADDED_H = "an H that rewriting added"
    PHASE = "a phase when all its qubits are 1"
    SWAP = "an exchange of two qubits, which only renames their wires"


class Step(NamedTuple):
    kind: Kind
    qubits: tuple[int, ...]
    coefficient: Coefficient = 0


def hadamard(qubit: int) -> Step:
    return Step(Kind.ADDED_H, (qubit,))


def phases(terms: Terms) -> list[Step]:
    return [Step(Kind.PHASE, qubits, value) for qubits, coefficient in terms.items() if (value := reduced(coefficient))]


def controlled_x(*qubits: int) -> list[Step]:
    """X on the last qubit when the others are 1."""
    return [hadamard(qubits[-1]), Step(Kind.PHASE, qubits, 1), hadamard(qubits[-1])]


def placed(steps: Iterable[Step], qubits: Sequence[int]) -> list[Step]:
    return [Step(kind, tuple([qubits[q] for q in own]), coefficient) for kind, own, coefficient in steps]


def inverse(steps: Sequence[Step]) -> list[Step]:
    return [Step(kind, qubits, reduced(-coefficient)) for kind, qubits, coefficient in reversed(steps)]


class Builder:
    """Cancels each added H with an H beside it. Two that the user wrote never cancel each other."""

    def __init__(self, qubits: int) -> None:
        limits.QUBITS.check(qubits)
        self._gates: list[Gate | None] = []
        self._wire_of = list(range(qubits))
        self._hadamards = [Gate((wire,)) for wire in range(qubits)]
        # The H gates at the present end of each wire: their places, and whether the user wrote them.
        self._trailing: dict[int, list[tuple[int, bool]]] = {}
        # Phases on one wire or none wait here, so that those which cancel do not keep two H apart.
        self._pending: Terms = {}

    def add(self, steps: Iterable[Step], qubits: Sequence[int]) -> None:
        wire_of, pending = self._wire_of, self._pending
        for kind, own, coefficient in steps:
            wires = tuple([wire_of[qubits[q]] for q in own])
            if kind is Kind.SWAP:
                wire_of[qubits[own[1]]], wire_of[qubits[own[0]]] = wires
            elif kind is not Kind.PHASE:
                self._add_hadamard(wires[0], kind is Kind.WRITTEN_H)
            elif len(wires) < 2:
                pending[wires] = pending[wires] + coefficient if wires in pending else coefficient
            else:
                self._add_phase(wires, coefficient)
        limits.GATES.check(len(self._gates))

    def finish(self) -> Circuit:
        for wires, coefficient in self._pending.items():
            self._add_pending(wires, coefficient)
        permuted = self._wire_of != sorted(self._wire_of)
        return Circuit(len(self._wire_of), [gate for gate in self._gates if gate], self._wire_of if permuted else None)

    def _add_pending(self, wires: tuple[int, ...], coefficient: Coefficient) -> None:
        if coefficient := reduced(coefficient):
            self._add_phase(wires, coefficient)

    def _add_phase(self, wires: tuple[int, ...], coefficient: Coefficient) -> None:
        self._gates.append(Gate(wires, coefficient))
        for wire in wires:
            self._trailing.pop(wire, None)

    def _add_hadamard(self, wire: int, written: bool) -> None:
        if (wire,) in self._pending:
            self._add_pending((wire,), self._pending.pop((wire,)))
        trailing = self._trailing.setdefault(wire, [])
        if trailing and not (written and trailing[-1][1]):
            self._gates[trailing.pop()[0]] = None
        else:
            trailing.append((len(self._gates), written))
            self._gates.append(self._hadamards[wire])
