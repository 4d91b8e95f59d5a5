"""Time 1,000 shots of wide circuits beside quimb and Aer; or, given no files, dense circuits beside Aer and qsim."""

import argparse
import sys
import tempfile
from collections.abc import Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path

import numpy as np
from qiskit import QuantumCircuit, qpy
from qiskit.circuit.library import efficient_su2, quantum_volume

from amplitudes_worker import load
from measure import HERE, header, machine, row, run
from peers import Setting, Timing, best_setting, limit_after, ratio_to_best, required, summary

QUIMB = [("sample", "10"), ("sample_gate_by_gate", "10")]
_SECONDS_FOR_AER = 20  # its window on wide circuits
_LIMIT_IN_WINDOWS = 4  # for a peer's first shot, its window and its last shot together


def best(
    python: str, circuit: QuantumCircuit, window: float, limit: float, name: str, settings: Sequence[Setting]
) -> Timing:
    with tempfile.NamedTemporaryFile(suffix=".qpy") as file:
        qpy.dump(circuit, file)
        file.flush()
        worker = python, HERE / "samples_worker.py", file.name, window
        return best_setting(lambda setting, allowed: run([*worker, allowed, name, *setting]), limit, settings)


def ours(circuit: QuantumCircuit, job: str) -> Timing:
    return required(best(sys.executable, circuit, 600, 600, "circuitwidth", [[job]]), job)


def narrowed(circuit: QuantumCircuit) -> QuantumCircuit:
    import circuitwidth

    return circuitwidth.reuse(circuit, time_limit=5).circuit


def wide(paths: Sequence[Path], peers: str, window: float) -> None:
    header("circuit", "ours", "quimb", "its sampler", "Aer after `reuse`", "Aer's MPS", "speed ratio")
    ratios = []
    for path in paths:
        circuit = load(str(path))
        own = ours(circuit, "sample")
        quimb = best(peers, circuit, window, _LIMIT_IN_WINDOWS * window, "quimb", QUIMB)
        with ProcessPoolExecutor(1, get_context("spawn")) as pool:  # a child's peak memory is at least its parent's
            narrow = pool.submit(narrowed, circuit).result()
        reused = best(peers, narrow, _SECONDS_FOR_AER, 3 * _SECONDS_FOR_AER, "aer", [["dynamic", "statevector"]])
        # Its shots come all at once, so it cannot be extrapolated. It runs until it has lost.
        limit = limit_after([quimb, reused], _SECONDS_FOR_AER, 3600)
        mps = best(peers, circuit, limit, limit, "aer", [["sample", "matrix_product_state"]])
        ratios.append(ratio_to_best(own, [quimb, reused, mps]))
        row([path.stem, own, quimb, ", ".join(quimb.setting[:1]), reused, mps, ratios[-1] or "–"])
    print(f"\nCells have seconds and MB. {summary(ratios)}")


def dense_circuits() -> Iterator[tuple[str, QuantumCircuit]]:
    for qubits in (20, 22, 24, 26):
        yield f"Quantum volume, {qubits}", quantum_volume(qubits, seed=1)
    for qubits in (20, 24):
        ansatz = efficient_su2(qubits, reps=qubits, entanglement="circular")
        yield f"Ansatz, {qubits}", ansatz.assign_parameters(np.random.default_rng(1).random(ansatz.num_parameters) * 6)
    random, circuit = np.random.default_rng(1), QuantumCircuit(22)
    for _ in range(40):
        order = random.permutation(22).tolist()
        circuit.h(order)
        circuit.t(order[:11])
        circuit.cz(order[::2], order[1::2])
    yield "Clifford+T, 22", circuit


def dense(peers: str) -> None:
    header("circuit", "job", "ours", "Aer", "speed ratio", "qsim", "speed ratio")
    to_best = []
    for name, circuit in dense_circuits():
        for_aer, for_qsim = [["statevector", fused] for fused in "352"], [[fused] for fused in "342"]
        for job in ("sample", "amplitude"):
            own = ours(circuit, job)
            aer = best(peers, circuit, 600, 600, "aer", [[job, *setting] for setting in for_aer])
            qsim = best(peers, circuit, 600, 600, "qsim", [[job, *setting] for setting in for_qsim])
            if aer.fields and qsim.fields:  # both jobs are one run of the same gates, so the same fusion wins
                for_aer, for_qsim = [aer.setting[1:]], [qsim.setting[1:]]
            to_aer, to_qsim = (ratio_to_best(own, [peer]) or "–" for peer in (aer, qsim))
            to_best.append(ratio_to_best(own, [aer, qsim]))
            row([name, f"`{job}`", own, aer, to_aer, qsim, to_qsim])
    print(f"\nCells have seconds and MB. {summary(to_best)}")


def share_of_the_matrix_rate() -> float:
    """A gate on two qubits is four complex multiply-adds for each amplitude."""
    from contraction import matrix_rate

    circuit = quantum_volume(24, seed=1)
    multiply_adds = 4 * circuit.size() << circuit.num_qubits
    seconds = min(ours(circuit, "amplitude").seconds for _ in range(3))
    return multiply_adds / seconds / matrix_rate()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", nargs="*", type=Path, help="OpenQASM 2, with no measurements")
    parser.add_argument("--peers", required=True, metavar="PYTHON", help="the Python that has the peers")
    parser.add_argument("--window", type=float, default=60, metavar="S", help="quimb's time after its first shot")
    options = parser.parse_args()
    print(machine())
    if options.files:
        wide(options.files, options.peers, options.window)
        return
    dense(options.peers)
    print(f"\nOn quantum volume we reach {share_of_the_matrix_rate():.0%} of the rate of a large matrix product.")


if __name__ == "__main__":
    main()
