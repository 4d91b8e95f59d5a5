"""Adjacency matrices, with or without labels. An entry other than 0 is an edge."""

import re
from collections.abc import Sequence

from circuitwidth import limits
from circuitwidth.errors import InputError, Note, quote
from circuitwidth.formats.graphs.table import Row, read_rows
from circuitwidth.model.polynomial import Polynomial, from_edges

_ZERO = re.compile(r"[-+]?(?:0++[.,]?0*|[.,]0+)(?:[eEdD][-+]?\d+)?|false|", flags=re.IGNORECASE)
_ENTRY = re.compile(r"[-+]?(?:\d++[.,]?\d*|[.,]\d+)(?:[eEdD][-+]?\d+)?|\d+/\d+|true|false|", flags=re.IGNORECASE)
_ONE = re.compile(r"1(?:[.,]0*)?(?:[eE]\+?0+)?|true", flags=re.IGNORECASE)
_MOST_EDGE_COLUMNS = 6  # a square table of numbers that is wider is no edge list


def is_zero(entry: str, line: int | None) -> bool:
    if entry in ("0", "1"):
        return entry == "0"
    if not _ENTRY.fullmatch(entry):
        cause = "the matrix was printed with rows left out" if entry == "..." else f"{quote(entry)} is not a number"
        raise InputError(cause, line)
    return bool(_ZERO.fullmatch(entry))


def parse_matrix(text: str, note: Note) -> Polynomial:
    return from_rows(read_rows(text, note), note)


def from_rows(rows: Sequence[Row], note: Note) -> Polynomial:
    if not rows:
        raise InputError("the matrix is empty")
    if not all(cells for _, cells in rows):
        raise InputError("a row of the matrix is empty")
    names, rows = _split(rows)
    limits.SYMBOLS.check(len(rows))
    edges: set[tuple[int, int]] = set()
    for u, (line, cells) in enumerate(rows):
        if len(cells) != len(rows):
            raise InputError(
                f"an adjacency matrix is square, but this has {len(rows)} rows and one of {len(cells)} entries", line
            )
        edges.update((u, v) for v, cell in enumerate(cells) if cell != "0" and not is_zero(cell, line))
        limits.TERMS.check(len(edges) // 2)
    if any((v, u) not in edges for u, v in edges):
        note("the matrix is not symmetric; an entry on either side of the diagonal was read as an edge")
    return from_edges(names or [str(v) for v in range(len(rows))], sorted(edges))


def _split(rows: Sequence[Row]) -> tuple[list[str] | None, Sequence[Row]]:
    """The labels, and the entries. Labels stand above the columns, and mostly beside the rows too."""
    while len(rows) > 1 and len(rows[0][1]) == 1 and not _ENTRY.fullmatch(rows[0][1][0]):  # a title
        rows = rows[1:]
    (_, top), *rest = rows
    labels = [cells[0] for _, cells in rest]
    if len(labels) > 1 and top[-len(labels) :] == labels and len(set(labels)) == len(labels) >= len(top) - 1:
        has_corner = len(top) > len(labels)
        if not (top[0] and _ENTRY.fullmatch(top[0])) if has_corner else len(rest[0][1]) == len(rows):
            # A spreadsheet leaves the cell of a 0 empty.
            return labels, [(line, cells[1:] + [""] * (len(rows) - len(cells))) for line, cells in rest]
    if len(top) == len(rest) == len(set(top)) > 2 and all(len(cells) == len(top) for _, cells in rest):
        if not all(map(_ENTRY.fullmatch, top)) or all(_is_binary(cells) for _, cells in rest):
            return top, rest
    if top == [str(len(rest))] and len(rest) > 1:  # the number of vertices
        rows = rest
    if all(len(cells) == 1 and not cells[0].strip("01") for _, cells in rows):
        return None, [(line, list(cells[0])) for line, cells in rows]
    return None, rows


def _is_binary(cells: Sequence[str]) -> bool:
    return all(_ZERO.fullmatch(cell) or _ONE.fullmatch(cell) for cell in set(cells))


def looks_like_a_matrix(rows: Sequence[Row]) -> bool:
    """Also when it is cut off or not square, so that it is refused and not read as edges."""
    if len(rows) < 3 and max(len(cells) for _, cells in rows) < 4:
        return False
    names, body = _split(rows)
    width = len(body[0][1])
    if width < 3 and names is None:
        return False
    if all(_is_binary(cells) for _, cells in body):
        return True
    if any(len(cells) != len(body) or not all(map(_ENTRY.fullmatch, set(cells))) for _, cells in body):
        return False
    zero = [[bool(_ZERO.fullmatch(cell)) for cell in cells] for _, cells in body]
    is_symmetric = zero == [list(column) for column in zip(*zero, strict=True)]
    has_no_loops = all(row[v] for v, row in enumerate(zero))
    is_laplacian = is_symmetric and any(cell.startswith("-") for cell in body[0][1][:2] + body[1][1][:2])
    is_plain = width > _MOST_EDGE_COLUMNS or (names is not None and names[-1] == rows[-1][1][0])
    return is_plain or is_laplacian or (has_no_loops and (is_symmetric or width > 3))
