"""Time zero forcing beside the last release, taking turns."""

import argparse
import sys
from pathlib import Path
from statistics import geometric_mean

from measure import figure, header, machine, row, run


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", type=Path, nargs="+")
    parser.add_argument("--release", required=True, metavar="PYTHON", help="the Python that has the last release")
    parser.add_argument("--time-limit", type=float, default=30)
    options = parser.parse_args()

    print(machine())
    header("input", *(f"{side}{what}" for side in ("ours", "release") for what in ("", ", s", ", MB")))
    ratios = []
    for path in options.files:
        cells, proofs = [path.stem], []
        for python in (sys.executable, options.release):
            done = run([python, "-m", "circuitwidth", "solve", path, "--time-limit", options.time_limit, "--json"])
            found = done.fields() or sys.exit(f"{python} failed on {path}")
            bounds = found["width"] if found["optimal"] else f"{found['lower_bound']} to {found['width']}"
            cells += [bounds, figure(found["seconds"]), figure(done.megabytes)]
            proofs += [found["seconds"]] * found["optimal"]
        ratios += [proofs[1] / proofs[0]] if len(proofs) == 2 else []
        row(cells)
    if ratios:
        print(f"\nSpeed ratio on the {len(ratios)} that both prove, as a geometric mean: {geometric_mean(ratios):.2f}")


if __name__ == "__main__":
    main()
