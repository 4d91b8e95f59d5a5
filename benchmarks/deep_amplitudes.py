"""Time one amplitude of each deep circuit beside quimb with cotengra, in the best of three settings."""

import argparse
import cmath
import sys
from functools import partial
from pathlib import Path

from measure import HERE, Run, header, machine, row, run
from peers import Setting, best_setting, ratio_to_best, required, summary

SETTINGS = [("kahypar",), ("kahypar-slicing",), ("greedy",)]


def run_worker(python: str, path: Path, setting: Setting, limit: float) -> Run:
    return run([python, HERE / "deep_amplitudes_worker.py", *setting, path, limit])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", type=Path, nargs="+")
    parser.add_argument("--peers", required=True, metavar="PYTHON", help="the Python that has quimb and cotengra")
    parser.add_argument("--time-limit", type=float, default=120, help="a peer that passes it gives a lower bound")
    options = parser.parse_args()

    print(f"{machine()}. Cells have seconds and MB.")
    header("circuit", "ours", "cotengra", "its setting", "speed ratio")
    ratios, kernels = [], set()
    for path in options.files:
        ours = required(best_setting(partial(run_worker, sys.executable, path), 600, [("circuitwidth",)]), path)
        theirs = best_setting(partial(run_worker, options.peers, path), options.time_limit, SETTINGS)
        if theirs.fields:
            values = (complex(fields["real"], fields["imag"]) for fields in (ours.fields, theirs.fields))
            if not cmath.isclose(*values, rel_tol=1e-6):
                sys.exit(f"the values differ on {path}")
            kernels.update(theirs.fields["blas"])
        ratios.append(ratio_to_best(ours, [theirs]))
        row([path.stem, ours, theirs, ", ".join(theirs.setting), ratios[-1] or "–"])
    print(f"\n{summary(ratios)} The peer's BLAS kernels: {', '.join(kernels)}.")


if __name__ == "__main__":
    main()
