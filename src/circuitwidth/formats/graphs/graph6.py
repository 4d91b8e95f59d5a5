"""graph6 and sparse6, from McKay's description in nauty's `formats.txt`.

They are decoded here because a batch reads hundreds of thousands, and NetworkX takes longer to
build each graph than the search takes to solve it.
"""

import re
from collections.abc import Iterator
from functools import lru_cache
from itertools import compress
from math import isqrt

from circuitwidth import limits
from circuitwidth.errors import InputError, Note, located, quote
from circuitwidth.formats.files import content_lines
from circuitwidth.model.polynomial import GraphPolynomial, Polynomial, from_edges

_BITS = {63 + value: "".join(chr(value >> shift & 1) for shift in range(5, -1, -1)) for value in range(64)}
_AS_DIGITS = bytes.maketrans(b"\0\1", b"01")
_LINE = re.compile(r"(?:>>(?:graph|sparse)6<<)?(:?)([?-~]+)")
# As Sage takes it and Python prints it.
_PASTED = re.compile(
    r"""(?:sage:|>>>)? *(?:\w+ *= *)?(?P<call>Graph *\( *)?"""
    r"""(?P<prefix>[rb]{0,2})(?P<quote>['"])(?P<text>[:>?-~]+)(?P=quote)"""
    r"""(?(call) *(?:,[\w ='",]*)?\)) *;?"""
)
_CACHED_SIZE = 62


def parse_graph6(text: str, note: Note) -> Polynomial:
    lines = graph6_lines(text)
    number, line = next(lines, (0, ""))
    if not line:
        raise InputError("the file is empty")
    with located(line=number):
        graph = decode_line(line)
    if second := next(lines, None):
        raise InputError("the file holds more than one graph; use `circuitwidth batch`", second[0])
    return graph


def graph6_lines(text: str) -> Iterator[tuple[int, str]]:
    return (entry for entry in content_lines(text, ()) if holds_a_graph(entry[1]))


def holds_a_graph(line: str) -> bool:
    if line.startswith(("sage: ", ">>> ")):
        return bool(_PASTED.fullmatch(line))
    return line not in ("", ">>graph6<<", ">>sparse6<<") and line[0] != "#"


def unquoted(line: str) -> str:
    """A string doubles each backslash, unless it is raw or was typed by hand."""
    pasted = _PASTED.fullmatch(line) if line[-1:] in "'\");" else None
    if not pasted:
        return line
    if "r" in pasted["prefix"]:
        return pasted["text"]
    plain = re.sub(r"\\(\\|n$)", lambda escape: escape[1].strip("n"), pasted["text"])
    return plain if looks_like_graph6(plain) else pasted["text"]


def looks_like_graph6(line: str) -> bool:
    line = unquoted(line)
    match = _LINE.fullmatch(line)
    if not match or match[1] or line.startswith(">>"):
        return bool(match)
    size, body = _split_size(match[2])
    return size > 1 and len(body) == _body_length(size)


def decode_line(line: str) -> Polynomial:
    match = _LINE.fullmatch(line) or _LINE.fullmatch(unquoted(line))
    if not match:
        raise InputError(f"{quote(line)} is not graph6 or sparse6")
    size, body = _split_size(match[2])
    if match[2][0] == "~" and len(match[2]) < (8 if match[2].startswith("~~") else 4):
        raise InputError(f"the {'sparse6' if match[1] else 'graph6'} line is cut off in its number of vertices")
    limits.SYMBOLS.check(size)
    if match[1]:
        return from_edges(_names(size), _sparse_edges(size, body))
    if len(body) != _body_length(size):
        raise InputError(f"graph6 for {size} vertices has {_body_length(size)} characters of edges, not {len(body)}")
    if size <= _CACHED_SIZE:
        names, pairs = _small_graph(size)
        return GraphPolynomial(names, dict.fromkeys(compress(pairs, body.translate(_BITS).encode()), 1))
    bits = body.translate(_BITS)[: size * (size - 1) // 2]
    limits.TERMS.check(bits.count("\1"))
    return from_edges(_names(size), (_pair(bit.start()) for bit in re.finditer("\1", bits)))


def _body_length(size: int) -> int:
    return (size * (size - 1) // 2 + 5) // 6


def _split_size(data: str) -> tuple[int, str]:
    if data[0] != "~":
        return ord(data[0]) - 63, data[1:]
    start, end = (2, 8) if data.startswith("~~") else (1, 4)
    return int(_digits(data[start:end].ljust(end - start, "~")), 2), data[end:]


def _digits(data: str) -> bytes:
    return data.translate(_BITS).encode().translate(_AS_DIGITS)


def _names(size: int) -> tuple[str, ...]:
    return tuple(map(str, range(size)))


def _pair(index: int) -> tuple[int, int]:
    v = (1 + isqrt(1 + 8 * index)) // 2
    return index - v * (v - 1) // 2, v


@lru_cache(_CACHED_SIZE + 1)
def _small_graph(size: int) -> tuple[tuple[str, ...], list[tuple[int, ...]]]:
    return _names(size), [(u, v) for v in range(size) for u in range(v)]


def _sparse_edges(size: int, body: str) -> Iterator[tuple[int, int]]:
    digits = _digits(body)
    length = max(1, (size - 1).bit_length())
    v = 0
    for start in range(0, len(digits) - length, length + 1):
        v += digits[start] == ord("1")
        u = int(digits[start + 1 : start + 1 + length], 2)
        if u >= size or v >= size:
            return
        if u > v:
            v = u
        else:
            yield u, v
