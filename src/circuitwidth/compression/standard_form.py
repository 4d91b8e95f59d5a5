"""An order of rotations with its measurements, in which each activation is a rotation about X of a new qubit."""

from collections.abc import Sequence
from functools import reduce
from itertools import accumulate
from operator import or_, xor

from circuitwidth import _kernel
from circuitwidth.compression.tracing import InputRotations
from circuitwidth.model.masks import lowest, masks_in, members
from circuitwidth.model.program import Angle


class StandardForm:
    """A row is a rotation, a measurement or, at the end, an output. A set of rows is an integer."""

    def __init__(self, circuit: _kernel.PauliCircuit, given: InputRotations) -> None:
        self._circuit, self._unbound, self.outputs = circuit, given.unbound, given.outputs
        self.places, self.activations, columns = circuit.in_standard_form(lambda: False)
        self.signs, *masks = masks_in(columns, len(self.places) + given.outputs)
        qubits = len(self.activations)
        self.x, self.z, coins = masks[: 2 * qubits : 2], masks[1 : 2 * qubits : 2], masks[2 * qubits :]
        self.rotations = sum(1 << row for row, place in enumerate(self.places) if place >= 0)
        supports = list(map(or_, self.x, self.z))
        # For each qubit, the rows that act on it or on a later one.
        self.waiting = [*list(accumulate(reversed(supports), or_))[::-1], 0]
        self.output_rows = (1 << given.outputs) - 1 << len(self.places)
        flipped = [self._before_activations(coin) & (self.rotations | self.output_rows) for coin in coins]
        self.coins = _sparse_basis(flipped)

    def _before_activations(self, coin: int) -> int:
        """On |0>, the opposite angle about X is the same angle and then Z."""
        for row, x in zip(self.activations, self.x, strict=True) if coin & self.rotations else ():
            if coin >> row & 1:
                coin ^= x
        return coin

    def rotation(self, row: int, is_negated: bool) -> tuple[int, Angle]:
        """Its number in the input, and its angle."""
        number, radians, variables, weights = self._circuit.rotation(self.places[row])
        sign, total = -1 if is_negated else 1, dict.fromkeys(variables, 0.0)
        for variable, weight in zip(variables, weights, strict=True):
            total[variable] += sign * weight
        terms = [self._unbound[own] if weight == 1 else weight * self._unbound[own] for own, weight in total.items()]
        terms += [sign * radians] if radians or not terms else []
        return number, sum(terms[1:], terms[0])


def _sparse_basis(coins: Sequence[int]) -> list[int]:
    """Fair coins may be replaced by any basis of their sums. In this one, some rows have one coin each."""
    basis: dict[int, int] = {}
    for coin in coins:
        while coin and (pivot := lowest(coin)) in basis:
            coin ^= basis[pivot]
        if coin:
            basis[pivot] = coin
    later = 0
    for pivot in sorted(basis, reverse=True):
        basis[pivot] = reduce(xor, [basis[other] for other in members(basis[pivot] & later)], basis[pivot])
        later |= 1 << pivot
    return [basis[pivot] for pivot in sorted(basis)]
