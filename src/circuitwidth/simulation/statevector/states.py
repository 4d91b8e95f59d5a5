"""The whole state of a unitary circuit, and reading amplitudes and expectation values from it."""

import math
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

from circuitwidth.runtime.job import Job
from circuitwidth.runtime.pace import Pace
from circuitwidth.simulation.costs import Bill
from circuitwidth.simulation.statevector.assembly import Placer
from circuitwidth.simulation.statevector.code import (
    BLOCK_BYTES,
    LANES,
    MOST_PLACES,
    SECONDS_PER_WORK,
    TILE_PLACES,
    Code,
    speedup_on,
)

_SECONDS_PER_GATE = 1.5e-5  # to fuse it, place it and multiply it into a table
_TERMS_PER_CALL = 1024
_MULTIPLY_ADDS_PER_WORK = 8  # two for each amplitude of a block


def rough_seconds(qubits: int, passes: float, gates: int, job: Job) -> float:
    """Before there is any code; infinite if the state would not fit."""
    places = max(0, qubits - LANES)
    if places > MOST_PLACES or BLOCK_BYTES << places > job.memory:
        return math.inf
    threads = job.threads if places > TILE_PLACES else 1
    return passes * 2.0**places * SECONDS_PER_WORK / speedup_on(threads) + gates * _SECONDS_PER_GATE


class Product(NamedTuple):
    """An operator that takes the basis state i to i ^ flips, with a sign for each 1 under `signs`.

    It gives 0 unless i has `value` under `fixed`. Each is a mask of the bits of an index.
    """

    flips: int = 0
    signs: int = 0
    fixed: int = 0
    value: int = 0


class Preparation(NamedTuple):
    code: Code
    bit_of: Mapping[int, int]  # of each qubit that is not idle, in an index of the state

    @classmethod
    def of(cls, placer: Placer, wire_of: Mapping[int, int]) -> "Preparation":
        bit_of_wire = {wire: bit for bit, wire in enumerate([*placer.lanes, *placer.places])}
        return cls(placer.code(), {q: bit_of_wire[wire] for q, wire in wire_of.items()})

    def seconds(self, threads: int) -> float:
        return self.code.load.work(1, threads) * SECONDS_PER_WORK

    def bill(self, threads: int) -> Bill:
        multiply_adds = _MULTIPLY_ADDS_PER_WORK * self.code.load.work(1)
        return Bill("state vector", multiply_adds, LANES + self.code.peak, 1, self.seconds(threads))


class State:
    def __init__(self, code: Code, pace: Pace) -> None:
        self._pace, work = pace, max(1, code.load.work(1))
        self._machine = code.machine(0, pace.job.threads)
        tick = pace.stage(code.load.work(1, pace.job.threads) * SECONDS_PER_WORK)

        def should_stop() -> bool:
            tick(self._machine.work() / work)
            return False

        self._machine.draw(0, 1, 0, 1, [], should_stop)
        tick(1)

    def amplitudes(self, indices: Iterable[int]) -> list[complex]:
        return [self._machine.amplitudes([index >> LANES])[index % (1 << LANES)] for index in indices]

    def values(self, products: Sequence[Product], seconds: float) -> list[complex]:
        found: list[complex] = []
        tick, lanes = self._pace.stage(seconds), 1 << LANES
        for first in range(0, len(products), _TERMS_PER_CALL):
            some = products[first : first + _TERMS_PER_CALL]
            rows = [[*(mask >> LANES for mask in product), product.flips % lanes] for product in some]
            sums = self._machine.overlaps(rows, self._pace.job.expired)
            for start, (_, signs, fixed, value) in zip(range(0, len(sums), lanes), some, strict=True):
                kept = [lane for lane in range(lanes) if lane & fixed == value % lanes]
                found.append(sum([sums[start + lane] * (-1) ** (lane & signs).bit_count() for lane in kept]))
            tick(len(found) / len(products))
        return found
