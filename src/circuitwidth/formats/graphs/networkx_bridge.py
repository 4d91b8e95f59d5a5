"""The formats that NetworkX reads for us: GraphML and GML."""

import re
import warnings
from collections.abc import Callable
from typing import Any

from circuitwidth.errors import InputError, Note
from circuitwidth.formats.graphs.objects import from_networkx
from circuitwidth.model.polynomial import Polynomial

# Outside strings, as igraph writes a weight. NetworkX knows only its own spelling.
_NOT_FINITE = re.compile(r'("[^"]*"|\b(?:id|label|source|target)\s+\w+)|(\b\w+\s+)[-+]?(?i:inf|infinity|nan)\b')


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
    text = _NOT_FINITE.sub(lambda found: found[1] or f"{found[2]}0", text)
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
