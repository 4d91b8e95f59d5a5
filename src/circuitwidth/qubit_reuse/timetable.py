"""From an order of finishing to the operations on wires, as shallow as a local search can make them."""

from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

from circuitwidth import _kernel
from circuitwidth.model.flow import moved
from circuitwidth.model.program import RESET, Operation
from circuitwidth.model.runs import Runs
from circuitwidth.runtime.job import Job
from circuitwidth.runtime.threads import run_together

# The local search tries so many changes for each pair of qubits, but places no more operations than this in all.
_TRIES_PER_PAIR, _MOST_PLACINGS = 8, 20_000_000
_EFFORT_WITH_SPARE_WIRES = 5  # depth is then all that was asked for
_PLACINGS_WORTH_THREADS = 200_000


class Timetable(NamedTuple):
    wires: list[list[int]]  # the qubits that each carries, in time order
    operations: list[Operation]  # on wires
    spans: dict[int, tuple[int, int]]  # each qubit's first layer, and the one after its last


def arrange(runs: Runs, order: Sequence[int], wires: int, has_spare_wires: bool, job: Job) -> Timetable:
    job.method = "depth"
    size = len(runs.operations) + 1
    tries = min(_TRIES_PER_PAIR * len(order) ** 2, _MOST_PLACINGS // size) * (
        _EFFORT_WITH_SPARE_WIRES if has_spare_wires else 1
    )
    place = partial(
        _kernel.shallow_timetable, runs.qubits, runs.runs_of, runs.owner, runs.previous, order, wires, tries
    )
    threads = job.threads if tries * size >= _PLACINGS_WORTH_THREADS else 1
    found = run_together([partial(place, job.seed_for(index), job.expired) for index in range(threads)], job)
    _, layers, carried = min(found)
    if len(carried) == runs.qubits:  # nothing is reused, so each qubit keeps its number
        carried.sort()
    wire_of = {q: wire for wire, qubits in enumerate(carried) for q in qubits}
    table = Timetable(carried, [], {})
    for index in sorted(range(len(layers)), key=layers.__getitem__):
        operation = runs.operations[index]
        for q in operation.qubits:
            if q not in table.spans and carried[wire_of[q]][0] != q:
                table.operations.append(Operation(RESET, (wire_of[q],)))
            table.spans[q] = table.spans.get(q, (layers[index],))[0], layers[index] + 1
        table.operations.append(moved(operation, wire_of.__getitem__))
    # An idle qubit leaves its wire as it was, so it goes first, and needs no reset.
    if idle := [q for q in range(runs.qubits) if q not in wire_of]:
        carried[:1] = [[*idle, *(carried[0] if carried else ())]]
    return table
