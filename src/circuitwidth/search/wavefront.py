"""Exact search over closed sets: the wavefront of Butler and others, depth first.

The kernel decides one width at a time; this chooses which.

Refuting a width takes a steady factor more nodes than refuting the one below. The factor forecasts
the cost of a proof, and lets the search skip the widths between.
"""

import math
from collections.abc import Sequence

from circuitwidth import _kernel
from circuitwidth.runtime.budget import Budget
from circuitwidth.search.bounds import Bounds
from circuitwidth.search.lower.forts import small_forts
from circuitwidth.search.proof import Proof
from circuitwidth.search.symmetry import automorphisms

UNLIMITED = 1 << 62
USUAL_GROWTH = 3  # of the nodes from one width to the next, on sparse graphs
_BITSET_SYMBOLS = 16_384  # past this, the rows of bits alone take 64 MB
_CLOSURE_WORK_PER_EFFORT, _DEAREST_CLOSURE = 1024, 16  # measured on deep circuits
_STRIDE_FACTOR = 12  # so the widths below the last one add about a tenth to its time
_NODES_WORTH_THREADS = 8_000
_TABLE_BYTES_PER_NODE = 16
_LARGEST_TABLE = 1 << 30
_SHORTEST_FORT_SEARCH, _LONGEST_FORT_SEARCH = 200, 100_000
_SYMMETRY_FROM, _SYMMETRY_GAIN = 50_000, 32  # in nodes; loading igraph takes as long as a million or two
_NODES_PER_SECOND = 1_000_000


def try_directly(bounds: Bounds, budget: Budget, nodes: int) -> None:
    """Go straight for the proof, which is quickest on an easy graph."""
    while not bounds.settled() and _decide(bounds, budget, bounds.target, nodes, nodes // 16) is not None:
        pass


def _decide(
    bounds: Bounds,
    budget: Budget,
    width: int,
    nodes: int,
    expected: int,
    forts: Sequence[Sequence[int]] = (),
    maps: Sequence[Sequence[int]] = (),
) -> int | None:
    """The nodes that it took to decide whether so many wires are enough; None if a limit came first."""
    table = min(expected * _TABLE_BYTES_PER_NODE, budget.memory // 2, _LARGEST_TABLE)
    threads = budget.threads if expected >= _NODES_WORTH_THREADS else 1
    try:
        decided, heads, used = _kernel.wavefront(
            bounds.kernel, width, forts, nodes, table, budget.memory // 2, threads, budget.expired, maps
        )
    except MemoryError:
        return None
    if heads is not None:
        bounds.offer(heads)
    elif decided:
        bounds.prove(Proof("wavefront", width + 1))
    return used if decided else None


class Wavefront:
    def __init__(self, bounds: Bounds, budget: Budget) -> None:
        self.bounds = bounds
        self.budget = budget
        self.refuted: list[tuple[int, int]] = []  # widths with their nodes
        self.gave_up: dict[int, int] = {}  # widths with nodes that were too few
        self.out_of_memory = False
        self.forts: list[list[int]] = []
        self.fort_effort = 0
        self.automorphisms: list[list[int]] | None = None

    def forecast(self, width: int, most_growth: float = math.inf) -> float:
        """The nodes that refuting this width is expected to take."""
        last_width, last_nodes = self.refuted[-1] if self.refuted else (self.bounds.lower, 100)
        failures = [(tried, 4 * nodes) for tried, nodes in self.gave_up.items() if last_width < tried <= width]
        growth = min(most_growth, self._growth())
        return max(nodes * growth ** min(width - known, 60) for known, nodes in [(last_width, last_nodes), *failures])

    def proof_effort(self, most_growth: float = math.inf) -> float:
        if len(self.bounds.graph) > _BITSET_SYMBOLS:
            return math.inf
        return self.forecast(self.bounds.target, most_growth) * self._effort_per_node()

    def spend(self, effort: int) -> None:
        if len(self.bounds.graph) <= _BITSET_SYMBOLS:
            self.advance(effort // self._effort_per_node())

    def _effort_per_node(self) -> int:
        """A step for every two words of a set. Closures run along the wires, so long wires make nodes dearer."""
        size = len(self.bounds.graph)
        return 1 + size // 128 + min(_DEAREST_CLOSURE, size**2 // (_CLOSURE_WORK_PER_EFFORT * self.bounds.upper))

    def advance(self, allowance: int) -> None:
        """Decide widths while the next one is expected to take at most so many nodes, less those lost to failures."""
        bounds, budget = self.bounds, self.budget
        budget.method = "wavefront"
        if self.automorphisms is None and _SYMMETRY_FROM <= allowance < self.forecast(bounds.target) / _SYMMETRY_GAIN:
            self.automorphisms = automorphisms(bounds.graph)
            if self.automorphisms:  # the forecasts no longer hold
                self.refuted, self.gave_up = [], {}
        while not (bounds.settled() or budget.expired() or self.out_of_memory):
            width = self._next_width(allowance)
            expected = self.forecast(width)
            if expected > allowance:
                return
            limit = min(2 * allowance, int(64 * expected) + 10_000)
            used = _decide(
                bounds, budget, width, limit, int(expected), self._forts_for(expected), self.automorphisms or ()
            )
            if used is None:
                self.out_of_memory = limit > UNLIMITED // 2
                self.gave_up[width] = limit
                allowance -= limit
                # With nothing to forecast from, each failure would look like a near miss; so climb from the bottom.
                self.refuted = self.refuted or [(0, 1)]
            elif bounds.lower > width:
                self.refuted.append((width, max(used, 1)))

    def _forts_for(self, nodes: float) -> list[list[int]]:
        """Small forts prune well on sparse graphs with structure; random graphs have none, so look only briefly."""
        effort = int(min(nodes / 16, _LONGEST_FORT_SEARCH))
        if effort >= max(_SHORTEST_FORT_SEARCH, 4 * self.fort_effort):
            self.fort_effort = effort
            largest = max(4, len(self.bounds.graph) // 10)
            self.forts = [fort for fort in small_forts(self.bounds, self.budget, effort) if len(fort) <= largest]
        return self.forts[: 2 * len(self.bounds.graph)]

    def _growth(self) -> float:
        if len(self.refuted) < 2:
            return 4
        width, nodes = self.refuted[-1]
        # Single steps are uneven, so look back to a search that was clearly smaller.
        earlier = [step for step in self.refuted[:-1] if 6 * step[1] <= nodes] or self.refuted[:1]
        return min(100, max(1.2, math.pow(nodes / earlier[-1][1], 1 / (width - earlier[-1][0]))))

    def _next_width(self, allowance: int) -> int:
        lower, target = self.bounds.lower, self.bounds.target
        stride = max(1, min(8, round(math.log(_STRIDE_FACTOR, self._growth())))) if len(self.refuted) > 1 else 1
        width = lower + (target - lower) % stride
        if self.budget.threads > 1:
            # With the deadline near, a lower width that can be finished is worth more.
            allowance = int(min(allowance, self.budget.remaining() * self.budget.threads * _NODES_PER_SECOND / 2))
        # Far below a certified bound, a refutation proves nothing new, but it corrects the forecast.
        least = self.refuted[-1][0] + 1 if self.refuted else lower
        while width > least and self.forecast(width) > allowance:
            width -= 1
        return width
