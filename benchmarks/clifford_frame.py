"""Time the Sampler on one thread beside Clifft, Stim and Aer, on circuits that are narrow in a Clifford frame."""

import argparse
import subprocess
import sys
import tempfile
from collections.abc import Sequence
from pathlib import Path
from random import Random

from measure import HERE, header, machine, row, run
from peers import Setting, Timing, best_setting, limit_after, ratio_to_best, required, summary

# The beam's width, or 0 for the defaults, and its budget, or 0 for none.
CLIFFT = [("0", "0"), ("1", "16"), ("8", "0"), ("32", "0"), ("128", "0")]
_TRIAL_SHOTS, _SECONDS_FOR_A_TRIAL = 50, 15  # a job that takes longer than that gets only its best setting
_SECONDS_FOR_AER = 5  # at least; it runs until it has lost
_CLIFFORD_NAMES = {"H", "S", "S_DAG", "X", "Y", "Z", "CX", "CY", "CZ", "M", "R"}


def layers(qubits: int, depth: int, t_gates: int) -> str:
    """Each layer has a Clifford gate on each qubit and then CX on a random matching."""
    random, lines = Random(1), [f'OPENQASM 2.0; include "qelib1.inc"; qreg q[{qubits}];']
    with_t = random.sample(range(qubits * depth), t_gates)
    for layer in range(depth):
        for q in range(qubits):
            names = random.choice(["", "h", "s", "hs", "sh", "hsh"]) + "t" * (layer * qubits + q in with_t)
            lines += [f"{name} q[{q}];" for name in names]
        matched = random.sample(range(qubits), qubits)
        lines += [f"cx q[{first}], q[{second}];" for first, second in zip(matched[::2], matched[1::2], strict=True)]
    return "\n".join(lines)


def convert(source: str, stem: str, shots: str) -> None:
    """Writes each simulator's form, and prints our width for any shots."""
    from qiskit import qasm2, qasm3, qpy
    from stim_text import stim_text

    import circuitwidth

    text = Path(source).read_text()
    is_new = "OPENQASM 3" in text
    circuit = qasm3.loads(text) if is_new else qasm2.loads(text, custom_instructions=qasm2.LEGACY_CUSTOM_INSTRUCTIONS)
    if "measure" not in circuit.count_ops():
        circuit.measure_all()
    with open(f"{stem}.qpy", "wb") as stream:
        qpy.dump(circuit, stream)
    Path(f"{stem}.stim").write_text(stim_text(circuit))
    if int(shots):
        print(circuitwidth.plan("sample", circuit, int(shots), method="clifford_frame").log2_largest_tensor)


def converted(source: Path, stem: Path, shots: int) -> str:
    """In a process of its own, since a child's peak memory is at least its parent's."""
    code = "import sys, clifford_frame; clifford_frame.convert(*sys.argv[1:])"
    return subprocess.check_output(
        [sys.executable, "-c", code, source.resolve(), stem, str(shots)], cwd=HERE, text=True
    )


def sources_for(files: Sequence[str], folder: Path) -> list[Path]:
    """Writes the random circuits among them, and one for the workers to warm up on."""
    (folder / "warm_up.qasm").write_text(layers(4, 2, 0))
    converted(folder / "warm_up.qasm", folder / "warm_up", 0)
    sources = [Path(file) if file.endswith(".qasm") else folder / f"{file}.qasm" for file in files]
    for source in sources:
        if source.parent == folder:
            source.write_text(layers(*map(int, source.stem.split("-"))))
    return sources


def compare(sources: Sequence[Path], folder: Path, options: argparse.Namespace) -> None:
    header("circuit", "active qubits", "Clifft's", "ours", "Clifft", "Stim", "Aer", "speed ratio")
    ratios, versions, stem = [], {}, folder / "circuit"

    def best(python: str, name: str, limit: float, settings: Sequence[Setting] = ((),)) -> Timing:
        worker = python, HERE / "clifford_frame_worker.py", stem, options.shots
        timing = best_setting(lambda setting, allowed: run([*worker, allowed, name, *setting]), limit, settings)
        versions.update({name: timing.fields["version"]} if timing.fields else {})
        return timing

    def promising() -> list[Setting]:
        """Of Clifft's settings, by the time to compile and that of a few shots."""
        estimates = {}
        for setting in CLIFFT:
            trial = [options.peers, HERE / "clifford_frame_worker.py", stem, _TRIAL_SHOTS, _SECONDS_FOR_A_TRIAL]
            if fields := run([*trial, "clifft", *setting]).fields():
                for_shots = (fields["seconds"] - fields["compiling"]) * options.shots / _TRIAL_SHOTS
                estimates[setting] = fields["compiling"] + for_shots
        best_first = sorted(estimates, key=estimates.__getitem__)
        is_slow = min(estimates.values(), default=0) > _SECONDS_FOR_A_TRIAL
        return best_first[:1] if is_slow else best_first or CLIFFT[:1]

    for source in sources:
        width = converted(source, stem, options.shots).strip()
        own = required(best(sys.executable, "circuitwidth", 600), source)
        peers = {"clifft": best(options.peers, "clifft", options.time_limit, promising())}
        is_clifford = {
            line.split()[0] for line in stem.with_suffix(".stim").read_text().splitlines()
        } <= _CLIFFORD_NAMES
        if is_clifford and not options.only_clifft:
            peers["stim"] = best(options.peers, "stim", options.time_limit)
        if not options.only_clifft:
            limit = limit_after(peers.values(), _SECONDS_FOR_AER, options.time_limit)
            peers["aer"] = best(
                options.peers, "qiskit-aer", limit, [["stabilizer" if is_clifford else "matrix_product_state"]]
            )
        ratios.append(ratio_to_best(own, peers.values()))
        theirs = (peers["clifft"].fields or {}).get("width", "–")
        row(
            [
                source.stem,
                width,
                theirs,
                own,
                *(peers.get(name, "–") for name in ("clifft", "stim", "aer")),
                ratios[-1] or "–",
            ]
        )
    print(f"\nCells have seconds and MB. {summary(ratios)} Versions: {versions}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", nargs="+", help="OpenQASM, or QUBITS-LAYERS-T for a random Clifford+T circuit")
    parser.add_argument("--peers", required=True, metavar="PYTHON", help="the Python that has the peers")
    parser.add_argument("--shots", type=int, default=10_000)
    parser.add_argument("--time-limit", type=float, default=120, metavar="S", help="for each setting of a peer")
    parser.add_argument("--only-clifft", action="store_true")
    options = parser.parse_args()
    print(machine())
    with tempfile.TemporaryDirectory() as name:
        compare(sources_for(options.files, Path(name)), Path(name), options)


if __name__ == "__main__":
    main()
