"""Time circuitwidth beside zftools on a folder of `.edg` graphs, with peak memory."""

import argparse
import re
import sys
from collections import defaultdict
from pathlib import Path
from statistics import geometric_mean
from typing import NamedTuple

from measure import HERE, Ending, figure, header, machine, row, run

_START_UP_SECONDS = 3


class Timing(NamedTuple):
    seconds: float  # the best of up to ten warm calls
    first_seconds: float
    lower: int
    width: int
    megabytes: float


class Comparison(NamedTuple):
    ours: Timing
    theirs: Timing | None


def family(path: Path) -> str:
    """`cubic60_1` is a `cubic` graph and `WS_70_5_0.3_1` a `WS_5_0.3` one; graphs with plain names are `named`."""
    return re.sub(r"_?\d+", "", path.stem.rpartition("_")[0], count=1) or "named"


def vertices(path: Path) -> int:
    return int(path.read_text().split(maxsplit=1)[0])


def time_solver(python: str, solver: str, path: Path, limit: float, timeout: float) -> Timing | Ending:
    done = run([python, HERE / "zero_forcing_worker.py", solver, path, limit], timeout)
    fields = done.fields()
    return Timing(**fields, megabytes=done.megabytes) if fields else done.ending


def summarise(name: str, comparisons: list[Comparison]) -> None:
    proved = [ours.seconds for ours, _ in comparisons if ours.lower == ours.width]
    both = [(ours, theirs) for ours, theirs in comparisons if theirs]
    slow = [(ours, theirs) for ours, theirs in both if theirs.seconds >= 1]
    warm = [theirs.seconds / ours.seconds for ours, theirs in slow]
    first = [theirs.first_seconds / ours.first_seconds for ours, theirs in slow]
    behind = max((ours.seconds - theirs.seconds for ours, theirs in both), default=0)
    cells = [len(comparisons), len(proved), figure(max(proved, default=None)), len(both), len(slow)]
    ratios = [figure(geometric_mean(each) if slow else None) for each in (warm, first)]
    row([name, *cells, *ratios, f"{max(0, 1000 * behind):.2f}"])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--zftools", metavar="PYTHON", help="the Python of an environment that has zftools")
    parser.add_argument("--only", default="", metavar="REGEX", help="the graphs to take, by name")
    parser.add_argument("--time-limit", type=float, default=60)
    parser.add_argument("--zftools-limit", type=float, default=120)
    options = parser.parse_args()

    paths = [path for path in options.folder.glob("*.edg") if re.search(options.only, path.stem)]
    by_family = defaultdict(list)
    gave_up_at: dict[str, int] = {}
    print(machine())
    header("graph", "width", "ours, s", "first call, s", "ours, MB", "zftools, s", "zftools, MB", "speed ratio")
    for path in sorted(paths, key=lambda path: (family(path), vertices(path), path.name)):
        ours = time_solver(sys.executable, "circuitwidth", path, options.time_limit, 10 * options.time_limit)
        if isinstance(ours, Ending):
            sys.exit(f"circuitwidth did not finish {path}: {ours}")
        theirs, failure = None, "not run"
        # Once zftools runs out of time in a family, it is spared the larger graphs.
        if options.zftools and vertices(path) <= gave_up_at.get(family(path), sys.maxsize):
            theirs = time_solver(options.zftools, "zftools", path, 0, options.zftools_limit + _START_UP_SECONDS)
            if isinstance(theirs, Ending):
                theirs, failure = None, theirs
                gave_up_at.setdefault(family(path), vertices(path))
            elif not ours.lower <= theirs.width <= ours.width:
                sys.exit(f"the solvers disagree on {path}")
        by_family[family(path)].append(Comparison(ours, theirs))
        peer = [failure, "", ""]
        if theirs:
            peer = [figure(theirs.seconds), figure(theirs.megabytes), figure(theirs.seconds / ours.seconds)]
        width = ours.width if ours.lower == ours.width else f"{ours.lower} to {ours.width}"
        row([path.stem, width, *map(figure, [ours.seconds, ours.first_seconds, ours.megabytes]), *peer])

    titles = ["graphs", "we prove", "our slowest proof, s", "zftools proves", "of those, in 1 s or more"]
    header("family", *titles, "speed ratio on those, warm", "for the first call", "most we lose by, ms")
    for name, comparisons in by_family.items():
        summarise(name, comparisons)
    summarise("all", [comparison for comparisons in by_family.values() for comparison in comparisons])


if __name__ == "__main__":
    main()
