"""Expectation values from the whole state, for a circuit so narrow and deep that every light cone is most of it."""

import math
from collections.abc import Collection, Iterable, Sequence
from functools import partial

import numpy as np
from numpy.typing import NDArray

from circuitwidth.model.observables import MATRICES, Letters, Observable
from circuitwidth.runtime.job import Job
from circuitwidth.runtime.pace import Check, OnFraction, Pace, TooDear, check_time, limits_of
from circuitwidth.simulation.costs import Bill
from circuitwidth.simulation.lowering.graph import SegmentGraph
from circuitwidth.simulation.statevector.assembly import Placer
from circuitwidth.simulation.statevector.feeding import feed
from circuitwidth.simulation.statevector.fusion import Fuser
from circuitwidth.simulation.statevector.states import Preparation, Product, State, rough_seconds

# Each letter as a sum of products, on the bit 1.
_PRODUCTS: dict[str, list[tuple[complex, Product]]] = {
    "X": [(1, Product(flips=1))],
    "Y": [(1j, Product(flips=1, signs=1))],
    "Z": [(1, Product(signs=1))],
    "0": [(1, Product(fixed=1))],
    "1": [(1, Product(fixed=1, value=1))],
    "+": [(0.5, Product()), (0.5, Product(flips=1))],
    "-": [(0.5, Product()), (-0.5, Product(flips=1))],
    "r": [(0.5, Product()), (0.5j, Product(flips=1, signs=1))],
    "l": [(0.5, Product()), (-0.5j, Product(flips=1, signs=1))],
}
_PASSES_PER_TURN = 0.7  # some are fused
_PASSES_PER_PRODUCT = 1.5
_SHARE_FOR_TABLES = 0.1  # of the time for a gate; only its table is made again at each point
_MOST_PRODUCTS = 1 << 21
_MEMORY_SHARE = 0.9  # for the state, before the size of the tables is known
_BYTES_PER_PRODUCT = 400


class Dense:
    def __init__(self, segments: SegmentGraph) -> None:
        self._segments = segments
        self._preparation: Preparation | None = None

    def __repr__(self) -> str:
        return f"a state vector of {len(self._segments.last)} qubit(s)"

    @property
    def bytes(self) -> int:
        """While it runs."""
        return self._preparation.code.least_bytes if self._preparation else 16 << len(self._segments.last)

    def seconds(self, terms: Collection[Letters], points: int, job: Job) -> float:
        """Infinite if it would not fit."""
        previous, gates, last = self._segments.nodes, self._segments.gates, self._segments.last
        placed = (len(previous) + len(gates)) * (1 + _SHARE_FOR_TABLES * (points - 1))
        for_state = rough_seconds(len(last), points * _PASSES_PER_TURN * len(previous), int(placed), job)
        if for_state == math.inf or 16 << len(last) > _MEMORY_SHARE * job.memory:
            return math.inf
        products = self._count_products(terms)
        fits = products <= _MOST_PRODUCTS and products * _BYTES_PER_PRODUCT <= job.memory
        return for_state + points * self._seconds_to_read(products, job) if fits else math.inf

    def bill(self, terms: Collection[Letters], job: Job) -> Bill:
        bill, products = self.prepare(job).bill(job.threads), self._count_products(terms)
        seconds = bill.seconds + self._seconds_to_read(products, job)
        return bill._replace(multiply_adds=bill.multiply_adds + (products << bill.largest), seconds=seconds)

    def values(
        self,
        observables: Sequence[Observable],
        angles: Iterable[Sequence[float]],
        points: int,
        job: Job,
        on_progress: OnFraction | None,
    ) -> NDArray[np.float64]:
        """A row for each of so many rows of angles, and a column for each observable."""
        preparation = self.prepare(job)
        numbers: dict[Product, int] = {}
        sums = [
            [
                (coefficient * factor, numbers.setdefault(product, len(numbers)))
                for letters, coefficient in observable.items()
                for factor, product in self._products(letters, preparation)
            ]
            for observable in observables
        ]
        code, to_read = preparation.code, self._seconds_to_read(len(numbers), job)
        seconds = points * (preparation.seconds(job.threads) + to_read)
        pace, found = Pace(job, max(seconds, 1e-9), on_progress, "value"), np.empty((points, len(observables)))
        for row, point in zip(found, angles, strict=True):
            values = State(code.bound(point), pace).values(list(numbers), to_read)
            row[:] = [math.fsum([(weight * values[number]).real for weight, number in terms]) for terms in sums]
        return found + 0.0

    def _count_products(self, terms: Collection[Letters]) -> int:
        last = self._segments.last
        return sum(1 << sum([len(_PRODUCTS[letter]) - 1 for q, letter in term if q in last]) for term in terms)

    def _seconds_to_read(self, products: int, job: Job) -> float:
        return rough_seconds(len(self._segments.last), _PASSES_PER_PRODUCT * products, products, job)

    def prepare(self, job: Job) -> Preparation:
        """Fused gates have large tables. If those do not fit beside the state, fewer gates are fused."""
        check = partial(check_time, job, "value")
        if self._preparation is None:
            self._preparation = self._prepared(Fuser(), check)
        if not self._preparation.code.fits(job.memory):
            self._preparation = self._prepared(Fuser(saves_memory=True), check)
        if not self._preparation.code.fits(job.memory):
            size = f"{self.bytes / 2**20:,.1f} MB with the tables of its gates"
            raise TooDear(f"the best way found is {self!r}, which takes {size}; {limits_of(job)}")
        return self._preparation

    def _prepared(self, fuser: Fuser, check: Check) -> Preparation:
        graph = self._segments
        order = [*dict.fromkeys(number for gate in graph.gates for number in gate.operands), *graph.last.values()]
        wire_of = feed(fuser, graph, order, check)
        return Preparation.of(Placer(fuser, check), {q: wire_of[number] for q, number in graph.last.items()})

    def _products(self, letters: Letters, preparation: Preparation) -> list[tuple[complex, Product]]:
        products: list[tuple[complex, Product]] = [(1, Product())]
        for q, letter in letters:
            if q not in self._segments.last:
                products = [(factor * MATRICES[letter][0], product) for factor, product in products]
                continue
            bit = preparation.bit_of[q]
            products = [
                (factor * weight, Product(*[mask | added << bit for mask, added in zip(product, part, strict=True)]))
                for factor, product in products
                for weight, part in _PRODUCTS[letter]
            ]
        return products
