"""Time reading a flat file of gates, as OpenQASM 2 and 3, beside Qiskit's fastest loaders."""

import sys
import tempfile
from pathlib import Path

from measure import figure, header, machine, row, run
from scaling import WIRES, random_gates

GATES = 100_000
_OURS = "import circuitwidth, sys; circuitwidth.read(sys.argv[1])"
_QISKIT = {
    2: "from qiskit import qasm2; import sys; qasm2.load(sys.argv[1])",
    3: "from qiskit import qasm3; import sys; qasm3.load_experimental(sys.argv[1])",
}


def main() -> None:
    start, *gates = random_gates(GATES)
    print(machine())
    header("file", "ours, s", "ours, MB", "Qiskit, s", "Qiskit, MB", "speed ratio")
    for version, opening in {2: start, 3: f'OPENQASM 3.0;\ninclude "stdgates.inc";\nqubit[{WIRES}] q;\n'}.items():
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, "in.qasm")
            path.write_text(opening + "".join(gates))
            ours, theirs = (run([sys.executable, "-c", code, path]) for code in (_OURS, _QISKIT[version]))
        if ours.output is None or theirs.output is None:
            sys.exit("a reader failed")
        cells = [ours.seconds, ours.megabytes, theirs.seconds, theirs.megabytes, theirs.seconds / ours.seconds]
        row([f"OpenQASM {version}", *map(figure, cells)])


if __name__ == "__main__":
    main()
