"""Time proofs on random graphs with 2.5 n edges, beside zftools, and on random polynomials with cubic terms."""

import argparse
import random
import sys
from pathlib import Path
from statistics import geometric_mean

import networkx as nx
from zero_forcing import Timing, time_solver

from measure import circuitwidth, figure, header, machine, row

_TIME_LIMIT = 600


def write_graph(folder: Path, size: int, seed: int) -> Path:
    graph, path = nx.gnm_random_graph(size, 5 * size // 2, seed=seed), folder / f"graph{size}_{seed}.edg"
    path.write_text("".join(f"{u} {v}\n" for u, v in [(size, len(graph.edges)), *graph.edges]))
    return path


def write_polynomial(folder: Path, size: int, seed: int) -> Path:
    rng, path = random.Random(seed), folder / f"polynomial{size}_{seed}.poly"
    terms = set(nx.gnm_random_graph(size, 2 * size, seed=rng).edges)
    while len(terms) < 2 * size + size // 8:
        terms.add(tuple(sorted(rng.sample(range(size), 3))))
    path.write_text(" + ".join("*".join(f"x{v}" for v in term) for term in sorted(terms)) + "\n")
    return path


def time_graphs(paths: list[Path], zftools: str | None, zftools_limit: float) -> list[float | None]:
    """Our seconds and MB, those of zftools, and the speed ratio."""
    ours = [time_solver(sys.executable, "circuitwidth", path, _TIME_LIMIT, 2 * _TIME_LIMIT) for path in paths]
    if not all(isinstance(own, Timing) and own.lower == own.width for own in ours):
        sys.exit(f"circuitwidth left one of {paths} open")
    cells = [geometric_mean(own.first_seconds for own in ours), max(own.megabytes for own in ours)]
    theirs = []
    for path, own in zip(paths, ours, strict=True):
        timing = time_solver(zftools, "zftools", path, 0, zftools_limit) if zftools else "not run"
        if not isinstance(timing, Timing):
            print(f"zftools on {path.name}: {timing}", file=sys.stderr)
            return [*cells, None, None, None]
        if timing.width != own.width:
            sys.exit(f"the solvers disagree on {path}")
        theirs.append(timing)
    seconds = geometric_mean(own.seconds for own in theirs)
    return [*cells, seconds, max(own.megabytes for own in theirs), seconds / cells[0]]


def time_polynomials(paths: list[Path]) -> float:
    results = [circuitwidth("solve", path, "--time-limit", _TIME_LIMIT, "--json").fields() for path in paths]
    if not all(result and result["optimal"] for result in results):
        sys.exit(f"circuitwidth left one of {paths} open")
    return geometric_mean(result["seconds"] for result in results)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="the instances are written here")
    parser.add_argument("--sizes", type=int, nargs="+", default=[50, 60, 70, 75, 80, 85, 90])
    parser.add_argument("--seeds", type=int, nargs="+", default=[1, 2, 3])
    parser.add_argument("--zftools", metavar="PYTHON", help="the Python of an environment that has zftools")
    parser.add_argument("--zftools-limit", type=float, default=120)
    options = parser.parse_args()

    options.folder.mkdir(exist_ok=True)
    zftools = options.zftools
    print(machine())
    header("n", "graphs, s", "MB", "zftools, s", "MB", "speed ratio", "polynomials, s")
    for size in options.sizes:
        graphs = [write_graph(options.folder, size, seed) for seed in options.seeds]
        polynomials = [write_polynomial(options.folder, size, seed) for seed in options.seeds]
        cells = time_graphs(graphs, zftools, options.zftools_limit)
        zftools = zftools if cells[-1] else None  # once it gives up, it is spared the larger graphs
        row([size, *map(figure, [*cells, time_polynomials(polynomials)])])


if __name__ == "__main__":
    main()
