"""The formats that are read, by name and by extension, and the one way into their readers."""

import os
from collections.abc import Callable
from dataclasses import replace
from importlib import import_module
from pathlib import Path
from typing import NamedTuple

from circuitwidth.errors import InputError, Note, located, quote
from circuitwidth.formats.files import Source, label, read_content
from circuitwidth.model.polynomial import Polynomial
from circuitwidth.model.program import Program


class Format(NamedTuple):
    extensions: str
    reader: str  # a function of the content and a `Note`, under `formats`; it is loaded when needed


FORMATS = {
    "poly": Format(".poly", "registry._parse_polynomial"),
    "graph6": Format(".g6 .s6 .graph6 .sparse6", "graphs.graph6.parse_graph6"),
    "edges": Format(".edges .edgelist .csv .tsv", "graphs.edge_list.parse_edge_list"),
    "edg": Format(".edg", "graphs.numbered.parse_edg"),
    "dimacs": Format(".col .dimacs .clq .gr .pace", "graphs.numbered.parse_dimacs"),
    "metis": Format(".graph .metis", "graphs.numbered.parse_metis"),
    "graphml": Format(".graphml", "graphs.networkx_bridge.parse_graphml"),
    "gml": Format(".gml", "graphs.networkx_bridge.parse_gml"),
    "mtx": Format(".mtx", "graphs.matrix_market.parse_matrix_market"),
    "dot": Format(".dot .gv", "graphs.dot.parse_dot"),
    "pajek": Format(".net", "graphs.pajek.parse_pajek"),
    "konect": Format("", "graphs.konect.parse_konect"),
    "adjlist": Format(".adjlist .lst", "graphs.adjacency.parse_adjacency_list"),
    "matrix": Format("", "graphs.matrix.parse_matrix"),
    "printed": Format("", "graphs.printed.parse_printed"),
    "qasm": Format(".qasm .qasm2 .qasm3", "circuits.qasm.reader.parse_qasm"),
    "qpy": Format(".qpy", "circuits.qpy.parse_qpy"),
    "qc": Format(".qc", "circuits.qc.parse_qc"),
    "real": Format(".real", "circuits.revlib.parse_revlib"),
    "qsim": Format(".qsim", "circuits.qsim.parse_qsim"),
    "cnf": Format(".cnf", "registry._refuse_formula"),
}
_BY_EXTENSION = {extension: name for name, entry in FORMATS.items() for extension in entry.extensions.split()}
# People give these extensions to all kinds of files, so the content has the last word.
_LOOSE_EXTENSIONS = (".net", ".lst")


def _parse_polynomial(text: str, note: Note) -> Polynomial:
    return Polynomial.parse(text, note=note)


def _refuse_formula(text: str, note: Note) -> Polynomial:
    raise InputError("this is a formula; `circuitwidth hardness reduce` turns it into a polynomial")


def format_named(name: str) -> str:
    """A format's name, from that name or any of its extensions."""
    key = name.lower().lstrip(".")
    found = "poly" if key == "txt" else key if key in FORMATS else _BY_EXTENSION.get(f".{key}")
    if found is None:
        raise InputError(f"there is no format {quote(name)}; choose from {', '.join(FORMATS)}")
    return found


def _extension(source: Source) -> str:
    # Packers add .gz to a name, and Notepad adds .txt.
    return os.path.splitext(os.fspath(source).lower().removesuffix(".gz").removesuffix(".txt"))[1]


def format_by_extension(source: Source) -> str | None:
    return _BY_EXTENSION.get(_extension(source))


def _format_of(text: str, source: Source, note: Note) -> str:
    name = format_by_extension(source)
    if name and name not in ("edges", "metis") and _extension(source) not in _LOOSE_EXTENSIONS:
        return name
    from circuitwidth.formats import detect

    if name in ("edges", "metis"):
        return detect.format_by_signature(text) or (detect.table_format(text, note) if name == "edges" else name)
    return detect.format_by_content(text, note, ragged="adjlist" if name == "adjlist" else None)


def parse(content: str | bytes, source: Source, format: str | None, note: Note) -> Polynomial | Program:
    """The content is text, or the bytes of a QPY file."""
    name = (
        format_named(format) if format else "qpy" if isinstance(content, bytes) else _format_of(content, source, note)
    )
    if isinstance(content, bytes) != (name == "qpy"):
        raise InputError("this is not QPY" if name == "qpy" else f"this is QPY, not the format {quote(name)}")
    module, _, function = FORMATS[name].reader.rpartition(".")
    reader: Callable[..., Polynomial | Program] = getattr(import_module(f"circuitwidth.formats.{module}"), function)
    return reader(content, note, Path(source).parent) if name == "qasm" else reader(content, note)


def read(source: Source, format: str | None, note: Note) -> Polynomial | Program:
    with located(label(source)):
        value = parse(read_content(source, note), source, format, note)
    return replace(value, source=label(source)) if isinstance(value, Program) else value
