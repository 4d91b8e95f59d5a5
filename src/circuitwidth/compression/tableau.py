"""Pauli operators on physical qubits, stored qubit by qubit, so that a gate conjugates all of them at once."""

from copy import copy

from circuitwidth.model.program import Operation, Standard

_GATES = {name: Standard(name) for name in ("h", "sx", "cx", "cz")}


class GateTableau:
    """A column is an integer with a bit for each row. Each gate that it applies is added to the operations."""

    def __init__(self, signs: int) -> None:
        self.x: list[int] = []
        self.z: list[int] = []
        self.signs = signs
        self.operations: list[Operation] = []
        self.two_qubit_gates = 0

    def copy(self) -> "GateTableau":
        other = copy(self)
        other.x, other.z, other.operations = list(self.x), list(self.z), list(self.operations)
        return other

    def add_qubit(self) -> int:
        self.x.append(0)
        self.z.append(0)
        return len(self.x) - 1

    def letters(self, row: int, qubits: list[int]) -> list[tuple[int, int]]:
        """Each of the qubits that the row acts on, with its letter: 1 for X, 2 for Z and 3 for Y."""
        x, z, bit = self.x, self.z, 1 << row
        return [(q, letter) for q in qubits if (letter := (1 if x[q] & bit else 0) + (2 if z[q] & bit else 0))]

    def anticommuting(self, q: int, letter: int) -> int:
        return (self.z[q] if letter & 1 else 0) ^ (self.x[q] if letter & 2 else 0)

    def make_z(self, q: int, letter: int) -> None:
        """By a single-qubit gate."""
        x, z = self.x[q], self.z[q]
        if letter == 1:
            self.signs ^= x & z
            self.x[q], self.z[q] = z, x
            self.operations.append(Operation(_GATES["h"], (q,)))
        elif letter == 3:
            self.signs ^= z & ~x
            self.x[q] = x ^ z
            self.operations.append(Operation(_GATES["sx"], (q,)))

    def entangle(self, first: int, first_letter: int, second: int, second_letter: int) -> None:
        """The gate that negates the states in which both letters are -1, up to single-qubit gates."""
        if first_letter == 1 and second_letter != 1:
            first, first_letter, second, second_letter = second, second_letter, first, first_letter
        if first_letter != 2:
            self.make_z(first, first_letter)
        if second_letter == 3:
            self.make_z(second, second_letter)
        x, z = self.x, self.z
        if second_letter == 1:
            self.signs ^= x[first] & z[second] & ~(x[second] ^ z[first])
            x[second] ^= x[first]
            z[first] ^= z[second]
        else:
            self.signs ^= x[first] & x[second] & (z[first] ^ z[second])
            z[first] ^= x[second]
            z[second] ^= x[first]
        self.operations.append(Operation(_GATES["cx" if second_letter == 1 else "cz"], (first, second)))
        self.two_qubit_gates += 1
