"""Two formats of biological networks: Cytoscape's SIF, and LGL as igraph writes it."""

import re
from collections.abc import Sequence

from circuitwidth import limits
from circuitwidth.errors import InputError, Note, quote
from circuitwidth.formats.files import content_lines
from circuitwidth.formats.graphs.columns import has_named_header
from circuitwidth.formats.graphs.table import NUMBER, Row, read_rows
from circuitwidth.model.polynomial import Polynomial, from_edges

_MOST_KINDS = 4  # of interaction, for a middle column to look like them


def _from_stars(stars: Sequence[tuple[str, Sequence[str]]]) -> Polynomial:
    if not stars:
        raise InputError("the file is empty")
    limits.TERMS.check(sum(len(around) for _, around in stars))
    names = dict.fromkeys(name for centre, around in stars for name in (centre, *around))
    number = {name: index for index, name in enumerate(names)}
    return from_edges(list(number), [(number[centre], number[name]) for centre, around in stars for name in around])


def parse_sif(text: str, note: Note) -> Polynomial:
    """A vertex, a kind of interaction, and its partners. If the file has a tab, a name may hold spaces."""
    rows = [(line, [cell.strip() for cell in row.split("\t")]) for line, row in content_lines(text, ("#",))]
    if "\t" not in text or '"' in text:
        rows = read_rows(text, note)
    stars = []
    for line, cells in rows[has_named_header(rows[:2]) :]:
        if len(cells) == 2 or not cells[0]:
            raise InputError(f"expected `VERTEX KIND VERTEX ...` or one vertex, found {quote(' '.join(cells))}", line)
        stars.append((cells[0], [name for name in cells[2:] if name]))
    return _from_stars(stars)


def has_kinds_between_ends(rows: Sequence[Row]) -> bool:
    """Whether the second column holds a few labels that are no vertices, and the first and third share vertices."""
    full = [cells for _, cells in rows if len(cells) > 1]
    if len(full) < 2 or any(len(cells) == 2 for cells in full):
        return False
    firsts, kinds, thirds = ({cells[column] for cells in full} for column in range(3))
    are_numbers = [all(map(NUMBER.fullmatch, column)) for column in (firsts, kinds, thirds)]
    is_few = len(kinds) <= max(_MOST_KINDS, len(full) // 20) and len(kinds) < len(full)
    if not is_few or not kinds.isdisjoint(firsts | thirds) or all(are_numbers) or are_numbers[0] != are_numbers[2]:
        return False
    if firsts.isdisjoint(thirds) and not kinds <= {"pp", "pd", "interacts with"}:
        return False
    has_more = len({len(cells) for cells in full}) == 1 and len(full[0]) > 3  # further ends, or attributes
    if has_more or (are_numbers[0] and len(kinds) > 1):
        raise InputError(
            "the second column may be a kind of edge; if so, give --columns 1,3 or --format sif, else --columns 1,2"
        )
    return True


def parse_lgl(text: str, note: Note) -> Polynomial:
    """`# vertex`, and under it a neighbour on each line, perhaps with a weight."""
    stars: list[tuple[str, list[str]]] = []
    for line, row in content_lines(text, ()):
        name, *rest = row.removeprefix("#").split() or [""]
        if row.startswith("#") and name and not rest:
            stars.append((name, []))
        elif stars and not row.startswith("#") and len(rest) < 2 and all(map(_is_weight, rest)):
            stars[-1][1].append(name)
        else:
            raise InputError(f"expected `# VERTEX`, or under it `VERTEX [WEIGHT]`, found {quote(row)}", line)
    return _from_stars(stars)


def _is_weight(cell: str) -> bool:
    return bool(NUMBER.fullmatch(cell)) or cell.lower().lstrip("-") in ("inf", "nan")


def looks_like_lgl(start: str) -> bool:
    """Its comments are single names that are vertices too."""
    lines = [line for _, line in content_lines(start, ())]
    centres = {line[1:].strip() for line in lines if line.startswith("#")}
    if len(centres) < 2 or len(centres) == len(lines) or not lines[0].startswith("#"):
        return False
    if not all(re.fullmatch(r"# *[\w.:-]+|[\w.:-]+(?:\s+[-+.\w]+)?", line) for line in lines[:-1]):
        return False
    neighbours = [line.split() for line in lines if not line.startswith("#")]
    is_weighted = all(map(_is_weight, (cell for cells in neighbours for cell in cells[1:])))
    return is_weighted and (any(cells[0] in centres for cells in neighbours) or all(map(str.isdecimal, centres)))
