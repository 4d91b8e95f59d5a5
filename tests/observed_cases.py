"""Circuits and observables for the tests of expectation values."""

import random

import networkx as nx
from qiskit import QuantumCircuit
from qiskit.quantum_info import SparsePauliOp


def qaoa(graph, angles):
    """With random weights. The angles are gamma and beta for one layer after another."""
    rng, circuit = random.Random(0), QuantumCircuit(len(graph))
    weights = {edge: rng.uniform(0.2, 1) for edge in graph.edges}
    circuit.h(circuit.qubits)
    for gamma, beta in zip(angles[::2], angles[1::2], strict=True):
        for edge, weight in weights.items():
            circuit.rzz(weight * gamma, *edge)
        circuit.rx(beta, circuit.qubits)
    return circuit, SparsePauliOp.from_sparse_list([("ZZ", *term) for term in weights.items()], len(graph))


def trotter(graph, steps, kick=0.4, coupling=0.7):
    graph = nx.convert_node_labels_to_integers(graph)
    circuit = QuantumCircuit(len(graph))
    for _ in range(steps):
        circuit.rx(kick, circuit.qubits)
        circuit.rzz(coupling, *zip(*graph.edges, strict=True))
    return circuit, SparsePauliOp.from_sparse_list([("Z", [q], 1) for q in graph], len(graph))


def nearly_clifford(rng, qubits, layers, others):
    circuit, turned = QuantumCircuit(qubits), rng.sample(range(layers), others)
    for layer in range(layers):
        for q in range(qubits):
            getattr(circuit, rng.choice(["h", "s", "sx", "x"]))(q)
        order = rng.sample(range(qubits), qubits - qubits % 2)
        getattr(circuit, rng.choice(["cx", "cz", "iswap"]))(order[::2], order[1::2])
        if layer in turned:
            circuit.rx(rng.uniform(0, 3), rng.randrange(qubits))
    return circuit
