"""Qubits, depth and two-qubit gates from `compress`, beside those from `reuse` and Clifft's fewest active qubits."""

import argparse
import sys
import tempfile
from pathlib import Path

from clifford_frame import CLIFFT, converted, sources_for

from measure import HERE, Ending, circuitwidth, figure, header, machine, row, run

_SECONDS_FOR_CLIFFT = 20  # to compile, with each setting of its beam


def least_of_clifft(python: str, stem: Path) -> object:
    """The settings come in the order of their effort, so none is tried after one that is too slow."""
    widths = []
    for setting in CLIFFT:
        worker = python, HERE / "clifford_frame_worker.py", stem, 0, _SECONDS_FOR_CLIFFT, "clifft", *setting
        done = run(worker)
        if done.ending is Ending.OUT_OF_TIME:
            break
        if fields := done.fields():
            widths.append(fields["width"])
    return min(widths, default="–")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", nargs="+", help="OpenQASM, or QUBITS-LAYERS-T for a random Clifford+T circuit")
    parser.add_argument("--peers", metavar="PYTHON", help="the Python that has Clifft")
    parser.add_argument("--time-limit", type=float, default=10, metavar="S", help="for `compress` and for `reuse`")
    options = parser.parse_args()
    print(machine())
    header("circuit", "input", "`compress`", "lower bound", "`reuse`", "Clifft", "s, MB")
    with tempfile.TemporaryDirectory() as name:
        stem, limit = Path(name, "circuit"), ("--time-limit", options.time_limit, "--json")
        for source in sources_for(options.files, Path(name)):
            done = circuitwidth("compress", source, *limit)
            ours = done.fields() or sys.exit(f"circuitwidth did not compress {source}")
            reused = circuitwidth("reuse", source, *limit).fields()
            if options.peers:
                converted(source, stem, 0)
            row(
                [
                    source.stem,
                    "{input_qubits:,}; {input_depth:,}; {input_two_qubit_gates:,}".format(**ours),
                    "**{width:,}**; {depth:,}; {two_qubit_gates:,}".format(**ours),
                    ours["lower_bound"],
                    "{width:,}; {depth:,}".format(**reused) if reused else "–",
                    least_of_clifft(options.peers, stem) if options.peers else "–",
                    f"{figure(done.seconds)}, {figure(done.megabytes)}",
                ]
            )


if __name__ == "__main__":
    main()
