"""What a gate does, as small matrices in a row. Bit i of a matrix's index is its target i."""

import cmath
import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from circuitwidth import limits
from circuitwidth.gates.table import BASES, SIGNATURES
from circuitwidth.model.opening import is_opaque
from circuitwidth.model.program import (
    BARRIER,
    AnyGate,
    Controlled,
    Defined,
    Foreign,
    Inverse,
    Power,
    Reversible,
    Standard,
    qubits_of,
)

Matrix = Any

_LARGEST_EXPONENT = 100_000  # a power multiplies the rounding errors
_NEAR_THE_CUT = 1e-12  # an eigenvalue this close to -1 has the phase pi


class NoMatrix(Exception):
    """The gate is opaque, is no gate, or is too large to work out."""


class Piece(NamedTuple):
    matrix: Matrix
    targets: tuple[int, ...]
    controls: tuple[tuple[int, int], ...] = ()  # each qubit with the value that it must have


def _u(theta: float, phi: float, lam: float, phase: float = 0.0) -> Matrix:
    cosine, sine = math.cos(theta / 2), math.sin(theta / 2)
    turns = [[0, lam], [phi, phi + lam]]
    return np.array([[cosine, -sine], [sine, cosine]]) * np.exp(1j * (np.array(turns) + phase))


def _rotation(pauli: Matrix) -> Callable[[float], Matrix]:
    identity = np.eye(len(pauli))
    return lambda angle: math.cos(angle / 2) * identity - 1j * math.sin(angle / 2) * pauli


def _phase(angle: float) -> Matrix:
    return np.array([[1, 0], [0, cmath.exp(1j * angle)]])


X, Y, Z = np.array([[0, 1], [1, 0]]), np.array([[0, -1j], [1j, 0]]), np.diag([1, -1])
_FIXED = {"id": np.eye(2), "x": X, "y": Y, "z": Z, "h": (X + Z) / math.sqrt(2), "swap": np.eye(4)[[0, 2, 1, 3]]}
_FIXED |= {name: _phase(math.pi / part) for name, part in {"s": 2, "sdg": -2, "t": 4, "tdg": -4}.items()}
_FIXED["sx"] = _FIXED["h"] @ _FIXED["s"] @ _FIXED["h"]
_TURNING: dict[str, Callable[..., Matrix]] = {
    "global_phase": lambda angle: np.array([[cmath.exp(1j * angle)]]),
    "p": _phase,
    "u1": _phase,
    "u": _u,
    "u3": _u,
    "rx": _rotation(X),
    "ry": _rotation(Y),
    "rz": _rotation(Z),
    "rzz": _rotation(np.kron(Z, Z)),
}


def _standard(name: str, angles: Sequence[float]) -> Matrix:
    """The commonest gates are here, so that they do not wait for Qiskit to load."""
    if name in _FIXED:
        return _FIXED[name]
    if name in _TURNING:
        return _TURNING[name](*angles)
    if name not in SIGNATURES:
        raise NoMatrix
    from circuitwidth.model.bridge.gates import standard_gate

    return standard_gate(name, angles).to_matrix()


def pieces_of(gate: AnyGate, qubits: Sequence[int]) -> Iterator[Piece]:
    """The gate is opened, and its parameters are bound."""
    if isinstance(gate, Reversible) or (isinstance(gate, Standard) and gate.name in BASES):
        name = gate.name if isinstance(gate, Reversible) else BASES[gate.name]
        controls = len(qubits) - SIGNATURES[name][1]
        matrix = _standard(name, getattr(gate, "parameters", ()))
        yield Piece(matrix, tuple(qubits[controls:]), tuple([(q, 1) for q in qubits[:controls]]))
    elif isinstance(gate, Standard):
        yield Piece(_standard(gate.name, gate.parameters), tuple(qubits))
    elif isinstance(gate, Defined):
        if gate.phase:
            yield Piece(_standard("global_phase", [gate.phase]), ())
        for part, operands in gate.body:
            if part != BARRIER:
                yield from pieces_of(part, [qubits[q] for q in operands])
    elif isinstance(gate, Controlled):
        added = tuple((q, gate.state >> index & 1) for index, q in enumerate(qubits[: gate.controls]))
        for piece in pieces_of(gate.base, qubits[gate.controls :]):
            yield piece._replace(controls=added + piece.controls)
    elif isinstance(gate, Inverse):
        for piece in reversed(list(pieces_of(gate.base, qubits))):
            yield piece._replace(matrix=piece.matrix.conj().T)
    elif isinstance(gate, Power):
        yield from _of_power(gate, qubits)
    else:
        yield Piece(_of_foreign(gate), tuple(qubits))


def _of_foreign(gate: Foreign) -> Matrix:
    from qiskit.exceptions import QiskitError
    from qiskit.quantum_info import Operator

    if is_opaque(gate):
        raise NoMatrix
    try:
        return Operator(gate.operation).data
    except (QiskitError, TypeError):
        raise NoMatrix from None


def _of_power(gate: Power, qubits: Sequence[int]) -> Iterator[Piece]:
    exponent, is_whole = gate.exponent, gate.exponent == int(gate.exponent)
    is_small = len(qubits) <= limits.MATRIX_QUBITS.most
    if abs(exponent) > _LARGEST_EXPONENT or not (is_small or is_whole):
        raise NoMatrix
    if not is_small:
        for _ in range(abs(int(exponent))):
            yield from pieces_of(gate.base if exponent > 0 else Inverse(gate.base), qubits)
    elif is_whole:
        yield Piece(np.linalg.matrix_power(matrix_of(gate.base), int(exponent)), tuple(qubits))
    else:
        from scipy.linalg import schur

        triangle, vectors = schur(matrix_of(gate.base), output="complex")
        phases = np.angle(np.diag(triangle))
        phases[phases < _NEAR_THE_CUT - math.pi] = math.pi
        yield Piece(vectors * np.exp(1j * exponent * phases) @ vectors.conj().T, tuple(qubits))


def matrix_of(gate: AnyGate) -> Matrix:
    size = qubits_of(gate)
    return applied(pieces_of(gate, range(size)), np.eye(1 << size)).T


def applied(pieces: Iterable[Piece], states: Matrix) -> Matrix:
    """What the pieces make of each row."""
    size = states.shape[1].bit_length() - 1
    tensor = states.astype(complex).reshape(-1, *[2] * size)  # qubit q has the axis size - q
    for matrix, targets, controls in pieces:
        inner = [size - q for q in reversed(targets)]
        outer = [size - q for q, _ in controls]
        rest = [axis for axis in range(size + 1) if axis not in inner and axis not in outer]
        view = tensor.transpose(*outer, *rest, *inner)[tuple([value for _, value in controls])]
        view[...] = (view.reshape(-1, len(matrix)) @ matrix.T).reshape(view.shape)
    return tensor.reshape(states.shape)


def random_state(size: int) -> Matrix:
    """As one row. All its entries have the size 1, so that an error shows wherever it is."""
    return np.exp(2j * np.pi * np.random.default_rng(0).random((1, 1 << size)))
