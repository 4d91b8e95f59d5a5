"""Time one warm gradient of one simulator. A case is `su2-QUBITS-LAYERS`, `qaoa-QUBITS-LAYERS` or a molecule's file."""

import json
import signal
import sys
import time
from collections.abc import Callable
from importlib.metadata import version
from pathlib import Path
from typing import Any, NamedTuple

import networkx as nx
import numpy as np

_SECONDS_FOR_REPEATS, _MOST_REPEATS = 1, 20

Terms = list[tuple[str, list[int], float]]  # as Qiskit's sparse lists


class Case(NamedTuple):
    qubits: int
    gates: list[tuple[str, Any, int]]  # a name with its qubits, or `evolve` with its terms; and a parameter, or -1
    terms: Terms

    @property
    def point(self) -> np.ndarray:
        return np.random.default_rng(0).uniform(-0.5, 0.5, 1 + max(number for *_, number in self.gates))


def case_of(name: str) -> Case:
    if name.endswith(".json"):
        fields = json.loads(Path(name).read_text())
        gates = [("x", [q], -1) for q in fields["occupied"]]
        gates += [("evolve", sparse(terms), number) for number, terms in enumerate(fields["excitations"])]
        return Case(len(fields["hamiltonian"][0][0]), gates, sparse(fields["hamiltonian"]))
    kind, qubits, layers = name.split("-")[0], *map(int, name.split("-")[1:])
    pairs = list(nx.random_regular_graph(3, qubits, 0).edges if kind == "qaoa" else nx.path_graph(qubits).edges)
    each = {gate: [(gate, [q]) for q in range(qubits)] for gate in ("h", "rx", "ry", "rz")}
    if kind == "qaoa":
        gates, letters = each["h"] + layers * ([("rzz", pair) for pair in pairs] + each["rx"]), ["ZZ"]
    else:
        turns = each["ry"] + each["rz"]
        gates, letters = layers * (turns + [("cx", pair) for pair in pairs]) + turns, ["XX", "YY", "ZZ"]
    numbers = iter(range(len(gates)))
    numbered = [(gate, operands, next(numbers) if gate[0] == "r" else -1) for gate, operands in gates]
    return Case(qubits, numbered, [(own, list(pair), 1.0) for pair in pairs for own in letters])


def sparse(terms: list[tuple[str, float]]) -> Terms:
    return [
        (label[::-1].replace("I", ""), [q for q, own in enumerate(label[::-1]) if own != "I"], weight)
        for label, weight in terms
    ]


def ours(case: Case, threads: int, method: str, form: str) -> tuple[Callable[[], Any], Callable[[], Any]]:
    from qiskit import QuantumCircuit, transpile
    from qiskit.circuit import ParameterVector
    from qiskit.circuit.library import PauliEvolutionGate
    from qiskit.quantum_info import SparsePauliOp

    from circuitwidth.primitives import Estimator

    point, circuit = case.point, QuantumCircuit(case.qubits)
    angles, observable = ParameterVector("t", len(point)), SparsePauliOp.from_sparse_list(case.terms, case.qubits)
    for name, operands, number in case.gates:
        if name == "evolve":
            gate = PauliEvolutionGate(SparsePauliOp.from_sparse_list(operands, case.qubits), angles[number])
            circuit.append(gate, circuit.qubits)
        else:
            getattr(circuit, name)(*[angles[number]][: number + 1], *operands)
    if form == "transpiled":
        circuit = transpile(circuit, basis_gates=["cx", "rz", "sx", "x"], optimization_level=1)
    estimator = Estimator(method=method, threads=threads)
    return (
        lambda: estimator.value_and_gradient(circuit, observable, point)[1],
        lambda: estimator.run([(circuit, observable, point)]).result(),
    )


def lightning(case: Case, form: str) -> tuple[Callable[[], Any]]:
    """Straight on the device, from a tape that is ready. So none of PennyLane's own Python is timed."""
    import pennylane as qml

    names = {"x": qml.X, "h": qml.H, "cx": qml.CNOT, "rx": qml.RX, "ry": qml.RY, "rz": qml.RZ, "rzz": qml.IsingZZ}
    point, gates, uses = case.point, [], []
    for name, operands, number in case.gates:
        if name == "evolve":
            for word, wires, weight in operands:  # whole, its adjoint would go through a matrix
                gates += qml.PauliRot(2 * weight * point[number], word, wires).decomposition()
            uses += [(number, 2 * weight) for *_, weight in operands]
        else:
            gates.append(names[name](*[point[number]][: number + 1], wires=list(operands)))
            uses += [(number, 1)] * (number >= 0)
    words = {qml.pauli.PauliWord(dict(zip(wires, word, strict=True))): weight for word, wires, weight in case.terms}
    total, wires = qml.pauli.PauliSentence(words), range(case.qubits)
    if form == "sparse":
        observable = qml.SparseHamiltonian(total.to_mat(wires, format="csr"), wires)
    else:
        observable = qml.Hamiltonian(list(total.values()), [word.operation(wire_order=[0]) for word in total])
    with_angles = [gate for gate in gates if gate.num_params]
    is_fixed = [gate.name == "RX" and abs(gate.data[0]) == np.pi / 2 for gate in with_angles]
    trainable = [place for place, own in enumerate(is_fixed) if not own]
    tape = qml.tape.QuantumScript(gates, [qml.expval(observable)], trainable_params=trainable)
    device = qml.device("lightning.qubit", wires=case.qubits)
    config = device.setup_execution_config(qml.devices.ExecutionConfig(gradient_method="adjoint"))
    numbers, weights = zip(*uses, strict=True)
    return (lambda: np.bincount(numbers, np.ravel(device.compute_derivatives(tape, config)) * weights),)


def timed(call: Callable[[], Any], time_limit: float) -> tuple[list[float], Any]:
    """A call that takes long is not repeated, since warming up is little of it."""
    runs, result = [], None
    while len(runs) < _MOST_REPEATS and (sum(runs[1:]) < _SECONDS_FOR_REPEATS and sum(runs) < 10):
        signal.setitimer(signal.ITIMER_REAL, time_limit + _SECONDS_FOR_REPEATS)  # it ends the process
        started = time.perf_counter()
        result = call()
        runs.append(time.perf_counter() - started)
    return runs, result


def main(name: str, threads: str, time_limit: str, simulator: str, *settings: str) -> None:
    is_ours = simulator == "circuitwidth"
    calls = ours(case_of(name), int(threads), *settings) if is_ours else lightning(case_of(name), *settings)
    (runs, gradient), *of_values = (timed(call, float(time_limit)) for call in calls)
    fields = {
        "seconds": min(runs),
        "first": runs[0],
        "norm": float(np.linalg.norm(gradient)),
        "parameters": len(gradient),
    }
    print(json.dumps(fields | {"value": min(of_values[0][0]) if is_ours else None, "version": version(simulator)}))


if __name__ == "__main__":
    main(*sys.argv[1:])
