"""The order of finishing that needs the fewest wires: a beam, then an exact search.

The reversed circuit has the same answer and is often much easier, so everything runs in both directions of time.
"""

from collections.abc import Callable, Sequence
from functools import partial

from circuitwidth import _kernel
from circuitwidth.qubit_reuse.groups import Group
from circuitwidth.runtime.job import Job
from circuitwidth.runtime.threads import run_together

_Outcome = tuple[bool, list[int] | None]

_NODES_PER_NODE_FOR_A_BOUND = 3  # raising the bound step by step gets less effort than the proof
_NODES_PER_BEAM_FRONT = 30  # a front of the beam tries ten or so moves, and the beam gets a third of the time
_NODES_WORTH_THREADS = 5_000


class _GroupSearch:
    def __init__(self, group: Group) -> None:
        self.qubits = group.qubits
        self.directions = group.cones, group.cones.reversed()
        self.order = list(range(len(self.qubits)))
        self.upper = group.cones.width(self.order)

    def offer(self, direction: int, order: list[int] | None) -> None:
        forwards = self.directions[0]
        order = forwards.from_reversed(order) if order and direction else order
        if order and (width := forwards.width(order)) < self.upper:
            self.order, self.upper = order, width


class OrderSearch:
    """Its bounds and its order are valid at every moment."""

    def __init__(self, groups: Sequence[Group], job: Job, at_most: int | None) -> None:
        self.parts = list(map(_GroupSearch, groups))
        self.job, self.at_most = job, at_most
        self.lower = max((group.smallest_cone for group in groups), default=0)

    @property
    def upper(self) -> int:
        return max((part.upper for part in self.parts), default=0)

    @property
    def order(self) -> list[int]:
        return [part.qubits[place] for part in self.parts for place in part.order]

    def take_turn(self, nodes: int) -> None:
        for part in sorted(self.parts, key=lambda part: -part.upper):
            if part.upper > max(self.lower, self.at_most or 0) and not self._is_over():
                with self.job.step("beam", "the order may still narrow"):
                    self._narrow(part, nodes)
                with self.job.step("search", "it raises the bound"):
                    self._prove(part, nodes)

    def offer(self, order: Sequence[int]) -> None:
        """The qubits that it lacks go last."""
        rank = {q: place for place, q in enumerate(order)}
        for part in self.parts:
            ranks = [rank.get(q, len(rank)) for q in part.qubits]
            part.offer(0, sorted(range(len(ranks)), key=ranks.__getitem__))

    def offer_greedy(self) -> None:
        for part in self.parts:
            for direction, cones in enumerate(part.directions):
                part.offer(direction, cones.greedy_order())

    def _is_decided(self) -> bool:
        return self.lower >= self.upper if self.at_most is None else not self.lower <= self.at_most < self.upper

    def _is_over(self) -> bool:
        return self._is_decided() or self.job.expired()

    def _narrow(self, part: _GroupSearch, nodes: int) -> None:
        self.job.method = "beam"
        breadth, before = 1 + nodes // (_NODES_PER_BEAM_FRONT * len(part.qubits)), part.upper + 1
        while self.lower < part.upper < before and not self._is_over():
            before, seed = part.upper, self.job.seed_for(nodes + part.upper)
            self._both_ways(
                part,
                nodes,
                lambda cones, seed=seed: partial(
                    _kernel.order_by_beam, cones, part.upper - 1, min(breadth, 1 << 30), seed
                ),
            )

    def _prove(self, part: _GroupSearch, nodes: int) -> None:
        """Go for the proof at once, and failing that, raise the bound as far as the effort allows."""
        self.job.method = "search"
        while part.upper > self.lower and not self._is_over():
            if not self._decide(
                part, part.upper - 1 if self.at_most is None else min(self.at_most, part.upper - 1), nodes
            ):
                break
            if self.at_most is not None:
                return
        for_a_bound = nodes // _NODES_PER_NODE_FOR_A_BOUND
        while self.lower < part.upper - 1 and not self._is_over() and self._decide(part, self.lower, for_a_bound):
            pass

    def _decide(self, part: _GroupSearch, width: int, nodes: int) -> bool:
        outcomes = self._both_ways(
            part, nodes, lambda cones: partial(_kernel.order_by_search, cones, width, min(nodes, 1 << 60))
        )
        if (True, None) in outcomes:
            self.lower = max(self.lower, width + 1)
        return any(decided for decided, _ in outcomes)

    def _both_ways(
        self, part: _GroupSearch, nodes: int, method: Callable[..., Callable[..., _Outcome]]
    ) -> list[_Outcome]:
        """A refutation in one direction ends the other."""
        outcomes: list[_Outcome] = [(False, None)] * 2

        def search_in(direction: int) -> None:
            def should_stop() -> bool:
                return (True, None) in outcomes or self.job.expired()

            if not should_stop():
                outcomes[direction] = method(part.directions[direction])(self.job.memory // 2, should_stop)

        calls = [partial(search_in, direction) for direction in (0, 1)]
        for together in [calls] if self.job.threads > 1 and nodes >= _NODES_WORTH_THREADS else [calls[:1], calls[1:]]:
            run_together(together, self.job)
        for direction, (_, order) in enumerate(outcomes):
            part.offer(direction, order)
        return outcomes
