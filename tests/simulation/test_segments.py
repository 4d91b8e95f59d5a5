"""However a circuit is spelled, it has the segments of the original, and so its light cones."""

import random

import networkx as nx
import pytest
from qiskit import QuantumCircuit, transpile
from qiskit.circuit import ParameterVector
from qiskit.circuit.library import PauliEvolutionGate
from qiskit.quantum_info import SparsePauliOp
from qiskit.transpiler import CouplingMap

from circuitwidth.errors import ignore_note
from circuitwidth.model.bridge.reading import from_qiskit
from circuitwidth.simulation.lowering.unitary import unitary_graph

from observed_cases import qaoa
from spellings import BASES


def size(circuit):
    """Its segments with gates, and its gates on several of them."""
    graph = unitary_graph(from_qiskit(circuit, ignore_note))
    return len(graph.nodes) - 1 - len(graph.last), sum(len(gate.operands) > 1 for gate in graph.gates)


def respelled(circuit, basis, level, **options):
    return transpile(circuit, basis_gates=BASES[basis][0], optimization_level=level, seed_transpiler=0, **options)


@pytest.mark.parametrize("angles", [[0.3, 0.4, 0.5, 0.2], ParameterVector("angles", 4)], ids=["bound", "unbound"])
@pytest.mark.parametrize("basis", ["cx", "native", "ecr", "u"])
def test_qaoa_is_the_same_transpiled_and_routed(basis, angles):
    circuit, _ = qaoa(nx.petersen_graph(), angles)
    assert size(circuit) == (20 if isinstance(angles, list) else 40, 30)
    for level in range(4):
        assert size(respelled(circuit, basis, level)) == size(circuit)
        assert size(respelled(circuit, basis, level, coupling_map=CouplingMap.from_grid(3, 4))) == size(circuit)


@pytest.mark.parametrize("basis", ["cx", "native"])
def test_ladders_and_toffolis_lie_on_one_segment_of_each_qubit(basis):
    rng, circuit = random.Random(0), QuantumCircuit(8)
    circuit.h(range(8))
    for _ in range(6):
        circuit.ccz(*rng.sample(range(8), 3))
        circuit.append(PauliEvolutionGate(SparsePauliOp("ZZZZ"), rng.random()), rng.sample(range(8), 4))
    assert size(circuit)[0] == size(respelled(circuit, basis, 0))[0] == size(respelled(circuit, basis, 1))[0] == 8


def test_a_circuit_and_its_inverse_cancel():
    circuit, _ = qaoa(nx.petersen_graph(), [0.3, 0.4, 0.5, 0.2])
    assert size(circuit.compose(respelled(circuit, "native", 1).inverse())) == (0, 0)


def test_arithmetic_on_basis_states_leaves_no_gate():
    rng, circuit = random.Random(0), QuantumCircuit(20)
    circuit.x(range(10))
    for _ in range(100):
        target, *controls = rng.sample(range(20), rng.choice([2, 3, 9]))
        circuit.mcx(controls, target)
    assert size(circuit) == (0, 0)
