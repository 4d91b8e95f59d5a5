"""The bounds that `solve` reaches in a given time, on files or on large random graphs."""

import argparse
import math
import sys
import tempfile
from pathlib import Path

import networkx as nx

from measure import circuitwidth, figure, header, machine, row

FAMILIES = {
    "cubic": lambda size: nx.random_regular_graph(3, size, seed=1),
    "sparse": lambda size: nx.gnm_random_graph(size, 5 * size // 2, seed=1),
    "small_world": lambda size: nx.watts_strogatz_graph(size, 6, 0.2, seed=1),
    "geometric": lambda size: nx.random_geometric_graph(size, math.sqrt(9 / (math.pi * size)), seed=1),
}


def random_graphs(folder: Path) -> list[Path]:
    paths = []
    for name, family in FAMILIES.items():
        for size in (500, 4000):
            paths.append(folder / f"{name}_{size}.s6")
            nx.write_sparse6(family(size), paths[-1], header=False)
    return paths


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", type=Path, nargs="*", help="by default, the random graphs")
    parser.add_argument("--time-limit", type=float, default=30)
    options = parser.parse_args()

    print(machine())
    header("input", "lower bound", "width", "s", "kind of proof")
    with tempfile.TemporaryDirectory() as folder:
        for path in options.files or random_graphs(Path(folder)):
            found = circuitwidth("solve", path, "--time-limit", options.time_limit, "--json").fields()
            if found is None:
                sys.exit(f"circuitwidth failed on {path}")
            row([path.stem, found["lower_bound"], found["width"], figure(found["seconds"]), found["proof"]["kind"]])


if __name__ == "__main__":
    main()
