"""The search for the narrowest order of the rotations. Its methods take turns, by the nominal seconds of each.

The search of `reuse` takes part. Its orders of the qubits are good starts, and its width is one to beat.
"""

from collections.abc import Callable, Sequence
from functools import partial
from random import Random

from circuitwidth import _kernel
from circuitwidth.compression.annealing import PASSES, Annealed, annealed, measured_order
from circuitwidth.compression.graph import RotationGraph
from circuitwidth.compression.lower import LowerBound
from circuitwidth.compression.tracing import InputRotations
from circuitwidth.qubit_reuse.choosing import Contest
from circuitwidth.runtime.job import Job
from circuitwidth.runtime.threads import run_together
from circuitwidth.simulation.clifford_frame.ordering import MOST_ROTATIONS, first_order_of_wires, seconds_for_a_graph

_FIRST_SECONDS_PER_ROTATION, _GROWTH = 1e-4, 1.25  # of a run of the annealer
_MOST_FOR_A_RUN = 0.5  # of the time that is left
_SHARE_FROM_THE_BEST = 0.4  # of the runs. The others start afresh, since a run can end wider by two
_LEAST_TURN = 0.02  # in seconds
# Beside the annealer's 1: where the method may settle the width, and where it is far from that.
_SHARES_FOR_THE_BOUND, _NEAR_THE_BOUND = (1.0, 0.15), 3
_SHARES_FOR_REUSE, _NEAR_REUSE = (1.0, 0.05), 2
_ROUNDS_FOR_THE_WIRES = 2
# Narrower orders tend to need fewer gates too, so it goes on for so many runs, or for this share of its time.
_RUNS_ONCE_IT_FITS, _SHARE_ONCE_IT_FITS = 16, 0.3
_MOST_ORDERS = 16


class WidthSearch:
    """Its bounds and its orders are valid at every moment."""

    def __init__(self, given: InputRotations, at_most: int | None, job: Job) -> None:
        self._given, self._at_most, self._job = given, at_most, job
        size = len(given.circuit)
        self._best = Annealed(max(1, min(size, len(given.qubits))), given.circuit)
        self._is_measured = size < 2  # or else its peak is only a bound
        self._starts: list[Annealed] = []
        self._met: list[Annealed] = []
        self._runs_that_fit = 0
        self._orders: _kernel.Orders | None = None
        self._bound: LowerBound | None = None
        self._random, self._annealed = Random(job.seed), 0.0
        self._to_build = PASSES * seconds_for_a_graph(size, len(given.qubits))
        self._run = max(self._to_build, _FIRST_SECONDS_PER_ROTATION * size)
        self._width_of_reuse = len(given.qubits) + 1

    @property
    def lower(self) -> int:
        return self._bound.width if self._bound else 1

    @property
    def upper(self) -> int:
        return self._best.peak

    @property
    def _enough(self) -> int:
        """For the lower bound."""
        return self.upper if self._at_most is None else self._at_most + 1

    def orders(self) -> list[Annealed]:
        """The narrowest, and others that fit the width or `at_most`."""
        best = self._best if self._is_measured else self._best._replace(peak=1)
        return [best, *(order for order in self._met if order is not self._best)]

    def begin(self) -> None:
        """With the order as written, and one from the rotations' own light cones."""
        circuit, job = self._given.circuit, self._job
        if self._is_measured or len(circuit) > MOST_ROTATIONS:
            return
        with job.step("orders", "as written, and by light cones"):
            self._add_start(circuit)
            orders = circuit.orders(job.expired)
            if not job.expired():
                self._orders = orders
                of_wires = first_order_of_wires(orders, len(self._given.qubits), 1, job)
                for _ in range(_ROUNDS_FOR_THE_WIRES):
                    of_wires = of_wires.next(job)
                self._add_start(circuit.reordered(orders.order_for(of_wires.order), False))

    def run(self, contest: Contest) -> None:
        while not self._job.expired():
            if contest.upper < self._width_of_reuse:
                self._width_of_reuse = contest.upper
                self._follow(contest.order)
            turns = self._turns(contest)
            if not turns:
                return
            min(turns, key=lambda turn: turn[0])[1]()

    def _turns(self, contest: Contest) -> list[tuple[float, Callable[[], None]]]:
        """Each method that can still help, after its seconds so far relative to its share."""
        if self._at_most is not None and min(self.upper, contest.upper) <= self._at_most:
            self._runs_that_fit += 1
            is_early = self._annealed < _SHARE_ONCE_IT_FITS * (self._annealed + self._job.remaining())
            may_narrow = self._orders and self.lower < self.upper
            return [(0, self._anneal)] if may_narrow and is_early and self._runs_that_fit <= _RUNS_ONCE_IT_FITS else []
        turns: list[tuple[float, Callable[[], None]]] = []
        if self._orders and self.lower < self._enough:
            share = _SHARES_FOR_THE_BOUND[self._enough > self.lower + _NEAR_THE_BOUND]
            turns.append((self._annealed, self._anneal))
            turns.append(((self._bound.seconds if self._bound else _LEAST_TURN) / share, self._raise_the_bound))
        if contest.lower < min(self._enough, contest.upper):
            share = _SHARES_FOR_REUSE[contest.upper > self.upper + _NEAR_REUSE]
            turns.append((contest.seconds_after_a_round / share, contest.take_a_round))
        return turns

    def _follow(self, qubits: Sequence[int]) -> None:
        """Each rotation goes when the next of these qubits needs it to finish."""
        if self._orders and self.lower < self.upper:
            place, of_wire = {q: place for place, q in enumerate(qubits)}, self._given.qubits
            wires = sorted(range(len(of_wire)), key=lambda wire: place.get(of_wire[wire], 0))
            self._add_start(self._given.circuit.reordered(self._orders.order_for(wires), False))

    def _add_start(self, circuit: _kernel.PauliCircuit) -> None:
        if start := measured_order(circuit, self._job):
            self._starts.append(start)
            self._offer(start)

    def _offer(self, order: Annealed) -> None:
        if order.peak <= self.upper or not self._is_measured:
            self._best, self._is_measured = order, True
        most = max(self.upper, self._at_most or 0)
        self._met = [own for own in (order, *self._met) if own.peak <= most][:_MOST_ORDERS]

    def _anneal(self) -> None:
        job, random = self._job, self._random
        seconds = max(min(self._run, _MOST_FOR_A_RUN * job.remaining()), _LEAST_TURN)
        narrowest = min(start.peak for start in self._starts)
        fresh = [start for start in self._starts if start.peak <= 2 * narrowest]
        starts = [
            self._best if random.random() < _SHARE_FROM_THE_BEST else random.choice(fresh) for _ in range(job.threads)
        ]
        job.method = "annealing"
        with job.step("annealing", f"runs of {seconds:.2g} s"):
            runs = [partial(annealed, start, seconds, random.getrandbits(60), job) for start in starts]
            for order in run_together(runs, job):
                self._offer(order)
        self._annealed += seconds + self._to_build
        self._run *= _GROWTH

    def _raise_the_bound(self) -> None:
        job = self._job
        job.method = "search"
        with job.step("search", "it raises the bound"):
            if not self._bound:
                circuit = self._best.circuit.reordered(range(len(self._best.circuit)), True)
                orders = circuit.orders(job.expired)
                if job.expired():
                    return
                self._bound = LowerBound(circuit, RotationGraph.of(orders, len(circuit)), job)
            self._bound.advance(max(_LEAST_TURN, (_GROWTH - 1) * self._bound.seconds), self._enough)
            if self._bound.found:
                self._offer(Annealed(self.lower, self._bound.found))
