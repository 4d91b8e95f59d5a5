"""Telling whether an evolution gate is the same as its product formula."""

from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np
from qiskit.circuit import AnnotatedOperation, ControlledGate
from qiskit.circuit.library import PauliEvolutionGate
from qiskit.quantum_info import SparsePauliOp
from qiskit.synthesis import LieTrotter, MatrixExponential, SuzukiTrotter

from circuitwidth.errors import InputError
from circuitwidth.model.bridge.gates import definition_of, is_library_gate

_Pauli = tuple[int, int]  # the masks of the qubits with X or Y, and with Z or Y

# The Pauli operator that each letter is, or projects on an eigenstate of.
_AXES = {**dict.fromkeys("X+-", (1, 0)), **dict.fromkeys("Yrl", (1, 1)), **dict.fromkeys("Z01", (0, 1))}


def holds_inexact_formula(operations: Iterable[Any]) -> bool:
    """Whether these Qiskit operations have an evolution, at any depth, that is not its own synthesis."""
    return not all(is_its_product_formula(own) or _is_synthesised_exactly(own) for own in evolutions_in(operations))


def evolutions_in(operations: Iterable[Any]) -> Iterator[PauliEvolutionGate]:
    waiting, seen = list(operations), {}
    while waiting:
        operation = waiting.pop()
        if id(operation) in seen:
            continue
        seen[id(operation)] = operation  # holding the object keeps its id from being reused
        if isinstance(operation, PauliEvolutionGate):
            yield operation
        else:
            waiting += _operations_in(operation)


def _operations_in(operation: Any) -> list[Any]:
    if isinstance(operation, AnnotatedOperation):
        return [operation.base_op]
    if isinstance(operation, ControlledGate):
        return [operation.base_gate]
    if is_library_gate(operation):  # synthesis would be slow, and gives no evolutions
        return []
    try:
        bodies = getattr(operation, "blocks", None) or [definition_of(operation)]
    except InputError:  # whoever needs the definition will say what is wrong
        return []
    return [step.operation for body in bodies if body is not None for step in body.data if not step.is_standard_gate()]


def _is_synthesised_exactly(gate: PauliEvolutionGate) -> bool:
    return type(gate.synthesis) is MatrixExponential or bool(gate.time == 0)


def is_its_product_formula(gate: PauliEvolutionGate) -> bool:
    return has_product_formula(gate) and terms_commute(gate)


def has_product_formula(gate: PauliEvolutionGate) -> bool:
    return type(gate.synthesis) in (LieTrotter, SuzukiTrotter)


def operators_of(gate: PauliEvolutionGate) -> list[Any]:
    """Their sum is its Hamiltonian."""
    return gate.operator if isinstance(gate.operator, list) else [gate.operator]


def hamiltonian_of(gate: PauliEvolutionGate) -> SparsePauliOp:
    parts = operators_of(gate)
    return SparsePauliOp.sum(
        [part if isinstance(part, SparsePauliOp) else SparsePauliOp.from_sparse_observable(part) for part in parts]
    )


def terms_commute(gate: PauliEvolutionGate) -> bool:
    """They do if a basis of their span over GF(2) does, which has at most one element for each qubit."""
    basis: dict[int, _Pauli] = {}  # by the highest bit of both masks side by side
    for operator in operators_of(gate):
        for x, z in _paulis_in(operator):
            while (highest := (x << gate.num_qubits | z).bit_length()) in basis:
                x, z = x ^ basis[highest][0], z ^ basis[highest][1]
            if not highest:
                continue
            if any((x & other_z ^ z & other_x).bit_count() & 1 for other_x, other_z in basis.values()):
                return False
            basis[highest] = x, z
    return True


def _paulis_in(operator: Any) -> Iterator[_Pauli]:
    """A term with projectors is a sum of exponentially many products, which have the same span as these."""
    if isinstance(operator, SparsePauliOp):
        xs, zs = (np.packbits(bits, axis=1, bitorder="little") for bits in (operator.paulis.x, operator.paulis.z))
        for x, z in zip(xs, zs, strict=True):
            yield int.from_bytes(x.tobytes(), "little"), int.from_bytes(z.tobytes(), "little")
        return
    for letters, qubits, _ in operator.to_sparse_list():
        x = z = 0
        for letter, q in zip(letters, qubits, strict=True):
            has_x, has_z = _AXES[letter]
            if letter in "XYZ":
                x, z = x | has_x << q, z | has_z << q
            else:
                yield has_x << q, has_z << q
        yield x, z
