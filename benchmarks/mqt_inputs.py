"""Write each family of MQT Bench, as it is written and transpiled. It needs `mqt-bench`.

The files are pickles, since Qiskit cannot load its own arithmetic gates from QPY.
"""

import argparse
import pickle
from functools import partial
from pathlib import Path

from mqt.bench import get_benchmark_alg
from mqt.bench.benchmarks import get_available_benchmark_names
from qiskit import QuantumCircuit, transpile

from forking import forked

SIZES = 16, 40, 100
_NEAR = 0, 1, -1, 2, -2, 3, -3  # many families have only some sizes
_BASIS = ["cx", "rz", "sx", "x", "measure", "reset", "if_else", "for_loop"]
_SECONDS = 20  # for one circuit


def nearest(family: str, size: int) -> QuantumCircuit:
    for offset in _NEAR:
        try:
            return get_benchmark_alg(family, size + offset)
        except ValueError:
            continue
    raise ValueError("it has no such size")


def write(family: str, size: int, folder: Path) -> None:
    def save(circuit: QuantumCircuit, form: str) -> None:
        (folder / f"{family}-{size}-{form}.pickle").write_bytes(pickle.dumps(circuit))

    save(written := nearest(family, size), "written")
    save(transpile(written, basis_gates=_BASIS, optimization_level=2, seed_transpiler=0), "transpiled")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    folder = parser.parse_args().folder
    folder.mkdir(exist_ok=True)
    for family in get_available_benchmark_names():
        for size in SIZES:
            if failure := forked(partial(write, family, size, folder), _SECONDS):
                print(f"{family} on {size} qubits: {failure}", flush=True)
                if failure == "out of time":
                    break


if __name__ == "__main__":
    main()
