"""Matrix Market files, by coordinates or as an array. An entry other than 0 is an edge."""

import re
from collections.abc import Iterable, Iterator

from circuitwidth import limits
from circuitwidth.errors import InputError, Note, quote
from circuitwidth.formats.files import content_lines, integers
from circuitwidth.formats.graphs.matrix import is_zero
from circuitwidth.formats.graphs.numbered import vertex, vertex_names
from circuitwidth.model.polynomial import Polynomial, from_edges

BANNER = r"^[ \t]*%%? ?MatrixMarket\b"
_Rows = Iterable[tuple[int, list[str]]]


def parse_matrix_market(text: str, note: Note) -> Polynomial:
    banner = re.search(BANNER + "(.*)", text[:20_000], flags=re.IGNORECASE | re.MULTILINE)
    words = banner[1].lower().split() if banner else ["matrix", "coordinate", "pattern", "general"]
    if len(words) != 4 or words[0] != "matrix" or words[1] not in ("coordinate", "array"):
        raise InputError("expected `%%MatrixMarket matrix`, `coordinate` or `array`, a field and a symmetry", 1)
    rows = ((number, line.split()) for number, line in content_lines(text, ("%", "#")))
    number, fields = next(rows, (0, []))
    is_array = words[1] == "array"
    if len(fields) != 3 - is_array:
        raise InputError(f"expected a line `ROWS COLUMNS{'' if is_array else ' ENTRIES'}`", number)
    size, columns, *entries = integers(fields, number)
    if size != columns:
        raise InputError(f"the matrix is {size} by {columns}, and an adjacency matrix is square", number)
    names = vertex_names([size, *(entries or [0])], number, 1)
    if is_array:
        first_row = {"general": None, "skew-symmetric": 1}.get(words[3], 0)  # below the diagonal
        expected = size**2 if first_row is None else (size - first_row) * (size - first_row + 1) // 2
        found = _in_an_array(rows, size, first_row, 1 + (words[2] == "complex"))
    else:
        expected, found = entries[0], _by_coordinates(rows, size)
    edges, count = [], 0
    for edge in found:
        count += 1
        if edge:
            edges.append(edge)
            limits.TERMS.check(len(edges) // 2)
    if count != expected:
        advice = "; is the file cut off?" * (count < expected)
        raise InputError(f"the header gives {expected} entries, but there are {count}{advice}", number)
    if len(edges) < count and not is_array:
        note("some entries are stored as 0, and were not read as edges")
    return from_edges(names, edges)


def _by_coordinates(rows: _Rows, size: int) -> Iterator[tuple[int, int] | None]:
    for line, fields in rows:
        if not 2 <= len(fields) <= 4:
            raise InputError(f"expected a row, a column and a value, found {quote(' '.join(fields))}", line)
        u, v = (vertex(label, 1, size, line) for label in integers(fields[:2], line))
        yield None if fields[2:] and all(is_zero(field, line) for field in fields[2:]) else (u, v)


def _in_an_array(rows: _Rows, size: int, first_row: int | None, parts: int) -> Iterator[tuple[int, int] | None]:
    places = ((u, v) for v in range(size) for u in range(0 if first_row is None else v + first_row, size))
    for line, fields in rows:
        if len(fields) != parts:
            raise InputError(f"expected one entry, found {quote(' '.join(fields))}", line)
        place = next(places, None)
        yield None if all(is_zero(field, line) for field in fields) else place
