"""Text to rows of cells, whichever way it is delimited."""

import csv
import io
import re
import shlex
from decimal import Decimal

from circuitwidth.errors import InputError, Note, quote
from circuitwidth.formats.files import content_lines

Row = tuple[int, list[str]]  # a line number and its cells

NUMBER = re.compile(r"[-+]?\d+(?: \d{3})*(?:[.,]\d*)?(?:[eE][-+]?\d+)?")
SPREADSHEET_ERROR = r"#(?:N/A|[A-Z]+(?:/0)?[!?])"
_DELIMITERS = "\t;,|"
_SAMPLE = 200


def read_rows(text: str, note: Note) -> list[Row]:
    """The rows that hold anything, with their cells trimmed and without columns that are empty throughout."""
    declared = re.match(r'\s*"?sep=(.)"?.*', text, flags=re.IGNORECASE)  # Excel's own marker
    if declared:
        text = "\n" * declared[0].count("\n") + text[declared.end() :]
    text = _without_notation(_without_comments(text, note))
    delimiter = declared[1] if declared else _delimiter(text)
    rows = _split_at(text, delimiter) if delimiter else _split_at_spaces(text)
    margin = min((next(i for i, cell in enumerate(cells) if cell) for _, cells in rows), default=0)
    return [(line, cells[margin:]) for line, cells in rows] if margin else rows


def plain_number(name: str) -> str:
    """7000 for 7000.0, 7 000 or 7E+03. Any other cell stays as it is."""
    if (name.isascii() and name.isdecimal()) or not NUMBER.fullmatch(name):
        return name
    # 1.000 may be one or a thousand, and a long exponent is no label; both stay as typed.
    if re.search(r"[.,]\d{3}$|[eE][-+]?0*[1-9]\d{2}|[eE][-+]?\d{4}", name) or len(name) > 100:
        return name
    value = Decimal(name.replace(" ", "").replace(",", "."))
    return str(int(value)) if value == int(value) else name


def _without_comments(text: str, note: Note) -> str:
    comment = re.compile(rf"^[ \t]*(?!{SPREADSHEET_ERROR})(?:[#%]|//).*", flags=re.MULTILINE)
    if doubtful := re.search(r"^[^#%\n].*\n(#\w+[,;\t]#?\w+)$", text, flags=re.MULTILINE):
        note(f"read {quote(doubtful[1])} as a comment; put a name that starts with # in quotes")
    return re.sub(r"(?<=[^\s,;|]) +#(?: [^,;\t\n]*)?$", "", comment.sub("", text), flags=re.MULTILINE)


def _without_notation(text: str) -> str:
    """NetworkX's attribute dictionaries and tuples, and arrows between the ends."""
    text = re.sub(r"^(\([^()\n\"]*\)) (\([^()\n\"]*\))", r'"\1" "\2"', text, flags=re.MULTILINE)
    text = re.sub(r"[ \t]\{.*\}[ \t]*$", "", text, flags=re.MULTILINE)
    return re.sub(r"^([^\s,;]+) +(?:--|->|<->|-) +([^\s,;]+);?[ \t]*$", r"\1 \2", text, flags=re.MULTILINE)


def _delimiter(text: str) -> str | None:
    lines = [re.sub('"[^"]*"', "q", line) for _, line in content_lines(text[:100_000], ())][:_SAMPLE]
    # Spaces divide the columns if the only commas are decimal ones, and if tabs and spaces are mixed.
    spaced = [line.split() for line in lines]
    if all(
        len(cells) > 2 and NUMBER.fullmatch(cells[2]) and not re.search("[,;]", cells[0] + cells[1]) for cells in spaced
    ):
        if not all("\t" in line for line in lines):
            return None
    counts = {mark: sum(mark in line for line in lines) for mark in _DELIMITERS}
    best = max(counts, key=counts.__getitem__)
    unmarked = [line for line in lines if best not in line]
    if best == "\t" and unmarked and all(len(cells) == 2 for cells in spaced):
        return None
    return best if counts[best] and counts[best] >= sum(" " in line for line in unmarked) / 2 else None


def _split_at(text: str, delimiter: str) -> list[Row]:
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    rows = []
    try:
        for raw in reader:
            cells = [cell.strip() for cell in raw]
            while cells and not cells[-1]:
                cells.pop()
            if any("\n" in cell for cell in cells[:2]) and text.count('"') % 2:
                raise InputError("a quote is never closed", reader.line_num - sum(c.count("\n") for c in raw))
            if cells:
                rows.append((reader.line_num, cells))
    except csv.Error as error:
        raise InputError(f"not a table: {error}", reader.line_num) from None
    return rows


def _split_at_spaces(text: str) -> list[Row]:
    rows = []
    for number, line in content_lines(text, ()):
        try:
            cells = shlex.split(line) if '"' in line else line.split()
        except ValueError:
            raise InputError("a quote is never closed", number) from None
        if any(cells):
            rows.append((number, cells))
    return rows
