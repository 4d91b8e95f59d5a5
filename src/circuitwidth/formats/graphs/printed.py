"""Graphs as Sage, NetworkX, NumPy and Mathematica print them: nested brackets, which are parsed and never run."""

import re
from dataclasses import dataclass, field

from circuitwidth import limits
from circuitwidth.errors import InputError, Note, quote
from circuitwidth.formats.graphs import matrix
from circuitwidth.formats.graphs.adjacency import from_lists
from circuitwidth.model.polynomial import Polynomial, from_edges

_PROMPTS = re.compile(
    r"^[ \t]*(?:#|sage:|>>>|In ?\[\d+\]:).*|^[ \t]*(?:Out ?\[\d+\](?://\w+)?[:=]|\w+ *:?=(?!=))", re.MULTILINE
)
_STRING = r""""(?:[^"\\\n]|\\.)*+"|'(?:[^'\\\n]|\\.)*+'"""
_ARROW = r"<->|->|\\\[(?:Und|D)irectedEdge\]|[\uf3d4\uf3d5↔→]"
_TOKEN = re.compile(
    rf"({_STRING})|({_ARROW}|[:=])|((?:[^\W\d][\w.]*+)?[(\[{{])|([)\]}}])|((?:[\w.+/]|-(?!>))++)|([,;\n])|(\S)"
)
_CLOSING = {"(": ")", "[": "]", "{": "}"}
_EDGE_NAMES = ("UndirectedEdge", "DirectedEdge", "Rule", "TwoWayRule")
_WRAPPERS = r"(?:\w+\.)?(?:\w*(?:Graph|View)|array|[mM]atrix|dict|set)"


@dataclass
class _Bracket:
    name: str  # what stands before the bracket
    bracket: str  # or the sign between the two halves of a pair
    line: int
    items: "list[_Item]" = field(default_factory=list)


_Item = _Bracket | str


def looks_printed(text: str) -> bool:
    start = re.sub(_STRING, "s", _PROMPTS.sub("", text[:20_000])).strip()
    if not re.match(rf"(?:{_WRAPPERS})?[(\[{{]", start) or re.search(r"[*^&·⊕$]|(?<!\d[eE])(?<!\.[eE])\+", start):
        return False
    if re.match(r"[(\[][^\n()\[\]]*[)\]][ \t]*[^\s,;(\[]|\([^\n()]*\)[ \t]+\(", start):
        return False  # an edge list of vertices with brackets in their names
    return bool(re.search(rf"[,:]|{_ARROW}|\[ *[\d.]+ +\d|\[ *(?:True|False) ", start))


def parse_printed(text: str, note: Note) -> Polynomial:
    items = [item for item in _parse(_PROMPTS.sub("", text)) if not _is_option(item)]
    top = items[0] if len(items) == 1 and isinstance(items[0], _Bracket) else _Bracket("", "[", 1, items)
    vertices: list[_Item] = []
    while top.name and top.name not in _EDGE_NAMES:
        arguments = [item for item in top.items if isinstance(item, _Bracket) and item.bracket in _CLOSING]
        if not re.fullmatch(_WRAPPERS, top.name) or not 0 < len(arguments) <= 1 + (top.name == "Graph"):
            raise InputError(f"cannot read a graph from {quote(top.name + top.bracket)}", top.line)
        is_sage = top.name == "Graph" and top.bracket == "("
        vertices, top = arguments[0].items if len(arguments) == 2 else [], arguments[-1]
        if is_sage and len(top.items) == 2 and _is_list(top.items[0]) and _is_list(top.items[1]):
            if not all(isinstance(item, str) for item in _parts(top.items[1])):  # Graph([vertices, edges])
                vertices, top = _parts(top.items[0]), _Bracket("", "[", top.line, _parts(top.items[1]))
    if not top.items and not vertices:
        raise InputError("the brackets hold no vertices")
    if all(isinstance(item, _Bracket) and item.bracket == ":" for item in top.items) and top.items:
        return _from_dictionary(top)
    if top.items and all(map(_is_list, top.items)) and not vertices:
        rows = [(item.line, list(map(_name, item.items))) for item in top.items if isinstance(item, _Bracket)]
        is_square = all(len(cells) == len(rows) for _, cells in rows) and {*rows[0][1], *rows[-1][1]} <= {"0", "1"}
        if (any(len(cells) != 2 for _, cells in rows) and not _are_weighted_edges(top, rows)) or is_square:
            return matrix.from_rows(rows, note)
    is_one_edge = top.name in _EDGE_NAMES or top.bracket not in "[{"
    return _from_edges(
        vertices, [top] if is_one_edge and top.items and isinstance(top.items[0], str) else top.items, top.line
    )


def _parse(text: str) -> list[_Item]:
    stack, line = [_Bracket("", "", 1)], 1

    def add(item: _Item) -> None:
        while stack[-1].bracket not in ("", *_CLOSING):  # a pair that waits for its second half
            stack[-1].items.append(item)
            item = stack.pop()
        stack[-1].items.append(item)

    for token in _TOKEN.finditer(text):
        string, sign, opening, closing, word, separator, _ = token.groups()
        if separator:
            line += separator == "\n"
        elif string or word:
            add(word or string[1:-1])
        elif opening:
            stack.append(_Bracket(opening[:-1], opening[-1], line))
            limits.NESTING.check(len(stack), line)
        elif sign and stack[-1].items and stack[-1].bracket in ("", *_CLOSING) and not _is_pair(stack[-1].items[-1]):
            stack.append(_Bracket("", sign, line, [stack[-1].items.pop()]))
        elif closing and _CLOSING.get(stack[-1].bracket) == closing:
            add(stack.pop())
        else:
            raise InputError(f"cannot read {quote(token[0])} in a printed graph", line)
    if len(stack) > 1:
        raise InputError(f"{quote(stack[-1].bracket)} is never closed; is the text cut off?", stack[-1].line)
    return stack[0].items


def _is_pair(item: _Item) -> bool:
    return isinstance(item, _Bracket) and item.bracket not in _CLOSING


def _is_option(item: _Item) -> bool:
    return isinstance(item, _Bracket) and item.bracket == "="


def _is_list(item: _Item) -> bool:
    return isinstance(item, _Bracket) and item.bracket in ("[", "{") and not item.name


def _parts(item: _Item) -> list[_Item]:
    return item.items if isinstance(item, _Bracket) else []


def _are_weighted_edges(top: _Bracket, rows: list[tuple[int, list[str]]]) -> bool:
    """Three to a list could as well be the neighbours of a cubic graph, unless the third is no vertex."""
    lasts = [_parts(item)[-1] for item in top.items if len(_parts(item)) == 3]
    return len(lasts) == len(rows) and all(isinstance(last, _Bracket) or last in ("None", "null") for last in lasts)


def _name(item: _Item) -> str:
    """As Python's `str` gives it, for the tuples that name the vertices of a product."""
    if item == "...":
        raise InputError("the graph was printed with a part left out; print all of it")
    if isinstance(item, str):
        return item
    if item.name.startswith(("np.", "numpy.")) and len(item.items) == 1:
        return _name(item.items[0])
    return item.name + item.bracket + ", ".join(map(_name, item.items)) + _CLOSING.get(item.bracket, "")


def _from_dictionary(top: _Bracket) -> Polynomial:
    rows = []
    for key, neighbours in map(_parts, top.items):
        if isinstance(neighbours, str) or _is_pair(neighbours):
            raise InputError(f"expected the neighbours of {quote(_name(key))} in brackets", top.line)
        names = [_name(_parts(item)[0] if _is_pair(item) else item) for item in neighbours.items]
        rows.append((neighbours.line, [_name(key), *names]))
    graph = from_lists(rows)
    if len(graph.symbols) > len(rows) and {"edges", "links", "nodes", "wires"} & {cells[0] for _, cells in rows}:
        raise InputError("this is JSON in no supported format; give a list of edges or a dictionary of neighbours")
    return graph


def _from_edges(vertices: list[_Item], items: list[_Item], line: int) -> Polynomial:
    limits.TERMS.check(len(items))
    number = {name: index for index, name in enumerate(dict.fromkeys(map(_name, vertices)))}
    edges = []
    for item in items:
        if isinstance(item, str) or not 2 <= len(item.items) <= 4 or item.name not in ("", *_EDGE_NAMES):
            raise InputError(f"expected an edge, found {quote(_name(item))}", getattr(item, "line", line))
        u, v = (number.setdefault(_name(end), len(number)) for end in item.items[:2])
        edges.append((u, v))
    return from_edges(list(number), edges)
