"""Contraction trees: a plan as a value, and the search for a cheap one.

The kernel builds greedy trees and anneals them, slices included. Rounds of annealing grow longer, on all threads, and
the caller stops them when they no longer pay.
"""

import math
from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple

from circuitwidth import _kernel
from circuitwidth.contraction.network import Network
from circuitwidth.runtime.budget import Budget
from circuitwidth.runtime.threads import run_together

# Rough rates on one core of a current machine. The kernel's cost is in multiply-adds of BLAS.
SECONDS_PER_COST = 2.5e-10
_SECONDS_PER_FRESH_BYTE = 6e-10  # the system has to find and clear each page
_SECONDS_PER_SWEPT_LEAF = 4e-8
_SPEEDUP_PER_THREAD = 0.8

_ARENA_SHARE = 0.8  # of the memory; the rest is for the buffers of the threads and of BLAS
_BUFFER_BYTES_PER_THREAD = 5 << 20
_TENSORS_AT_ONCE = 2.5  # an operand, its result, and smaller ones
_MOST_SLICED = 62
_CACHED_INDICES = 18  # tensors up to this size stay in the cache

PLANNING_SHARE = 0.6  # of the plan's time; twice the planning saves about a third of it
SHARE_OF_THE_LIMIT = 0.3
SHARE_OF_A_RIVAL = 0.15  # of the time that a state vector would take
_GROWTH_GIVEN_UP = 3  # a round may be cut to this part of its length; a shorter one would find nothing new
# Planning gives up after so many seconds if the plan is still so many times over the limit.
_HOPELESS = ((1, 1e9), (3, 1e4), (10, 100))
_SECONDS_WORTH_SHARING = 1
_SLICES_PER_WORKER = 4

_FIRST_SWEEPS, _GROWTH = 150, 3
_FIRST_BETA, _LAST_BETA = 4, 12  # hotter forgets too much of the last round, and colder only freezes


class Plan(NamedTuple):
    """The leaves are the first nodes, and each pair makes the next. It is run once for each value of `sliced`."""

    network: Network
    pairs: list[tuple[int, int]]
    sliced: list[int]
    cost: float
    multiply_adds: float
    largest: int  # the indices of the largest tensor
    elements: float  # of all tensors that exist at once

    @property
    def slices(self) -> int:
        return 1 << len(self.sliced)

    def __repr__(self) -> str:
        return (
            f"2^{math.log2(self.multiply_adds):.1f} multiply-adds in {self.slices:,} slice{'s' * (self.slices > 1)}, "
            f"with tensors of up to 2^{self.largest} entries"
        )


class Room(NamedTuple):
    """Where a plan is to run."""

    memory: float  # bytes for one runner
    threads: int  # in all
    least_slices: int = 1  # to share out, if the job is long
    outputs: int = 1
    entry_bytes: int = 16

    @property
    def elements(self) -> int:
        buffers = min(self.memory / 2, _BUFFER_BYTES_PER_THREAD * self.threads)
        return int(min(_ARENA_SHARE * self.memory, self.memory - buffers) / self.entry_bytes)

    def for_sharing(self, seconds: float) -> "Room":
        """With slices for all workers, if a job of so many seconds is worth that."""
        if seconds * self.threads <= _SECONDS_WORTH_SHARING:
            return self
        return self._replace(least_slices=-(-_SLICES_PER_WORKER * self.threads // self.outputs))

    def fits(self, plan: Plan) -> bool:
        return plan.elements <= self.elements and len(plan.sliced) <= _MOST_SLICED

    def seconds(self, plan: Plan) -> float:
        speedup = 1 + _SPEEDUP_PER_THREAD * (self.threads - 1)
        seconds = plan.cost * SECONDS_PER_COST + plan.elements * self.entry_bytes * _SECONDS_PER_FRESH_BYTE
        return seconds / speedup if self.fits(plan) else math.inf


class Planner:
    def __init__(self, network: Network, room: Room, budget: Budget) -> None:
        self.network, self.room, self.budget = network, room, budget
        self.best: Plan | None = None
        self._kernel = _kernel.Network(network.summed, network.leaves)
        self._tree: _kernel.Tree | None = None
        self._sweeps = _FIRST_SWEEPS
        self._rounds = 0
        self._offer(_kernel.greedy_tree(self._kernel, 0))

    @property
    def seconds(self) -> float:
        return self.room.seconds(self.best) if self.best else math.inf

    @property
    def unsliced_seconds(self) -> float:
        """If memory were no object."""
        return self.best.cost * SECONDS_PER_COST / self.room.threads if self.best else math.inf

    @property
    def next_round_seconds(self) -> float:
        return self._sweeps * len(self.network.leaves) * _SECONDS_PER_SWEPT_LEAF if self._tree else math.inf

    def time_for_a_round(self, seconds: float, spent: float, most: float) -> float:
        """For a job that would now take so many seconds; 0 if more planning would not pay."""
        allowed = min(most, PLANNING_SHARE * seconds) - spent
        is_hopeless = any(spent > after and seconds > times * self.budget.seconds for after, times in _HOPELESS)
        if is_hopeless or self._tree is None or allowed < self.next_round_seconds / _GROWTH_GIVEN_UP:
            return 0
        return allowed

    def try_order(self, order: Sequence[int]) -> None:
        """Sum each symbol out once its neighbours have come, as a simulator that goes through a circuit does."""
        place = {v: index for index, v in enumerate(order)}
        ready = [place.get(v, 0) for v in range(self.network.summed)]
        for leaf in self.network.leaves:
            last = max([place.get(v, 0) for v in leaf], default=0)
            for v in leaf:
                if v < len(ready) and ready[v] < last:
                    ready[v] = last
        self._offer(_kernel.tree_in_order(self._kernel, sorted(range(len(ready)), key=ready.__getitem__)))

    def anneal(self, most_seconds: float) -> None:
        sweeps = max(1, int(self._sweeps * min(1, most_seconds / self.next_round_seconds)))
        self._rounds += 1
        jobs = [self._annealing(sweeps, self._rounds * self.budget.threads + i) for i in range(self.budget.threads)]
        for tree in run_together(jobs, self.budget):
            self._offer(tree)
        self._sweeps = _GROWTH * max(sweeps, self._sweeps // _GROWTH)

    def finish(self) -> None:
        """Slice a tree that no round has fitted to the room."""
        if self.best and (not self.room.fits(self.best) or self.best.slices < self.room.least_slices):
            tree, self.best = self._annealing(0, 0)(), None
            self._offer(tree)
        # Fresh memory is slow, and the first few slices often cost next to nothing.
        while (best := self.best) and best.largest > _CACHED_INDICES and self.seconds < math.inf:
            self._offer(self._annealing(0, 0, best.largest - 1)())
            if self.best is best:
                break

    def _annealing(self, sweeps: int, seed: int, cap: float = math.inf) -> Callable[[], _kernel.Tree]:
        assert self._tree is not None
        cap = int(min(cap, math.log2(max(1, self.room.elements / _TENSORS_AT_ONCE))))
        room = cap, self.room.elements, (self.room.least_slices - 1).bit_length(), self.room.outputs
        cooling = sweeps, _FIRST_BETA, _LAST_BETA, seed
        return partial(_kernel.anneal, self._kernel, self._tree, room, cooling, self.budget.expired)

    def _offer(self, tree: _kernel.Tree | None) -> None:
        if tree is None:
            return
        plan = Plan(self.network, tree.pairs, tree.sliced, *_kernel.figures(self._kernel, tree, self.room.outputs))
        if self.best is None or (self.room.seconds(plan), plan.cost) < (self.seconds, self.best.cost):
            self.best, self._tree = plan, tree
