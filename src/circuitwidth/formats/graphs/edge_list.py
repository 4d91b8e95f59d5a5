"""Edge lists, as programs write them and as spreadsheets save them."""

import re
import unicodedata
from collections import Counter
from decimal import Decimal

from circuitwidth.errors import InputError, Note, quote
from circuitwidth.formats.graphs.printed import looks_printed, parse_printed
from circuitwidth.formats.graphs.table import NUMBER, SPREADSHEET_ERROR, Row, read_rows
from circuitwidth.model.polynomial import Polynomial, from_edges

_KIND = "(?:node|vertex|id|name|symbol|bus)*"
_FIRST_END = re.compile(
    f"{_KIND}(?:source|src|from|start|origin|tail|parent|von|quelle|de|origen){_KIND}|(?:node|vertex|symbol|end)(?:1|a|u)"
)
_SECOND_END = re.compile(
    f"{_KIND}(?:target|dst|dest|destination|to|end|head|child|nach|ziel|cible|vers|destino){_KIND}"
    "|(?:node|vertex|symbol|end)(?:2|b|v)"
)
_NO_VALUE = ("nan", "na", "n/a", "null", "none", "inf", "-", "?")
_HEADER_WITHIN = 20


def parse_edge_list(text: str, note: Note) -> Polynomial:
    if looks_printed(text):
        return parse_printed(text, note)
    rows = read_rows(text, note)
    is_named = has_named_header(rows)
    rows, columns = edge_rows(rows, note)
    if not is_named:
        _check_shape(rows, note)

    ends = [[cells[i] for i in columns if i < len(cells) and cells[i]] for _, cells in rows]
    ends = _as_whole_numbers(ends, rows, note)
    number: dict[str, int] = {}
    edges = []
    for (line, cells), names in zip(rows, ends, strict=True):
        pair = [number.setdefault(name, len(number)) for name in names]
        if len(pair) == 2:
            edges.append((pair[0], pair[1]))
        elif not pair or len(cells) > columns[0] + 1:
            raise InputError("an end of the edge is missing; an isolated vertex stands alone on its row", line)
    linked = {v for edge in edges for v in edge}
    if alone := [name for name, v in number.items() if v not in linked]:
        note(f"{quote(alone[0])} has no other end on its row, so it was read as an isolated vertex")
    _note_near_duplicates(number, note)
    _check_counts(text, len(number), len(edges), note)
    return from_edges(list(number), edges)


def edge_rows(rows: list[Row], note: Note) -> tuple[list[Row], tuple[int, int]]:
    """The rows below the titles and the header, and the columns of the ends."""
    if not rows:
        raise InputError("the edge list is empty")
    header, columns = _named_header(rows) or _guessed_header(rows, note)
    titles = rows[header - 1][1] if header else None
    rows = [row for row in rows[header:] if row[1] != titles]
    if not rows:
        raise InputError("the edge list is empty below its header")
    return rows, columns


def has_named_header(rows: list[Row]) -> bool:
    return _named_header(rows) is not None


def _check_counts(text: str, vertices: int, edges: int, note: Note) -> None:
    """SNAP's files state them in a comment."""
    if stated := re.search(r"^# *Nodes: *(\d{1,12})\s+Edges: *(\d{1,12})", text[:5_000], flags=re.MULTILINE):
        if edges < int(stated[2]):
            raise InputError(f"the header gives {stated[2]} edges, but there are {edges}; is the file cut off?")
        if vertices < int(stated[1]):
            note(
                f"the header gives {stated[1]} vertices, but only {vertices} are named; each other adds 1 to the width"
            )


def _named_header(rows: list[Row]) -> tuple[int, tuple[int, int]] | None:
    """Where the edges begin and which columns hold the ends, if a row names them."""
    for index, (line, cells) in enumerate(rows[:_HEADER_WITHIN]):
        titles = [re.sub(r"[\W_]", "", cell.lower()) for cell in cells]
        first, second = (
            next((i for i, title in enumerate(titles) if end.fullmatch(title)), None)
            for end in (_FIRST_END, _SECOND_END)
        )
        if first is not None and second is None and titles[first + 1 :] == ["weight"]:
            raise InputError(f"there is a column {quote(cells[first])}, but none for the other end", line)
        if first is None or second is None:
            continue
        # A network may have vertices called `source` and `target`; then they are on other rows too.
        if not any({cells[first], cells[second]} & set(other) for _, other in rows if other != cells):
            return index + 1, (first, second)
    return None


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
        note("read the first two columns as the ends of each edge, and ignored the others")


def _as_whole_numbers(ends: list[list[str]], rows: list[Row], note: Note) -> list[list[str]]:
    """A spreadsheet may turn 7000 into 7000.0, 7 000 or 7E+03 in one column and leave it in the other."""
    words = [(index, name) for index, names in enumerate(ends) for name in names if not NUMBER.fullmatch(name)]
    if not words:
        return [list(map(_plain_number, names)) for names in ends]
    mostly_numbers = len(ends) > len(words)
    for index, word in words:
        if re.fullmatch(SPREADSHEET_ERROR, word) or (mostly_numbers and word.lower() in _NO_VALUE):
            raise InputError(f"{quote(word)} stands for a missing value, not for a vertex", rows[index][0])
    if mostly_numbers:
        note(f"read {quote(words[0][1])} on line {rows[words[0][0]][0]} as a vertex, although most are numbers")
    return ends


def _plain_number(name: str) -> str:
    if name.isascii() and name.isdecimal():
        return name
    # 1.000 may be one or a thousand, and a long exponent is no label; both stay as typed.
    if re.search(r"[.,]\d{3}$|[eE][-+]?0*[1-9]\d{2}|[eE][-+]?\d{4}", name) or len(name) > 100:
        return name
    value = Decimal(name.replace(" ", "").replace(",", "."))
    return str(int(value)) if value == int(value) else name


def _note_near_duplicates(names: dict[str, int], note: Note) -> None:
    seen: dict[str, str] = {}
    for name in names:
        letters = name if name.isdecimal() else re.sub(r"[\W_]", "", unicodedata.normalize("NFKC", name).casefold())
        other = seen.setdefault(letters.lstrip("0") or name, name)
        if other != name:
            note(f"read {quote(other)} and {quote(name)} as different vertices")
            return
