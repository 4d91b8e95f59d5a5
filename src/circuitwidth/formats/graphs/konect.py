"""The `out.*` files of the KONECT collection."""

import re

from circuitwidth import limits
from circuitwidth.errors import InputError, Note, quote
from circuitwidth.formats.files import content_lines, integers
from circuitwidth.formats.graphs.numbered import vertex
from circuitwidth.model.polynomial import Polynomial, from_edges

# A spreadsheet may have put commas or semicolons between the words and after them.
HEADER = r"\A\s*%[ \t,;]*(sym|asym|bip)[ \t,;]+(\w+)[ \t,;]*$"
_SIZES = r"(?:\s*%((?:[ \t,;]*\d+\b){1,3})[ \t,;]*$)?"


def parse_konect(text: str, note: Note) -> Polynomial:
    """The two sides of a `bip` file each count from 1, and become `L1`, `L2`, ... and `R1`, `R2`, ..."""
    header = re.match(HEADER + _SIZES, text, flags=re.MULTILINE | re.IGNORECASE)
    if not header:
        raise InputError("expected a first line such as `% sym unweighted`", 1)
    if header[2].lower() == "dynamic":
        raise InputError("this KONECT file adds and removes edges over time, so it is not one graph", 1)
    count, *sizes = integers(re.findall(r"\d+", header[3]), 2) if header[3] else [0]
    rows = []
    for number, line in content_lines(text, ("%", "#")):
        is_delimited = re.match(r'\s*"?\d*"?\s*[,;]', line)
        fields = [
            field.strip(' \t"') for field in (re.split("[,;]", line) if is_delimited else line.rstrip(",;").split())
        ]
        if not any(fields):
            continue
        if len(fields) < 2:
            raise InputError(f"expected two vertices, found {quote(line)}", number)
        rows.append((number, integers(fields[:2], number)))
    if len(rows) < count:
        raise InputError(f"the header gives {count} edges, but there are {len(rows)}; is the file cut off?", 2)
    left, right = (max([0, *(ends[side] for _, ends in rows)]) for side in (0, 1))
    is_bipartite = header[1].lower() == "bip"
    if not is_bipartite:
        left = right = max(sizes or [left, right])
    elif len(sizes) == 2:
        left, right = sizes
    offset = left * is_bipartite
    limits.SYMBOLS.check(offset + right)
    names = [f"L{v + 1}" for v in range(offset)] + [f"{'R' * is_bipartite}{v + 1}" for v in range(right)]
    return from_edges(names, [(vertex(u, 1, left, line), offset + vertex(v, 1, right, line)) for line, (u, v) in rows])
