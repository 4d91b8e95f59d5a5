"""Samples in a Clifford frame, in the order of least work."""

import math
from functools import cached_property

from circuitwidth import _kernel
from circuitwidth.runtime.job import Job
from circuitwidth.simulation.clifford_frame.costs import cost_of, require_room, seconds_to_trace
from circuitwidth.simulation.clifford_frame.leaves import Leaves
from circuitwidth.simulation.clifford_frame.ordering import RotationOrder
from circuitwidth.simulation.clifford_frame.passes import MOST_QUBITS, Passes
from circuitwidth.simulation.clifford_frame.shots import FrameShots, drawn_here, drawn_on_cluster, probed, shots_of
from circuitwidth.simulation.clifford_frame.tracing import traced_for_bits
from circuitwidth.simulation.counts import Samples
from circuitwidth.simulation.probes import PROBES, are_quick
from circuitwidth.simulation.questions import SampleQuestion
from circuitwidth.simulation.rounds import SHARE_FOR_A_LOSER, Rounds
from circuitwidth.simulation.simulator import Cost, Simulator
from circuitwidth.simulation.speed import is_too_long

_SECONDS_PER_KEY, _SECONDS_PER_ROW = 1e-6, 2e-8  # to count an outcome, and to list a shot
_SECONDS_PER_COIN_AND_WORD = 1e-10


class _KnownOrders:
    """What a circuit keeps from one point to the next."""

    def __init__(self, question: SampleQuestion, job: Job) -> None:
        self.traced = traced_for_bits(question.circuit.program, question.key, job)
        self.search = Rounds(RotationOrder.first(self.traced.circuit, self.traced.wires, question.shots, job))
        self.bytes, self._is_told = self.traced.bytes, False

    def best(self, job: Job) -> tuple[_kernel.PauliCircuit, Passes]:
        _, peak, circuit, passes = self.search.last(job).best
        require_room(peak, job.memory, peak != MOST_QUBITS + 1)
        if not self._is_told:
            job.tell("ordering", f"{peak} qubit(s) are active at once, for {len(circuit):,} rotation(s)")
            self._is_told = True
        assert passes
        return circuit, passes


class FrameSamples(Simulator[SampleQuestion, Samples]):
    _shots: FrameShots | None = None  # once the search has ended

    def guess(self) -> float:
        return seconds_to_trace(self.question.circuit) / SHARE_FOR_A_LOSER

    def plan(self, seconds_to_beat: float) -> float:
        if not self._shots and (paused := self._known.search.pause_at(seconds_to_beat, self.job)):
            return paused
        shots = self._planned()
        if PROBES * shots.seconds_for_one < seconds_to_beat < shots.seconds:
            self._shots = shots = probed(shots, self.job)
        return shots.seconds + self._seconds_to_decode()

    replan = plan

    def seconds_to_run(self) -> float:
        shots = self._planned()
        if is_too_long(self._seconds_to_draw(), self.job) and not is_too_long(shots.seconds_for_one, self.job):
            self._shots = probed(shots, self.job)
        return self._seconds_to_draw() + self._seconds_to_decode()

    def cost(self) -> Cost:
        shots = self._planned()
        amplitudes = shots.passes.work(shots.pieces, 1)
        cost = cost_of(shots.passes, self._seconds_to_draw() + self._seconds_to_decode(), amplitudes)
        if is_too_long(shots.seconds_for_one, self.job):
            return cost._replace(seconds=shots.seconds_for_one, qualifier="at least")
        return cost if shots.is_probed else cost._replace(qualifier="up to")

    def run(self) -> Samples:
        shots, job = self._planned(), self.job
        job.expect(self._seconds_to_draw())
        if self._is_on_cluster():
            found = drawn_on_cluster(shots._replace(memory=job.worker_memory), job)
        else:
            found = drawn_here(shots, job)
        leaves = Leaves(found, shots.passes.coins, self.question.key, job)
        return leaves if self.question.lists_shots else leaves.counts()

    @cached_property
    def _known(self) -> _KnownOrders:
        question, job = self.question, self.job
        key = "frame", tuple(question.key), question.shots
        return question.circuit.kept(key, job, lambda: _KnownOrders(question, job))

    def _planned(self) -> FrameShots:
        if not self._shots:
            question, traced, job = self.question, self._known.traced, self.job
            circuit, passes = self._known.best(job)
            angles = circuit.angles(traced.angles.at([question.point])[0].tolist() if traced.unbound else [])
            self._shots = shots_of(passes, angles, traced.outputs, question.shots, question.seed, job)
            if are_quick(self._shots.seconds_for_one, self._shots.seconds):
                self._shots = probed(self._shots, job)
        return self._shots

    def _is_on_cluster(self) -> bool:
        shots = self._planned()
        return self.job.cluster is not None and bool(shots.passes.rows) and shots.state_bytes <= self.job.worker_memory

    def _seconds_to_draw(self) -> float:
        shots, job = self._planned(), self.job
        return shots.seconds_on(job.workers if self._is_on_cluster() else shots.machines_for(job.threads))

    def _seconds_to_decode(self) -> float:
        passes, question = self._planned().passes, self.question
        to_toss = _SECONDS_PER_COIN_AND_WORD * len(passes.coins) / 8
        if question.lists_shots:
            return question.shots * (_SECONDS_PER_ROW + to_toss)
        coins = len(passes.coins) // (8 * max(1, math.ceil(len(question.key) / 64)))
        return min(question.shots, 1 << coins + passes.outcomes) * (_SECONDS_PER_KEY + to_toss)
