"""Time searching and checking a proof beside another version of circuitwidth, taking turns, to catch a slowdown."""

import argparse
import sys
import tempfile
from pathlib import Path
from statistics import geometric_mean

from measure import figure, header, machine, row, run

_TIMED = """
import circuitwidth as cw, json, sys, time
from pathlib import Path
source, proof = cw.read(Path(sys.argv[1])), Path(sys.argv[2])
result = cw.solve(source, proof=proof)
started = time.perf_counter()
assert cw.solve(source).optimal
searched = time.perf_counter()
assert cw.verify(source, result, proof=proof).lower_bound_checked
print(json.dumps({"search": searched - started, "check": time.perf_counter() - searched}))
"""
JOBS = ("search", "check")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", type=Path, nargs="+", help="inputs that both versions prove within a minute")
    parser.add_argument("--release", required=True, metavar="PYTHON", help="the Python that has the other version")
    parser.add_argument("--turns", type=int, default=3, help="each side counts with its best")
    options = parser.parse_args()

    print(machine())
    header("input", *(f"{job}: {what}" for job in JOBS for what in ("ours, s", "release, s", "speed ratio")))
    ratios = {job: [] for job in JOBS}
    for path in options.files:
        with tempfile.TemporaryDirectory() as folder:
            pythons = (sys.executable, options.release) * options.turns
            turns = [run([python, "-c", _TIMED, path, Path(folder, "proof")]).fields() for python in pythons]
        if not all(turns):
            sys.exit(f"a version failed on {path}")
        cells = []
        for job in JOBS:
            ours, theirs = (min(turn[job] for turn in turns[side::2]) for side in (0, 1))
            ratios[job].append(theirs / ours)
            cells += [figure(ours), figure(theirs), f"{theirs / ours:.2f}"]
        row([path.stem, *cells])
    for job in JOBS:
        print(f"\nSpeed ratio of the {job}, as a geometric mean: {geometric_mean(ratios[job]):.2f}")


if __name__ == "__main__":
    main()
