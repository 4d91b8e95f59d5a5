"""Time one amplitude of a deep circuit once, planning included: from a loaded `QuantumCircuit` to <0|C|0>.

It runs in the simulator's own environment, so it imports only `amplitudes_worker` from this folder.
"""

import json
import os
import signal
import sys
import threading
import time
from functools import partial

import scipy.linalg  # noqa: F401  (the peer loads BLAS from it, and imports are not timed)
from qiskit import QuantumCircuit

from amplitudes_worker import load, with_circuitwidth, with_quimb


def with_cotengra(setting: str, circuit: QuantumCircuit) -> complex:
    import cotengra

    def refined(inputs, output, sizes, *_):
        tree = cotengra.RandomGreedyOptimizer(max_repeats=256, parallel="threads").search(inputs, output, sizes)
        if tree.contraction_cost() > 2**28:
            tree.subtree_reconfigure_(minimize="combo")
        return tree.get_path()

    class Refined(cotengra.oe.PathOptimizer):
        __call__ = staticmethod(refined)

    if setting == "greedy":
        return with_quimb(Refined(), circuit)
    # It plans for as long as its best tree would take to run.
    options = {"minimize": "combo", "max_time": "rate:2e9", "max_repeats": 10_000, "reconf_opts": {}, "parallel": True}
    return with_quimb(cotengra.HyperOptimizer(methods=["kahypar", "random-greedy"], **options), circuit)


SIMULATORS = {
    "circuitwidth": with_circuitwidth,
    "greedy": partial(with_cotengra, "greedy"),
    "kahypar": partial(with_cotengra, "kahypar"),
}


def blas_kernels() -> list[str]:
    from threadpoolctl import threadpool_info

    return sorted({pool["architecture"] for pool in threadpool_info() if pool["user_api"] == "blas"})


def main(name: str, path: str, time_limit: str) -> None:
    os.setpgrp()
    circuit = load(path)
    shallow = QuantumCircuit.from_instructions(circuit.data[: len(circuit.data) // 2], qubits=circuit.qubits)
    SIMULATORS[name](shallow)  # loads the modules, and compiles quimb's code
    # Ending the whole group ends cotengra's pool of processes too.
    timer = threading.Timer(float(time_limit), os.killpg, [0, signal.SIGKILL])
    timer.start()
    started = time.perf_counter()
    value = SIMULATORS[name](circuit)
    seconds = time.perf_counter() - started
    timer.cancel()
    kernels = [] if name == "circuitwidth" else blas_kernels()
    print(json.dumps({"seconds": seconds, "real": value.real, "imag": value.imag, "blas": kernels}))


if __name__ == "__main__":
    main(*sys.argv[1:])
