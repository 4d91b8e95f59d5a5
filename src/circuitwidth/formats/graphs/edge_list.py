"""Edge lists, as programs write them and as spreadsheets save them."""

import re
import unicodedata

from circuitwidth.errors import InputError, Note, quote
from circuitwidth.formats.graphs.columns import Columns, edge_table
from circuitwidth.formats.graphs.printed import looks_printed, parse_printed
from circuitwidth.formats.graphs.table import NUMBER, SPREADSHEET_ERROR, Row, plain_number, read_rows
from circuitwidth.model.polynomial import Polynomial, from_edges

_R_ROW = re.compile(r'^"\d+"[ \t,;]\d', flags=re.MULTILINE)  # R quotes a row's name, and no number
_NO_VALUE = ("nan", "na", "n/a", "null", "none", "inf", "-", "?")


def parse_edge_list(text: str, note: Note, chosen: Columns | None = None) -> Polynomial:
    if looks_printed(text) and not chosen:
        return parse_printed(text, note)
    has_row_names = bool(_R_ROW.search(text[:5_000]))
    rows, columns, is_stated = edge_table(read_rows(text, note), note, chosen, has_row_names)
    if not is_stated:
        _check_shape(rows, note)

    ends = [[cells[i] for i in columns if i < len(cells) and cells[i]] for _, cells in rows]
    ends = _as_whole_numbers(ends, rows, note)
    number: dict[str, int] = {}
    edges = []
    for (line, cells), names in zip(rows, ends, strict=True):
        pair = [number.setdefault(name, len(number)) for name in names]
        if len(pair) == 2:
            edges.append((pair[0], pair[1]))
        elif not pair or len(cells) > min(columns) + 1:
            raise InputError("an end of the edge is missing; an isolated vertex stands alone on its row", line)
    linked = {v for edge in edges for v in edge}
    if alone := [name for name, v in number.items() if v not in linked]:
        note(f"{quote(alone[0])} has no other end on its row, so it was read as an isolated vertex")
    _note_near_duplicates(number, note)
    _check_counts(text, len(number), len(edges), note)
    return from_edges(list(number), edges)


def _check_counts(text: str, vertices: int, edges: int, note: Note) -> None:
    """SNAP's files state them in a comment."""
    if stated := re.search(r"^# *Nodes: *(\d{1,12})\s+Edges: *(\d{1,12})", text[:5_000], flags=re.MULTILINE):
        if edges < int(stated[2]):
            raise InputError(f"the header gives {stated[2]} edges, but there are {edges}; is the file cut off?")
        if vertices < int(stated[1]):
            note(
                f"the header gives {stated[1]} vertices, but only {vertices} are named; each other adds 1 to the width"
            )


def _check_shape(rows: list[Row], note: Note) -> None:
    """Catch the other things that a table of vertices can be."""
    widths = {len(cells) for _, cells in rows}
    if len(rows) > 2 and widths <= {len(rows), len(rows) + 1}:
        if all(set(cells[1:]) <= {"0", "1", "0.0", "1.0"} for _, cells in rows):
            raise InputError(
                "this looks like an adjacency matrix; use --format matrix, or add a header `source,target`"
            )
    vertices = {cell for _, cells in rows for cell in cells[:2]}
    for line, cells in rows if len(widths - {1}) > 1 else ():
        if len(cells) > 2 and (cells[2] in vertices or cells[2].isdecimal()):
            raise InputError(
                "rows differ in length, as in an adjacency list; use --format adjlist, "
                "or add a header `source,target` to have the other columns ignored",
                line,
            )
    line, cells = rows[0]
    if len(rows) > 2 and len(cells) == 2 and cells[1] == str(len(rows) - 1) and cells[0].isdecimal():
        if len(cells[0]) < 9 and int(cells[0]) >= len(vertices) - 2:
            note(f"read line {line} as an edge; if it counts the vertices and edges, use --format edg")
    if max(widths) > 2:
        note("read the first two columns as the ends of each edge, and ignored the others; --columns picks others")


def _as_whole_numbers(ends: list[list[str]], rows: list[Row], note: Note) -> list[list[str]]:
    """A spreadsheet may turn 7000 into 7000.0, 7 000 or 7E+03 in one column and leave it in the other."""
    words = [(index, name) for index, names in enumerate(ends) for name in names if not NUMBER.fullmatch(name)]
    if not words:
        return [list(map(plain_number, names)) for names in ends]
    mostly_numbers = len(ends) > len(words)
    for index, word in words:
        if re.fullmatch(SPREADSHEET_ERROR, word) or (mostly_numbers and word.lower() in _NO_VALUE):
            raise InputError(f"{quote(word)} stands for a missing value, not for a vertex", rows[index][0])
    if mostly_numbers:
        note(f"read {quote(words[0][1])} on line {rows[words[0][0]][0]} as a vertex, although most are numbers")
    return ends


def _note_near_duplicates(names: dict[str, int], note: Note) -> None:
    seen: dict[str, str] = {}
    for name in names:
        letters = name if name.isdecimal() else re.sub(r"[\W_]", "", unicodedata.normalize("NFKC", name).casefold())
        other = seen.setdefault(letters.lstrip("0") or name, name)
        if other != name:
            note(f"read {quote(other)} and {quote(name)} as different vertices")
            return
