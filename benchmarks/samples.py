"""Time 1,000 shots of wide circuits beside quimb and Aer; or, given no files, dense circuits beside Aer and qsim."""

import argparse
import sys
import tempfile
from collections.abc import Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path
from statistics import geometric_mean
from typing import NamedTuple

import numpy as np
from qiskit import QuantumCircuit, qpy
from qiskit.circuit.library import efficient_su2, quantum_volume

from amplitudes_worker import load
from measure import HERE, figure, header, machine, row, run

QUIMB = [("sample", "10"), ("sample_gate_by_gate", "10")]
_SECONDS_FOR_AER = 20  # on wide circuits, where it enters no ratio
_LIMIT_IN_WINDOWS = 4  # for a peer's first shot, its window and its last shot together


class Timing(NamedTuple):
    seconds: float
    megabytes: float
    setting: Sequence[str]

    def __str__(self) -> str:
        return f"{figure(self.seconds)}, {figure(self.megabytes)}"


def best(
    python: str, circuit: QuantumCircuit, window: float, limit: float, name: str, settings: Sequence[Sequence[str]]
) -> Timing | None:
    found = None
    with tempfile.NamedTemporaryFile(suffix=".qpy") as file:
        qpy.dump(circuit, file)
        file.flush()
        for setting in settings:
            allowed = min(limit, found.seconds) if found else limit
            done = run([python, HERE / "samples_worker.py", file.name, window, allowed, name, *setting])
            if (fields := done.fields()) and (found is None or fields["seconds"] < found.seconds):
                found = Timing(fields["seconds"], done.megabytes, setting)
    return found


def ours(circuit: QuantumCircuit, job: str) -> Timing:
    return best(sys.executable, circuit, 600, 600, "circuitwidth", [[job]]) or sys.exit("circuitwidth failed")


def narrowed(circuit: QuantumCircuit) -> QuantumCircuit:
    import circuitwidth

    return circuitwidth.reuse(circuit, time_limit=5).circuit


def wide(paths: Sequence[Path], peers: str, window: float) -> None:
    header("circuit", "ours", "quimb", "its sampler", "speed ratio", "Aer after `reuse`", "Aer's MPS")
    ratios = []
    for path in paths:
        circuit = load(str(path))
        own = ours(circuit, "sample")
        quimb = best(peers, circuit, window, _LIMIT_IN_WINDOWS * window, "quimb", QUIMB)
        with ProcessPoolExecutor(1, get_context("spawn")) as pool:  # a child's peak memory is at least its parent's
            narrow = pool.submit(narrowed, circuit).result()
        reused = best(peers, narrow, _SECONDS_FOR_AER, 3 * _SECONDS_FOR_AER, "aer", [["dynamic", "statevector"]])
        mps = best(peers, circuit, _SECONDS_FOR_AER, _SECONDS_FOR_AER, "aer", [["sample", "matrix_product_state"]])
        ratios.append((quimb.seconds if quimb else _LIMIT_IN_WINDOWS * window) / own.seconds)
        sampler = quimb.setting[0] if quimb else "–"
        row([path.stem, own, quimb or "–", sampler, figure(ratios[-1]), reused or "–", mps or "–"])
    print(f"\nCells have seconds and MB. The geometric mean of the ratios is {figure(geometric_mean(ratios))}.")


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
    for name, circuit in dense_circuits():
        for_aer, for_qsim = [["statevector", fused] for fused in "352"], [[fused] for fused in "342"]
        for job in ("sample", "amplitude"):
            own = ours(circuit, job)
            aer = best(peers, circuit, 600, 600, "aer", [[job, *setting] for setting in for_aer])
            qsim = best(peers, circuit, 600, 600, "qsim", [[job, *setting] for setting in for_qsim])
            if aer and qsim:  # both jobs are one run of the same gates, so the same fusion wins
                for_aer, for_qsim = [aer.setting[1:]], [qsim.setting[1:]]
            ratios = [figure(peer.seconds / own.seconds) if peer else "–" for peer in (aer, qsim)]
            row([name, f"`{job}`", own, aer or "–", ratios[0], qsim or "–", ratios[1]])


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
