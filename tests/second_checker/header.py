"""The sections "The header" and "Reductions": which check each proof gets, and how bounds add up."""

from itertools import combinations

from second_checker import clauses, ends, wavefront
from second_checker.basics import Wrong, induced, linked_to, reached, require
from second_checker.certificates import CERTIFICATES
from second_checker.container import header_and_pieces, input_digest

SEARCHES = {"wavefront": wavefront.check, "clauses": clauses.check}


def proved_bound(graph, content):
    header, pieces = header_and_pieces(content)
    try:
        require(header["input"] == input_digest(graph))
        require(type(header["pieces"]) is int and header["pieces"] == len(pieces))
        bound = checked(graph, header["proof"], pieces)
    except (LookupError, TypeError, ValueError):  # a field is missing or malformed
        raise Wrong from None
    require(not pieces)
    return bound


def checked(graph, proof, pieces):
    """The proof's bound. A search takes its pieces from the front of the list."""
    kind, bound = proof["kind"], proof["bound"]
    require(type(bound) is int)
    if kind in (*SEARCHES, "ends"):
        require(sorted(proof["order"]) == sorted(graph) and 1 <= bound <= len(graph))
    if kind == "ends":
        ends.check(graph, proof, pieces)
    elif kind in SEARCHES:
        SEARCHES[kind](graph, proof, [pieces.pop(0) for _ in range(proof["pieces"])])
    elif kind == "reductions":
        require(bound <= reduced_bound(graph, proof, pieces))
    else:
        require(bound <= CERTIFICATES[kind](graph, proof))
    return bound


def reduced_bound(graph, proof, pieces):
    branches = list(proof.get("branches", []))
    total = 0
    for rule, *symbols in proof["steps"]:
        require(len(set(symbols)) == len(symbols) and set(symbols) <= graph.keys())
        if rule == "branch":
            deleted, wires = branch(graph, symbols, branches.pop(0), pieces)
        else:
            deleted, wires = RULES[rule](graph, *symbols)
        graph = induced(graph, graph.keys() - deleted)
        total += wires
    for part in proof["parts"]:
        symbols = reached(graph, part["holding"])
        total += checked(induced(graph, symbols), part, pieces)
        graph = induced(graph, graph.keys() - symbols)
    return total


def lone(graph, v):
    require(not linked_to(graph, v))
    return {v}, 1


def leaf(graph, end, stem):
    require(graph[end] == {stem: True} and len(graph[stem]) <= 2)
    return {end}, 0


def fork(graph, end, stem, other_end):
    require(graph[end] == {stem: True} and graph[other_end] == {stem: True})
    return {end, stem, other_end}, 1


def twin(graph, v, a, b):
    for one, other in combinations((v, a, b), 2):
        require(all(graph[one].get(u) == graph[other].get(u) for u in graph.keys() - {one, other}))
    return {v}, 1


RULES = {"lone": lone, "leaf": leaf, "fork": fork, "twin": twin}


def branch(graph, symbols, entry, pieces):
    *members, cut = symbols
    require(all(u in symbols for v in members for u in graph[v]))
    alone = checked(induced(graph, members), entry["alone"], pieces)
    joined = checked(induced(graph, symbols), entry["joined"], pieces)
    kept = entry["kept"]
    if kept == [cut]:
        wires = joined - 1
    elif kept == []:
        wires = alone - 1
    else:
        require(kept in [[cut, v] for v in members if v in linked_to(graph, cut)])
        wires = min(alone, joined) - 1
    return set(symbols) - set(kept), wires
