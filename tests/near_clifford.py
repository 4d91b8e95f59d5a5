"""Circuits that are mostly Clifford gates."""

import math

from qiskit import QuantumCircuit
from qiskit.circuit.classical import expr

_CLIFFORD = {
    "h": 1,
    "s": 1,
    "sdg": 1,
    "sx": 1,
    "x": 1,
    "y": 1,
    "cx": 2,
    "cy": 2,
    "cz": 2,
    "swap": 2,
    "iswap": 2,
    "ecr": 2,
}
_OTHERS = {"t": 1, "tdg": 1, "ccx": 3, "cs": 2}
_WITH_AN_ANGLE = {"rx": 1, "ry": 1, "rz": 1, "rzz": 2, "rxx": 2, "cp": 2, "cry": 2}


def add_gate(rng, circuit, share_of_others):
    pool = rng.choice([_OTHERS, _WITH_AN_ANGLE]) if rng.random() < share_of_others else _CLIFFORD
    name = rng.choice([name for name in pool if pool[name] <= circuit.num_qubits])
    angles = [rng.choice([rng.uniform(-7, 7), rng.randint(-8, 8) * math.pi / 4])] * (pool is _WITH_AN_ANGLE)
    getattr(circuit, name)(*angles, *rng.sample(range(circuit.num_qubits), pool[name]))


def unitary(rng, qubits, gates, share_of_others=0.3):
    circuit = QuantumCircuit(qubits)
    for _ in range(gates):
        add_gate(rng, circuit, share_of_others)
    return circuit


def with_feedback(rng, qubits, steps, bits=5):
    """With measurements on the way, resets, and mostly Pauli gates under parities. It measures some qubits at the end."""
    circuit, events = QuantumCircuit(qubits, bits), 0
    for _ in range(steps):
        choice, q = rng.random(), rng.randrange(qubits)
        if choice < 0.15 and events < 6:
            events += 1
            circuit.measure(q, rng.randrange(bits)) if choice < 0.11 else circuit.reset(q)
        elif choice < 0.25 and events:
            first, second = rng.sample(circuit.clbits, 2)
            with circuit.if_test(
                rng.choice([(first, 0), (first, 1), expr.bit_xor(first, second), expr.logic_or(first, second)])
            ):
                getattr(circuit, rng.choice("xxyzzhs"))(q)
        else:
            add_gate(rng, circuit, 0.3)
    count = rng.randint(1, min(qubits, bits))
    circuit.measure(rng.sample(range(qubits), count), rng.sample(range(bits), count))
    return circuit


def with_inverse(rng, small, qubits):
    """The small circuit on the first qubits, and then a wide Clifford circuit and its inverse in other gates."""
    from qiskit.quantum_info import Clifford

    wide = unitary(rng, qubits, 20 * qubits, 0)
    return QuantumCircuit(qubits).compose(small).compose(wide).compose(Clifford(wide).adjoint().to_circuit())


def adder(size):
    """Of Cuccaro et al., on all inputs at once. It measures a, a copy of b, and their sum."""
    circuit = QuantumCircuit(3 * size + 1)
    a, copy, b = (range(start * size, (start + 1) * size) for start in range(3))
    circuit.h([*a, *b])
    circuit.cx(b, copy)
    triples = list(zip([3 * size, *a], b, a, strict=False))
    for carry, second, first in triples:
        circuit.cx(first, [second, carry])
        circuit.ccx(carry, second, first)
    for carry, second, first in reversed(triples):
        circuit.ccx(carry, second, first)
        circuit.cx([first, carry], [carry, second])
    return circuit
