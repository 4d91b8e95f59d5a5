"""Time one amplitude of each deep circuit beside quimb with cotengra, in the better of two settings."""

import argparse
import cmath
import sys
from pathlib import Path
from statistics import geometric_mean

from measure import HERE, figure, header, machine, row, run

SETTINGS = ("kahypar", "greedy")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", type=Path, nargs="+")
    parser.add_argument("--peers", required=True, metavar="PYTHON", help="the Python that has quimb and cotengra")
    parser.add_argument("--time-limit", type=float, default=120, help="a peer that passes it counts as taking it")
    options = parser.parse_args()

    print(machine())
    header("circuit", "ours, s", "ours, MB", "cotengra, s", "cotengra, MB", "its setting", "speed ratio")
    worker, ratios, kernels = HERE / "deep_amplitudes_worker.py", [], set()
    for path in options.files:
        done = run([sys.executable, worker, "circuitwidth", path, 600])
        ours = done.fields() or sys.exit(f"circuitwidth failed on {path}")
        seconds, megabytes, best = options.time_limit, None, "none finished"
        for setting in SETTINGS:  # each has only as long as the best before it
            peer = run([options.peers, worker, setting, path, seconds])
            if theirs := peer.fields():
                if not cmath.isclose(*(complex(own["real"], own["imag"]) for own in (ours, theirs)), rel_tol=1e-6):
                    sys.exit(f"the values differ on {path}")
                seconds, megabytes, best = theirs["seconds"], peer.megabytes, setting
                kernels.update(theirs["blas"])
        ratios.append(seconds / ours["seconds"])
        row([path.stem, *map(figure, [ours["seconds"], done.megabytes, seconds, megabytes]), best, figure(ratios[-1])])
    print(f"\nGeometric mean: {figure(geometric_mean(ratios))}. The peer's BLAS kernels: {', '.join(kernels)}.")


if __name__ == "__main__":
    main()
