"""Qubits, depth and time of `reuse`, with and without commutation, beside the qiskit-qubit-reuse plugin."""

import argparse
import random
import sys
import tempfile
from pathlib import Path

from measure import HERE, Run, circuitwidth, figure, header, machine, row, run

LARGE_QUBITS, LARGE_GATES, LARGE_REACH = 1_000, 100_000, 3


def cell(done: Run) -> str:
    if not (found := done.fields()):
        return "–"
    bound = found.get("lower_bound", found["qubits"])
    qubits = found["qubits"] if bound == found["qubits"] else f"{found['qubits']} (≥ {bound})"
    return f"{qubits}, {found['depth']:,}, {figure(found['seconds'])}"


def large_circuit() -> str:
    """Random gates between near neighbours on a ring whose qubits are numbered at random."""
    chance = random.Random(0)
    ring = chance.sample(range(LARGE_QUBITS), LARGE_QUBITS)
    lines = ['OPENQASM 2.0; include "qelib1.inc";', f"qreg q[{LARGE_QUBITS}];"]
    for _ in range(LARGE_GATES // 2):
        place = chance.randrange(LARGE_QUBITS)
        first, second = ring[place], ring[place - chance.randint(1, LARGE_REACH)]
        lines += [f"cz q[{first}],q[{second}];", f"{chance.choice(['rx', 'ry', 'rz'])}({chance.random()}) q[{first}];"]
    return "\n".join(lines)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", type=Path, nargs="*")
    parser.add_argument("--plugin", required=True, metavar="PYTHON", help="the Python that has the plugin")
    parser.add_argument("--time-limit", type=float, default=10)
    parser.add_argument("--plugin-limit", type=float, default=60)
    options = parser.parse_args()

    print(f"{machine()}. Each cell has qubits, depth and seconds.")
    header("circuit", "input", "ours", "ours, no commutation", "plugin")
    worker, limit = HERE / "reuse_worker.py", options.time_limit
    for path in options.files:
        ours = [run([sys.executable, worker, tool, path, limit]) for tool in ("commuting", "in order")]
        peer = run([options.plugin, worker, "plugin", path, limit], options.plugin_limit)
        given = ours[0].fields() or sys.exit(f"circuitwidth failed on {path}")
        row([path.stem, f"{given['input_qubits']}, {given['input_depth']}", *map(cell, [*ours, peer])])
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder, "large.qasm")).write_text(large_circuit())
        done = circuitwidth("reuse", path, "--time-limit", limit / 2, "--json")
    found = done.fields() or sys.exit("circuitwidth failed on the large circuit")
    print(
        f"\n{LARGE_QUBITS:,} qubits and {LARGE_GATES:,} gates, with half the time limit: {found['width']} qubits, at "
        f"least {found['lower_bound']}; in all {figure(done.seconds)} s and {figure(done.megabytes)} MB."
    )


if __name__ == "__main__":
    main()
