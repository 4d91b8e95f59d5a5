"""The formats that are read, by name and by extension, and the one way into their readers."""

import os
from collections.abc import Callable, Sequence
from dataclasses import replace
from importlib import import_module
from pathlib import Path
from typing import NamedTuple

from circuitwidth.errors import InputError, Note, located, quote
from circuitwidth.formats.archives import without_packing
from circuitwidth.formats.files import Source, label, opened, read_rest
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
    "sif": Format(".sif", "graphs.biology.parse_sif"),
    "lgl": Format(".lgl", "graphs.biology.parse_lgl"),
    "matpower": Format("", "graphs.matpower.parse_matpower"),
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
_TABLES = ("sif", "pajek", "adjlist", "metis")  # files with their extensions may be plain tables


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
    # Packers add .gz or the like to a name, and Notepad adds .txt.
    return os.path.splitext(without_packing(os.fspath(source).lower()).removesuffix(".txt"))[1]


def format_by_extension(source: Source) -> str | None:
    return _BY_EXTENSION.get(_extension(source))


def is_named_as_an_input(name: str) -> bool:
    """KONECT's files are `out.*`."""
    return bool(format_by_extension(name)) or os.path.splitext(name)[0] == "out"


def two_columns(columns: str | Sequence[str | int] | None) -> tuple[str, str] | None:
    """From `A,B`, with double quotes around a title that holds a comma, or from a pair."""
    if columns is None:
        return None
    import csv

    try:
        given = next(csv.reader([columns], skipinitialspace=True)) if isinstance(columns, str) else columns
        first, second = (str(column).strip() for column in given)
    except (csv.Error, TypeError, ValueError):
        raise InputError("the columns are two titles, or two numbers from 1, such as bus0,bus1 or 2,3") from None
    return first, second


def _format_of(text: str, source: Source, note: Note) -> str:
    name = format_by_extension(source)
    if name and name not in ("edges", "metis") and _extension(source) not in _LOOSE_EXTENSIONS:
        return name
    from circuitwidth.formats import detect

    if name in ("edges", "metis"):
        return detect.format_by_signature(text) or (detect.table_format(text, note) if name == "edges" else name)
    return detect.format_by_content(text, note, ragged="adjlist" if name == "adjlist" else None)


def parse(
    content: str | bytes, source: Source, format: str | None, note: Note, columns: tuple[str, str] | None = None
) -> Polynomial | Program:
    """The content is text, or the bytes of a QPY file."""
    name = _name_of_format(content, source, format, note, bool(columns))
    if isinstance(content, bytes) != (name == "qpy"):
        raise InputError("this is not QPY" if name == "qpy" else f"this is QPY, not the format {quote(name)}")
    module, _, function = FORMATS[name].reader.rpartition(".")
    reader: Callable[..., Polynomial | Program] = getattr(import_module(f"circuitwidth.formats.{module}"), function)
    if name == "qasm":
        return reader(content, note, Path(source).parent)
    return reader(content, note, columns) if columns else reader(content, note)


def _name_of_format(content: str | bytes, source: Source, format: str | None, note: Note, has_columns: bool) -> str:
    name = format_named(format) if format else "qpy" if isinstance(content, bytes) else None
    if has_columns:
        name = name or format_by_extension(source) or "edges"
        if name != "edges" and (format or name not in _TABLES):
            raise InputError(f"columns can be chosen only in an edge list, and this is the format {quote(name)}")
        return "edges"
    return name or _format_of(str(content), source, note)


def read(
    source: Source, format: str | None, note: Note, columns: tuple[str, str] | None = None
) -> Polynomial | Program:
    with opened(source, note, is_named_as_an_input) as (stream, name):
        content = read_rest(stream, note)
    with located(label(source)):
        value = parse(content, Path(source).parent / os.path.basename(name), format, note, columns)
    return replace(value, source=label(source)) if isinstance(value, Program) else value
