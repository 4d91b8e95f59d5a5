"""Time one amplitude of a deep circuit once, planning included: from a loaded `QuantumCircuit` to <0|C|0>.

It runs in the simulator's own environment, so it imports only `amplitudes_worker` from this folder.
"""

import json
import signal
import sys
import time
from functools import partial

import scipy.linalg  # noqa: F401  (the peer loads BLAS from it, and imports are not timed)
from qiskit import QuantumCircuit

from amplitudes_worker import load, with_circuitwidth, with_quimb

_LARGEST_TENSOR = 2**26  # entries, or 1 GB; a tree with larger ones is sliced


def with_cotengra(setting: str, circuit: QuantumCircuit) -> complex:
    import cotengra

    class Refined:
        def search(self, inputs, output, sizes):
            tree = cotengra.RandomGreedyOptimizer(max_repeats=256, parallel="threads").search(inputs, output, sizes)
            if tree.contraction_cost() > 2**28:
                tree.subtree_reconfigure_(minimize="combo")
            if tree.max_size() > _LARGEST_TENSOR:
                tree.slice_and_reconfigure_(_LARGEST_TENSOR, minimize="combo")
            return tree

    if setting == "greedy":
        return with_quimb(Refined(), circuit)
    optimizer = cotengra.HyperOptimizer(
        methods=["kahypar", "random-greedy"],
        minimize="combo",
        max_time="rate:2e9",  # it plans for as long as its best tree would take to run
        max_repeats=10_000,
        slicing_reconf_opts={"target_size": _LARGEST_TENSOR},
        parallel=True,
    )
    return with_quimb(optimizer, circuit)


SIMULATORS = {
    "circuitwidth": with_circuitwidth,
    "greedy": partial(with_cotengra, "greedy"),
    "kahypar": partial(with_cotengra, "kahypar"),
}


def blas_kernels() -> list[str]:
    from threadpoolctl import threadpool_info

    return sorted({pool["architecture"] for pool in threadpool_info() if pool["user_api"] == "blas"})


def main(name: str, path: str, time_limit: str) -> None:
    circuit = load(path)
    shallow = QuantumCircuit.from_instructions(circuit.data[: len(circuit.data) // 2], qubits=circuit.qubits)
    SIMULATORS[name](shallow)  # loads the modules, and compiles quimb's code
    signal.setitimer(signal.ITIMER_REAL, float(time_limit))  # it ends the process
    started = time.perf_counter()
    value = SIMULATORS[name](circuit)
    seconds = time.perf_counter() - started
    signal.setitimer(signal.ITIMER_REAL, 0)
    kernels = [] if name == "circuitwidth" else blas_kernels()
    print(json.dumps({"seconds": seconds, "real": value.real, "imag": value.imag, "blas": kernels}))


if __name__ == "__main__":
    main(*sys.argv[1:])
