"""Write the random graphs on which layouts are compared with the last release."""

import argparse
import math
from pathlib import Path

import networkx as nx

FAMILIES = {
    "cubic": lambda size: nx.random_regular_graph(3, size, seed=1),
    "sparse": lambda size: nx.gnm_random_graph(size, 5 * size // 2, seed=1),
    "small_world": lambda size: nx.watts_strogatz_graph(size, 6, 0.2, seed=1),
    "geometric": lambda size: nx.random_geometric_graph(size, math.sqrt(9 / (math.pi * size)), seed=1),
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    folder = parser.parse_args().folder
    folder.mkdir(exist_ok=True)
    for name, family in FAMILIES.items():
        for size in (500, 4000):
            nx.write_sparse6(family(size), folder / f"{name}_{size}.s6", header=False)


if __name__ == "__main__":
    main()
