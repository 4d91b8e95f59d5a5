"""The connection graph: two symbols are joined when they share a term."""

import math
from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence
from itertools import combinations

from circuitwidth import limits
from circuitwidth.model.polynomial import Polynomial
from circuitwidth.model.terms import Term

Rows = Sequence[Sequence[int]]


class ConnectionGraph:
    """Each symbol's neighbours, split into links and others.

    An edge is a link when its quadratic term has coefficient 1 and no larger term holds both
    symbols. Only links can be H gates.
    """

    __slots__ = ("links", "neighbours", "others")

    def __init__(self, links: Rows, others: Rows) -> None:
        self.links = links
        self.others = others
        self.neighbours: Rows = (
            [[*linked, *other] if other else linked for linked, other in zip(links, others, strict=True)]
            if any(others)
            else links
        )

    @classmethod
    def of(cls, polynomial: Polynomial) -> "ConnectionGraph":
        size, terms = len(polynomial.symbols), polynomial.terms
        pairs = [term for term, coefficient in terms.items() if len(term) == 2 and coefficient == 1]
        others = []
        if len(pairs) < len(terms):
            others = [
                term for term, coefficient in terms.items() if len(term) > 2 or (len(term) == 2 and coefficient != 1)
            ]
        if not others:
            return cls(_rows(size, pairs), [()] * size)
        require_few_edges(others)
        not_links = {pair for term in others for pair in combinations(term, 2)}
        return cls(_rows(size, [pair for pair in pairs if pair not in not_links]), _rows(size, not_links))

    def __len__(self) -> int:
        return len(self.links)

    def arcs(self) -> int:
        return sum(map(len, self.neighbours))

    def induced(self, symbols: Sequence[int]) -> "ConnectionGraph":
        """The graph on these symbols alone, numbered in the order given."""
        number = {old: new for new, old in enumerate(symbols)}
        links, others = (
            [[number[u] for u in rows[v] if u in number] for v in symbols] for rows in (self.links, self.others)
        )
        return ConnectionGraph(links, others)

    def components(self, present: Sequence[int] | None = None) -> Iterator[list[int]]:
        """The components among the symbols that `present` marks, by default all."""
        unseen = bytearray([1]) * len(self) if present is None else bytearray(present)
        for root in range(len(self)):
            if not unseen[root]:
                continue
            unseen[root] = False
            component = [root]
            for v in component:
                for u in self.neighbours[v]:
                    if unseen[u]:
                        unseen[u] = False
                        component.append(u)
            yield component


def require_few_edges(terms: Collection[Term]) -> None:
    """Count the edges of large terms without making them."""
    degrees = Counter(map(len, terms))
    limits.DEGREE.check(max(degrees, default=0))
    pairs = sum(count * math.comb(degree, 2) for degree, count in degrees.items())
    if pairs <= limits.EDGES.most:
        return
    limits.PAIRS.check(pairs)
    terms_of = defaultdict(list)
    for term in terms:
        for v in term:
            terms_of[v].append(term)
    arcs = 0
    for own in terms_of.values():
        arcs += len(own[0] if len(own) == 1 else set().union(*own)) - 1
        if arcs > 2 * limits.EDGES.most:
            raise limits.EDGES.exceeded()


def _rows(size: int, pairs: Iterable[tuple[int, ...]]) -> list[list[int]]:
    rows: list[list[int]] = [[] for _ in range(size)]
    for u, v in pairs:
        rows[u].append(v)
        rows[v].append(u)
    return rows
