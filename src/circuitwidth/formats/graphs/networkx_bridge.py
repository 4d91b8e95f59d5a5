"""NetworkX graphs, and the formats that NetworkX reads for us: GraphML and GML."""

import re
import warnings
from collections import Counter
from collections.abc import Callable
from typing import Any

from circuitwidth.errors import InputError, Note, quote
from circuitwidth.model.polynomial import Polynomial, from_edges


def from_networkx(graph: Any) -> Polynomial:
    """Directions, weights and repeated edges are ignored; each vertex's name is its `str`."""
    number = {vertex: index for index, vertex in enumerate(graph)}
    names = list(map(str, number))
    if len(set(names)) < len(names):
        raise InputError(f"two vertices are both called {quote(Counter(names).most_common(1)[0][0])}")
    return from_edges(names, [(number[u], number[v]) for u, around in graph.adjacency() for v in around])


def parse_graphml(text: str, note: Note) -> Polynomial:
    import networkx

    if "<!ENTITY" in text:
        raise InputError("the GraphML defines XML entities, which are not supported")
    if len(re.findall(r"<(?:\w+:)?graph[\s>]", text)) > 1:
        raise InputError("the GraphML holds more than one graph, or nested ones")
    # The text is decoded already, and attributes do not matter however odd their values are.
    text = re.sub(r"^\s*<\?xml[^>]*>|<(data|key)\b[^<>]*?(?:/>|>(?s:.*?)(?:</\1>|\Z))", _line_ends, text)
    return from_networkx(_parsed("GraphML", lambda: networkx.parse_graphml(text)))


def parse_gml(text: str, note: Note) -> Polynomial:
    import networkx

    # Real files repeat edges without saying so.
    text = re.sub(r"\bmultigraph\s+[01]\b", "", text)
    text = re.sub(r"\bgraph\s*\[", r"\g<0> multigraph 1 ", text, count=1)
    graph = _parsed("GML", lambda: networkx.parse_gml(text, label=None))
    labels = {vertex: str(data.get("label", vertex)) for vertex, data in graph.nodes(data=True)}
    if len(set(labels.values())) < len(labels):
        note("the labels repeat, so the vertices are named by their ids")
        return from_networkx(graph)
    return from_networkx(networkx.relabel_nodes(graph, labels))


def _line_ends(match: re.Match[str]) -> str:
    return "\n" * match[0].count("\n")


def _parsed(kind: str, parse: Callable[[], Any]) -> Any:
    try:
        with warnings.catch_warnings(action="ignore"):
            return parse()
    except Exception as error:  # malformed files get NetworkX to raise all kinds
        line = re.search(r"line (\d+)|at \((\d+),", str(error))
        raise InputError(f"not valid {kind}: {str(error)[:200]}", int(line[1] or line[2]) if line else None) from None
