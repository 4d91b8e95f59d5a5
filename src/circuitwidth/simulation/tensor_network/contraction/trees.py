"""A contraction tree as a value, and the resources that it must fit ."""

import math
from typing import NamedTuple

from circuitwidth import _kernel
from circuitwidth.runtime.job import Job
from circuitwidth.runtime.units import size
from circuitwidth.simulation.simulator import Cost
from circuitwidth.simulation.tensor_network.contraction.network import Network
from circuitwidth.simulation.tensor_network.contraction.outputs import Outputs

# Nominal rates on one core, which `speed` corrects for the machine. The kernel's cost is in multiply-adds.
SECONDS_PER_COST = 2.5e-10
_SECONDS_PER_FRESH_BYTE = 6e-10  # the system has to find and clear each page
_SPEEDUP_PER_THREAD = 0.8

_ARENA_SHARE = 0.8  # of the memory; the rest is for the tree and the buffers of the threads
_BUFFER_BYTES_PER_THREAD = 1 << 20
_TENSORS_AT_ONCE = 2.5  # an operand, its result, and smaller ones
_MOST_SLICED = 62

_SECONDS_WORTH_SHARING = 1
_CALLS_PER_WORKER = 4
_SHARE_OF_THE_OUTPUTS = 0.9  # of the cost; with less, workers that only split the outputs would repeat too much


class ContractionTree(NamedTuple):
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
    def of(cls, network: Network, shape: _kernel.Network, tree: _kernel.Tree, outputs: Outputs) -> "ContractionTree":
        return cls(network, tree.pairs, tree.sliced, outputs, *_kernel.figures(shape, tree, outputs[1:]))

    def for_outputs(self, outputs: Outputs) -> "ContractionTree":
        if outputs == self.outputs:
            return self
        shape = _kernel.Network(self.network.summed, self.network.leaves)
        return ContractionTree.of(self.network, shape, _kernel.Tree(self.pairs, self.sliced), outputs)

    @property
    def slices(self) -> int:
        return 1 << len(self.sliced)

    def as_cost(self, seconds: float) -> Cost:
        slices = (
            f"{self.slices:,} slice{'s' * (self.slices > 1)}" if self.slices < 10**6 else f"2^{len(self.sliced)} slices"
        )
        description = f"2^{math.log2(self.multiply_adds):.1f} multiply-adds in {slices}, "
        description += f"with tensors of up to {size(16 << self.largest)}"
        if seconds == math.inf:
            description = f"over 2^{_MOST_SLICED} slices to fit the memory"
        return Cost(seconds, description, "contraction", self.multiply_adds, self.largest, self.slices)


class Resources(NamedTuple):
    """What a job gives one contraction."""

    memory: float  # bytes for one runner
    threads: int  # in all
    least_slices: int = 1  # to share out, if the job is long
    entry_bytes: int = 16

    @classmethod
    def of(cls, job: Job) -> "Resources":
        return cls(job.worker_memory, job.workers)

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

    def for_sharing(self, tree: ContractionTree) -> "Resources":
        """With slices for all workers, if the tree is worth that."""
        if tree.cost * SECONDS_PER_COST <= _SECONDS_WORTH_SHARING:
            return self
        passes = tree.outputs.passes
        splits_by_outputs = tree.slices * passes * tree.cost_per_pass >= _SHARE_OF_THE_OUTPUTS * tree.cost
        calls = _CALLS_PER_WORKER * self.threads
        return self._replace(least_slices=math.ceil(calls / passes) if splits_by_outputs else calls)

    def fits(self, tree: ContractionTree) -> bool:
        return tree.elements <= self.elements and len(tree.sliced) <= _MOST_SLICED

    def seconds(self, tree: ContractionTree) -> float:
        seconds = tree.cost * SECONDS_PER_COST + tree.elements * self.entry_bytes * _SECONDS_PER_FRESH_BYTE
        return seconds / self.speedup if self.fits(tree) else math.inf
