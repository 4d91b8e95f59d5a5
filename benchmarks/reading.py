"""Time reading a flat file of gates, as OpenQASM 2 and 3, beside another version of circuitwidth."""

import argparse
import sys
import tempfile
from pathlib import Path

from measure import figure, header, machine, row, run
from scaling import WIRES, random_gates

GATES = 100_000
_READ = "import circuitwidth, sys; circuitwidth.read(sys.argv[1])"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--release", required=True, metavar="PYTHON", help="the Python that has the other version")
    options = parser.parse_args()

    start, *gates = random_gates(GATES)
    print(machine())
    header("file", "ours, s", "ours, MB", "release, s", "release, MB", "speed ratio")
    for version, opening in {2: start, 3: f'OPENQASM 3.0;\ninclude "stdgates.inc";\nqubit[{WIRES}] q;\n'}.items():
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, "in.qasm")
            path.write_text(opening + "".join(gates))
            ours, theirs = (run([python, "-c", _READ, path]) for python in (sys.executable, options.release))
        if ours.output is None or theirs.output is None:
            sys.exit("a reader failed")
        cells = [ours.seconds, ours.megabytes, theirs.seconds, theirs.megabytes, theirs.seconds / ours.seconds]
        row([f"OpenQASM {version}", *map(figure, cells)])


if __name__ == "__main__":
    main()
