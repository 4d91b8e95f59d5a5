"""The qubits of each circuit in a folder, its width, and its width after simplifying."""

import argparse
from pathlib import Path

import circuitwidth as cw

from measure import header, row


def width(result: cw.Result) -> str:
    return f"{result.width:,}" if result.optimal else f"{result.lower_bound:,} to {result.width:,}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--time-limit", type=float, default=10)
    options = parser.parse_args()

    header("circuit", "qubits", "width", "after simplifying")
    for path in sorted(path for path in options.folder.rglob("*") if path.suffix in (".qasm", ".qc")):
        name = path.relative_to(options.folder)
        try:
            circuit = cw.read(path)
        except cw.InputError as error:
            row([name, f"refused: {error.cause}", "", ""])
            continue
        plain, simplified = (cw.solve(circuit, time_limit=options.time_limit, simplify=flag) for flag in (False, True))
        row([name, f"{plain.input_qubits:,}", width(plain), width(simplified)])


if __name__ == "__main__":
    main()
