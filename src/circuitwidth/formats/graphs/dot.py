"""Graphviz's DOT language, from its published grammar. Attributes, ports and directions are ignored."""

import re
from collections.abc import Iterator
from itertools import product

from circuitwidth import limits
from circuitwidth.errors import InputError, Note, quote
from circuitwidth.model.polynomial import Polynomial, from_edges

_TOKEN = re.compile(
    r"""(?P<blank>^[ \t]*\#.*|\n|[^\S\n]+|//.*|/\*(?s:.*?)\*/)|(?P<quoted>"(?:[^"\\]|\\(?s:.))*+")|(?P<edge>--|->)"""
    r"|(?P<word>-?(?:\.\d+|\d+(?:\.\d*)?)(?![\w.])|(?:[^\W\d]|[^\x00-\x7f])(?:\w|[^\x00-\x7f])*+)|(?P<mark>.)",
    flags=re.MULTILINE,
)
_ANGLE = re.compile("[<>]")
_KEYWORDS = ("strict", "graph", "digraph", "subgraph", "node", "edge")


def parse_dot(text: str, note: Note) -> Polynomial:
    return _DotParser(text).graph()


def _tokens(text: str) -> Iterator[tuple[str, str, int]]:
    """Each with its kind, which is `name` or the keyword or mark itself, and its position."""
    position = 0
    while match := _TOKEN.match(text, position):
        token, start, position = match[0], position, match.end()
        if token == "<":  # a name in HTML
            depth = 1
            while depth and (angle := _ANGLE.search(text, position)):
                depth, position = depth + (1 if angle[0] == "<" else -1), angle.end()
            yield "<" if depth else "name", text[start + 1 : position - 1], start
        elif match["quoted"]:
            yield "name", token[1:-1].replace("\\\n", "").replace('\\"', '"'), start
        elif match["word"]:
            yield token.lower() if token.lower() in _KEYWORDS else "name", token, start
        elif not match["blank"]:
            yield "--" if match["edge"] else token, token, start
    yield "end", "", len(text.rstrip())


class _DotParser:
    def __init__(self, text: str) -> None:
        self._text = text
        self._stream = _tokens(text)
        self._kind, self._token, self._position = next(self._stream)
        self._number: dict[str, int] = {}
        self._edges: list[tuple[int, int]] = []
        self._subgraphs: dict[str, dict[int, None]] = {}

    def graph(self) -> Polynomial:
        self._skip("strict")
        if not self._skip("digraph"):
            self._expect("graph")
        if self._kind == "name":
            self._name()
        self._statements({}, 0)
        self._skip(";")
        if self._kind in _KEYWORDS:
            raise self._error("the file holds more than one graph")
        if self._kind != "end":
            raise self._error(f"expected the end, found {quote(self._token)}")
        return from_edges(list(self._number), self._edges)

    def _error(self, cause: str) -> InputError:
        return InputError(cause, self._text.count("\n", 0, self._position) + 1)

    def _skip(self, kind: str) -> bool:
        if self._kind != kind:
            return False
        self._kind, self._token, self._position = next(self._stream)
        return True

    def _expect(self, kind: str) -> str:
        token = self._token
        if not self._skip(kind):
            found = "the end; is the file cut off?" if self._kind == "end" else quote(token)
            raise self._error(f"expected {'a name' if kind == 'name' else quote(kind)} in DOT, found {found}")
        return token

    def _name(self) -> str:
        pieces = [self._expect("name")]
        while self._skip("+"):
            pieces.append(self._expect("name"))
        return "".join(pieces)

    def _statements(self, members: dict[int, None], depth: int) -> None:
        limits.NESTING.check(depth)
        self._expect("{")
        while not self._skip("}"):
            if not any(map(self._skip, ("graph", "node", "edge", ";"))):
                left = self._end(depth)
                members |= left
                while self._skip("--"):
                    right = self._end(depth)
                    limits.TERMS.check(len(self._edges) + len(left) * len(right))
                    self._edges += product(left, right)
                    members |= (left := right)
            while self._skip("["):
                while not self._skip("]"):
                    if not any(map(self._skip, ("=", ",", ";", "+"))):
                        self._expect("name")

    def _end(self, depth: int) -> dict[int, None]:
        """The vertices at one end of an edge."""
        members: dict[int, None] = {}
        if self._skip("subgraph") or self._kind == "{":
            if self._kind == "name":
                members = self._subgraphs.setdefault(self._name(), members)
            if self._kind == "{":
                self._statements(members, depth + 1)
            return members
        while not members or self._skip(","):
            name = self._name()
            if self._skip("="):  # an attribute of the graph
                self._name()
                break
            members[self._number.setdefault(name, len(self._number))] = None
            while self._skip(":"):
                self._name()
        return members
