"""Time one simulator on one job, in the simulator's own environment. A peer is handed its light cones for free."""

import json
import signal
import sys
import time
from collections.abc import Callable
from functools import partial
from itertools import count
from typing import Any

import numpy as np
import scipy.linalg  # noqa: F401  (all load BLAS from it, and imports are not timed)
from qiskit import QuantumCircuit
from qiskit.circuit import ParameterVector
from qiskit.quantum_info import SparsePauliOp

from observed import JOBS, Cone, Job, cones, qaoa, ramp

_MOST_PAULIS = 10**7
_LARGEST_TENSOR = 2**26  # entries, or 1 GB; a tree with larger ones is sliced
_PAULIS = {"I": np.eye(2), "X": np.eye(2)[::-1], "Y": np.array([[0, -1j], [1j, 0]]), "Z": np.diag([1, -1])}


def optimizer(name: str) -> Any:
    import cotengra

    if name != "kahypar":
        return name
    return cotengra.ReusableHyperOptimizer(
        methods=["kahypar", "random-greedy"],
        minimize="combo",
        max_time="rate:2e9",  # it plans for as long as its best tree would take to run, and once for each shape
        max_repeats=10_000,
        slicing_reconf_opts={"target_size": _LARGEST_TENSOR},
        parallel=False,
    )


def quimb_circuit(cone: Cone, **options: Any) -> Any:
    import quimb.tensor

    circuit = quimb.tensor.Circuit(len(cone.letters))
    for name, angles, qubits in cone.gates:
        circuit.apply_gate(name.upper(), *angles, *qubits, **(options if angles else {}))
    return circuit


def sandwich(circuit: Any, letters: str) -> Any:
    """`local_expectation` takes a term as one matrix, which a weight of 17 rules out, and is no quicker."""
    ket = circuit.psi
    bra = ket.H
    for q, letter in enumerate(letters):
        if letter != "I":
            ket.gate_(_PAULIS[letter], q, contract=False)
    return bra & ket


def with_quimb(simplify: str, optimize: str, parts: list[Cone]) -> float:
    total, planner = 0, optimizer(optimize)
    for cone in parts:
        network = sandwich(quimb_circuit(cone), cone.letters)
        if simplify != "none":
            network.full_simplify_(simplify, output_inds=())
        total += cone.coefficient * network.contract(all, output_inds=(), optimize=planner).real
    return total


def hand_built(cone: Cone) -> tuple[list[Any], list[tuple[int, ...]]]:
    """Our own network, in which diagonal gates share indices, for quimb's contractor to sum."""
    arrays, indices, fresh = [], [], count()
    final = [next(fresh) for _ in cone.letters]
    bra, ket = (
        final,
        [index if letter in "IZ" else next(fresh) for index, letter in zip(final, cone.letters, strict=True)],
    )
    for q, letter in enumerate(cone.letters):
        if letter != "I":
            arrays.append(np.diag(_PAULIS["Z"]) if letter == "Z" else _PAULIS[letter])
            indices.append((bra[q],) if letter == "Z" else (bra[q], ket[q]))
    first_gate = {q: place for place, (_, _, qubits) in reversed(list(enumerate(cone.gates))) for q in qubits}
    for side, sign in ((list(bra), -1), (ket, 1)):
        for place, (name, angles, qubits) in reversed(list(enumerate(cone.gates))):
            half = sign * angles[0] / 2 if angles else 0
            if name == "rzz":
                arrays.append(np.exp(1j * half * np.array([[-1, 1], [1, -1]])))
                indices.append(tuple(side[q] for q in qubits))
                continue
            (q,) = qubits
            matrix = (
                np.cos(half) * _PAULIS["I"] - 1j * np.sin(half) * _PAULIS["X"]
                if angles
                else np.array([[1, 1], [1, -1]]) / 2**0.5
            )
            is_first = first_gate[q] == place
            arrays.append(matrix[:, 0] if is_first else matrix)
            indices.append((side[q],) if is_first else (side[q], before := next(fresh)))
            side[q] = side[q] if is_first else before
    return arrays, indices


def with_hand_built(optimize: str, parts: list[Cone]) -> float:
    from cotengra import array_contract

    planner = optimizer(optimize)
    return sum(cone.coefficient * array_contract(*hand_built(cone), (), optimize=planner).real for cone in parts)


def qiskit_circuit(cone: Cone) -> tuple[QuantumCircuit, SparsePauliOp]:
    circuit = QuantumCircuit(len(cone.letters))
    for name, angles, qubits in cone.gates:
        getattr(circuit, name)(*angles, *qubits)
    return circuit, SparsePauliOp(cone.letters[::-1], cone.coefficient)


def with_pauli_prop(parts: list[Cone]) -> float:
    from pauli_prop import propagate_through_circuit

    total, room = 0, 10**4
    for circuit, term in map(qiskit_circuit, parts):
        while (found := propagate_through_circuit(term, circuit, room, 0, "h"))[1]:
            room = room * 10 if room < _MOST_PAULIS else sys.exit("gave up: it would have to truncate")
        total += found[0].coeffs[~found[0].paulis.x.any(axis=1)].sum().real
    return total


def with_aer(parts: list[Cone]) -> float:
    from qiskit_aer import AerSimulator

    circuits = []
    for circuit, term in map(qiskit_circuit, parts):
        circuit.save_expectation_value(term, circuit.qubits)
        circuits.append(circuit)
    result = AerSimulator(method="matrix_product_state", max_parallel_experiments=0).run(circuits, shots=1).result()
    return sum(result.data(index)["expectation_value"] for index in range(len(circuits)))


PEERS: dict[str, Callable[..., float]] = {
    "quimb": with_quimb,
    "hand-built": with_hand_built,
    "pauli-prop": with_pauli_prop,
    "aer": with_aer,
}


def once(name: str, settings: list[str], job: Job) -> Callable[[], float]:
    if name != "circuitwidth":
        return partial(PEERS[name], *settings, cones(job))
    import circuitwidth

    return partial(circuitwidth.expectation, *job)


def further_point(name: str, settings: list[str], qubits: int) -> Callable[[], float]:
    """Of a sweep, once the first point has paid for all that can be kept."""
    first, second = ramp(2, 0.7), ramp(2)
    if name == "circuitwidth":
        from circuitwidth.primitives import Estimator

        estimator, job = Estimator(), qaoa(qubits, ParameterVector("angles", 4))
        estimator.run([(*job, first)]).result()
        return lambda: float(estimator.run([(*job, second)]).result()[0].data.evs)
    before, parts = cones(qaoa(qubits, first)), cones(qaoa(qubits, second))
    if settings != ["kept"]:
        PEERS[name](*settings, before)
        return partial(PEERS[name], *settings, parts)
    # Each term keeps its parametrised circuit and its tree.
    circuits = [quimb_circuit(cone, parametrize=True) for cone in before]
    networks = (sandwich(circuit, cone.letters) for circuit, cone in zip(circuits, before, strict=True))
    trees = [network.contraction_tree(output_inds=(), optimize="greedy") for network in networks]

    def point() -> float:
        total = 0
        for circuit, tree, cone in zip(circuits, trees, parts, strict=True):
            circuit.set_params({place: np.array(gate[1]) for place, gate in enumerate(cone.gates) if gate[1]})
            total += (
                cone.coefficient * sandwich(circuit, cone.letters).contract(all, output_inds=(), optimize=tree).real
            )
        return total

    point()
    return point


def main(job: str, time_limit: str, name: str, *settings: str) -> None:
    is_sweep = job.isdigit()
    warm_up = once(name, ["none", "greedy"] if settings == ("kept",) else list(settings), qaoa(8, ramp(2)))
    warm_up()
    call = further_point(name, list(settings), int(job)) if is_sweep else once(name, list(settings), JOBS[job]())
    signal.setitimer(signal.ITIMER_REAL, float(time_limit))  # it ends the process
    times: list[float] = []
    while not times or (is_sweep and sum(times) < 1):  # other jobs run once, since quimb would keep their plans
        started = time.perf_counter()
        value = call()
        times.append(time.perf_counter() - started)
        signal.setitimer(signal.ITIMER_REAL, 0)
    print(json.dumps({"seconds": float(np.median(times)), "value": float(value)}))


if __name__ == "__main__":
    main(*sys.argv[1:])
