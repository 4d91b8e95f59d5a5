"""Clause learning on the link model, guided by counting.

The weights of the cycle bound say exactly where a layout loses against that bound: at each head or
tail with weight, each link that is covered too much but used or too little but unused, and each cycle with spare links.
A layout only a few wires above the bound can waste very little, and that rules most of the search out.
"""

from dataclasses import replace

from circuitwidth import _kernel
from circuitwidth.runtime.job import Job
from circuitwidth.width.bounds import Bounds
from circuitwidth.width.ledger import Learning
from circuitwidth.width.lower.cycles import Weights, links_within
from circuitwidth.width.lower.forts import small_forts
from circuitwidth.width.lower.programs import all_links
from circuitwidth.width.proof import Proof

_MOST_ARCS = 20_000  # each hand-over takes a pass over the graph, and the kernel polls only between decisions
_MOST_PAIRS, _BYTES_PER_PAIR = 2_000_000, 400  # of a link and a neighbour, each of which makes two clauses
_FORT_EFFORT = 20_000
_LONGEST_RUN = 2_000_000  # in effort; the lemmas are copied for the checkpoint after each


class ClauseSearch:
    """Refutes one width after another from the lower bound up, since each is far easier than the next."""

    def __init__(self, bounds: Bounds, job: Job) -> None:
        self.bounds = bounds
        self.job = job
        self.best = 0
        self._learning: Learning | None = None
        self._search: _kernel.Clauses | None = None

    def advance(self, effort: int, counting: Proof | None) -> None:
        """`counting` is a certificate of the kind `cycles`."""
        bounds, job = self.bounds, self.job
        if not counting or not self._fits():
            return
        job.method = "clauses"
        bounds.prove(counting)
        while effort > 0 and not bounds.settled() and not job.expired():
            learning, search = self._resumed(counting)
            heads, is_refuted, spent, piece = search.run(min(effort, _LONGEST_RUN), job.expired)
            effort -= spent
            lemmas = search.lemmas() if bounds.ledger.has_checkpoint and not is_refuted else []
            learning.lemmas, learning.pieces = lemmas, [*learning.pieces, *bounds.ledger.keep_unpacked(piece)]
            if is_refuted:
                self.best = learning.width + 1
                bounds.prove(Proof("clauses", learning.width + 1, pieces=learning.pieces, counting=learning.counting))
            bounds.offer(heads)

    def _fits(self) -> bool:
        graph = self.bounds.graph
        pairs = (len(links) * len(around) for links, around in zip(graph.links, graph.neighbours, strict=True))
        return graph.arcs() <= _MOST_ARCS and sum(pairs) <= min(_MOST_PAIRS, self.job.memory // _BYTES_PER_PAIR)

    def _resumed(self, counting: Proof) -> tuple[Learning, _kernel.Clauses]:
        bounds, entry = self.bounds, self.bounds.resume()
        if not (self._learning and self._search) or self._learning.width != bounds.lower:
            saved = entry.learning if entry.learning and entry.learning.width == bounds.lower else None
            own = replace(saved) if saved else Learning(bounds.lower, counting)  # a twin part may hold the saved one
            self._search = self._started(own)
            entry.learning = self._learning = own
        return self._learning, self._search

    def _started(self, learning: Learning) -> _kernel.Clauses:
        bounds, graph = self.bounds, self.bounds.graph
        links, weights = sorted(all_links(graph)), Weights.of(learning.counting)
        usable, rests = weights.cover(graph)
        # Each has a weight, how many of its literals are free, and the literals as docs/proofs.md numbers them.
        used, heads = {link: 6 * index for index, link in enumerate(links)}, 6 * len(links)
        wastes = [(weight, 0, [heads + 4 * v + end]) for v, weight in weights.symbols.items() for end in (0, 2)]
        wastes += [(abs(rest), 0, [used[link] + (rest > 0)]) for link, rest in rests.items() if rest]
        for cycle, weight in weights.cycles.items():
            unused = [used[link] + 1 for link in links_within(graph, cycle)]
            wastes.append((weight, max(0, len(unused) - len(cycle) + 2), unused))
        return _kernel.clauses(
            bounds.kernel,
            links,
            small_forts(bounds, self.job, _FORT_EFFORT)[: len(graph)],
            wastes,
            usable - (len(graph) - learning.width) * weights.denominator,
            bounds.wires(),
            learning.lemmas,
            bounds.ledger.writes_pieces,
        )
