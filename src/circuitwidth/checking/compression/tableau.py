"""For X and Z of each qubit, the operator at the start of the circuit that it stands for."""

from collections.abc import Callable, Mapping

Operator = tuple[int, int, int]  # i^phase X^x Z^z, as x, z and phase. A bit of x or z is a wire that starts as |0>

IDENTITY: Operator = (0, 0, 0)


def product(left: Operator, right: Operator, phase: int = 0) -> Operator:
    x, z, own = left
    other_x, other_z, other = right
    return x ^ other_x, z ^ other_z, (phase + own + other + 2 * (z & other_x).bit_count()) & 3


def negative(operator: Operator) -> Operator:
    return operator[0], operator[1], operator[2] ^ 2


def anticommute(left: Operator, right: Operator) -> bool:
    return bool(((left[0] & right[1]) ^ (left[1] & right[0])).bit_count() & 1)


class InverseTableau:
    def __init__(self, qubits: int) -> None:
        self.wires = 0
        self._x, self._z = [IDENTITY] * qubits, [IDENTITY] * qubits
        for q in range(qubits):
            self.reset(q)
        # The commonest Clifford gates, for speed.
        self.gates: dict[str, Callable[..., None]] = {
            "h": self._h,
            "s": self._s,
            "sx": self._sx,
            "cx": self._cx,
            "cz": self._cz,
        }

    def reset(self, q: int) -> None:
        wire = self._new_wire()
        self._x[q], self._z[q] = (wire, 0, 0), (0, wire, 0)

    def measure(self, q: int) -> Operator:
        """By a CX onto a new wire, whose Z it returns."""
        wire = self._new_wire()
        self._x[q] = product(self._x[q], (wire, 0, 0))
        return product(self._z[q], (0, wire, 0))

    def axis(self, letters: Mapping[int, str]) -> Operator:
        axis = IDENTITY
        for q, letter in letters.items():
            own = self._x[q] if letter == "X" else self._z[q] if letter == "Z" else product(self._x[q], self._z[q], 1)
            axis = product(axis, own)
        return axis

    def turn(self, letters: Mapping[int, str], axis: Operator, quarters: int) -> None:
        """About an axis that has these letters on the qubits, and Z on any measured wires."""
        for _ in range(quarters % 4):
            for q, letter in letters.items():
                if letter != "X":
                    self._x[q] = product(axis, self._x[q], 1)
                if letter != "Z":
                    self._z[q] = product(axis, self._z[q], 1)

    def _new_wire(self) -> int:
        self.wires += 1
        return 1 << self.wires - 1

    def _h(self, q: int) -> None:
        self._x[q], self._z[q] = self._z[q], self._x[q]

    def _s(self, q: int) -> None:
        self._x[q] = product(self._z[q], self._x[q], 1)

    def _sx(self, q: int) -> None:
        self._z[q] = product(self._x[q], self._z[q], 1)

    def _cx(self, control: int, target: int) -> None:
        x, z = self._x, self._z
        x[control], z[target] = product(x[control], x[target]), product(z[control], z[target])

    def _cz(self, first: int, second: int) -> None:
        x, z = self._x, self._z
        x[first], x[second] = product(x[first], z[second]), product(x[second], z[first])
