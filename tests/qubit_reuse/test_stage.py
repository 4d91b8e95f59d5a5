"""The transpiler pass and the init stage."""

import pytest
from qiskit import QuantumCircuit, transpile
from qiskit.exceptions import QiskitError
from qiskit.providers.fake_provider import GenericBackendV2
from qiskit.quantum_info import SparseObservable, SparsePauliOp, Statevector
from qiskit.transpiler import PassManager, TranspilerError, generate_preset_pass_manager

from circuitwidth.passes import QubitReuse

from dynamic import alike, distribution

BACKEND = GenericBackendV2(4, noise_info=False, seed=0)


def ladder(size):
    circuit = QuantumCircuit(size)
    for q in reversed(range(1, size)):
        circuit.ry(0.3 * q, q), circuit.cx(q, q - 1)
    return circuit


def fitted(circuit, **options):
    return transpile(circuit, target=BACKEND.target, init_method="circuitwidth", seed_transpiler=0, **options)


@pytest.mark.parametrize("level", range(4))
def test_a_circuit_that_fits_is_transpiled_as_without_the_stage(level):
    circuit = ladder(3)
    circuit.barrier(), circuit.delay(160, 1), circuit.swap(0, 2)
    options = {"optimization_level": level, "initial_layout": dict(zip(circuit.qubits, [3, 0, 2], strict=True))}
    ours, plain = fitted(circuit, **options), transpile(circuit, target=BACKEND.target, seed_transpiler=0, **options)
    assert ours == plain and ours.layout.final_index_layout() == plain.layout.final_index_layout()
    assert {"barrier", "delay"} < ours.count_ops().keys() and not ours.num_clbits


@pytest.mark.parametrize("level", range(4))
def test_a_narrowed_circuit_keeps_its_distribution_and_takes_no_observable(level):
    circuit = ladder(7)
    with pytest.warns(UserWarning, match="no observable"):
        narrow = fitted(circuit, optimization_level=level)
    assert narrow.num_qubits == 4 and distribution(narrow) == alike(Statevector(circuit).probabilities())
    for observable in (SparsePauliOp("IIIIIIZ"), SparseObservable("IIIIIIZ")):
        with pytest.raises((QiskitError, ValueError)):
            observable.apply_layout(narrow.layout)


@pytest.mark.filterwarnings("error::UserWarning")
def test_a_measured_circuit_is_narrowed_by_the_pass_and_by_a_preset_manager():
    circuit = ladder(6)
    circuit.measure_all()
    expected = alike(distribution(circuit))
    manager = generate_preset_pass_manager(1, BACKEND, init_method="circuitwidth", seed_transpiler=0)
    assert distribution(PassManager([QubitReuse()]).run(circuit)) == expected
    assert distribution(manager.run(circuit)) == expected
    assert fitted(circuit, initial_layout=[2, 0, 3, 1]).layout.initial_index_layout() == [2, 0, 3, 1]
    with pytest.raises(TranspilerError, match="share wires"):
        fitted(circuit, initial_layout=dict(zip(circuit.qubits, range(4), strict=False)))
    with pytest.raises(TranspilerError, match="proved too few"):
        QubitReuse(1)(circuit)


def test_where_the_pass_saves_nothing_each_qubit_keeps_its_place():
    circuit = QuantumCircuit(3)
    circuit.x(2), circuit.ccx(2, 1, 0), circuit.measure_all()
    same = QubitReuse()(circuit)
    assert same.qubits == circuit.qubits and [step.qubits for step in same if step.name == "x"] == [
        (circuit.qubits[2],)
    ]
