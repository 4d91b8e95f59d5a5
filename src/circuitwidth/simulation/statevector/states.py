"""The whole state of a unitary circuit, and reading amplitudes and expectation values from it."""

from array import array
from collections.abc import Container, Iterable, Mapping, Sequence
from typing import NamedTuple

from circuitwidth.runtime.job import Job
from circuitwidth.runtime.polling import Check, stopping_by
from circuitwidth.simulation.lowering.graph import SegmentGraph
from circuitwidth.simulation.simulator import Cost
from circuitwidth.simulation.statevector.assembly import Assembler
from circuitwidth.simulation.statevector.code import LANES, SECONDS_PER_WORK, Code
from circuitwidth.simulation.statevector.costs import cost_of
from circuitwidth.simulation.statevector.feeding import feed
from circuitwidth.simulation.statevector.fusion import Fuser

_TERMS_PER_CALL = 1024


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
    index_bits: int

    @classmethod
    def of(cls, assembler: Assembler, wire_of: Mapping[int, int]) -> "Preparation":
        bit_of_wire = {wire: bit for bit, wire in enumerate([*assembler.lanes, *assembler.positions])}
        bit_of = {q: bit_of_wire[wire] for q, wire in wire_of.items()}
        return cls(assembler.code(), bit_of, LANES + len(assembler.positions))

    @classmethod
    def of_graph(cls, graph: SegmentGraph, fuser: Fuser, check: Check, needed: Container[int]) -> "Preparation":
        """Of the nodes that are needed, and for the qubits whose last ones are."""
        order = [*dict.fromkeys(number for gate in graph.gates for number in gate.operands), *graph.last.values()]
        wire_of = feed(fuser, graph, [number for number in order if number in needed], check)
        return cls.of(Assembler(fuser, check), {q: wire_of[own] for q, own in graph.last.items() if own in needed})

    def cost(self, job: Job) -> Cost:
        load = self.code.load
        return cost_of(self.code, len(self.bit_of), load.work(1, job.threads) * SECONDS_PER_WORK, load.work(1))


class FinalState:
    """Making it is a stage of the job."""

    def __init__(self, code: Code, job: Job) -> None:
        self._job, work = job, max(1, code.load.work(1))
        self._machine = code.machine(0, job.threads)
        tick = job.stage(code.load.work(1, job.threads) * SECONDS_PER_WORK)
        self._machine.draw(0, 1, 0, 1, [], stopping_by(lambda: tick(self._machine.work() / work)))
        tick(1)

    def amplitudes(self, indices: Iterable[int]) -> list[complex]:
        lanes = 1 << LANES
        blocks = ((array("d", self._machine.blocks(index >> LANES, 1)), index % lanes) for index in indices)
        return [complex(parts[lane], parts[lanes + lane]) for parts, lane in blocks]

    def blocks(self, first: int, count: int) -> bytes:
        """Each has four real parts, and then the imaginary ones."""
        return self._machine.blocks(first, count)

    def values(self, products: Sequence[Product], seconds: float) -> list[complex]:
        found: list[complex] = []
        tick, lanes = self._job.stage(seconds), 1 << LANES
        for first in range(0, len(products), _TERMS_PER_CALL):
            some = products[first : first + _TERMS_PER_CALL]
            rows = [[*(mask >> LANES for mask in product), product.flips % lanes] for product in some]
            sums = self._machine.overlaps(rows, self._job.expired)
            for start, (_, signs, fixed, value) in zip(range(0, len(sums), lanes), some, strict=True):
                kept = [lane for lane in range(lanes) if lane & fixed == value % lanes]
                found.append(sum([sums[start + lane] * (-1) ** (lane & signs).bit_count() for lane in kept]))
            tick(len(found) / len(products))
        return found
