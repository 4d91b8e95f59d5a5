"""The section "Certificates": the bound that each kind gives."""

import math
from fractions import Fraction
from itertools import combinations, product
from math import floor

from second_checker.basics import around, induced, is_fort, linked_to, links_of, reached, require


def degree(graph, proof):
    return min((len(graph[v]) for v in graph if linked_to(graph, v)), default=len(graph))


def clique(graph, proof):
    members = set(proof["symbols"])
    require(all(members <= around(graph, v) for v in members))
    return len(members) - any(link <= members for link in links_of(graph))


def path_cover(graph, proof):
    weight = {v: 1 if v in proof["whole"] else Fraction(1, 2) if v in proof["half"] else 0 for v in graph}
    bound = 0
    for symbols in {frozenset(reached(graph, v, linked_to)) for v in graph}:
        uncovered = sum(max(0, 1 - weight[u] - weight[v]) for u, v in links_of(induced(graph, symbols)))
        most_links = floor(2 * sum(weight[v] for v in symbols) + uncovered)
        bound += max(1, len(symbols) - most_links)
    return bound


def weighted(things, weights):
    require(all(type(weight) is int and weight > 0 for weight in weights))
    return list(zip(things, weights, strict=True))


def denominator_of(proof):
    require(type(proof["denominator"]) is int and proof["denominator"] > 0)
    return proof["denominator"]


class Counting:
    """A certificate of the kind `cycles`, with the rests r and the number U of the section "Clauses"."""

    def __init__(self, graph, proof):
        self.denominator = denominator_of(proof)
        self.symbols = weighted(proof["symbols"], proof["symbol_weights"])
        self.cycles = weighted(map(set, proof["cycles"]), proof["cycle_weights"])
        require(all(v in graph for v, _ in self.symbols))
        for cycle, _ in self.cycles:
            edges = sum(map(len, induced(graph, cycle).values())) // 2
            require(0 < len(cycle) <= edges)
        self.rests = {link: self.denominator - self.cover(link) for link in links_of(graph)}
        self.most_links = (
            2 * sum(y for _, y in self.symbols)
            + sum((len(cycle) - 2) * z for cycle, z in self.cycles)
            + sum(max(0, rest) for rest in self.rests.values())
        )

    def cover(self, link):
        return sum(y for v, y in self.symbols if v in link) + sum(z for cycle, z in self.cycles if link <= cycle)


def cycles(graph, proof):
    counting = Counting(graph, proof)
    return len(graph) - counting.most_links // counting.denominator


def rectangles(graph, proof):
    denominator = denominator_of(proof)
    sides = weighted(zip(proof["rows"], proof["columns"], strict=True), proof["weights"])
    for (rows, columns), _ in sides:
        require(all(u == v or v in graph[u] for u in rows for v in columns))
    most_links = 2 * sum(z for _, z in sides)
    for u, v in links_of(graph):
        cover = sum(z * ((u in rows and v in columns) + (v in rows and u in columns)) for (rows, columns), z in sides)
        most_links += max(0, denominator - cover)
    return len(graph) - most_links // denominator


def disjoint_sets(lists):
    members = [v for symbols in lists for v in symbols]
    require(all(lists) and len(set(members)) == len(members))
    return [set(symbols) for symbols in lists]


def connected_sets(graph, lists):
    sets = disjoint_sets(lists)
    require(all(reached(induced(graph, symbols), min(symbols)) == symbols for symbols in sets))
    return sets


def minor(graph, proof):
    sets = connected_sets(graph, proof["branch_sets"])
    degrees = [0] * len(sets)
    for i, j in combinations(range(len(sets)), 2):
        if any(u in graph[v] for u in sets[i] for v in sets[j]):
            degrees[i] += 1
            degrees[j] += 1
    return min(degrees, default=0)


def bramble(graph, proof):
    rows = connected_sets(graph, proof["rows"])
    columns = connected_sets(graph, proof["columns"])
    require(all(row & column for row in rows for column in columns))
    return min(len(rows), len(columns))


def forts(graph, proof):
    sets = disjoint_sets(proof["forts"])
    require(all(is_fort(graph, members) for members in sets))
    return len(sets)


def nullity(graph, proof):
    entries = {(u, v): proof["diagonal"] if u == v else 1 for u in graph for v in around(graph, u)}
    return nullity_modulo(graph, entries, proof["prime"])


def matrix(graph, proof):
    entries = {(u, v): entry for u, v, entry in zip(proof["rows"], proof["columns"], proof["entries"], strict=True)}
    require(all(type(entry) is int and v in around(graph, u) for (u, v), entry in entries.items()))
    found = nullity_modulo(graph, entries, proof["prime"])
    require(all(entries.get((u, v), 0) % proof["prime"] for u in graph for v in linked_to(graph, u)))
    return found


def nullity_modulo(graph, entries, prime):
    require(1 < prime < 2**15 and all(prime % factor for factor in range(2, prime)))
    rows = [[entries.get((u, v), 0) % prime for v in graph] for u in graph]
    for column in range(len(graph)):
        if pivot := next((row for row in rows if row[column]), None):
            rows.remove(pivot)
            rows = [
                [(a * pivot[column] - b * row[column]) % prime for a, b in zip(row, pivot, strict=True)] for row in rows
            ]
    return len(rows)


def spectral(graph, proof):
    mass = dict(zip(proof["symbols"], proof["masses"], strict=True))
    edges = list(zip(proof["rows"], proof["columns"], proof["conductances"], strict=True))
    require(0 < len(mass) == len(proof["symbols"]) and mass.keys() <= graph.keys())
    require(all(type(own) is int and 1 <= own <= 2**24 for own in [*mass.values(), *proof["conductances"]]))
    require(all(v in graph[u] for u, v, _ in edges) and len({frozenset(edge[:2]) for edge in edges}) == len(edges))
    total = sum(mass.values())
    entries = {u: {v: Fraction(2 * mass[u] * mass[v], total) - mass[u] * (u == v) for v in mass} for u in mass}
    for u, v, conductance in edges:
        for a, b in product((u, v), repeat=2):
            entries[a][b] += conductance if a == b else -conductance
    require_semidefinite(entries)
    costs = []
    for v in mass:
        own = [conductance for *edge, conductance in edges if v in edge]
        energy = Fraction(4 * max(own) * (sum(own) - max(own)), sum(own)) if len(own) == 3 else sum(own)
        costs.append(mass[v] + math.ceil(energy))
    costs.sort(reverse=True)
    return next(k for k in range(len(costs) + 1) if sum(costs[:k]) >= total - max(mass.values()))


def require_semidefinite(entries):
    while entries:
        v, row = entries.popitem()
        require(row[v] > 0 or not any(row[u] for u in (v, *entries)))
        for a, b in product(entries, repeat=2) if row[v] else ():
            entries[a][b] -= row[a] * row[b] / row[v]


CERTIFICATES = {
    "none": lambda graph, proof: 0,
    "degree": degree,
    "clique": clique,
    "path cover": path_cover,
    "cycles": cycles,
    "rectangles": rectangles,
    "minor": minor,
    "bramble": bramble,
    "forts": forts,
    "nullity": nullity,
    "matrix": matrix,
    "spectral": spectral,
}
