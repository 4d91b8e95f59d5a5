"""The circuits and observables of the benchmark of expectation values, and the light cones that the peers are given."""

import math
import random
from collections.abc import Callable, Sequence
from functools import partial
from itertools import pairwise
from typing import Any, NamedTuple

import networkx as nx
from qiskit import QuantumCircuit
from qiskit.quantum_info import Pauli, SparsePauliOp

Job = tuple[QuantumCircuit, SparsePauliOp]

_KICK = 0.6
_X_OF_WEIGHT_17 = 37, 41, 52, 56, 57, 58, 62, 79
_REST_OF_WEIGHT_17 = 38, 40, 42, 63, 72, 80, 90, 91


def eagle() -> list[tuple[int, int]]:
    """The couplers of IBM's 127 qubits: seven rows, and four bridges between each two."""
    rows, bridges, taken = [], [], iter(range(127))
    for row in range(7):
        rows.append({column: next(taken) for column in range(row == 6, 15 - (row == 0))})
        bridges.append({column: next(taken) for column in range(2 * (row % 2), 15, 4) if row < 6})
    along = [pair for row in rows for pair in pairwise(row.values())]
    return along + [
        (q, rows[row + step][column]) for row in range(6) for column, q in bridges[row].items() for step in (0, 1)
    ]


def trotter(edges: Sequence[tuple[int, int]], kick: float, coupling: float, steps: int) -> QuantumCircuit:
    circuit = QuantumCircuit(1 + max(map(max, edges)))
    for _ in range(steps):
        circuit.rx(kick, circuit.qubits)
        for edge in edges:
            circuit.rzz(coupling, *edge)
    return circuit


def mean_of(label: str, places: Sequence[Sequence[int]], qubits: int) -> SparsePauliOp:
    return SparsePauliOp.from_sparse_list([(label, place, 1 / len(places)) for place in places], qubits)


def kicked_ising(steps: int, label: str, *places: Sequence[int], has_last_kick: bool = False) -> Job:
    """The experiment of Kim and others, Nature, 2023."""
    circuit = trotter(eagle(), _KICK, -math.pi / 2, steps)
    if has_last_kick:
        circuit.rx(_KICK, circuit.qubits)
    return circuit, mean_of(label, places, circuit.num_qubits)


def grid(steps: int, label: str) -> Job:
    """The mean of Z over the qubits, or of ZZ over the edges, of 10 x 10."""
    graph = nx.convert_node_labels_to_integers(nx.grid_2d_graph(10, 10))
    places = list(graph.edges) if label == "ZZ" else [[q] for q in graph]
    return trotter(list(graph.edges), 0.4, 0.3, steps), mean_of(label, places, len(graph))


def qaoa(qubits: int, angles: Sequence[Any]) -> Job:
    """On a random cubic graph with random weights. The angles are gamma and beta for one layer after another."""
    graph, chance = nx.random_regular_graph(3, qubits, seed=0), random.Random(0)
    weights = {edge: chance.uniform(0.1, 1) for edge in graph.edges}
    circuit = QuantumCircuit(qubits)
    circuit.h(circuit.qubits)
    for gamma, beta in zip(angles[::2], angles[1::2], strict=True):
        for edge, weight in weights.items():
            circuit.rzz(2 * weight * gamma, *edge)
        circuit.rx(2 * beta, circuit.qubits)
    return circuit, SparsePauliOp.from_sparse_list([("ZZ", edge, weight) for edge, weight in weights.items()], qubits)


def ramp(layers: int, scale: float = 1) -> list[float]:
    return [scale * angle for layer in range(layers) for angle in (0.3 + 0.1 * layer, -0.5 + 0.1 * layer)]


JOBS: dict[str, Callable[[], Job]] = {
    "Ising, magnetisation": partial(kicked_ising, 5, "Z", *([q] for q in range(127))),
    "Ising, weight 10": partial(kicked_ising, 5, "XXXYYZZZZZ", [13, 29, 31, 9, 30, 8, 12, 17, 28, 32]),
    "Ising, weight 17": partial(kicked_ising, 5, "X" * 8 + "Y" + "Z" * 8, [*_X_OF_WEIGHT_17, 75, *_REST_OF_WEIGHT_17]),
    "Ising, weight 17 after a last kick": partial(
        kicked_ising, 5, "X" * 8 + "Z" + "Y" * 8, [*_X_OF_WEIGHT_17, 75, *_REST_OF_WEIGHT_17], has_last_kick=True
    ),
    "Ising, Z62 after 8 steps": partial(kicked_ising, 8, "Z", [62]),
    "Ising, Z62 after 9 steps": partial(kicked_ising, 9, "Z", [62]),
    **{f"QAOA, {layers} layers": partial(qaoa, 200, ramp(layers)) for layers in (2, 3, 4)},
    "Grid, ZZ after 4 steps": partial(grid, 4, "ZZ"),
    "Grid, Z after 5 steps": partial(grid, 5, "Z"),
}


class Cone(NamedTuple):
    """A term's value is the coefficient times that of the letters after the gates, on the cone's own qubits."""

    coefficient: float
    letters: str  # qubit 0 is first
    gates: list[tuple[str, tuple[float, ...], tuple[int, ...]]]


def cones(job: Job) -> list[Cone]:
    circuit, observable = job
    place = {qubit: index for index, qubit in enumerate(circuit.qubits)}
    gates = [(step.name, tuple(step.params), tuple(map(place.get, step.qubits))) for step in circuit.data]
    return [
        _cone(gates, dict(zip(qubits, label, strict=True)), weight.real)
        for label, qubits, weight in observable.to_sparse_list()
    ]


def _cone(gates: list[Any], letters: dict[int, str], coefficient: float) -> Cone:
    """For circuits of h, rx and rzz. It leaves out what commutes, and pushes a Clifford rzz through the letters."""
    kept, tied, turned = [], set(), set()  # qubits with a kept gate, and with a kept one that is not diagonal
    for name, angles, qubits in reversed(gates):
        here = [letters.get(q, "I") for q in qubits]
        if name != "rzz":
            if qubits[0] in tied or here[0] not in ("IX" if name == "rx" else "I"):
                kept.append((name, angles, qubits))
                tied.update(qubits)
                turned.update(qubits)
        elif not turned.isdisjoint(qubits) or (
            sum(letter in "XY" for letter in here) == 1 and angles[0] != -math.pi / 2
        ):
            kept.append((name, angles, qubits))
            tied.update(qubits)
        elif sum(letter in "XY" for letter in here) == 1:
            label = (1j * Pauli("".join(here)).dot(Pauli("ZZ"))).to_label()
            coefficient *= -1 if label[0] == "-" else 1
            letters |= dict(zip(qubits, label[-2:], strict=True))
    number = {q: index for index, q in enumerate(sorted({*tied, *(q for q in letters if letters[q] != "I")}))}
    numbered = [(name, angles, tuple(map(number.get, qubits))) for name, angles, qubits in reversed(kept)]
    return Cone(coefficient, "".join(letters.get(q, "I") for q in number), numbered)
