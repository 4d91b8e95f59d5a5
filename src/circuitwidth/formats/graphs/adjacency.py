"""Adjacency lists: `1: 2 3` as the House of Graphs and nauty write them, or `1 2 3` as NetworkX does."""

import re
from collections.abc import Iterable, Sequence

from circuitwidth import limits
from circuitwidth.errors import InputError, Note, quote
from circuitwidth.formats.files import content_lines
from circuitwidth.formats.graphs.table import Row, read_rows
from circuitwidth.model.polynomial import Polynomial, from_edges

_WITH_COLON = re.compile(r"([^\s:,;]+) *(?::|->)(?:[ \t]+|$|(?=\d+(?:[ ,]|$)))([^:]*)")
_NAUTY_TITLE = re.compile(r"Graph \d+, order (\d{1,9})\.")


def has_colons(text: str) -> bool:
    lines = [line for _, line in content_lines(text[:20_000], ("#", "%"))][:50]
    lines = [line for line in lines[: max(1, len(lines) - 1)] if not _NAUTY_TITLE.fullmatch(line)] or lines[1:]
    return bool(lines) and all(":" in line and _WITH_COLON.fullmatch(line) for line in lines)


def parse_adjacency_list(text: str, note: Note) -> Polynomial:
    if not has_colons(text):
        if re.search(r"\{.*\}[ \t]*$", text, flags=re.MULTILINE):
            raise InputError("this has attributes, as NetworkX's multiline adjacency list does; use write_adjlist")
        return from_lists(read_rows(text, note))
    rows, order = [], None
    for number, line in content_lines(text, ("#", "%")):
        if title := _NAUTY_TITLE.fullmatch(line):
            order = int(title[1])
        elif match := _WITH_COLON.fullmatch(line):
            rows.append((number, [match[1], *re.findall(r"[^\s,;\[\]{}]+", match[2])]))
        elif order and rows and re.fullmatch(r"[\d ]+;?", line):  # nauty folds long lines
            rows[-1][1].extend(line.rstrip(";").split())
        else:
            raise InputError(f"expected `VERTEX: NEIGHBOURS`, found {quote(line)}", number)
    graph = from_lists(rows)
    if order not in (None, len(rows)):
        raise InputError(f"the title gives {order} vertices, but there are {len(rows)}; is the file cut off?")
    if len(graph.symbols) > len(rows):
        note(f"{quote(graph.symbols[len(rows)])} is a neighbour but has no line of its own; is the file cut off?")
    return graph


def from_lists(rows: Iterable[Row]) -> Polynomial:
    """Each row is a vertex and then its neighbours."""
    rows = list(rows)
    if not rows:
        raise InputError("the adjacency list is empty")
    number: dict[str, int] = {}
    for line, cells in rows:
        if cells[0] in number:
            raise InputError(f"{quote(cells[0])} has a second list; a file may hold only one graph", line)
        number[cells[0]] = len(number)
    limits.TERMS.check(sum(len(cells) - 1 for _, cells in rows) // 2)
    edges = [
        (number[cells[0]], number.setdefault(name, len(number))) for _, cells in rows for name in cells[1:] if name
    ]
    return from_edges(list(number), edges)


def lists_each_edge_twice(rows: Sequence[Row]) -> bool:
    """No edge list with further columns does that."""
    if max(len(cells) for _, cells in rows) < 3 or len({cells[0] for _, cells in rows}) < len(rows):
        return False
    arcs = {(cells[0], name) for _, cells in rows for name in cells[1:]}
    return all((v, u) in arcs and u != v for u, v in arcs)
