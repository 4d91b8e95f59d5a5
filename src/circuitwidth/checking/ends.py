"""Which searches by the wavefront a proof needs, and why they may take ends as heads. See docs/proofs.md, "Ends"."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from circuitwidth.checking.certificates import Proof
from circuitwidth.checking.definitions import Graph, require


class Search(NamedTuple):
    """Its pieces must show that no layout of that width has all the given symbols as heads."""

    width: int
    given: frozenset[str]
    pieces: int


def searches_of(graph: Graph, proof: Proof) -> list[Search]:
    if proof["kind"] == "wavefront":
        return [Search(proof["bound"] - 1, _ends(graph, [proof["head"]] if "head" in proof else []), proof["pieces"])]
    ends = _ends(graph, proof["ends"])
    half = (len(ends) + 1) // 2
    further = proof["bound"] - half
    searches = []
    for case in proof["cases"]:
        given = frozenset(case["given"])
        require(given <= ends, "a case is given a symbol that is not among the ends")
        searches.append(Search(len(given) + further - 1, given, case["pieces"]))
    _require_covered(ends, half, [search.given for search in searches], proof["splits"])
    return searches


def _ends(graph: Graph, symbols: Any) -> frozenset[str]:
    """A wire is an induced path, so these symbols are inside none."""
    require(isinstance(symbols, list), "the ends are not a list")
    for v in symbols:
        require(isinstance(v, str) and v in graph, "a search starts from a head that is not there")
        linked = {u for u, is_link in graph[v].items() if is_link}
        require(all(linked - graph[u].keys() == {u} for u in linked), "a search starts from a head that is no end")
    return frozenset(symbols)


def _require_covered(ends: frozenset[str], half: int, cases: Sequence[frozenset[str]], splits: Sequence[Any]) -> None:
    """Whichever half of the ends are heads, some case must be given that many heads."""
    nothing = frozenset[str]()
    open_branches = [(nothing, nothing)]  # the ends that are known to be heads, and those that are known not to be
    for split in splits:
        require(open_branches, "the splits go on after the last branch")
        heads, others = open_branches.pop()
        if type(split) is int:
            require(0 <= split < len(cases), "a branch names a case that is not there")
            given = cases[split]
            require(ends - given <= others or len(heads & given) >= half, "a case does not cover its branch")
        else:
            require(split in ends - heads - others, "a split is not at an undecided end")
            open_branches += [(heads | {split}, others), (heads, others | {split})]
    require(not open_branches, "the splits leave a branch open")
