"""How near a contraction comes to the machine's matrix rate, and what deeper Sycamore circuits would cost."""

import argparse
import math
import tempfile
import time
from pathlib import Path

import numpy as np

import circuitwidth as cw
from circuitwidth.contraction.network import Network
from circuitwidth.contraction.parts import Part
from circuitwidth.contraction.plans import Plan, Planner, Room
from circuitwidth.contraction.running import Contraction
from circuitwidth.contraction.tasks import run_here
from circuitwidth.rewriting.simplify import simplify
from circuitwidth.runtime.budget import Budget
from circuitwidth.runtime.machine import cores

from measure import figure, header, machine, row

MEMORY = 4 << 30  # for each worker
PERIOD, LAYERS_PER_CYCLE = 8, 4  # Sycamore's couplers repeat as ABCDCDAB


def matrix_rate() -> float:
    """Complex multiply-adds a second, on all cores."""
    matrix, seconds = np.ones((2048, 2048), complex), []
    for _ in range(3):
        started = time.perf_counter()
        matrix @ matrix
        seconds.append(time.perf_counter() - started)
    return len(matrix) ** 3 / min(seconds)


def planned(path: Path, seconds: float) -> Plan:
    part = max(Part(simplify(cw.extract(path), "gentle").polynomial).components(), key=lambda part: part.summed)
    budget = Budget(math.inf, MEMORY, cores())
    planner = Planner(Network.of(part, True), Room(MEMORY, cores()), budget)
    while budget.elapsed() < 0.8 * seconds:
        planner.anneal(seconds - budget.elapsed())
    planner.finish()
    assert planner.best
    return planner.best


def deepened(text: str, cycles: int) -> str:
    """Each further cycle repeats the one a period before it."""
    count, *lines = text.strip().splitlines()
    layers: dict[int, list[str]] = {}
    for layer, gate in (line.split(maxsplit=1) for line in lines):
        layers.setdefault(int(layer), []).append(gate)
    last = layers.pop(max(layers))
    for layer in range(len(layers), cycles * LAYERS_PER_CYCLE):
        layers[layer] = layers[layer - PERIOD * LAYERS_PER_CYCLE]
    layers[len(layers)] = last
    return "\n".join([count, *(f"{layer} {gate}" for layer, gates in layers.items() for gate in gates)])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sycamore", type=Path, help="the circuit of 10 cycles, in qsim's format")
    parser.add_argument("others", type=Path, nargs="*")
    parser.add_argument("--planning", type=float, default=25, help="seconds for each deeper circuit")
    options = parser.parse_args()

    peak = matrix_rate()
    print(f"{machine()}; {peak / 1e9:.1f} billion complex multiply-adds a second in a large matrix product")
    header("circuit", "plan", "running, s", "share of that rate")
    rates = []
    for path in (options.sycamore, *options.others):
        plan = planned(path, 2)
        started = time.perf_counter()
        run_here(cores(), Contraction(plan, 1, "complex"), [()], lambda _: None)
        seconds = time.perf_counter() - started
        rates.append(plan.cost / seconds / cores())
        row([path.stem, repr(plan), figure(seconds), f"{plan.multiply_adds / seconds / peak:.0%}"])
    header("cycles", "best plan", "core-hours, estimated")
    with tempfile.TemporaryDirectory() as folder:
        for cycles in (12, 14):
            (path := Path(folder, "deep.qsim")).write_text(deepened(options.sycamore.read_text(), cycles))
            plan = planned(path, options.planning)
            row([cycles, repr(plan), figure(plan.cost / rates[0] / 3600)])


if __name__ == "__main__":
    main()
