"""Write the benchmarks' inputs that have no public source: named and random graphs, and shallow circuits."""

import argparse
from collections.abc import Callable
from itertools import combinations, product
from pathlib import Path

import networkx as nx
import numpy as np
from qiskit import QuantumCircuit
from qiskit.circuit.library import efficient_su2


def projective_plane(order: int) -> nx.Graph:
    """Its incidence graph, for a prime order."""
    vectors = [vector for vector in product(range(order), repeat=3) if next(filter(None, vector), 0) == 1]
    pairs = product(vectors, repeat=2)
    return nx.Graph((("point", a), ("line", b)) for a, b in pairs if np.dot(a, b) % order == 0)


def on_triples(size: int, shared: int) -> nx.Graph:
    pairs = combinations(combinations(range(size), 3), 2)
    return nx.Graph((a, b) for a, b in pairs if len({*a} & {*b}) == shared)


def de_bruijn(size: int) -> nx.Graph:
    edges = ((v, (2 * v + bit) % size) for v in range(size) for bit in (0, 1))
    return nx.Graph((u, v) for u, v in edges if u != v)


def triangular_grid(side: int) -> nx.Graph:
    triangles = (
        [(row, place), (row + 1, place), (row + 1, place + 1)] for row in range(side - 1) for place in range(row + 1)
    )
    return nx.Graph(edge for triangle in triangles for edge in combinations(triangle, 2))


GRAPHS: dict[str, Callable[[], nx.Graph]] = {
    "attachment_150": lambda: nx.barabasi_albert_graph(150, 2, seed=1),
    "cylinder_31x12": lambda: nx.grid_2d_graph(31, 12, periodic=(True, False)),
    "de_bruijn_2_7": lambda: de_bruijn(128),
    "gnp_100_sparse": lambda: nx.gnp_random_graph(100, 0.04, seed=1),
    "grid_5x5x5": lambda: nx.grid_graph((5, 5, 5)),
    "incidence_pg_2_5": lambda: projective_plane(5),
    "johnson_9_3": lambda: on_triples(9, shared=2),
    "king_20x30": lambda: nx.strong_product(nx.path_graph(20), nx.path_graph(30)),
    "kneser_10_3": lambda: on_triples(10, shared=0),
    "mycielski_7": lambda: nx.mycielski_graph(7),
    "torus_12x17": lambda: nx.grid_2d_graph(12, 17, periodic=True),
    "triangular_20": lambda: triangular_grid(20),
}


def trotter(graph: nx.Graph, steps: int) -> QuantumCircuit:
    graph = nx.convert_node_labels_to_integers(graph)
    circuit = QuantumCircuit(len(graph))
    circuit.rx(0.6, circuit.qubits)
    for _ in range(steps):
        for edge in graph.edges:
            circuit.rzz(0.9, *edge)
        circuit.rx(0.6, circuit.qubits)
    return circuit


def qaoa(qubits: int, layers: int) -> QuantumCircuit:
    graph, circuit = nx.random_regular_graph(3, qubits, seed=1), QuantumCircuit(qubits)
    circuit.h(circuit.qubits)
    for layer in range(layers):
        for edge in graph.edges:
            circuit.rzz(0.7 + layer / 10, *edge)
        circuit.rx(0.4, circuit.qubits)
    return circuit


def ansatz(qubits: int) -> QuantumCircuit:
    circuit = efficient_su2(qubits, reps=2)
    return circuit.assign_parameters(6 * np.random.default_rng(1).random(circuit.num_parameters))


def hypercube_iqp(dimension: int) -> QuantumCircuit:
    """The pattern of Bluvstein and others (2024): a block of three qubits on each corner of a hypercube."""
    corners = range(1 << dimension)
    circuit = QuantumCircuit(3 * len(corners))
    circuit.h(circuit.qubits)
    for layer in range(dimension + 1):
        for corner in corners:
            a, b, c = range(3 * corner, 3 * corner + 3)
            circuit.ccz(a, b, c)
            for pair in [(a, b), (b, c), (a, c)][: 3 - layer % 2]:
                circuit.cz(*pair)
        for corner in corners if layer < dimension else ():
            if corner.bit_count() % 2 == 0:
                target = corner ^ 1 << layer
                circuit.cx(range(3 * corner, 3 * corner + 3), range(3 * target, 3 * target + 3))
    circuit.z([0, 1, 3, 4, 5, 6])  # it picks the output whose amplitude is timed
    circuit.h(circuit.qubits)
    return circuit


CIRCUITS: dict[str, Callable[[], QuantumCircuit]] = {
    "workloads/chain100": lambda: trotter(nx.path_graph(100), 3),
    "workloads/grid10": lambda: trotter(nx.grid_2d_graph(10, 10), 2),
    "workloads/qaoa40": lambda: qaoa(40, 1),
    "workloads/qaoa60p2": lambda: qaoa(60, 2),
    "workloads/qaoa80": lambda: qaoa(80, 1),
    "workloads/su2": lambda: ansatz(30),
    "shallow/harvard_quera_48": lambda: hypercube_iqp(4),
}


def as_qasm(circuit: QuantumCircuit) -> str:
    """Qiskit's exporter would define `ccz` by other gates."""
    lines = ["OPENQASM 2.0;", 'include "qelib1.inc";', f"qreg q[{circuit.num_qubits}];"]
    for step in circuit.data:
        angles = "".join(f"({float(angle)!r})" for angle in step.params)
        operands = ",".join(f"q[{circuit.find_bit(qubit).index}]" for qubit in step.qubits)
        lines.append(f"{step.name}{angles} {operands};")
    return "\n".join(lines) + "\n"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="it gets the folders hard, shallow and workloads")
    folder = parser.parse_args().folder
    for name in ("hard", "shallow", "workloads"):
        (folder / name).mkdir(parents=True, exist_ok=True)
    for name, graph in GRAPHS.items():
        nx.write_sparse6(nx.convert_node_labels_to_integers(graph()), folder / "hard" / f"{name}.s6", header=False)
    for name, circuit in CIRCUITS.items():
        (folder / f"{name}.qasm").write_text(as_qasm(circuit()))


if __name__ == "__main__":
    main()
