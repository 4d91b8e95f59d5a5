"""What `amplitude --plan` finds for circuits that need a cluster, and how long slices of those plans really take."""

import argparse
import statistics
import time
from pathlib import Path
from unittest import mock

import psutil

import circuitwidth
from circuitwidth.runtime.machine import cores
from circuitwidth.simulation.tensor_network.contraction.plans import GapPlan
from circuitwidth.simulation.tensor_network.contraction.running import Contraction
from circuitwidth.simulation.tensor_network.contraction.trees import ContractionTree

from measure import figure, header, machine, row

_SHARE_OF_THE_FREE_MEMORY = 0.9


def seconds_per_slice(plan: ContractionTree, slices: int) -> float | None:
    """On all cores. The first slice pays for the memory and for what all slices share, and is not counted."""
    if 16 * plan.elements > _SHARE_OF_THE_FREE_MEMORY * psutil.virtual_memory().available:
        return None
    runner, seconds = Contraction(plan, "complex").runner(cores()), []
    for number in range(1 + slices):
        started = time.perf_counter()
        runner.run([()], number, number + 1, bool)
        seconds.append(time.perf_counter() - started)
    return statistics.mean(seconds[1:])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("jobs", nargs="+", metavar="FILE:SECONDS", help="a circuit, and the time for its plan")
    parser.add_argument("--memory-limit", type=float, default=32768)
    parser.add_argument("--slices", type=int, default=1, help="to time")
    options = parser.parse_args()

    print(machine())
    titles = "largest tensor", "GB", "slices", "one slice, s", "cores for an hour", "by its estimate"
    header("circuit", "planning, s", "multiply-adds", *titles)
    for job in options.jobs:
        name, limit = job.split(":")
        with mock.patch.object(GapPlan, "cost", autospec=True, side_effect=GapPlan.cost) as costed:
            quote = circuitwidth.plan(
                "amplitude", Path(name), time_limit=float(limit), memory_limit=options.memory_limit
            )
        plan = max(costed.call_args.args[0].components, key=lambda own: own.seconds).strategy
        seconds = seconds_per_slice(plan, options.slices)
        core_hours = seconds and seconds * cores() * quote.slices / 3600
        sizes = f"2^{quote.log2_multiply_adds:.2f}", f"2^{quote.log2_largest_tensor}", figure(plan.elements / 2**26)
        times = map(figure, [seconds, core_hours, quote.core_seconds / 3600])
        row([Path(name).stem, limit, *sizes, f"{quote.slices:,}", *times])


if __name__ == "__main__":
    main()
