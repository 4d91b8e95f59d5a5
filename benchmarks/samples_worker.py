"""Time one simulator on one circuit, in the simulator's own environment. The seconds are for all the shots."""

import json
import os
import signal
import sys
import time
from collections.abc import Callable, Iterator
from typing import Any

import scipy.linalg  # noqa: F401  (all load BLAS from it, and imports are not timed)
from qiskit import QuantumCircuit, qpy
from qiskit.quantum_info import Operator

SHOTS = 1000
_CORES = os.cpu_count() or 1

Progress = Iterator[int]  # the shots done so far
Simulator = Callable[..., Progress]


def ours(circuit: QuantumCircuit, job: str) -> Progress:
    import circuitwidth

    circuitwidth.sample(circuit, SHOTS, method="statevector") if job == "sample" else circuitwidth.amplitude(circuit)
    yield SHOTS


def quimb(circuit: QuantumCircuit, sampler: str, group_size: str) -> Progress:
    import quimb.tensor

    network = quimb.tensor.Circuit(circuit.num_qubits)
    for step in circuit.data:
        network.apply_gate(step.name.upper(), *step.params, *(circuit.find_bit(q).index for q in step.qubits))
    for done, _ in enumerate(getattr(network, sampler)(SHOTS, group_size=int(group_size)), 1):
        yield done


def aer(circuit: QuantumCircuit, job: str, method: str, fused: str = "5") -> Progress:
    """A dynamic circuit is run afresh for each shot, so its shots can come in batches."""
    from qiskit_aer import AerSimulator

    simulator, circuit = AerSimulator(method=method, fusion_max_qubit=int(fused)), circuit.copy()
    if job == "amplitude":
        circuit.save_amplitudes([0])
    elif not circuit.num_clbits:
        circuit.measure_all()
    batch = 20 if job == "dynamic" else SHOTS
    for done in range(batch, SHOTS + 1, batch):
        assert simulator.run(circuit, shots=1 if job == "amplitude" else batch).result().success
        yield done


def qsim(circuit: QuantumCircuit, job: str, fused: str) -> Iterator[int]:
    import cirq
    from qsimcirq import QSimOptions, QSimSimulator

    qubits = cirq.LineQubit.range(circuit.num_qubits)
    gates = [
        cirq.MatrixGate(Operator(step.operation).data).on(
            *(qubits[circuit.find_bit(q).index] for q in step.qubits[::-1])
        )
        for step in circuit.data
    ]
    converted, simulator = cirq.Circuit(gates), QSimSimulator(QSimOptions(int(fused), _CORES))
    yield 0  # converting is not timed
    if job == "sample":
        simulator.run(converted + cirq.measure(*qubits), repetitions=SHOTS)
    else:
        simulator.compute_amplitudes(converted, [0])
    yield SHOTS


SIMULATORS: dict[str, Simulator] = {"circuitwidth": ours, "quimb": quimb, "aer": aer, "qsim": qsim}


def seconds_for_all(progress: Progress, seconds: float) -> float:
    """From its first shots on it has so many seconds, and the rest go at the pace of the later half of those."""
    marks: list[tuple[float, int]] = []
    started = time.perf_counter()
    for done in progress:
        if not done:
            started = time.perf_counter()
            continue
        marks.append((time.perf_counter() - started, done))
        if len(marks) > 1 and marks[-1][0] > marks[0][0] + seconds:
            break
    (middle, half), (last, done) = marks[(len(marks) - 1) // 2], marks[-1]
    return last if done == SHOTS else last + (SHOTS - done) * (last - middle) / (done - half)


def warm_up(simulator: Simulator, settings: tuple[str, ...]) -> None:
    """Loads and compiles."""
    circuit = QuantumCircuit(4)
    circuit.h(range(4))
    circuit.rzz(0.3, [0, 1, 2], [1, 2, 3])
    circuit.rx(0.2, range(4))
    list(simulator(circuit, *settings))


def main(path: str, seconds: str, time_limit: str, name: str, *settings: Any) -> None:
    with open(path, "rb") as stream:
        (circuit,) = qpy.load(stream)
    warm_up(SIMULATORS[name], settings)
    signal.setitimer(signal.ITIMER_REAL, float(time_limit))  # it ends the process
    print(json.dumps({"seconds": seconds_for_all(SIMULATORS[name](circuit, *settings), float(seconds))}))


if __name__ == "__main__":
    main(*sys.argv[1:])
