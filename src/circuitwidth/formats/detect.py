"""Choosing a reader: by the user's word, else by extension, else by content."""

import os
import re
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

from circuitwidth.errors import InputError, Note, located, quote
from circuitwidth.formats.circuits.qasm_reader import parse_qasm
from circuitwidth.formats.circuits.qc import parse_qc
from circuitwidth.formats.files import Source, content_lines, label, read_text
from circuitwidth.formats.graphs.edge_list import parse_edge_list
from circuitwidth.formats.graphs.graph6 import looks_like_graph6, parse_graph6
from circuitwidth.formats.graphs.networkx_bridge import parse_gml, parse_graphml
from circuitwidth.formats.graphs.numbered import parse_dimacs, parse_edg, parse_metis
from circuitwidth.model.circuit import Circuit
from circuitwidth.model.polynomial import Polynomial


class Format(NamedTuple):
    extensions: str
    parse: Callable[[str, Note], Polynomial | Circuit]


def _refuse_formula(text: str, note: Note) -> Polynomial:
    raise InputError("this is a formula; `circuitwidth hardness reduce` turns it into a polynomial")


FORMATS = {
    "poly": Format(".poly", lambda text, note: Polynomial.parse(text, note=note)),
    "graph6": Format(".g6 .s6 .graph6 .sparse6", parse_graph6),
    "edges": Format(".edges .edgelist .csv .tsv", parse_edge_list),
    "edg": Format(".edg", parse_edg),
    "dimacs": Format(".col .dimacs .clq .gr .pace", parse_dimacs),
    "metis": Format(".graph .metis", parse_metis),
    "graphml": Format(".graphml", parse_graphml),
    "gml": Format(".gml", parse_gml),
    "qasm": Format(".qasm .qasm2 .qasm3", parse_qasm),
    "qc": Format(".qc", parse_qc),
    "cnf": Format(".cnf", _refuse_formula),
}
_BY_EXTENSION = {extension: name for name, entry in FORMATS.items() for extension in entry.extensions.split()}
_SIGNATURES = {
    "qasm": r"^\s*(?:OPENQASM\s|qreg\s+\w+\s*\[|qubit\s*\[\d+\]\s*\w|include\s+\")",
    "qc": r"^\s*\.v\s",
    "graphml": r"<graphml\b",
    "gml": r"^\s*graph\s*\[",
    "cnf": r"^\s*p\s+cnf\s",
    "dimacs": r"^\s*p\s+[a-z]+\s+\d+\s+\d+\s*$",
}


def format_named(name: str) -> str:
    """A format's name, from that name or any of its extensions."""
    key = name.lower().lstrip(".")
    found = "poly" if key == "txt" else key if key in FORMATS else _BY_EXTENSION.get(f".{key}")
    if found is None:
        raise InputError(f"there is no format {quote(name)}; choose from {', '.join(FORMATS)}")
    return found


def format_by_extension(source: Source) -> str | None:
    # Packers add .gz to a name, and Notepad adds .txt.
    name = os.fspath(source).lower().removesuffix(".gz").removesuffix(".txt")
    return _BY_EXTENSION.get(os.path.splitext(name)[1])


def format_by_content(text: str, note: Note) -> str:
    start = text[:20_000]
    for name, signature in _SIGNATURES.items():
        if re.search(signature, start, flags=re.MULTILINE | re.IGNORECASE):
            return name
    if re.match(r'\s*\{\s*"', start):
        raise InputError("this is JSON, which is not an input format; `verify INPUT RESULT` reads results")
    lines = [line for _, line in content_lines(start, ("#", "%"))]
    if not lines or re.match("symbols *:", lines[0], flags=re.IGNORECASE):
        return "poly"
    first = next(content_lines(text, ("#", "%")))[1] if len(lines) == 1 else lines[0]
    if looks_like_graph6(first) and "+" not in start:
        if first.isidentifier() and len(lines) == 1:
            note(f"read {quote(first)} as graph6; use --format poly if it is a polynomial")
        return "graph6"
    has_operator = re.search(r"[+*=&^\\⊕·]| - ", "\n".join(lines))
    is_table = all(re.search(r"\S[\s,;|]+\S", line) for line in lines[-3:-1] or lines)
    if has_operator or not is_table or (len(lines) == 1 and not re.fullmatch(r"\d+[\s,;]+\d+", first)):
        return "poly"
    counts = re.fullmatch(r"(\d{1,9})\s+(\d{1,9})", first)
    if counts and len(lines) > 1 and int(counts[2]) == sum(1 for _ in content_lines(text, ("#", "%"))) - 1:
        if all(len(v) < 10 and int(v) < int(counts[1]) for line in lines[1:-1] for v in re.findall(r"\d+", line)):
            note(f"read {quote(first)} as the counts of vertices and edges; use --format edges if it is an edge")
            return "edg"
    note("read the file as an edge list; use --format poly if it is a polynomial")
    return "edges"


def parse(text: str, source: Source, format: str | None, note: Note) -> Polynomial | Circuit:
    name = format_named(format) if format else format_by_extension(source) or format_by_content(text, note)
    if name == "qasm":
        return parse_qasm(text, note, Path(source).parent)
    return FORMATS[name].parse(text, note)


def read(source: Source, format: str | None, note: Note) -> Polynomial | Circuit:
    with located(label(source)):
        return parse(read_text(source, note), source, format, note)
