"""Time one amplitude of each circuit beside Qiskit Aer and quimb."""

import argparse
import cmath
import sys
from functools import partial
from pathlib import Path

from measure import HERE, Run, header, machine, row, run
from peers import Setting, Timing, best_setting, ratio_to_best, required, summary

PEERS = {"matrix_product_state": "Aer MPS", "quimb_greedy": "quimb"}


def run_worker(python: str, name: str, path: Path, _: Setting, limit: float) -> Run:
    return run([python, HERE / "amplitudes_worker.py", name, path, limit])


def value_of(timing: Timing) -> complex:
    return complex(timing.fields["real"], timing.fields["imag"])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", type=Path, nargs="+")
    parser.add_argument("--peers", required=True, metavar="PYTHON", help="the Python that has qiskit-aer and quimb")
    parser.add_argument("--time-limit", type=float, default=60, help="for each call")
    options = parser.parse_args()

    print(f"{machine()}. Cells have seconds and MB.")
    header("circuit", "ours", *PEERS.values(), "speed ratio")
    ratios = []
    for path in options.files:
        ours, *peers = (
            best_setting(partial(run_worker, python, name, path), options.time_limit)
            for name, python in {"circuitwidth": sys.executable, **dict.fromkeys(PEERS, options.peers)}.items()
        )
        value = value_of(required(ours, path))
        wrong = [
            peer
            for peer in peers
            if peer.fields and not cmath.isclose(value_of(peer), value, rel_tol=1e-6, abs_tol=1e-13)
        ]
        ratios.append(ratio_to_best(ours, [peer for peer in peers if peer not in wrong]))
        row([path.stem, ours, *(f"{peer}{' (another value)' * (peer in wrong)}" for peer in peers), ratios[-1] or "–"])
    print(f"\n{summary(ratios)}")


if __name__ == "__main__":
    main()
