"""Time one solver on one `.edg` file: from the graph in memory to a smallest zero forcing set.

It runs in the solver's own environment, so it imports nothing else from this folder.
"""

import json
import sys
import time
from pathlib import Path

_WARM_AFTER_SECONDS = 0.5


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

        from circuitwidth import solve as solve_graph

        def solve(vertices: int, pairs: list[tuple[int, int]]) -> tuple[float, int, int]:
            graph = networkx.empty_graph(vertices)
            graph.add_edges_from(pairs)
            started = time.perf_counter()
            result = solve_graph(graph, time_limit=time_limit)
            return time.perf_counter() - started, result.lower_bound, len(result.heads)

    first_seconds, *first_bounds = solve(size, edges)  # it also loads the modules that wait for their first use
    # A long first call is as good as a warm one.
    runs = [solve(size, edges)] if first_seconds < _WARM_AFTER_SECONDS else [(first_seconds, *first_bounds)]
    while len(runs) < 10 and sum(seconds for seconds, _, _ in runs) < _WARM_AFTER_SECONDS:
        runs.append(solve(size, edges))
    seconds, lower, width = min(runs)
    print(json.dumps({"seconds": seconds, "first_seconds": first_seconds, "lower": lower, "width": width}))


if __name__ == "__main__":
    main(sys.argv[1], sys.argv[2], float(sys.argv[3]))
