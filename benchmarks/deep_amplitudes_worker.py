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

_LARGEST_TENSOR = 2**27  # entries, or 2 GB; a tree with larger ones is sliced


def greedy_tree(*network):
    import cotengra

    tree = cotengra.RandomGreedyOptimizer(max_repeats=256, parallel="threads").search(*network)
    if tree.contraction_cost() > 2**28:
        tree.subtree_reconfigure_(minimize="combo")
    return tree


def kahypar_tree(*network, **options):
    import cotengra

    optimizer = cotengra.HyperOptimizer(
        methods=["kahypar", "random-greedy"],
        minimize="combo",
        max_time="rate:2e9",  # it plans for as long as its best tree would take to run
        max_repeats=10_000,
        parallel=True,
        **options,
    )
    return optimizer.search(*network)


class Sliced:
    def __init__(self, find_tree):
        self.find_tree = find_tree

    def search(self, inputs, output, sizes):
        tree = self.find_tree(inputs, output, sizes)
        if tree.max_size() > _LARGEST_TENSOR:
            tree.slice_and_reconfigure_(_LARGEST_TENSOR, minimize="combo")
        return tree


TREES = {
    "greedy": greedy_tree,
    "kahypar": partial(kahypar_tree, reconf_opts={}),
    "kahypar-slicing": partial(kahypar_tree, slicing_reconf_opts={"target_size": _LARGEST_TENSOR}),
}
SIMULATORS = {"circuitwidth": with_circuitwidth} | {
    name: partial(with_quimb, Sliced(find_tree)) for name, find_tree in TREES.items()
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
