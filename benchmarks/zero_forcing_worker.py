"""Time one solver on one `.edg` file: from the graph in memory to a smallest zero forcing set.

It runs in the solver's own environment, so it imports nothing else from this folder.
"""

import json
import sys
import time
from pathlib import Path


def main(solver: str, path: str, time_limit: float) -> None:
    size, _, *ends = map(int, Path(path).read_text().split())
    edges = sorted({(min(edge), max(edge)) for edge in zip(ends[::2], ends[1::2], strict=True)})
    if solver == "zftools":
        import passagemath_graphs  # noqa: F401
        import zftools
        from sage.graphs.graph import Graph

        def solve(vertices: int, pairs: list[tuple[int, int]]) -> tuple[float, int, int]:
            graph = Graph([range(vertices), pairs], format="vertices_and_edges")
            started = time.perf_counter()
            width = len(zftools.zero_forcing_set(graph))
            return time.perf_counter() - started, width, width
    else:
        import networkx

        import circuitwidth

        def solve(vertices: int, pairs: list[tuple[int, int]]) -> tuple[float, int, int]:
            graph = networkx.empty_graph(vertices)
            graph.add_edges_from(pairs)
            started = time.perf_counter()
            result = circuitwidth.solve(graph, time_limit=time_limit)
            return time.perf_counter() - started, result.lower_bound, len(result.heads)

    solve(3, [(0, 1), (1, 2)])  # loads the modules
    runs = [solve(size, edges)]
    while len(runs) < 10 and sum(seconds for seconds, _, _ in runs) < 0.5:
        runs.append(solve(size, edges))
    print(json.dumps(dict(zip(("seconds", "lower", "width"), min(runs), strict=True))))


if __name__ == "__main__":
    main(sys.argv[1], sys.argv[2], float(sys.argv[3]))
