"""The table of standard gates, and their lowering, against Qiskit's matrices."""

import cmath
import math
import random

import numpy as np
import pytest
from qiskit import QuantumCircuit
from qiskit.circuit import ParameterVector
from qiskit.circuit.library import UnitaryGate, get_standard_gate_name_mapping
from qiskit.exceptions import QiskitError
from qiskit.quantum_info import Clifford, Operator, Pauli, random_unitary

from circuitwidth.gates.diagonals import at_angle
from circuitwidth.gates.rotations import entries_of
from circuitwidth.gates.table import GATES
from circuitwidth.model.parameters import value_of
from circuitwidth.model.program import Foreign, Inverse, Standard
from circuitwidth.simulation.lowering.gates import Lowering

LIBRARY = get_standard_gate_name_mapping()


def qiskits(name, angles):
    return Operator(LIBRARY[name].base_class(*angles))


def angles_for(name, seed):
    rng = random.Random(seed)
    choices = [rng.uniform(-7, 7)] * (seed % 2) + [math.pi * rng.randint(-8, 8) / 4 for _ in range(2)]
    return tuple(rng.choice(choices) for _ in range(GATES[name].parameters))


def product_of(gates, qubits, angles=()):
    circuit = QuantumCircuit(qubits)
    for gate in gates:
        if gate.table:
            matrix = np.diag(gate.table if gate.angle is None else at_angle(gate.table, angles[gate.angle]))
        else:
            matrix = np.reshape(gate.matrix or entries_of(gate.rotation), (1 << len(gate.qubits), -1))
        if gate.qubits:
            circuit.unitary(gate.phase * matrix, gate.qubits)
        else:
            circuit.global_phase += cmath.phase(gate.phase * matrix[0, 0])
    return Operator(circuit)


def agree(first, second):
    return np.abs(first.data - second.data).max() < 1e-11


@pytest.mark.parametrize("name", GATES)
def test_a_record_is_true_of_qiskits_gate(name):
    gate, angles = GATES[name], angles_for(name, 1)
    matrix = qiskits(name, angles)
    assert (len(LIBRARY[name].params), LIBRARY[name].num_qubits) == gate[:2]
    for q, axis in enumerate(gate.axes.replace(".", "I")):
        assert agree(matrix.compose(Pauli(axis), [q]), matrix.dot(Pauli(axis), [q]))
    assert not gate.base or LIBRARY[name].base_gate.name == gate.base
    assert not gate.is_own_inverse or agree(matrix.adjoint(), qiskits(name, [-angle for angle in angles]))


@pytest.mark.parametrize("name", GATES)
def test_lowering_keeps_the_phase_and_unbound_angles(name):
    qubits, parameters = GATES[name].qubits, ParameterVector("angles", GATES[name].parameters)
    for seed in range(8 if parameters else 1):
        lowering, angles = Lowering("exact", None), angles_for(name, seed)
        for gate in (Standard(name, angles), Standard(name, tuple(parameters))):
            forwards, backwards = lowering.gates(gate), lowering.gates(Inverse(gate))
            values = [value_of(angle, dict(zip(parameters, angles, strict=True))) for angle in lowering.angles]
            assert agree(product_of(forwards, qubits, values), qiskits(name, angles))
            assert agree(product_of(backwards, qubits, values), qiskits(name, angles).adjoint())


@pytest.mark.parametrize("keeps_matrices", [False, True])
@pytest.mark.parametrize("qubits", [1, 2, 3])
def test_it_keeps_the_phase_of_a_matrix(qubits, keeps_matrices):
    for seed in range(4):
        lowering, matrix = Lowering("exact", None, keeps_matrices), random_unitary(1 << qubits, seed)
        gate = Foreign(UnitaryGate(matrix))
        assert agree(product_of(lowering.gates(gate), qubits), matrix)
        assert agree(product_of(lowering.gates(Inverse(gate)), qubits), matrix.adjoint())


def is_marked_clifford(name, *angles):
    return all(gate.is_clifford for gate in Lowering("exact", None).gates(Standard(name, angles)))


def is_clifford(matrix):
    try:
        return Clifford.from_operator(matrix).to_operator().equiv(matrix, rtol=0, atol=1e-12)
    except QiskitError:
        return False


@pytest.mark.parametrize("name", [name for name, gate in GATES.items() if 0 < gate.qubits <= 2])
def test_it_knows_which_gates_are_exactly_clifford(name):
    for seed in range(12 if GATES[name].parameters else 1):
        angles = angles_for(name, seed)
        marked, true = is_marked_clifford(name, *angles), is_clifford(qiskits(name, angles))
        assert marked == true if len(angles) < 2 else marked <= true  # several angles may cancel


def test_an_angle_that_is_only_near_a_clifford_one_stays_a_rotation():
    assert is_marked_clifford("u", math.pi / 2, 0.0, math.pi) and is_marked_clifford("rzz", 1.5707963267949)
    assert not is_marked_clifford("rz", math.pi / 2 + 1e-11) and not is_marked_clifford("rx", 1e-20)
