"""Formats that number their vertices under a header: `.edg`, DIMACS, PACE and METIS."""

import re
from collections.abc import Iterable, Iterator

from circuitwidth import limits
from circuitwidth.errors import InputError, Note, quote
from circuitwidth.formats.files import content_lines, integers
from circuitwidth.model.polynomial import Polynomial, from_edges

_NOT_GRAPHS = {
    **dict.fromkeys(["hs", "htd", "hgr", "hg", "hyper", "sc"], "a hypergraph"),
    **dict.fromkeys(["wcnf", "dnf", "sat"], "a formula"),
}


def parse_edg(text: str, note: Note) -> Polynomial:
    """An `n m` line, then m edges on vertices from 0, or from 1 if there is a vertex n and none is 0."""
    text = text.translate({ord(","): " ", ord(";"): " "})
    rows = ((number, line.partition("#")[0].split()) for number, line in content_lines(text, ("#", "%")))
    number, header = next(rows, (0, []))
    if len(header) != 2:
        raise InputError("expected a first line `VERTICES EDGES`" if number else "the file is empty", number)
    edges = list(rows)
    labels = {label for _, fields in edges for label in fields[:2]}
    first = int(header[0] in labels and "0" not in labels)
    return _from_rows(integers(header, number), number, edges, first, note)


def parse_dimacs(text: str, note: Note) -> Polynomial:
    """DIMACS (`p edge n m`, then `e u v`) and PACE (`p tw n m`, then `u v`), with vertices from 1."""
    rows = ((number, line.split()) for number, line in content_lines(text.lower(), ("c", "#", "%")))
    number, header = next(rows, (0, []))
    if len(header) != 4 or header[0] != "p" or header[1] == "cnf":
        raise InputError("expected a line `p edge VERTICES EDGES` first" if number else "the file is empty", number)
    if header[1] in _NOT_GRAPHS:
        raise InputError(f"`p {header[1]}` is {_NOT_GRAPHS[header[1]]}, not a graph", number)
    edges = ((line, fields[fields[0] in ("e", "a") :]) for line, fields in _unweighted(rows) if fields[0] != "n")
    return _from_rows(integers(header[2:], number), number, edges, 1, note)


def _unweighted(rows: Iterable[tuple[int, list[str]]]) -> Iterator[tuple[int, list[str]]]:
    """An arc of a flow problem has several numbers."""
    return ((line, fields[:3] if fields[0] == "a" else fields) for line, fields in rows)


def vertex_names(header: list[int], line: int, first: int) -> list[str]:
    if min(header) < 0:
        raise InputError("the header has a negative count", line)
    limits.SYMBOLS.check(header[0], line)
    limits.TERMS.check(header[1], line)
    return [str(v) for v in range(first, first + header[0])]


def _from_rows(
    header: list[int], header_line: int, rows: Iterable[tuple[int, list[str]]], first: int, note: Note
) -> Polynomial:
    names = vertex_names(header, header_line, first)
    edges = []
    for line, fields in rows:
        if not 2 <= len(fields) <= 3:
            raise InputError(f"expected two vertices and at most a weight, found {quote(' '.join(fields))}", line)
        u, v = integers(fields[:2], line)
        edges.append((vertex(u, first, len(names), line), vertex(v, first, len(names), line)))
    graph = from_edges(names, edges)
    if header[1] not in (len(edges), len(graph.terms)):
        mismatch = f"the header gives {header[1]} edges, but there are {len(edges)}"
        if len(edges) < header[1]:
            doubled = ", or does the header count each edge twice" * (header[1] == 2 * len(edges))
            raise InputError(f"{mismatch}; is the file cut off{doubled}?", header_line)
        note(f"{mismatch}; read them all")
    return graph


def vertex(label: int, first: int, size: int, line: int) -> int:
    if not first <= label < first + size:
        raise InputError(f"vertex {label} is outside the header's range, {first} to {first + size - 1}", line)
    return label - first


def parse_metis(text: str, note: Note) -> Polynomial:
    """A header `n m [fmt [ncon]]`, then a line for each vertex; an empty line is an isolated vertex."""
    lines = enumerate(text.split("\n"), 1)
    rows = [(number, line.split()) for number, line in lines if not line.lstrip().startswith(("%", "#"))]
    filled = [index for index, (_, fields) in enumerate(rows) if fields]
    if not filled:
        raise InputError("the file is empty")
    (header_line, fields), *rows = rows[filled[0] : filled[-1] + 1]
    header = integers(fields, header_line)
    code = fields[2] if len(fields) > 2 else "0"
    if not 2 <= len(header) <= 4 or not re.fullmatch("[01]{1,3}", code):
        raise InputError("expected a header `VERTICES EDGES [FORMAT [WEIGHTS]]`", header_line)
    names = vertex_names(header, header_line, 1)
    if len(rows) > len(names) == len(filled) - 1:  # every vertex has a line, so the empty ones are spacing
        rows = [row for row in rows if row[1]]
    if len(rows) > len(names):
        raise InputError(f"the header gives {len(names)} vertices, but more lines follow", rows[len(names)][0])

    has_size, has_weights, has_edge_weights = map(int, code.zfill(3))
    skipped = has_size + has_weights * (header[3] if len(header) > 3 else 1)
    line_of: dict[tuple[int, int], int] = {}
    for u, (line, fields) in enumerate(rows):
        if has_edge_weights and len(fields[skipped:]) % 2:
            raise InputError("a neighbour has no weight, although the header says that edges have weights", line)
        for v in integers(fields[skipped :: 1 + has_edge_weights], line):
            line_of[u, vertex(v, 1, len(names), line)] = line
    for (u, v), line in line_of.items():
        if (v, u) not in line_of:
            raise InputError(f"vertex {u + 1} lists {v + 1}, but {v + 1} does not list {u + 1}", line)
    graph = from_edges(names, line_of)
    if header[1] not in (len(graph.terms), len(line_of)):
        raise InputError(f"the header gives {header[1]} edges, but there are {len(graph.terms)}", header_line)
    return graph
