"""A contraction tree as a value, and the room that it must fit."""

import math
from typing import NamedTuple

from circuitwidth import _kernel
from circuitwidth.simulation.tensor_network.contraction.network import Network
from circuitwidth.simulation.tensor_network.contraction.outputs import Outputs

# Nominal rates on one core, which `speed` corrects for the machine. The kernel's cost is in multiply-adds.
SECONDS_PER_COST = 2.5e-10
_SECONDS_PER_FRESH_BYTE = 6e-10  # the system has to find and clear each page
_SPEEDUP_PER_THREAD = 0.8

_ARENA_SHARE = 0.8  # of the memory; the rest is for the plan and the buffers of the threads
_BUFFER_BYTES_PER_THREAD = 1 << 20
_TENSORS_AT_ONCE = 2.5  # an operand, its result, and smaller ones
_MOST_SLICED = 62
TOO_MANY_SLICES = f"over 2^{_MOST_SLICED} slices"

_SECONDS_WORTH_SHARING = 1
_CALLS_PER_WORKER = 4
_SHARE_OF_THE_OUTPUTS = 0.9  # of the cost; with less, workers that only split the outputs would repeat too much


class Plan(NamedTuple):
    """The leaves are the first nodes, and each pair makes the next. It is run once for each value of `sliced`."""

    network: Network
    pairs: list[tuple[int, int]]
    sliced: list[int]
    outputs: Outputs
    cost: float  # of the whole job, as are the multiply-adds
    multiply_adds: float
    largest: int  # the indices of the largest tensor
    elements: float  # of all tensors that exist at once
    cost_per_slice: float  # of what the outputs share
    cost_per_pass: float  # of the rest, in one slice

    @classmethod
    def of(cls, network: Network, shape: _kernel.Network, tree: _kernel.Tree, outputs: Outputs) -> "Plan":
        return cls(network, tree.pairs, tree.sliced, outputs, *_kernel.figures(shape, tree, outputs[1:]))

    def for_outputs(self, outputs: Outputs) -> "Plan":
        if outputs == self.outputs:
            return self
        shape = _kernel.Network(self.network.summed, self.network.leaves)
        return Plan.of(self.network, shape, _kernel.Tree(self.pairs, self.sliced), outputs)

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
    entry_bytes: int = 16

    @property
    def elements(self) -> int:
        buffers = min(self.memory / 2, _BUFFER_BYTES_PER_THREAD * self.threads)
        return int(min(_ARENA_SHARE * self.memory, self.memory - buffers) / self.entry_bytes)

    @property
    def most_indices(self) -> int:
        """Of one tensor."""
        return int(math.log2(max(1, self.elements / _TENSORS_AT_ONCE)))

    @property
    def speedup(self) -> float:
        return 1 + _SPEEDUP_PER_THREAD * (self.threads - 1)

    def for_sharing(self, plan: Plan) -> "Room":
        """With slices for all workers, if the plan is worth that."""
        if plan.cost * SECONDS_PER_COST <= _SECONDS_WORTH_SHARING:
            return self
        passes = plan.outputs.passes
        splits_by_outputs = plan.slices * passes * plan.cost_per_pass >= _SHARE_OF_THE_OUTPUTS * plan.cost
        calls = _CALLS_PER_WORKER * self.threads
        return self._replace(least_slices=math.ceil(calls / passes) if splits_by_outputs else calls)

    def fits(self, plan: Plan) -> bool:
        return plan.elements <= self.elements and len(plan.sliced) <= _MOST_SLICED

    def seconds(self, plan: Plan) -> float:
        seconds = plan.cost * SECONDS_PER_COST + plan.elements * self.entry_bytes * _SECONDS_PER_FRESH_BYTE
        return seconds / self.speedup if self.fits(plan) else math.inf
