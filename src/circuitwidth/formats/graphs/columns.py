"""Which rows of a table are edges, and which two columns hold their ends."""

import re
from collections import Counter
from collections.abc import Iterable
from typing import NamedTuple

from circuitwidth.errors import InputError, Note, quote
from circuitwidth.formats.graphs.row_names import first_column_names_rows, mostly
from circuitwidth.formats.graphs.table import NUMBER, Row

Columns = tuple[str, str]  # titles, or numbers from 1

_KIND = "(?:node|vertex|id|name|symbol|bus|number)*"
_STEM = "(?:node|vertex|symbol|end|bus|gene|protein|interactor|site|atom)"
_FIRST_END = f"{_KIND}(?:source|src|from|start|origin|tail|parent|von|quelle|de|origen){_KIND}"
_SECOND_END = f"{_KIND}(?:target|dst|dest|destination|to|end|head|child|nach|ziel|cible|vers|destino){_KIND}"
# The first pair that a row has wins.
_TITLES = [
    (re.compile(first), re.compile(second))
    for first, second in [
        (f"{_STEM}0", f"{_STEM}1"),
        (f"{_FIRST_END}|{_STEM}(?:1|a|u|i)", f"{_SECOND_END}|{_STEM}(?:2|b|v|j)"),
        ("fbus|hvbus", "tbus|lvbus"),
    ]
]
_HEADER_WITHIN = 20


class Table(NamedTuple):
    rows: list[Row]  # below the titles and the header
    ends: tuple[int, int]
    is_stated: bool  # by a header or by the user


def edge_table(rows: list[Row], note: Note, columns: Columns | None = None, has_row_names: bool = False) -> Table:
    """`has_row_names` says that only the first column is quoted, as R does it."""
    if not rows:
        raise InputError("the edge list is empty")
    is_by_number = columns is not None and all(map(str.isdecimal, columns))
    stated = _header_with(rows, columns) if columns and not is_by_number else _named_header(rows)
    header, ends = stated or _guessed_header(rows, note)
    titles = rows[header - 1][1] if header else None
    rows = [row for row in rows[header:] if row[1] != titles]
    if not rows:
        raise InputError("the edge list is empty below its header")
    if columns and is_by_number:
        return Table(rows, _numbered(columns, max(len(cells) for _, cells in rows)), True)
    is_short = titles is not None and mostly([len(cells) == len(titles) + 1 for _, cells in rows])
    if is_short or not (stated or ends[0]):
        shifted = ends[0] + 1, ends[1] + 1
        if (is_short and has_row_names) or first_column_names_rows(rows, ends, titles, is_short):
            note(f"read the first column as the rows' names, and columns {shifted[0] + 1} and {shifted[1] + 1} as ends")
            return Table(rows, shifted, True)
        if is_short and stated:
            note("the header is one cell short, so the last column was taken to have no title; see --columns")
    return Table(rows, ends, stated is not None)


def has_named_header(rows: list[Row]) -> bool:
    return _named_header(rows) is not None


def _numbered(columns: Columns, width: int) -> tuple[int, int]:
    first, second = (int(column[:9]) - 1 for column in columns)
    if first == second or not (0 <= first < width and 0 <= second < width):
        raise InputError(f"the columns must be two different ones from 1 to {width}")
    return first, second


def _header_with(rows: list[Row], columns: Columns) -> tuple[int, tuple[int, int]]:
    for index, (line, cells) in enumerate(rows[:_HEADER_WITHIN]):
        titles, wanted = cells, list(columns)
        if not set(wanted) <= set(titles):
            titles, wanted = [cell.casefold() for cell in cells], [column.casefold() for column in columns]
        if set(wanted) <= set(titles):
            if wanted[0] == wanted[1] or any(titles.count(title) > 1 for title in wanted):
                raise InputError("the two titles must each belong to one column; give their numbers", line)
            return index + 1, (titles.index(wanted[0]), titles.index(wanted[1]))
    found = quote(", ".join(rows[0][1]))
    raise InputError(f"no header has the columns {quote(columns[0])} and {quote(columns[1])}; the first row is {found}")


def _named_header(rows: list[Row]) -> tuple[int, tuple[int, int]] | None:
    """Where the edges begin and which columns hold the ends, if a row names them."""
    for index, (line, cells) in enumerate(rows[:_HEADER_WITHIN]):
        titles = [re.sub(r"[\W_]", "", cell.lower()) for cell in cells]
        for pair in _TITLES:
            first, second = (next((i for i, title in enumerate(titles) if end.fullmatch(title)), None) for end in pair)
            if first is not None and second is None and titles[first + 1 :] == ["weight"]:
                raise InputError(f"there is a column {quote(cells[first])}, but none for the other end", line)
            if first is None or second is None:
                continue
            if not _are_vertices(cells[first], cells[second], (other for _, other in rows if other != cells)):
                return index + 1, (first, second)
    return None


def _are_vertices(first: str, second: str, others: Iterable[list[str]]) -> bool:
    """A network may have vertices called `source` and `target`, or `node1`, `node2` and so on."""
    alike = re.compile(rf"{re.escape(first[:-1])}\d+") if first[-1].isdecimal() else None
    return any(first in cells or second in cells or (alike and any(map(alike.fullmatch, cells))) for cells in others)


def _guessed_header(rows: list[Row], note: Note) -> tuple[int, tuple[int, int]]:
    """Rows of words above rows of numbers are headings, and so is a title above a table."""
    if not rows[0][1][0] and len(rows[0][1]) > 2:  # pandas writes its index first, under no heading
        return 1, (1, 2)
    uses = Counter(cell for _, cells in rows for cell in cells[:2])
    start = 0
    for column in range(len(rows[-1][1])):
        numeric = [column < len(cells) and bool(NUMBER.fullmatch(cells[column])) for _, cells in rows]
        first = numeric.index(True) if numeric[-1] else 0
        above = [cells for _, cells in rows[:first]]
        if 0 < first <= _HEADER_WITHIN and all(numeric[first:]) and column < len(above[-1]):
            if all(uses[cell] == 1 or NUMBER.fullmatch(cell) for cells in above for cell in cells[:2]):
                start = max(start, first)
    while start + 1 < len(rows) and len(cells := rows[start][1]) == 1 and " " in cells[0] and uses[cells[0]] == 1:
        start += 1
    line, cells = rows[start]
    if start:
        note(f"read the lines before line {line} as headings, not as edges")
    elif len(rows) > 1 and all(uses[cell] == 1 and not NUMBER.fullmatch(cell) for cell in cells[:2]):
        note(f"read {quote(', '.join(cells[:2]))} as an edge; if it is a header, call the columns source and target")
    return start, (0, 1)
