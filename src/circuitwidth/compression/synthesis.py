"""Writes an order of rotations as gates, measurements and resets, with Pauli gates under parities of the outcomes.

Each row of the standard form is brought onto one qubit, and is then a rotation or a measurement there. The Clifford
gates that took it there are never undone, and change the other rows. An outcome only flips the signs of later rows.
"""

from copy import copy
from functools import cache

from circuitwidth.compression.entanglers import Lookahead, Window, in_pairs
from circuitwidth.compression.standard_form import StandardForm
from circuitwidth.compression.tableau import GateTableau
from circuitwidth.model.compressed import Output
from circuitwidth.model.conditions import is_set, parity_of
from circuitwidth.model.masks import lowest, members
from circuitwidth.model.program import MEASURE, RESET, Branch, Operation, Standard

_X = 1
_PAULI_NAMES = {_X: "x", 2: "z", 3: "y"}
_is_set = cache(is_set)  # long parities share their tests


class Synthesis:
    """It starts with so many qubits, and takes more only if the order needs them."""

    def __init__(self, form: StandardForm, qubits: int) -> None:
        self._form, self.tableau = form, GateTableau(form.signs)
        self.undone = form.waiting[0] & (1 << len(form.places)) - 1
        self.rotations: list[int] = []  # the input's number for each
        self.width = self._activated = 0
        self._active: list[int] = []
        self._free: list[int] = []  # the one that has been free longest comes first
        self._flipped: list[int] = []  # the rows that each bit flips
        self._steering: list[int] = []  # the bits that may still flip a rotation
        self._allowed = max(1, min(qubits, len(form.activations)))
        for coin in form.coins:
            self._toss(coin)
        if not (form.coins or self.undone):  # a device wants something to measure
            self._record(self._take_qubit(), 0)

    def copy(self, qubits: int) -> "Synthesis":
        """One that goes on by itself, and may have more qubits."""
        other = copy(self)
        vars(other).update({name: list(value) for name, value in vars(self).items() if isinstance(value, list)})
        other.tableau, other._allowed = self.tableau.copy(), max(self._allowed, qubits)
        return other

    @property
    def bits(self) -> int:
        return len(self._flipped)

    def advance(self, lookahead: Lookahead | None) -> None:
        """By a row, or with a lookahead by some of its gates."""
        form, tableau, row = self._form, self.tableau, lowest(self.undone)
        if self._activated < len(form.activations):
            if len(self._active) < self._allowed or row == form.activations[self._activated]:
                return self._activate()
        if lookahead:
            window = Window(tableau, self._active, self.undone, form.waiting[self._activated], lookahead)
            row = window.lightest()
        letters = tableau.letters(row, self._active)
        while len(letters) > 1:
            for entangler in window.entanglers(letters) if lookahead else in_pairs(letters):
                tableau.entangle(*entangler)
            if lookahead:
                return None
            letters = tableau.letters(row, [q for q, _ in letters])
        self.undone ^= 1 << row
        for q, letter in letters:
            if form.rotations >> row & 1:
                self._rotate(row, q, letter)
            else:
                self._measure(q, letter)
        return None

    def outputs(self) -> list[Output]:
        first = len(self._form.places)
        parities: list[list[int]] = [[] for _ in range(self._form.outputs)]
        for bit, rows in enumerate(self._flipped):
            for output in members(rows >> first):
                parities[output].append(bit)
        return [Output(parity, self.tableau.signs >> first + place & 1) for place, parity in enumerate(parities)]

    def _take_qubit(self) -> int:
        if self.width < self._allowed or not self._free:
            self.width += 1
            return self.tableau.add_qubit()
        q = self._free.pop(0)
        self.tableau.operations.append(Operation(RESET, (q,)))
        return q

    def _toss(self, coin: int) -> None:
        q = self._take_qubit()
        self.tableau.make_z(q, _X)
        self._record(q, coin)
        self._free.append(q)

    def _activate(self) -> None:
        form, q = self._form, self._take_qubit()
        row = form.activations[self._activated]
        self.tableau.x[q], self.tableau.z[q] = form.x[self._activated], form.z[self._activated]
        self._active = sorted([*self._active, q])
        self._activated += 1
        self.undone ^= 1 << row
        self._rotate(row, q, _X)

    def _rotate(self, row: int, q: int, letter: int) -> None:
        if steering := [bit for bit in self._steering if self._flipped[bit] >> row & 1]:
            self._correct(steering, q, letter)
        number, radians = self._form.rotation(row, bool(self.tableau.signs >> row & 1))
        self.tableau.operations.append(Operation(Standard(f"r{_PAULI_NAMES[letter]}", (radians,)), (q,)))
        self.rotations.append(number)

    def _correct(self, bits: list[int], q: int, letter: int) -> None:
        """By a Pauli gate that anticommutes with the letter. Of the two, it is the one that leaves fewer flips."""
        flipped, coming = self._flipped, self.undone & self._form.rotations
        choices = [(self.tableau.anticommuting(q, other), other) for other in _PAULI_NAMES if other != letter]
        rows, chosen = min(choices, key=lambda choice: ((flipped[bits[0]] ^ choice[0]) & coming).bit_count())
        for bit in bits:
            flipped[bit] ^= rows
        body = (Operation(Standard(_PAULI_NAMES[chosen]), (q,)),)
        self.tableau.operations.append(Operation(Branch(parity_of(map(_is_set, bits)), body), (q,)))
        self._steering = [bit for bit in self._steering if flipped[bit] & coming]

    def _measure(self, q: int, letter: int) -> None:
        """An outcome that nothing depends on is left to the reset."""
        tableau, form = self.tableau, self._form
        if (tableau.x[q] | tableau.z[q]) & (self.undone & form.rotations | form.output_rows):
            tableau.make_z(q, letter)
            self._record(q, tableau.z[q])
        self._active.remove(q)
        self._free.append(q)

    def _record(self, q: int, flipped: int) -> None:
        self.tableau.operations.append(Operation(MEASURE, (q,), None, (self.bits,)))
        if flipped & self.undone & self._form.rotations:
            self._steering.append(self.bits)
        self._flipped.append(flipped)
