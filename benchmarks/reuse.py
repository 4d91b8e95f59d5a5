"""Qubits, depth and time of `reuse`, under each set of rules, beside the qiskit-qubit-reuse plugin and GidNET."""

import argparse
import sys
import tempfile
from pathlib import Path

from measure import HERE, Run, circuitwidth, figure, header, machine, row, run
from workloads import fourier, google, large_circuit, phase_estimation, spelled_with_cx

# Published in the repository gideonuchehara/GidNET-Qubit-Reuse-Algorithm, for Google's circuits of these sizes.
GIDNET = {"inst_10x10_12": 32, "inst_12x12_12": 39}


def cell(done: Run) -> str:
    if not (found := done.fields()):
        return str(done.ending)
    bound = found.get("lower_bound", found["qubits"])
    qubits = found["qubits"] if bound == found["qubits"] else f"{found['qubits']} (≥ {bound})"
    return f"{qubits}, {found['depth']:,}, {figure(found['seconds'])}"


def written(folder: Path, files: list[Path]) -> list[Path]:
    texts = {f"{path.stem} as cx": spelled_with_cx(path) for path in files if "qaoa" in path.stem}
    texts |= {f"inst_{side}x{side}_12": google(side, 12) for side in (10, 12)}
    texts |= {"fourier30": fourier(30), "phase24": phase_estimation(24)}
    for name, text in texts.items():
        (folder / f"{name}.qasm").write_text(text)
    return [folder / f"{name}.qasm" for name in texts]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", type=Path, nargs="*")
    parser.add_argument("--plugin", required=True, metavar="PYTHON", help="the Python that has the plugin")
    parser.add_argument("--time-limit", type=float, default=10)
    parser.add_argument("--plugin-limit", type=float, default=60)
    options = parser.parse_args()

    print(f"{machine()}. Each cell has qubits, depth and seconds.")
    header("circuit", "input", "ours", "no commutation", "feed-forward", "plugin", "GidNET")
    worker, limit = HERE / "reuse_worker.py", options.time_limit
    with tempfile.TemporaryDirectory() as folder:
        for path in [*options.files, *written(Path(folder), options.files)]:
            ours = [run([sys.executable, worker, tool, path, limit]) for tool in ("commuting", "in order", "early")]
            peer = run([options.plugin, worker, "plugin", path, limit], options.plugin_limit)
            given = ours[0].fields() or sys.exit(f"circuitwidth failed on {path}")
            size = f"{given['input_qubits']}, {given['input_depth']}"
            row([path.stem, size, *map(cell, [*ours, peer]), GIDNET.get(path.stem, "")])
        (path := Path(folder, "large.qasm")).write_text(large_circuit())
        done = circuitwidth("reuse", path, "--time-limit", limit / 2, "--json")
    found = done.fields() or sys.exit("circuitwidth failed on the large circuit")
    print(
        f"\nThe large circuit, with half the time limit: {found['width']} qubits, at "
        f"least {found['lower_bound']}; in all {figure(done.seconds)} s and {figure(done.megabytes)} MB."
    )


if __name__ == "__main__":
    main()
