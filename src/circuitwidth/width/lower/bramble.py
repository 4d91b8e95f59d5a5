"""A bramble of crosses: k disjoint connected rows that each meet k disjoint connected columns need k wires.

The rows are wires of a good layout, and the columns are slices of it in time. Brambles are Seymour and Thomas's.
"""

from collections.abc import Sequence

from circuitwidth.model.graph import ConnectionGraph
from circuitwidth.model.layout import Layout, check, wire_numbers
from circuitwidth.runtime.job import Job
from circuitwidth.width.proof import Proof


def bramble_bound(graph: ConnectionGraph, layout: Layout, job: Job, wanted: int) -> Proof | None:
    """Try for a bound of at least `wanted`, with the longest wires as rows."""
    lengths = sorted(map(len, layout), reverse=True)
    size = sum(length > rank for rank, length in enumerate(lengths))
    if size < wanted:
        return None
    rows = sorted(layout, key=len, reverse=True)
    order = check(graph, rows)
    wire_of = wire_numbers(rows)
    best = None
    for row_count in dict.fromkeys((size, (size + wanted) // 2, wanted)):
        columns = _slices(graph, order, wire_of, row_count, job)
        if len(columns) >= wanted:
            used = set().union(*columns)
            trimmed = [row[: 1 + max(i for i, v in enumerate(row) if v in used)] for row in rows[: len(columns)]]
            best = Proof("bramble", len(columns), families={"rows": trimmed, "columns": columns})
            wanted = len(columns) + 1
        if wanted > row_count:
            break
    return best


def _slices(
    graph: ConnectionGraph, order: Sequence[int], wire_of: Sequence[int], rows: int, job: Job
) -> list[list[int]]:
    """Take symbols in time order, and cut a column off whenever a component of them meets all the rows."""
    columns: list[list[int]] = []
    component_of: dict[int, tuple[list[int], set[int]]] = {}
    for step, v in enumerate(order):
        if len(columns) == rows or (step % 1024 == 0 and job.expired()):
            break
        own = component_of[v] = ([v], {wire_of[v]} if wire_of[v] < rows else set())
        for u in graph.neighbours[v]:
            other = component_of.get(u, own)
            if other is own:
                continue
            if len(other[0]) > len(own[0]):
                own, other = other, own
            own[0].extend(other[0])
            own[1].update(other[1])
            component_of.update(dict.fromkeys(other[0], own))
        if len(own[1]) == rows:
            columns.append(own[0])
            for u in own[0]:
                del component_of[u]
    return columns
