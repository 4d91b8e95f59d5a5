"""The graphs and matrices of other libraries. Directions, weights and repeated edges are ignored."""

import sys
from collections import Counter
from collections.abc import Iterable, Sequence
from typing import Any

from circuitwidth import limits
from circuitwidth.errors import InputError, quote
from circuitwidth.model.polynomial import Polynomial, from_edges


def from_object(source: Any) -> Polynomial | None:
    """Nobody holds a library's object without having imported it, so there is no need to pay for that here."""
    for module, classes, convert in _KINDS:
        if module in sys.modules:
            kinds = tuple(getattr(sys.modules[module], name) for name in classes.split())
            if isinstance(source, kinds):
                return convert(source)
    return None


def _named(vertices: Sequence[Any], edges: Iterable[tuple[int, int]]) -> Polynomial:
    """Each vertex's name is its `str`."""
    limits.SYMBOLS.check(len(vertices))
    names = list(map(str, vertices))
    if len(set(names)) < len(names):
        raise InputError(f"two vertices are both called {quote(Counter(names).most_common(1)[0][0])}")
    return from_edges(names, edges)


def from_networkx(graph: Any) -> Polynomial:
    number = {vertex: index for index, vertex in enumerate(graph)}
    return _named(list(number), [(number[u], number[v]) for u, around in graph.adjacency() for v in around])


def _from_igraph(graph: Any) -> Polynomial:
    names = graph.vs["name"] if "name" in graph.vs.attributes() else [None] * graph.vcount()
    return _named([index if name is None else name for index, name in enumerate(names)], graph.get_edgelist())


def _from_rustworkx(graph: Any) -> Polynomial:
    """Its vertices are its indices, which skip those that were removed."""
    number = {vertex: index for index, vertex in enumerate(graph.node_indices())}
    return _named(list(number), [(number[u], number[v]) for u, v in graph.edge_list()])


def _from_sparse(matrix: Any) -> Polynomial:
    _require_square(matrix.shape)
    entries = matrix.tocoo(copy=True)
    entries.sum_duplicates()
    return _from_entries(matrix.shape[0], entries.row, entries.col, entries.data)


def _from_array(array: Any) -> Polynomial:
    import numpy as np

    array = np.asarray(np.ma.filled(array, 0))
    if array.dtype.kind not in "biufc":
        raise InputError(f"an array must hold numbers, not {array.dtype}")
    is_pairs = array.ndim == 2 and array.shape[1] == 2 and array.dtype.kind in "iu"
    if is_pairs and len(array) != 2:
        vertices, places = np.unique(array, return_inverse=True)
        return _named(vertices.tolist(), [(u, v) for u, v in places.reshape(-1, 2).tolist()])
    if is_pairs and array[0, 1] != array[1, 0] and not np.isin(array, (0, 1)).all():
        raise InputError("a 2 by 2 array could be a matrix or two edges; pass a graph")
    _require_square(array.shape)
    rows, columns = np.nonzero(array)
    return _from_entries(len(array), rows, columns, array[rows, columns])


def _require_square(shape: Sequence[int]) -> None:
    if len(shape) != 2 or shape[0] != shape[1]:
        raise InputError(f"an adjacency matrix is square, but this has the shape {tuple(shape)}")


def _from_entries(size: int, rows: Any, columns: Any, values: Any) -> Polynomial:
    import numpy as np

    if not np.isfinite(values).all():
        raise InputError("the matrix holds NaN or infinity, which could mean an edge or none; use 0 for none")
    kept = values != 0
    limits.TERMS.check(int(kept.sum()) // 2)
    return _named(range(size), zip(rows[kept].tolist(), columns[kept].tolist(), strict=True))


_KINDS = [
    ("networkx", "Graph", from_networkx),
    ("igraph", "Graph", _from_igraph),
    ("rustworkx", "PyGraph PyDiGraph", _from_rustworkx),
    ("scipy.sparse", "sparray spmatrix", _from_sparse),
    ("numpy", "ndarray", _from_array),
]
