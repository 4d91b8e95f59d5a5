"""Telling a format from the content, or saying that it is none of ours."""

import re
from collections import Counter
from contextlib import suppress

from circuitwidth.errors import InputError, Note, ignore_note, quote
from circuitwidth.formats.files import content_lines
from circuitwidth.formats.graphs import adjacency, biology, konect, matpower, matrix, matrix_market, printed
from circuitwidth.formats.graphs.columns import edge_table, has_named_header
from circuitwidth.formats.graphs.graph6 import graph6_lines, looks_like_graph6, unquoted
from circuitwidth.formats.graphs.numbered import parse_metis
from circuitwidth.formats.graphs.row_names import DoubtfulColumns
from circuitwidth.formats.graphs.table import NUMBER, Row, read_rows

_SAMPLE = 20_000
_COMMENTS = r"(?:\s*+(?:#|//|%).*+|\s*+/\*(?s:.*?)\*/)*+\s*+"
_QSIM_GATES = "[hstxyzcm]|[xy]_1_2|hz_1_2|r[xyz]|rxy|c[zxp]|cnot|is|fs|sw|id[12]"
_SIGNATURES = {
    "qasm": r"^[ \t]*(?:OPENQASM\s+\d|qreg\s+\w+\s*\[|qubit(?:\s*\[[^\]\n]*\]\s*|\s+)\w+\s*;|include\s+\")",
    "qc": r"^[ \t]*\.v\s",
    "real": r"^[ \t]*\.(?:numvars|variables)\s",
    "qsim": rf"\A{_COMMENTS}\d+[ \t]*\n{_COMMENTS}\d+[ \t]+(?:{_QSIM_GATES})[ \t]+\d",
    "graphml": r"<graphml\b",
    "dot": rf"\A{_COMMENTS}(?:strict\s+)?(?:di)?graph\b\s*(?:[\w.]+|\"[^\"]*\")?\s*\{{",
    "gml": r"^[ \t]*graph\s*\[(?!\s*\{)",
    "mtx": matrix_market.BANNER,
    "pajek": r"^[ \t]*\*vertices\s+\d",
    "konect": konect.HEADER,
    "matpower": matpower.SIGNATURE,
    "cnf": r"^[ \t]*p\s+cnf\s",
    "dimacs": r"^[ \t]*p\s+[a-z]+\s+\d+\s+\d+[ \t]*$",
}
_GATE_WORDS = r"[HIMRSTXYZ]|C[XYZ]|CNOT|CCNOT|SWAP|M[RXYZ]|R[XYZ]|S_DAG|SQRT_\w+|TICK|MEASURE"
_GATE_LINE = rf"(?:{_GATE_WORDS})(?:\([^)\n]*\))?(?: +\d+)*[ \t]*"
_OTHER_FORMATS = {
    "a Stim circuit": r"^ *(?:TICK$|DETECTOR[ (]|QUBIT_COORDS\(|OBSERVABLE_INCLUDE\(|REPEAT \d+ \{|DEPOLARIZE\d\()",
    "a Quil program": r"^ *(?:DECLARE \w+ [A-Z]+|DEFGATE |MEASURE \d+ \w+\[)",
    "a Stim or Quil circuit": rf"\A(?:{_COMMENTS}{_GATE_LINE}$){{2,}}+{_COMMENTS}.{{0,80}}\Z",
    "a Quipper circuit": r"^(?:Inputs: \d+:|QGate\[)",
    "a cQASM circuit": r"\A\s*version \d[\d.]*\s+qubits? ?\[?\d",
    "a GEXF graph": r"<gexf\b",
    "XML or HTML": r"\A\s*<[?!a-zA-Z][^\n>]*>\s*<",
    "a LEDA graph": r"\A\s*LEDA\.GRAPH",
    "a UCINET DL graph": r"\A\s*(?i:dl\s+n\s*=)",
    "a Trivial Graph Format file": r"\A(?:\d+(?: .*)?\n)+#\n\d+ \d+",
    "a TSPLIB file": r"^(?:DIMENSION ?:|EDGE_DATA_SECTION|NODE_COORD_SECTION)",
    "a tree decomposition": r"^s td \d+ \d+",
    "digraph6": r"\A\s*(?:>>digraph6<<)?&[?-~]+$",
    "a program": r"^(?:import \w+|from [\w.]+ import |def \w+\(|#include ?[<\"])",
}
_PROSE = re.compile(r"(?<![\w\\])(?:[a-zA-Z]{3,} +){3}[a-zA-Z]{2,}\b")
_PUNCTUATED = re.compile(r"[^\W\d]{3}[.,:!?]$|^\W+$|[{}=;]|(?:\S+ +){6}")


def _refusal(cause: str, line: int | None = None) -> InputError:
    return InputError(f"cannot tell the format: {cause}; if it is a supported one, name it with --format", line)


def format_by_signature(text: str) -> str | None:
    flags = re.MULTILINE | re.IGNORECASE
    name = next((name for name, sign in _SIGNATURES.items() if re.search(sign, text[:_SAMPLE], flags)), None)
    return name or ("lgl" if biology.looks_like_lgl(text[:_SAMPLE]) else None)


def format_by_content(text: str, note: Note, ragged: str | None = None) -> str:
    """`ragged` is the format of a table that nothing else claims, if the file's name suggests one."""
    start = text[:_SAMPLE]
    if name := format_by_signature(text):
        return name
    if re.match(r'\s*\{\s*"', start) and not re.match(r'\s*\{\s*"[^"]*"\s*(?::\s*[\[{]|<?->)', start):
        raise InputError("this is JSON, which is not an input format; `verify INPUT RESULT` reads results")
    for what, signature in _OTHER_FORMATS.items():
        if re.search(signature, start, flags=re.MULTILINE):
            raise InputError(f"this looks like {what}, which is not a supported format; --format lists those")
    lines = [line for _, line in content_lines(start, ("#", "%"))]
    if not text.strip():
        raise InputError("the file is empty")
    if not lines or re.match("symbols *:", lines[0], flags=re.IGNORECASE):
        return "poly"
    first = next(content_lines(text, ("#", "%")))[1] if len(lines) == 1 else lines[0]
    if looks_like_graph6(first) and first[0] != '"' and "+" not in start and all(" " not in line for line in lines):
        if first.isidentifier() and len(lines) == 1:
            note(f"read {quote(first)} as graph6; use --format poly if it is a polynomial")
        return "graph6"
    pasted = [line for _, line in graph6_lines(start)]
    if pasted and all(unquoted(line) != line and looks_like_graph6(line) for line in pasted):
        if pasted[0][0] == '"':
            note(f"read {quote(pasted[0])} as graph6; use --format poly if it is a polynomial")
        return "graph6"
    if printed.looks_printed(text) or adjacency.has_colons(text):
        return table_format(text, note)
    body = re.sub(r"(?<=\d)[eE]\+\d|[ \t]\{.*\}?$", "", "\n".join(lines), flags=re.MULTILINE)
    has_operator = re.search(r"[+*=&^\\⊕·]|(?<!\d) - ", body) or (len(lines) == 1 and " - " in first)
    is_dashed_table = len(lines) > 1 and all(re.fullmatch(r"\w+ - \w+", line) for line in lines[:-1])
    if (has_operator and not is_dashed_table) or (len(lines) == 1 and not re.match(r"\d+[\s,;]+\d+|\S+ \S+ \{", first)):
        return _polynomial(lines, bool(has_operator))
    return ragged or _table_by_content(text, note)


def _polynomial(lines: list[str], has_operator: bool) -> str:
    """Words side by side are a product, so any sentence would be one."""
    from circuitwidth.model.notation.names import GREEK

    text = re.sub(r'"[^"]*"|#.*', "", "\n".join(lines)).rpartition("=")[2]
    words = [word for word in re.findall(r"(?<![\w\\])[a-zA-Z]{4,}\b", text) if word not in GREEK]
    is_prose = _PROSE.search(text) if has_operator else " " in text.strip()
    if words and is_prose and not re.search(r"\b(?:xor|mod)\b", text, flags=re.IGNORECASE):
        raise _refusal("it reads as words, not as a polynomial, a graph or a circuit")
    return "poly"


def table_format(text: str, note: Note, rows: list[Row] | None = None) -> str:
    """For what should be an edge list, but may be a graph written in another way."""
    if printed.looks_printed(text):
        return "printed"
    if adjacency.has_colons(text):
        return "adjlist"
    # The shape shows in the first rows, and the reader goes through all of them anyway.
    rows = rows or read_rows(text if len(text) < _SAMPLE else text[: text.find("\n", _SAMPLE) + 1 or None], ignore_note)
    if not rows or has_named_header(rows) or max(len(cells) for _, cells in rows) == 2:
        return "edges"
    rows = rows if len(text) < _SAMPLE else read_rows(text, ignore_note)
    if matrix.looks_like_a_matrix(rows):
        note("read the table as an adjacency matrix; add a header `source,target` if it is an edge list")
        return "matrix"
    if biology.has_kinds_between_ends(rows):
        note("read the second column as the kind of each edge, as in SIF; give --columns 1,2 if it is an end")
        return "sif"
    if adjacency.lists_each_edge_twice(rows):
        note("read each row as a vertex and its neighbours; add a header `source,target` if it is an edge list")
        return "adjlist"
    return "edges"


def _table_by_content(text: str, note: Note) -> str:
    if re.search(r"^\S+ \{.*\}$", text[:_SAMPLE], flags=re.MULTILINE):
        raise _refusal("it looks like NetworkX's multiline adjacency list, which is not supported")
    rows = read_rows(text, ignore_note)
    if not rows:
        raise _refusal("it holds only punctuation")
    name = table_format(text, note, rows)
    if name != "edges":
        return name
    if counted := _under_counts(text, rows, note):
        return counted
    with suppress(DoubtfulColumns):  # the reader may know better, and else says so
        if not (table := edge_table(rows, ignore_note)).is_stated:
            _require_edges(table.rows)
    note("read the file as an edge list; use --format poly if it is a polynomial")
    return "edges"


def _under_counts(text: str, rows: list[Row], note: Note) -> str | None:
    """The format in which the first row counts the others, if it does."""
    (line, first), *rest = rows
    if not rest or not all(cell.isdecimal() and len(cell) < 10 for cell in first):
        return None
    if not all(cell.isdecimal() and len(cell) < 10 for _, cells in rest for cell in cells[:2]):
        return None
    counts, labels = list(map(int, first)), {int(cell) for _, cells in rest for cell in cells[:2]}
    name = None
    if len(counts) == 2 and counts[1] == len(rest) and all(len(cells) > 1 for _, cells in rest):
        name = "edg" if max(labels) < counts[0] + (min(labels) > 0) else None
    if len(counts) == 3 and counts[0] == counts[1] >= max(labels) and counts[2] == len(rest) and min(labels) > 0:
        name = "mtx"
    if name is None and len(counts) > 1 and counts[0] >= len(rest):
        with suppress(InputError):
            name = "metis" if parse_metis(text, ignore_note).terms else None
    if name:
        note(f"read {quote(' '.join(first))} as the counts of vertices and edges; use --format edges if it is an edge")
    elif len(counts) == 1 and counts[0] > max(labels) and all(len(cells) > 1 for _, cells in rest):
        raise _refusal(f"{counts[0]} could be a count or an isolated vertex", line)
    elif len(counts) == 2 and counts[0] > max(labels) and counts[1] > len(rest) and counts[1] > counts[0] + 1:
        raise _refusal(f"if this row counts {counts[1]} edges, the file is cut off, as {len(rest)} follow", line)
    return name


def _require_edges(rows: list[Row]) -> None:
    """Text is an edge list only if all its rows look like one."""
    uses = Counter(cell for _, cells in rows for cell in cells[:2])
    edges = [(line, cells) for line, cells in rows if len(cells) > 1]
    if 2 * len(edges) < len(rows) and not (edges and all(map(NUMBER.fullmatch, uses))):
        raise _refusal("most rows have one column, and an edge has two ends")
    if all(map(NUMBER.fullmatch, uses)):
        for line, cells in edges:
            if odd := next((cell for cell in cells[:2] if re.search(r"[.,]\d*[1-9]", cell) and uses[cell] == 1), None):
                if 2 * len(uses) > 3 * len(edges):
                    raise _refusal(f"{quote(odd)} looks like a measurement, not like a vertex", line)
        return
    usual = Counter(len(cells) for _, cells in edges).most_common(1)[0][0]
    for line, cells in rows:
        has_words = any(not NUMBER.fullmatch(cell) for cell in cells[2:])
        is_ragged = len(cells) not in (1, usual) and (has_words or usual > 3)
        if is_ragged or any(_PUNCTUATED.search(cell) and uses[cell] == 1 for cell in cells[:2]):
            raise _refusal(f"{quote(' '.join(cells))} does not look like an edge", line)
    is_wordy = any(" " in cell for cell in uses) or any(not NUMBER.fullmatch(c) for _, row in edges for c in row[2:])
    if is_wordy and len(uses) == sum(uses.values()):
        raise _refusal("no word is in two rows, as the vertices of a graph would be")
