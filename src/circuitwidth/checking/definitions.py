"""The connection graph and valid layouts, written straight from their definitions over names."""

from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from itertools import chain, combinations, pairwise
from typing import Any

from circuitwidth.errors import quote
from circuitwidth.model.graph import require_few_edges
from circuitwidth.model.polynomial import Polynomial

Graph = dict[str, dict[str, bool]]  # each symbol's neighbours, and whether a link leads there


class Rejected(Exception):
    """The result is wrong, for the reason given."""


def require(condition: object, reason: str) -> None:
    if not condition:
        raise Rejected(reason)


def require_bounds(fields: Mapping[str, Any], width: int, input_qubits: int) -> None:
    """What a result for a circuit says of its sizes must be so, and must follow from its bounds."""
    for name, actual in (("width", width), ("input_qubits", input_qubits)):
        require(fields.get(name, actual) == actual, f"`{name}` is {fields.get(name)}, but should be {actual}")
    lower = fields.get("lower_bound", 0)
    fits = lower <= width and (lower == width or not fields.get("optimal"))
    require(fits, f"the lower bound {lower} does not fit the width")
    if fields.get("answer") is not None and "at_most" in fields:
        holds = width <= fields["at_most"] if fields["answer"] else lower > fields["at_most"]
        require(holds, f"the bounds do not give this answer for k = {fields['at_most']}")


def connection_graph(polynomial: Polynomial) -> Graph:
    names = polynomial.symbols
    require_few_edges(polynomial.terms)
    graph: Graph = {name: {} for name in names}
    for term, coefficient in polynomial.terms.items():
        for u, v in combinations([names[index] for index in term], 2):
            graph[u][v] = graph[v][u] = len(term) == 2 and coefficient == 1 and v not in graph[u]
    return graph


def component(graph: Graph, root: str, within: Collection[str], links_only: bool = False) -> set[str]:
    found, frontier = {root}, [root]
    while frontier:
        for v, is_link in graph[frontier.pop()].items():
            if v not in found and v in within and (is_link or not links_only):
                found.add(v)
                frontier.append(v)
    return found


def link_components(graph: Graph) -> Iterator[set[str]]:
    seen: set[str] = set()
    for root in graph:
        if root not in seen:
            found = component(graph, root, graph, links_only=True)
            seen |= found
            yield found


def check_layout(graph: Graph, wires: Sequence[Sequence[str]]) -> None:
    """Each symbol is on one wire, H gates are links, and the H gates can be ordered so that neighbours overlap."""
    require(all(wires), "a wire is empty")
    placed = Counter(chain.from_iterable(wires))
    _require_none((v for v in placed if v not in graph), "{} is not a symbol of the input")
    _require_none((v for v in graph if v not in placed), "{} is on no wire")
    _require_none((v for v, count in placed.items() if count > 1), "{} is placed more than once")
    successor = dict(chain.from_iterable(map(pairwise, wires)))
    for u, v in successor.items():
        if not graph[u].get(v):
            raise Rejected(f"{quote(u)} and {quote(v)} are side by side on a wire, but no link joins them")
    _require_none(
        _never_started(graph, wires, successor),
        "the H gates cannot be ordered in time: {} waits on a cycle of constraints and never starts",
    )


def _never_started(graph: Graph, wires: Sequence[Sequence[str]], successor: Mapping[str, str]) -> Iterator[str]:
    to_meet = {u: len(graph[u]) for u in successor}  # u itself, and its neighbours but the successor
    started = [wire[0] for wire in wires]
    for v in started:
        for u in (v, *graph[v]):
            if u in successor and successor[u] != v:
                to_meet[u] -= 1
                if to_meet[u] == 0:
                    started.append(successor[u])
    return (successor[u] for u, count in to_meet.items() if count)


def _require_none(culprits: Iterable[str], reason: str) -> None:
    for culprit in culprits:
        raise Rejected(reason.format(quote(culprit)))
