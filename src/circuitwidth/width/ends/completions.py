"""Which ends to withhold from a search, so that it cannot finish with few further heads.

A *completion* is a set of heads that was found with some ends given. With a set Z given, it needs its heads that are no
ends, and its ends outside Z. So the ends to withhold are a hitting set for the cheap completions. A greedy rule finds
one for those that are known, and the beam looks for one that it has missed. This only guides: the wavefront proves.
"""

from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from random import Random

from circuitwidth import _kernel
from circuitwidth.runtime.job import Job
from circuitwidth.width.bounds import Bounds
from circuitwidth.width.heuristic import effort_per_breadth

_NARROW_BEAM, _WIDENING = 4, 8  # most completions are easy to find
_BEAM_WEIGHT = 3  # it has one thread, where the searches that it competes with have all
_PRUNINGS = 3  # of each completion, in random orders; they keep different ends
_SYMBOLS_PER_EFFORT = 16  # in a closure
_GREEDY_TRIES = 3  # ties decide much of a greedy hitting set

Shortfalls = dict[int, int]  # for each number of heads that completions are short of a depth, a bit for each of those


class Completions:
    def __init__(self, bounds: Bounds, job: Job, ends: Sequence[int]) -> None:
        self.bounds = bounds
        self.job = job
        self.ends = ends
        self.effort = 0
        self._random = Random(job.seed_for(len(ends)))
        self._known: set[tuple[frozenset[int], int]] = set()
        # Each has a bit for each completion.
        self._with_end = dict.fromkeys(ends, 0)
        self._by_other_heads: defaultdict[int, int] = defaultdict(int)

    def add(self, heads: Sequence[int]) -> None:
        """Also its reverse. Either may be a narrower layout."""
        for _ in range(_PRUNINGS):
            pruned = self._without_spare_ends(heads)
            for own in (pruned, [wire[-1] for wire in _kernel.wires_from(self.bounds.kernel, pruned)]):
                self.bounds.offer(own)
                self._remember(frozenset(self._with_end.keys() & own), sum(v not in self._with_end for v in own))

    def to_withhold(
        self, ends: Collection[int], kept: Collection[int], depth: int, beam_effort: float, until: float
    ) -> list[int] | None:
        """Few of the ends, the most useful first, such that the rest seem to need `depth` further heads.

        None if that takes one of the `kept` ends, or if the effort passes `until`.
        """
        while self.effort < until and not self.job.expired():
            shortfalls = {depth - others: own for others, own in self._by_other_heads.items() if others < depth}
            shortfalls = self._after_withholding(shortfalls, (v for v in self._with_end if v not in ends))
            tries = [self._hitting_set(shortfalls, [v for v in ends if v not in kept]) for _ in range(_GREEDY_TRIES)]
            withheld = min((own for own in tries if own is not None), key=len, default=None)
            if withheld is None or not self._finds_completion(
                [v for v in ends if v not in withheld], depth, beam_effort
            ):
                return withheld
        return None

    def _hitting_set(self, shortfalls: Shortfalls, candidates: list[int]) -> list[int] | None:
        self._random.shuffle(candidates)
        chosen, left = list[int](), shortfalls
        while left:
            if not candidates:
                return None
            self.effort += len(candidates) * len(left) * (1 + len(self._known) // 4096)
            gains = [
                sum((own & self._with_end[v]).bit_count() << short for short, own in left.items()) for v in candidates
            ]
            chosen.append(candidates.pop(gains.index(max(gains))))
            left = self._after_withholding(left, chosen[-1:])
        for v in chosen[:-1]:  # later choices can make it needless
            if not self._after_withholding(shortfalls, (u for u in chosen if u != v)):
                chosen.remove(v)
        return chosen

    def _after_withholding(self, shortfalls: Shortfalls, ends: Iterable[int]) -> Shortfalls:
        for v in ends:
            after = defaultdict[int, int](int)
            for short, own in shortfalls.items():
                after[short] |= own & ~self._with_end[v]
                after[short - 1] |= own & self._with_end[v]
            shortfalls = {short: own for short, own in after.items() if short and own}
            self.effort += 1 + len(shortfalls)
        return shortfalls

    def _finds_completion(self, given: list[int], depth: int, beam_effort: float) -> bool:
        bounds, job = self.bounds, self.job
        unit, breadth = _BEAM_WEIGHT * effort_per_breadth(bounds.graph, depth), _NARROW_BEAM
        while True:
            self.effort += breadth * unit
            seed = job.seed_for(self.effort)
            heads = _kernel.beam(
                bounds.kernel, given, len(given) + depth - 1, breadth, 0, seed, job.memory, job.expired
            )
            if heads is not None:
                self.add(heads)
                return True
            wider = int(min(_WIDENING * breadth, beam_effort / unit))
            if wider < 2 * breadth:
                return False
            breadth = wider

    def _without_spare_ends(self, heads: Sequence[int]) -> list[int]:
        ends, size, kept = [v for v in heads if v in self._with_end], len(self.bounds.graph), list(heads)
        self.effort += len(ends) * size // _SYMBOLS_PER_EFFORT
        for end in self._random.sample(ends, len(ends)):
            fewer = [v for v in kept if v != end]
            if sum(map(len, _kernel.wires_from(self.bounds.kernel, fewer))) == size:
                kept = fewer
        return kept

    def _remember(self, ends: frozenset[int], others: int) -> None:
        if (ends, others) not in self._known:
            bit = 1 << len(self._known)
            self._known.add((ends, others))
            self._by_other_heads[others] |= bit
            for v in ends:
                self._with_end[v] |= bit
