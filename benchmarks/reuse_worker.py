"""Reuse the qubits of one circuit, from a loaded `QuantumCircuit` to another.

It runs in the tool's own environment, so it imports only `amplitudes_worker` from this folder.
"""

import json
import sys
import time

from amplitudes_worker import load


def main(tool: str, path: str, time_limit: str) -> None:
    circuit = load(path)
    if "measure" not in circuit.count_ops():
        circuit.measure_all()
    circuit.data = [step for step in circuit.data if step.operation.name != "barrier"]
    fields = {"input_qubits": circuit.num_qubits, "input_depth": circuit.depth()}
    if tool == "plugin":
        from qiskit_qubit_reuse.qubit_reuse import QubitReuse

        sys.setrecursionlimit(100_000)
        started = time.perf_counter()
        narrow = QubitReuse(None)(circuit)  # its default tries both directions of time
    else:
        from circuitwidth import reuse

        started = time.perf_counter()
        result = reuse(circuit, time_limit=float(time_limit), commute=tool != "in order", feed_forward=tool == "early")
        narrow, fields["lower_bound"] = result.circuit, result.lower_bound
    seconds = time.perf_counter() - started
    print(json.dumps({**fields, "qubits": narrow.num_qubits, "depth": narrow.depth(), "seconds": seconds}))


if __name__ == "__main__":
    main(*sys.argv[1:])
