"""A gate rewritten as steps on its own qubits, and the builder that strings gates into a circuit."""

from collections.abc import Iterable, Sequence
from enum import Enum
from typing import NamedTuple

from circuitwidth import limits
from circuitwidth.model.circuit import Circuit, Gate
from circuitwidth.model.terms import Coefficient, Terms, added, reduced


class Kind(Enum):
    WRITTEN_H = "an H that the user wrote"
    ADDED_H = "an H that rewriting added"
    PHASE = "a phase when all its qubits are 1"
    SWAP = "an exchange of two qubits, which only renames their wires"


_WRITTEN_H, _PHASE, _SWAP = Kind.WRITTEN_H, Kind.PHASE, Kind.SWAP  # looking a member up is slow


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
            wires: tuple[int, ...]
            if len(own) == 1:
                wires = (wire_of[qubits[own[0]]],)
            elif len(own) == 2:
                wires = wire_of[qubits[own[0]]], wire_of[qubits[own[1]]]
            else:
                wires = tuple([wire_of[qubits[q]] for q in own])
            if kind is _PHASE:
                if len(wires) > 1:
                    self._add_phase(wires, coefficient)
                else:
                    pending[wires] = added(pending[wires], coefficient) if wires in pending else coefficient
            elif kind is not _SWAP:
                self._add_hadamard(wires, kind is _WRITTEN_H)
            else:
                wire_of[qubits[own[1]]], wire_of[qubits[own[0]]] = wires
        if len(self._gates) > limits.GATES.most:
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
            if wire in self._trailing:
                del self._trailing[wire]

    def _add_hadamard(self, wires: tuple[int, ...], written: bool) -> None:
        if wires in self._pending:
            self._add_pending(wires, self._pending.pop(wires))
        (wire,) = wires
        trailing = self._trailing.setdefault(wire, [])
        if trailing and not (written and trailing[-1][1]):
            self._gates[trailing.pop()[0]] = None
        else:
            trailing.append((len(self._gates), written))
            self._gates.append(self._hadamards[wire])
