"""Pajek's `.net` format."""

import re

from circuitwidth import limits
from circuitwidth.errors import InputError, Note, quote
from circuitwidth.formats.files import content_lines, integers
from circuitwidth.formats.graphs.matrix import is_zero
from circuitwidth.formats.graphs.numbered import vertex, vertex_names
from circuitwidth.formats.graphs.table import Row
from circuitwidth.model.polynomial import Polynomial, from_edges

_FIELD = re.compile(r'"[^"]*"|\S+')
_ABOUT_VERTICES = ("*partition", "*vector", "*permutation", "*cluster", "*hierarchy")


def parse_pajek(text: str, note: Note) -> Polynomial:
    sections = [section for section in _sections(text) if section[0][1][0] != "*network"]
    if not sections or sections[0][0][1][0] != "*vertices" or len(sections[0][0][1]) not in (2, 3):
        raise InputError("expected a line `*Vertices COUNT` first", sections[0][0][0] if sections else None)
    (line, header), *rows = sections[0]
    size, *first_mode = integers(header[1:], line)
    names = vertex_names([size, 0], line, 1)
    labels = {vertex(integers(fields[:1], own)[0], 1, size, own): fields[1:2] for own, fields in rows}
    if 0 < len(labels) < size and len(sections) == 1:
        raise InputError(f"the header gives {size} vertices, but there are {len(labels)}; is the file cut off?", line)
    edges: list[tuple[int, int]] = []
    for (line, (word, *rest)), *rows in sections[1:]:
        if word in _ABOUT_VERTICES:
            break
        if word == "*matrix":
            edges += _from_matrix(rows, size, first_mode, line)
        elif word in ("*edges", "*arcs", "*edgeslist", "*arcslist"):
            if len(rest) == 1 and rest[0].isdecimal() and integers(rest, line)[0] > len(rows):
                raise InputError(
                    f"the header gives {rest[0]} edges, but there are {len(rows)}; is the file cut off?", line
                )
            for own, fields in rows:
                u, *others = (vertex(v, 1, size, own) for v in integers(fields if "list" in word else fields[:2], own))
                if not others and "list" not in word:
                    raise InputError("an end of the edge is missing", own)
                edges += [(u, v) for v in others]
        else:
            cause = "the file holds more than one graph" if word == "*vertices" else f"cannot read {quote(word)}"
            raise InputError(cause, line)
        limits.TERMS.check(len(edges) // 2)
    labelled = [labels[v][0].strip('"') if labels.get(v) else name for v, name in enumerate(names)]
    if len(set(labelled)) < size:
        note("the labels repeat, so the vertices are named by their numbers")
    return from_edges(labelled if len(set(labelled)) == size else names, edges)


def _sections(text: str) -> list[list[Row]]:
    sections: list[list[Row]] = []
    for number, line in content_lines(text, ("%", "#")):
        if line.startswith("*"):
            sections.append([(number, line.lower().split())])
        elif sections:
            sections[-1].append((number, _FIELD.findall(line)))
        else:
            raise InputError("expected a line `*Vertices COUNT` first", number)
    return sections


def _from_matrix(rows: list[Row], size: int, first_mode: list[int], line: int) -> list[tuple[int, int]]:
    """In a network of two modes, the rows are the first and the columns the second."""
    offset = min(size, max(0, first_mode[0])) if first_mode else 0
    height, width = offset or size, size - offset
    entries = [is_zero(field, own) for own, fields in rows for field in fields]
    if len(entries) != height * width:
        raise InputError(f"the matrix should have {height * width} entries, but has {len(entries)}", line)
    return [(place // width, offset + place % width) for place, zero in enumerate(entries) if not zero]
