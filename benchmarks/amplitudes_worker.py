"""Time one simulator on one OpenQASM file: from a loaded `QuantumCircuit` to <0|C|0>.

It runs in the simulator's own environment, so it imports nothing else from this folder.
"""

import json
import signal
import sys
import time
from functools import partial

from qiskit import QuantumCircuit, qasm2
from qiskit.circuit.library import CCZGate, iSwapGate


def with_circuitwidth(circuit: QuantumCircuit) -> complex:
    import circuitwidth

    return circuitwidth.amplitude(circuit)


def with_aer(method: str, circuit: QuantumCircuit) -> complex:
    from qiskit_aer import AerSimulator

    simulator = AerSimulator(method=method)
    # Decomposing is much quicker than transpiling, so that Aer is not charged for more than it needs.
    runnable = circuit.decompose(sorted(set(circuit.count_ops()) - set(simulator.configuration().basis_gates)))
    runnable.save_amplitudes([0])
    return complex(simulator.run(runnable, shots=1).result().data()["amplitudes"][0])


def with_quimb(optimize: object, circuit: QuantumCircuit) -> complex:
    import quimb.tensor

    network = quimb.tensor.Circuit(circuit.num_qubits)
    for instruction in circuit.data:
        qubits = [circuit.find_bit(bit).index for bit in instruction.qubits]
        network.apply_gate(instruction.name.upper(), *instruction.params, *qubits)
    return complex(network.amplitude("0" * circuit.num_qubits, optimize=optimize))


SIMULATORS = {
    "circuitwidth": with_circuitwidth,
    "matrix_product_state": partial(with_aer, "matrix_product_state"),
    "quimb_greedy": partial(with_quimb, "greedy"),
}


def load(path: str) -> QuantumCircuit:
    extra = [
        qasm2.CustomInstruction(gate().name, 0, gate().num_qubits, gate, builtin=True) for gate in (CCZGate, iSwapGate)
    ]
    return qasm2.load(path, custom_instructions=[*qasm2.LEGACY_CUSTOM_INSTRUCTIONS, *extra])


def main(name: str, path: str, time_limit: str) -> None:
    circuit = load(path)
    small = qasm2.loads('include "qelib1.inc"; qreg q[2]; h q; t q; cz q[0], q[1]; t q; h q;')
    SIMULATORS[name](small)  # loads the modules
    times: list[float] = []
    # quimb compiles code and finds a contraction order on its first run, and reuses both on the next.
    while len(times) < 2 or (len(times) < 40 and sum(times) < 1):
        signal.setitimer(signal.ITIMER_REAL, float(time_limit))  # it ends the process
        started = time.perf_counter()
        value = SIMULATORS[name](circuit)
        times.append(time.perf_counter() - started)
    signal.setitimer(signal.ITIMER_REAL, 0)
    print(json.dumps({"seconds": min(times), "real": value.real, "imag": value.imag}))


if __name__ == "__main__":
    main(*sys.argv[1:])
