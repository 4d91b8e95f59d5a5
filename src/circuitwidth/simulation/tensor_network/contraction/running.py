"""Running a tree in the kernel."""

import math
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import partial, reduce
from typing import NamedTuple

from circuitwidth import _kernel
from circuitwidth.rewriting.scaled import Scaled
from circuitwidth.runtime.polling import Tick, stopping_by
from circuitwidth.simulation.tasks import Assignment, Sums
from circuitwidth.simulation.tensor_network.contraction.trees import SECONDS_PER_COST, ContractionTree


class Contraction(NamedTuple):
    """A task whose pieces are the slices of a tree. Assignments that share a pass must follow each other."""

    tree: ContractionTree
    entries: str  # real, complex or wide
    modulus: int = 0  # for real entries

    @property
    def pieces(self) -> int:
        return self.tree.slices

    def seconds_for(self, assignments: int) -> float:
        """Without what all slices share, which a runner computes once."""
        tree = self.tree
        passes = math.ceil(assignments * tree.outputs.passes / tree.outputs.assignments)
        cost = tree.cost_per_slice + passes * tree.cost_per_pass
        return tree.slices * (cost + assignments * _kernel.COST_PER_VALUE) * SECONDS_PER_COST

    def runner(self, threads: int) -> _kernel.Runner:
        tree, network = self.tree, self.tree.network
        shape, steps = _kernel.Network(network.summed, network.leaves), _kernel.Tree(tree.pairs, tree.sliced)
        values = network.phases, network.errors, network.products, network.tables
        return _kernel.runner(shape, steps, tree.outputs[1:], *values, self.entries, self.modulus, threads)

    @contextmanager
    def started(self, threads: int) -> Iterator[Sums[Scaled]]:
        yield partial(self._sums, self.runner(threads))

    def _sums(
        self, runner: _kernel.Runner, assignments: Sequence[Assignment], first: int, last: int, tick: Tick
    ) -> list[Scaled]:
        should_stop = stopping_by(lambda: tick(runner.done()[0]))
        values = [self._scaled(*value) for value in runner.run(assignments, first, last, should_stop)]
        return [reduce(Scaled.plus, values[output :: len(assignments)]) for output in range(len(assignments))]

    def _scaled(self, mantissa: complex, exponent: int, error: float) -> Scaled:
        is_whole = not error and not mantissa.imag and self.entries != "wide"
        return Scaled(int(mantissa.real) if is_whole else mantissa, 2 * exponent, error)
