"""Time one amplitude of each circuit beside Qiskit Aer and quimb."""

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
    parser.add_argument("--time-limit", type=float, default=60, help="for each process")
    options = parser.parse_args()

    print(machine())
    header("circuit", "ours, s", *(f"{title}, s" for title in PEERS.values()), "best peer / ours")
    for path in options.files:
        ours, *peers = (
            run([python, HERE / "amplitudes_worker.py", name, path], options.time_limit).fields()
            for name, python in {"circuitwidth": sys.executable, **dict.fromkeys(PEERS, options.peers)}.items()
        )
        if ours is None:
            sys.exit(f"circuitwidth failed on {path}")
        value = complex(ours["real"], ours["imag"])
        cells, times = [], []
        for peer in peers:
            agrees = peer and cmath.isclose(complex(peer["real"], peer["imag"]), value, rel_tol=1e-6, abs_tol=1e-13)
            cells.append(figure(peer["seconds"] if peer else None) + " (another value)" * bool(peer and not agrees))
            times += [peer["seconds"]] if peer and agrees else []
        row([path.stem, figure(ours["seconds"]), *cells, figure(min(times) / ours["seconds"] if times else None)])


if __name__ == "__main__":
    main()
