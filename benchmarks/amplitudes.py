"""Time one amplitude of each circuit beside the last release, Qiskit Aer and quimb."""

import argparse
import cmath
import sys
from pathlib import Path

from measure import HERE, figure, header, machine, row, run

PEERS = {"matrix_product_state": "Aer MPS", "quimb_greedy": "quimb"}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", type=Path, nargs="+")
    parser.add_argument("--peers", required=True, metavar="PYTHON", help="the Python that has qiskit-aer and quimb")
    parser.add_argument("--release", required=True, metavar="PYTHON", help="the Python that has the last release")
    parser.add_argument("--time-limit", type=float, default=60, help="for each process")
    options = parser.parse_args()

    print(machine())
    header(
        "circuit",
        "ours, s",
        "release, s",
        *(f"{title}, s" for title in PEERS.values()),
        "release / ours",
        "best peer / ours",
    )
    for path in options.files:
        ours, *peers = (
            run([python, HERE / "amplitudes_worker.py", name, path], options.time_limit).fields()
            for name, python in {"circuitwidth": sys.executable, **dict.fromkeys(PEERS, options.peers)}.items()
        )
        # Times of milliseconds drift, so the two versions take turns, and each counts with its best.
        turns = [
            run([python, HERE / "amplitudes_worker.py", "circuitwidth", path]).fields()
            for python in (sys.executable, options.release) * 3
        ]
        if ours is None or not all(turns):
            sys.exit(f"circuitwidth failed on {path}")
        ours["seconds"], released = (min(turn["seconds"] for turn in turns[side::2]) for side in (0, 1))
        value = complex(ours["real"], ours["imag"])
        cells, times = [], []
        for peer in peers:
            agrees = peer and cmath.isclose(complex(peer["real"], peer["imag"]), value, rel_tol=1e-6, abs_tol=1e-13)
            cells.append(figure(peer["seconds"] if peer else None) + " (another value)" * bool(peer and not agrees))
            times += [peer["seconds"]] if peer and agrees else []
        row(
            [
                path.stem,
                figure(ours["seconds"]),
                figure(released),
                *cells,
                figure(released / ours["seconds"]),
                figure(min(times) / ours["seconds"] if times else None),
            ]
        )


if __name__ == "__main__":
    main()
