"""The search for a cheap contraction tree, in rounds of annealing on all threads, for as long as the caller asks.

An annealing run settles early on the rough shape of its tree, and never leaves it. So half of the runs restart from a
new tree, and the others reheat the best.
"""

import math
import time
from collections.abc import Sequence
from functools import partial

from circuitwidth import _kernel
from circuitwidth.runtime.job import Job
from circuitwidth.runtime.threads import run_together
from circuitwidth.simulation.tensor_network.contraction.network import Network
from circuitwidth.simulation.tensor_network.contraction.outputs import ONE_OUTPUT, Outputs
from circuitwidth.simulation.tensor_network.contraction.policy import Round
from circuitwidth.simulation.tensor_network.contraction.trees import SECONDS_PER_COST, ContractionTree, Resources

_SECONDS_PER_SWEPT_TENSOR = 4e-8
_SECONDS_TO_START_A_ROUND = 1e-3
_SECONDS_TO_START_PER_LEAF = 4e-6
_FIRST_SWEEPS = 200
_ENOUGH_SWEEPS = 2000  # rounds double up to here; beyond it, many restarts find more than a few long ones
_ROUNDS_TO_DOUBLE = 10
# The search has stalled once it has swept so many times as much as at its last gain of so much.
_STALLED_AFTER, _GAIN = 8, 1.05
# Of the runs in turn; None is the best tree. Sweeps win less often, but where the others do not.
_STARTS = (None, _kernel.greedy_tree) * 3 + (None, _kernel.swept_tree)
_RESTART_BETA = 2.5
_REHEAT_BETA = 4.5  # hotter forgets too much
_LAST_BETA = 15  # colder only freezes


class Planner:
    def __init__(self, network: Network, resources: Resources, job: Job, outputs: Outputs = ONE_OUTPUT) -> None:
        self.network, self.resources, self.job, self.outputs = network, resources, job, outputs
        self._shape = _kernel.Network(network.summed, network.leaves)
        self._tree = _kernel.greedy_tree(self._shape, 0)
        self.best = ContractionTree.of(network, self._shape, self._tree, outputs)
        self.greedy_seconds = self.unsliced_seconds
        self._seconds_per_sweep = (len(network.leaves) - self._tree.merged) * _SECONDS_PER_SWEPT_TENSOR
        self._seconds_to_start = _SECONDS_TO_START_A_ROUND + len(network.leaves) * _SECONDS_TO_START_PER_LEAF
        self._slowness = 1.0  # of the last round, beside those
        self._sweeps, self._swept, self._runs = _FIRST_SWEEPS, 0, 0
        self._swept_at_a_gain, self._seconds_at_a_gain = 0, math.inf

    @property
    def seconds(self) -> float:
        return self.resources.seconds(self.best)

    @property
    def unsliced_seconds(self) -> float:
        """If memory were no object."""
        return self.best.cost * SECONDS_PER_COST / self.resources.threads

    @property
    def next_round(self) -> Round:
        has_stalled = self._swept > _STALLED_AFTER * max(self._swept_at_a_gain, _ENOUGH_SWEEPS)
        return Round(self._seconds_of_a_round(self._sweeps), has_stalled)

    def without_slices(self) -> ContractionTree:
        if not self.best.sliced:
            return self.best
        return ContractionTree.of(self.network, self._shape, _kernel.Tree(self.best.pairs, []), self.outputs)

    def try_order(self, order: Sequence[int]) -> None:
        """Sum each symbol out once its neighbours have come, as a simulator that goes through a circuit does."""
        position = {v: index for index, v in enumerate(order)}
        ready = [position.get(v, 0) for v in range(self.network.summed)]
        for leaf in self.network.leaves:
            last = max([position.get(v, 0) for v in leaf], default=0)
            for v in leaf:
                if v < len(ready) and ready[v] < last:
                    ready[v] = last
        if tree := _kernel.tree_in_order(self._shape, sorted(range(len(ready)), key=ready.__getitem__)):
            self._offer(tree)

    def try_sweep(self) -> None:
        self._offer(_kernel.swept_tree(self._shape, 0))

    def anneal(self, most_seconds: float) -> None:
        sweeps = math.ceil(self._sweeps * min(1, most_seconds / self._slowness / self.next_round.seconds))
        numbers = range(self._runs, self._runs + self.job.threads)
        started = time.monotonic()
        for tree in run_together([partial(self._one_run, sweeps, number) for number in numbers], self.job):
            self._offer(tree)
        self._slowness = max(1, (time.monotonic() - started) / self._seconds_of_a_round(sweeps))
        self._runs = numbers.stop
        self._swept += sweeps
        if _GAIN * self.seconds <= self._seconds_at_a_gain:
            self._swept_at_a_gain, self._seconds_at_a_gain = self._swept, self.seconds
        self._sweeps = max(min(2 * self._sweeps, _ENOUGH_SWEEPS), self._swept // _ROUNDS_TO_DOUBLE)

    def finish(self) -> None:
        """Slice a tree that no round has fitted to the resources, or that has too few slices for the workers."""
        if self.job.cluster:
            self.resources = self.resources.for_sharing(self.best)
        if not self.resources.fits(self.best) or self.best.slices < self.resources.least_slices:
            self._tree = self._annealed(self._tree, 0, _LAST_BETA, 0)
            self.best = ContractionTree.of(self.network, self._shape, self._tree, self.outputs)
            if self.resources.least_slices > 1 and self._swept:  # so that it settles around them
                self.anneal(math.inf)

    def _seconds_of_a_round(self, sweeps: int) -> float:
        return self._seconds_to_start + sweeps * self._seconds_per_sweep

    def _one_run(self, sweeps: int, number: int) -> _kernel.Tree:
        if first_tree := _STARTS[number % len(_STARTS)]:
            return self._annealed(first_tree(self._shape, number), sweeps, _RESTART_BETA, number)
        return self._annealed(self._tree, sweeps, _REHEAT_BETA, number)

    def _annealed(self, tree: _kernel.Tree, sweeps: int, first_beta: float, seed: int) -> _kernel.Tree:
        resources = self.resources.most_indices, self.resources.elements, (self.resources.least_slices - 1).bit_length()
        schedule = sweeps, first_beta, _LAST_BETA, seed
        return _kernel.anneal(self._shape, tree, self.outputs[1:], resources, schedule, self.job.expired)

    def _offer(self, tree: _kernel.Tree) -> None:
        plan = ContractionTree.of(self.network, self._shape, tree, self.outputs)
        if (self.resources.seconds(plan), plan.cost) < (self.seconds, self.best.cost):
            self.best, self._tree = plan, tree
