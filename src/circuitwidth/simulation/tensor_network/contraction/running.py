"""Running a plan in the kernel."""

import math
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import partial, reduce
from typing import NamedTuple

from circuitwidth import _kernel
from circuitwidth.rewriting.scaled import Scaled
from circuitwidth.runtime.pace import Tick
from circuitwidth.simulation.tasks import Sums
from circuitwidth.simulation.tensor_network.contraction.parts import Assignment
from circuitwidth.simulation.tensor_network.contraction.trees import SECONDS_PER_COST, Plan


class Contraction(NamedTuple):
    """A task whose pieces are the slices of a plan. Assignments that share a pass must follow each other."""

    plan: Plan
    entries: str  # real, complex or wide
    modulus: int = 0  # for real entries

    @property
    def pieces(self) -> int:
        return self.plan.slices

    def seconds_for(self, assignments: int) -> float:
        """Without what all slices share, which a runner computes once."""
        plan = self.plan
        passes = math.ceil(assignments * plan.outputs.passes / plan.outputs.assignments)
        cost = plan.cost_per_slice + passes * plan.cost_per_pass
        return plan.slices * (cost + assignments * _kernel.COST_PER_VALUE) * SECONDS_PER_COST

    def runner(self, threads: int) -> _kernel.Runner:
        plan, network = self.plan, self.plan.network
        shape, tree = _kernel.Network(network.summed, network.leaves), _kernel.Tree(plan.pairs, plan.sliced)
        values = network.phases, network.errors, network.products, network.tables
        return _kernel.runner(shape, tree, plan.outputs[1:], *values, self.entries, self.modulus, threads)

    @contextmanager
    def started(self, threads: int) -> Iterator[Sums[Scaled]]:
        yield partial(self._sums, self.runner(threads))

    def _sums(
        self, runner: _kernel.Runner, assignments: Sequence[Assignment], first: int, last: int, tick: Tick
    ) -> list[Scaled]:
        def should_stop() -> bool:
            tick(runner.done()[0])
            return False

        values = [self._scaled(*value) for value in runner.run(assignments, first, last, should_stop)]
        return [reduce(Scaled.plus, values[output :: len(assignments)]) for output in range(len(assignments))]

    def _scaled(self, mantissa: complex, exponent: int, error: float) -> Scaled:
        is_whole = not error and not mantissa.imag and self.entries != "wide"
        return Scaled(int(mantissa.real) if is_whole else mantissa, 2 * exponent, error)
