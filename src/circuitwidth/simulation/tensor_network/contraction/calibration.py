"""How slow this machine is, from timing a small contraction with the steps of a typical large one."""

import statistics
import time
from functools import cache

from circuitwidth import _kernel
from circuitwidth.runtime.job import Job
from circuitwidth.simulation.tensor_network.contraction.network import Network
from circuitwidth.simulation.tensor_network.contraction.outputs import ONE_OUTPUT
from circuitwidth.simulation.tensor_network.contraction.running import Contraction
from circuitwidth.simulation.tensor_network.contraction.trees import ContractionTree, Resources

_GROUP = 4  # symbols; each step replaces so many indices of the large tensor
_LEAST_GROUPS, _MOST_GROUPS = 3, 5  # in that tensor; the most leave the second cache
_STEPS = 3
_TIMED_SLICES = 3  # after one that pays for the memory


def slowness(job: Job) -> float:
    groups = Resources(job.memory, job.threads).most_indices // _GROUP
    return _slowness(job.threads, max(_LEAST_GROUPS, min(groups, _MOST_GROUPS)))


@cache
def _slowness(threads: int, groups: int) -> float:
    task = Contraction(_probe(groups), "complex")
    runner, times = task.runner(threads), []
    for number in range(1 + _TIMED_SLICES):
        started = time.perf_counter()
        runner.run([()], number, number + 1, bool)
        times.append(time.perf_counter() - started)
    nominal = task.seconds_for(1) / task.pieces / Resources(0, threads).speedup
    return statistics.median(times[1:]) / nominal


def _probe(groups: int) -> ContractionTree:
    """A chain: the first leaves bring a group each, the next replace the oldest group, and the last take one each."""
    symbols = [tuple(range(_GROUP * group, _GROUP * (group + 1))) for group in range(groups + _STEPS + 1)]
    sliced = symbols.pop()
    replacing = [symbols[step] + symbols[groups + step] for step in range(_STEPS)]
    leaves = [sliced, *symbols[:groups], *replacing, *symbols[_STEPS:]]
    count = len(leaves)
    network = Network(sliced[-1] + 1, leaves, [0.6 + 0.8j] * count, [0] * count, [-1] * count)
    pairs = [(count + leaf - 2 if leaf > 1 else 0, leaf) for leaf in range(1, count)]
    return ContractionTree.of(network, _kernel.Network(network.summed, leaves), _kernel.Tree(pairs, sliced), ONE_OUTPUT)
