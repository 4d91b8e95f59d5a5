"""Whole-process time and peak memory as the input grows tenfold, and the throughput of `batch`."""

import argparse
import json
import random
import shutil
import subprocess
import tempfile
from collections import Counter
from collections.abc import Iterator
from pathlib import Path

from measure import circuitwidth, figure, header, machine, row

WIRES = 40
SIZES = (100_000, 1_000_000)


def planted_circuit(symbols: int, wires: int = WIRES) -> Iterator[str]:
    """The polynomial of a random circuit of H, CZ and CCZ, with its symbols renamed at random."""
    rng = random.Random(0)
    unused = rng.sample(range(symbols), symbols)
    current = [unused.pop() for _ in range(wires)]
    # Repeated terms cancel, and what is left is still the polynomial of a circuit on these wires.
    while unused:
        if rng.random() < 1 / 3:
            wire = rng.randrange(wires)
            term, current[wire] = [current[wire], unused[-1]], unused.pop()
        else:
            term = rng.sample(current, min(wires, 3 if rng.random() < 0.1 else 2))
        yield "*".join(f"s{v}" for v in term) + " +\n"
    yield "0\n"


def random_gates(count: int) -> Iterator[str]:
    """Clifford+T, Toffoli, and rotations whose angles never repeat."""
    rng = random.Random(0)
    yield f'OPENQASM 2.0;\ninclude "qelib1.inc";\nqreg q[{WIRES}];\n'
    for _ in range(count):
        name, operands = rng.choice([("h", 1), ("t", 1), ("s", 1), ("rz", 1), ("cx", 2), ("cz", 2), ("ccx", 3)])
        angle = f"({rng.uniform(-3, 3)})" if name == "rz" else ""
        yield f"{name}{angle} " + ",".join(f"q[{q}]" for q in rng.sample(range(WIRES), operands)) + ";\n"


def growth(folder: Path) -> None:
    header("job", "size", "s", "MB", "outcome")
    jobs = [
        ("`solve`, planted circuit", "in.poly", planted_circuit),
        ("`extract`, random gates", "in.qasm", random_gates),
    ]
    for title, name, generate in jobs:
        for size in SIZES:
            with (folder / name).open("w") as file:
                file.writelines(generate(size))
            if generate is planted_circuit:
                done = circuitwidth("solve", folder / name, "--time-limit", 600, "--json")
                outcome = "width {width}, lower bound {lower_bound}"
            else:
                done = circuitwidth("extract", folder / name, "-o", folder / "out.poly", "--json")
                outcome = "{terms:,} terms"
            fields = done.fields()
            row(
                [
                    title,
                    f"{size:,}",
                    figure(done.seconds),
                    figure(done.megabytes),
                    outcome.format(**fields) if fields else "failed",
                ]
            )


def fixed_parameter(folder: Path) -> None:
    """The search's own time, as the best of three, since the process's start would flatter the ratio."""
    seconds = []
    for size in (4_000, 40_000):
        (folder / "in.poly").write_text("".join(planted_circuit(size, wires=2)))
        runs = (circuitwidth("solve", folder / "in.poly", "--method", "fpt", "--json").fields() for _ in range(3))
        seconds.append(min(fields["seconds"] for fields in runs if fields and fields["optimal"]))
    header("job", "4,000 symbols, s", "40,000 symbols, s", "ratio")
    row(["`solve --method fpt`, planted circuit on 2 wires", *map(figure, [*seconds, seconds[1] / seconds[0]])])


def throughput(folder: Path) -> None:
    geng = shutil.which("nauty-geng") or shutil.which("geng")
    if geng is None:
        print("\nnauty's geng is not installed, so `batch` was not timed")
        return
    subprocess.run([geng, "-cq", "9", folder / "in.g6"], check=True)
    done = circuitwidth("batch", folder / "in.g6", "-o", folder / "out.jsonl")
    with (folder / "out.jsonl").open() as lines:
        widths = Counter(json.loads(line)["width"] for line in lines)
    counts = ", ".join(str(widths[width]) for width in sorted(widths))
    header("job", "graphs", "s", "MB", "graphs of each width")
    row(
        [
            "`batch`, connected graphs on 9 vertices",
            f"{widths.total():,}",
            figure(done.seconds),
            figure(done.megabytes),
            counts,
        ]
    )


def main() -> None:
    parts = {"growth": growth, "fpt": fixed_parameter, "throughput": throughput}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=parts)
    only = parser.parse_args().only
    print(machine())
    with tempfile.TemporaryDirectory() as folder:
        for name in [only] if only else parts:
            parts[name](Path(folder))


if __name__ == "__main__":
    main()
