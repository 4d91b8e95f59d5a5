"""Raises the lower bound, by exhaustive searches of the whole graph and of small vertex-minors of it.

A minor has no more width than the graph, and is far quicker to refute. Only the whole graph can give an order.
"""

from random import Random

from circuitwidth import _kernel
from circuitwidth.compression.exhaustive import Search, search
from circuitwidth.compression.graph import RotationGraph
from circuitwidth.model.masks import members
from circuitwidth.runtime.job import Job

_SECONDS_PER_EFFORT = 6e-7
_FIRST_VERTICES = 4
_GROWTH, _SHRINKING = 0.25, 1  # of the minors, after one that fits the width and after one that is given up
_LEAST_EFFORT_FOR_A_MINOR, _SHARE_FOR_A_MINOR = 200_000, 0.25  # of the effort for minors so far
_SHARE_FOR_THE_WHOLE = 0.4


class LowerBound:
    def __init__(self, circuit: _kernel.PauliCircuit, graph: RotationGraph, job: Job) -> None:
        self._circuit, self._graph, self._job = circuit, graph, job
        self.width = 1
        self.found: _kernel.PauliCircuit | None = None  # in an order of that width
        self._whole = self._search_of(graph)
        self._minor: Search | None = None
        self._random, self._vertices = Random(job.seed), float(_FIRST_VERTICES)
        self._for_the_whole = self._for_minors = self._for_this_minor = 0

    @property
    def seconds(self) -> float:
        """Nominal ones, so far."""
        return _SECONDS_PER_EFFORT * (self._for_the_whole + self._for_minors)

    def advance(self, seconds: float, enough: int) -> None:
        end = self.seconds + seconds
        while self.seconds < end and self.width < enough and not (self.found or self._job.expired()):
            is_behind = self._for_the_whole <= _SHARE_FOR_THE_WHOLE * (self._for_the_whole + self._for_minors)
            if is_behind or self._vertices >= len(self._circuit):
                self._advance_the_whole()
            else:
                self._advance_a_minor()

    def _search_of(self, graph: RotationGraph) -> Search:
        return search(graph, self.width, self._job.memory / 2)

    def _advance_the_whole(self) -> None:
        try:
            self._for_the_whole += next(self._whole)
        except StopIteration as end:
            if end.value is None:
                return self._raise()
            reordered = self._circuit.reordered([rotation for rotation, _ in end.value], False)
            self.found = reordered.times_stabilizers([list(members(wires)) for _, wires in end.value])

    def _advance_a_minor(self) -> None:
        self._minor = self._minor or self._search_of(self._random_minor())
        try:
            effort = next(self._minor)
        except StopIteration as end:
            self._minor = None
            if end.value is None:
                return self._raise()
            self._vertices += _GROWTH
            return
        self._for_minors += effort
        self._for_this_minor += effort
        if self._for_this_minor > max(_LEAST_EFFORT_FOR_A_MINOR, _SHARE_FOR_A_MINOR * self._for_minors):
            self._minor, self._vertices = None, max(_FIRST_VERTICES, self._vertices - _SHRINKING)

    def _random_minor(self) -> RotationGraph:
        """Its rotations come from one stretch of the order, since those far apart seldom meet in a cut."""
        size, count = len(self._circuit), int(self._vertices)
        length = int(count * (size / count) ** self._random.random())
        first = self._random.randrange(size - length + 1)
        self._for_minors += size * size // 16
        self._for_this_minor = 0
        return self._graph.minor(sum(1 << own for own in self._random.sample(range(first, first + length), count)))

    def _raise(self) -> None:
        self.width += 1
        self._whole, self._minor = self._search_of(self._graph), None
