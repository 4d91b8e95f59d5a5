"""Time one simulator on each circuit of a folder, on one thread, and keep the times in a JSON file there.

A peer's circuit is first translated to gates that it has, which does not count.
"""

import argparse
import json
import os
import pickle
import time
import warnings
from collections.abc import Callable
from functools import partial
from importlib.metadata import version
from pathlib import Path
from typing import Any

from qiskit import QuantumCircuit, transpile
from stim_text import stim_text

from forking import forked

SHOTS, SECONDS = 1000, 10
_AER_THRESHOLD = 4e-26  # on the sum of the squares that it drops, as ours
_SECONDS_TO_PREPARE = 2
_DYNAMIC = ["measure", "reset", "if_else"]

Prepare = Callable[[QuantumCircuit], Callable[[], Any]]


def ours() -> Prepare:
    from circuitwidth import sample
    from circuitwidth.simulation.choosing import METHODS

    bell = QuantumCircuit(3)
    bell.h(0)
    bell.cx(0, 2)
    for method in METHODS:  # so that no time is that of an import
        sample(bell, threads=1, method=method)
    return lambda circuit: partial(sample, circuit, SHOTS, 1, threads=1, time_limit=SECONDS)


def aer_simulator(method: str) -> Any:
    from qiskit_aer import AerSimulator

    simulator = AerSimulator(method=method, max_parallel_threads=1)
    if method == "matrix_product_state":  # its forecast of the memory is for the worst case
        simulator.set_options(matrix_product_state_truncation_threshold=_AER_THRESHOLD, max_memory_mb=1 << 60)
    return simulator


def aer(method: str) -> Prepare:
    import qiskit_aer  # noqa: F401  before any fork
    from qiskit.circuit.library import get_standard_gate_name_mapping

    def prepare(circuit: QuantumCircuit) -> Callable[[], Any]:
        simulator = aer_simulator(method)
        # Without its target, which would refuse more qubits than a state vector holds.
        names = set(simulator.operation_names) & {*get_standard_gate_name_mapping(), *_DYNAMIC}
        own = transpile(circuit, basis_gates=list(names), optimization_level=0)
        return lambda: simulator.run(own, shots=SHOTS).result().get_counts()

    return prepare


def ddsim() -> Prepare:
    from mqt.core import load
    from mqt.ddsim import CircuitSimulator

    def prepare(circuit: QuantumCircuit) -> Callable[[], Any]:
        try:
            own = load(circuit)
        except Exception:
            own = load(transpile(circuit, basis_gates=["u", "cx", "ccx", "cp", *_DYNAMIC], optimization_level=0))
        return lambda: CircuitSimulator(own).simulate(SHOTS)

    return prepare


def clifft() -> Prepare:
    import clifft

    def prepare(circuit: QuantumCircuit) -> Callable[[], Any]:
        names = ["x", "y", "z", "h", "s", "t", "sx", "rx", "ry", "rz", "cx", "cz", *_DYNAMIC]
        text = stim_text(transpile(circuit, basis_gates=names, optimization_level=0))
        return lambda: clifft.sample(clifft.compile(text), SHOTS, threads=1, bit_packed=True)

    return prepare


# With the distribution that each comes from.
SIMULATORS: dict[str, tuple[str, Callable[[], Prepare]]] = {
    "ours": ("circuitwidth", ours),
    "aer": ("qiskit-aer", partial(aer, "automatic")),
    "aer-mps": ("qiskit-aer", partial(aer, "matrix_product_state")),
    "ddsim": ("mqt-ddsim", ddsim),
    "clifft": ("clifft", clifft),
}


def seconds_for(prepare: Prepare, path: Path) -> float | str:
    job = prepare(pickle.loads(path.read_bytes()))
    started = time.perf_counter()
    job()
    seconds = time.perf_counter() - started
    return seconds if seconds <= SECONDS else "out of time"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("simulator", choices=SIMULATORS)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--only", default="*", metavar="PATTERN", help="measure these again; by default, the new ones")
    options = parser.parse_args()
    warnings.simplefilter("ignore")
    os.environ["RAYON_NUM_THREADS"] = "1"
    distribution, load = SIMULATORS[options.simulator]
    prepare, kept = load(), options.folder / f"{options.simulator}.json"
    times = json.loads(kept.read_text())["times"] if kept.exists() else {}
    for path in sorted(options.folder.glob(f"{options.only}.pickle")):
        if path.stem not in times or options.only != "*":
            times[path.stem] = forked(partial(seconds_for, prepare, path), SECONDS + _SECONDS_TO_PREPARE)
            kept.write_text(json.dumps({"version": version(distribution), "times": times}, indent=0))


if __name__ == "__main__":
    main()
