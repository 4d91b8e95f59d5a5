"""The lower bound that a certificate really gives. docs/mathematics/lower-bounds.md says why each is a bound."""

from collections import Counter
from collections.abc import Callable, Mapping
from itertools import chain, combinations
from typing import Any

from circuitwidth.checking.definitions import Graph, Rejected, component, link_components, require
from circuitwidth.checking.spectral import spectral_bound
from circuitwidth.errors import InputError, quote

Proof = Mapping[str, Any]

CheckSearch = Callable[[Graph, Proof], None]  # from the pieces of a proof file

_WRITTEN_SEARCHES = ("wavefront", "ends", "clauses")
_SEARCHES = (*_WRITTEN_SEARCHES, "sat", "xp", "fpt", "treewidth")
_LARGEST_MATRIX = 2048


def check_proof(graph: Graph, proof: Proof, check_search: CheckSearch | None = None) -> bool:
    """Whether the bound was confirmed; False if it rests on an unchecked search. Raises `Rejected` if it is wrong."""
    try:
        return _check(graph, proof, check_search)
    except InputError:
        raise
    except (LookupError, TypeError, ValueError, ArithmeticError, AttributeError, RecursionError):
        raise Rejected("the certificate is malformed, or names a symbol that is not there") from None


def _check(graph: Graph, proof: Proof, check_search: CheckSearch | None) -> bool:
    kind = proof["kind"]
    require(type(proof["bound"]) is int, "the proof's bound is not a whole number")
    if check_search and kind in _WRITTEN_SEARCHES:
        check_search(graph, proof)
        return True
    if kind in _SEARCHES:
        return False
    if kind == "reductions":
        return _check_reductions(graph, proof, check_search)
    require(kind in _CERTIFICATES, f"there is no proof of the kind {quote(str(kind))}")
    bound = _CERTIFICATES[kind](graph, proof)
    require(bound >= proof["bound"], f"the {kind} certificate gives {bound}, not {proof['bound']}")
    return True


def _degree(graph: Graph, proof: Proof) -> int:
    return min((len(around) for around in graph.values() if any(around.values())), default=len(graph))


def _clique(graph: Graph, proof: Proof) -> int:
    symbols = {v: graph[v] for v in proof["symbols"]}
    require(all(v in graph[u] for u, v in combinations(symbols, 2)), "the clique lacks an edge")
    return len(symbols) - any(graph[u][v] for u, v in combinations(symbols, 2))


def _path_cover(graph: Graph, proof: Proof) -> int:
    halves = dict.fromkeys(graph, 0) | dict.fromkeys(proof["half"], 1) | dict.fromkeys(proof["whole"], 2)
    bound = 0
    for symbols in link_components(graph):
        links = [(u, v) for u in symbols for v, is_link in graph[u].items() if is_link and u < v]
        usable = sum(halves[v] for v in symbols) + sum(max(0, 2 - halves[u] - halves[v]) for u, v in links) // 2
        bound += max(1, len(symbols) - usable)
    return bound


def _cycles(graph: Graph, proof: Proof) -> int:
    return len(graph) - cycle_cover(graph, proof)[0] // int(proof["denominator"])


def cycle_cover(graph: Graph, proof: Proof) -> tuple[int, dict[frozenset[str], int]]:
    """The most links that wires can use, and what each link lacks of being covered, both times the denominator."""
    whole = proof["denominator"]
    _require_weights(whole, *proof["symbol_weights"], *proof["cycle_weights"])
    covered: Counter[frozenset[str]] = Counter()
    usable = 0
    for u, weight in zip(proof["symbols"], proof["symbol_weights"], strict=True):
        usable += 2 * weight
        covered.update({frozenset((u, v)): weight for v in graph[u]})
    for cycle, weight in zip(map(set, proof["cycles"]), proof["cycle_weights"], strict=True):
        edges = {frozenset((u, v)) for u in cycle for v in graph[u] if v in cycle}
        require(0 < len(cycle) <= len(edges), "one of the cycles has too few edges")
        usable += (len(cycle) - 2) * weight
        covered.update(dict.fromkeys(edges, weight))
    rests = _rests(graph, covered, whole)
    return usable + _uncovered(rests), rests


def _rectangles(graph: Graph, proof: Proof) -> int:
    whole = proof["denominator"]
    _require_weights(whole, *proof["weights"])
    covered: Counter[frozenset[str]] = Counter()
    for rows, columns, weight in zip(
        map(set, proof["rows"]), map(set, proof["columns"]), proof["weights"], strict=True
    ):
        for u in rows:
            for v in columns - {u}:
                require(v in graph[u], "one of the rectangles lacks an edge")
                covered[frozenset((u, v))] += weight
    return len(graph) - (2 * int(sum(proof["weights"])) + _uncovered(_rests(graph, covered, whole))) // int(whole)


def _require_weights(*weights: object) -> None:
    require(all(type(weight) is int and weight > 0 for weight in weights), "a weight is not a positive integer")


def _rests(graph: Graph, covered: Counter[frozenset[str]], whole: int) -> dict[frozenset[str], int]:
    links = {frozenset((u, v)) for u in graph for v, is_link in graph[u].items() if is_link}
    return {link: whole - covered[link] for link in links}


def _uncovered(rests: Mapping[frozenset[str], int]) -> int:
    return sum(max(0, rest) for rest in rests.values())


def _owners(graph: Graph, sets: list[list[str]], what: str, connected: bool = True) -> dict[str, int]:
    """Which of the disjoint sets holds each symbol."""
    owner = {v: index for index, symbols in enumerate(sets) for v in symbols}
    require(all(sets) and len(owner) == sum(map(len, sets)), f"the {what} overlap, or one is empty")
    for symbols in sets if connected else ():
        require(len(component(graph, symbols[0], set(symbols))) == len(symbols), f"one of the {what} is not connected")
    return owner


def _minor(graph: Graph, proof: Proof) -> int:
    sets = proof["branch_sets"]
    owner = _owners(graph, sets, "branch sets")
    touched = ({owner.get(u, index) for v in symbols for u in graph[v]} - {index} for index, symbols in enumerate(sets))
    return min(map(len, touched), default=0)


def _bramble(graph: Graph, proof: Proof) -> int:
    rows, columns = proof["rows"], proof["columns"]
    row_of, column_of = _owners(graph, rows, "rows"), _owners(graph, columns, "columns")
    crossings = {(row, column_of[v]) for v, row in row_of.items() if v in column_of}
    require(len(crossings) == len(rows) * len(columns), "a row misses a column")
    return min(len(rows), len(columns))


def _forts(graph: Graph, proof: Proof) -> int:
    _owners(graph, proof["forts"], "forts", connected=False)
    require(all(is_fort(graph, set(fort)) for fort in proof["forts"]), "a hand-over can enter one of the forts")
    return len(proof["forts"])


def is_fort(graph: Graph, symbols: set[str]) -> bool:
    touching = Counter(chain.from_iterable(graph[v] for v in symbols))
    return not any(
        is_link and touching[u] == 1 and u not in symbols for v in symbols for u, is_link in graph[v].items()
    )


def _nullity(graph: Graph, proof: Proof) -> int:
    entries = {(u, v): 1 for u in graph for v in graph[u]} | {(v, v): int(proof["diagonal"]) for v in graph}
    return _nullity_of(graph, entries, proof["prime"])


def _matrix(graph: Graph, proof: Proof) -> int:
    entries = dict(zip(zip(proof["rows"], proof["columns"], strict=True), proof["entries"], strict=True))
    require(all(type(entry) is int for entry in entries.values()), "an entry is not a whole number")
    require(all(u == v or v in graph[u] for u, v in entries), "the matrix has an entry where there is no edge")
    on_links = (entries.get((u, v), 0) for u in graph for v, is_link in graph[u].items() if is_link)
    require(all(entry % proof["prime"] for entry in on_links), "the matrix is zero on a link")
    return _nullity_of(graph, entries, proof["prime"])


def _nullity_of(graph: Graph, entries: Mapping[tuple[str, str], int], prime: int) -> int:
    import numpy as np

    require(
        type(prime) is int and 1 < prime < 1 << 15 and all(prime % q for q in range(2, prime)),
        f"{prime} is not a prime below 2^15",
    )
    require(len(graph) <= _LARGEST_MATRIX, f"a nullity certificate is for at most {_LARGEST_MATRIX} symbols")
    number = {v: index for index, v in enumerate(graph)}
    matrix = np.zeros((len(graph), len(graph)), np.int32)
    for (u, v), entry in entries.items():
        matrix[number[u], number[v]] = entry % prime
    for _ in graph:
        if len(rows := np.flatnonzero(matrix[:, 0])):
            pivot = matrix[rows[0]] * pow(int(matrix[rows[0], 0]), -1, prime) % prime
            matrix[rows] = (matrix[rows] - np.outer(matrix[rows, 0], pivot)) % prime
            matrix = np.delete(matrix, rows[0], axis=0)
        matrix = matrix[:, 1:]
    return len(matrix)


_CERTIFICATES: dict[str, Callable[[Graph, Proof], int]] = {
    "none": lambda graph, proof: 0,
    "degree": _degree,
    "clique": _clique,
    "path cover": _path_cover,
    "cycles": _cycles,
    "rectangles": _rectangles,
    "minor": _minor,
    "bramble": _bramble,
    "forts": _forts,
    "nullity": _nullity,
    "matrix": _matrix,
    "spectral": spectral_bound,
}


def _check_reductions(whole: Graph, proof: Proof, check_search: CheckSearch | None) -> bool:
    graph = {v: around.copy() for v, around in whole.items()}
    bound, branches = 0, iter(proof.get("branches", ()))
    for rule, *symbols in proof["steps"]:
        if rule != "branch":
            deleted, wires = _replay(graph, rule, symbols)
        elif check_search:
            deleted, wires = _replay_branch(graph, symbols, next(branches, {}), check_search)
        else:  # what a branch needs was found by search
            return False
        bound += wires
        for v in deleted:
            for u in graph.pop(v):
                del graph[u][v]
    confirmed = True
    for part in proof["parts"]:
        confirmed &= _check({v: graph.pop(v) for v in component(graph, part["holding"], graph)}, part, check_search)
        bound += part["bound"]
    require(bound >= proof["bound"], f"the reductions and their parts give {bound}, not {proof['bound']}")
    return confirmed


def _replay_branch(graph: Graph, symbols: list[str], branch: Proof, check_search: CheckSearch) -> tuple[list[str], int]:
    *own, cut = symbols
    inside, kept = set(symbols), list(branch["kept"])
    hangs = len(inside) == len(symbols) and all(graph[v].keys() <= inside for v in own) and cut in graph
    has_leaf = len(kept) == 2 and kept[0] == cut and kept[1] in own and graph[cut].get(kept[1])
    require(hangs and (kept in ([], [cut]) or has_leaf), f"the rule 'branch' does not apply at {quote(cut)}")
    for members, key in ((set(own), "alone"), (inside, "joined")):
        part = {v: {u: graph[v][u] for u in members & graph[v].keys()} for v in members}
        require(_check(part, branch[key], check_search), "a branch rests on a search that is not there")
    alone, joined = branch["alone"]["bound"], branch["joined"]["bound"]
    return [v for v in symbols if v not in kept], (min(alone, joined) if has_leaf else joined if kept else alone) - 1


def _replay(graph: Graph, rule: str, symbols: list[str]) -> tuple[list[str], int]:
    """The symbols that a step deletes and the wires that it accounts for, if it applies."""
    applies, deleted, wires = False, symbols[:1], 1
    if rule == "lone":
        (v,) = symbols
        applies = not any(graph[v].values())
    elif rule == "leaf":
        leaf, stem = symbols
        applies, wires = graph[leaf] == {stem: True} and len(graph[stem]) <= 2, 0
    elif rule == "fork":
        leaf, stem, other = deleted = symbols
        applies = graph[leaf] == graph[other] == {stem: True}
    elif rule == "twin":
        applies = len(symbols) == 3 and all(
            graph[u] | {u: None, v: None} == graph[v] | {u: None, v: None} for u, v in combinations(symbols, 2)
        )
    require(
        applies and len(set(symbols)) == len(symbols), f"the rule {quote(rule)} does not apply at {quote(symbols[0])}"
    )
    return deleted, wires
