"""Samples from a state vector, in the order of least work."""

import math

from circuitwidth.simulation.counts import Counts
from circuitwidth.simulation.lowering.scheduling import Schedule
from circuitwidth.simulation.probes import PROBES, are_quick
from circuitwidth.simulation.questions import SampleQuestion
from circuitwidth.simulation.simulator import Cost, Simulator
from circuitwidth.simulation.speed import is_too_long
from circuitwidth.simulation.statevector.assembly import Assembler
from circuitwidth.simulation.statevector.code import SECONDS_PER_WORK, Code
from circuitwidth.simulation.statevector.costs import cost_of, require_fit, require_room
from circuitwidth.simulation.statevector.feeding import feed
from circuitwidth.simulation.statevector.fusion import Fuser
from circuitwidth.simulation.statevector.shots import Sharing, Shots, drawn_here, drawn_on_cluster, probed

_SECONDS_TO_START, _SECONDS_PER_GATE = 1e-3, 3e-5  # to compile


class VectorSamples(Simulator[SampleQuestion, Counts]):
    _is_ordered = False

    def guess(self) -> float:
        return _SECONDS_TO_START + _SECONDS_PER_GATE * self.question.circuit.size.gates

    def plan(self, seconds_to_beat: float) -> float:
        """Its estimate is from probes if those take little time."""
        question, job = self.question, self.job
        search = question.circuit.scheduler(question.shots, job).search
        if search and (paused := search.pause_at(seconds_to_beat, job)):
            return paused
        schedule = question.circuit.schedule(question.shots, job)
        require_room(schedule.width, job.memory)
        code, variables = question.circuit.kept(("shots", question.shots), job, lambda: self._assembled(schedule))
        require_fit(code, job)
        outputs = [-1 if bit is None else variables[bit] for bit in question.key]
        code, most = code.bound(question.angles(job)), code.load.work(question.shots) * SECONDS_PER_WORK
        self._width, self._is_ordered = schedule.width, True
        self._shots = Shots(code, outputs, question.shots, question.seed, most, job.memory, job.remaining())
        if are_quick(self._shots.seconds_for_one, most):
            self._shots = probed(self._shots, job)
        return self._shots.seconds

    def replan(self, seconds_to_beat: float) -> float:
        """It loses if the shots all differ, but might win if many agree."""
        if not self._is_ordered:
            seconds = self.plan(seconds_to_beat)
            if not self._is_ordered:
                return seconds
        if PROBES * self._shots.seconds_for_one < seconds_to_beat < self._shots.seconds:
            self._shots = probed(self._shots, self.job)
        return self._shots.seconds

    def seconds_to_run(self) -> float:
        if is_too_long(self._sharing().seconds, self.job) and not is_too_long(self._seconds_for_one(), self.job):
            self._shots = probed(self._shots, self.job)
        return self._sharing().seconds

    def cost(self) -> Cost:
        if not self._is_ordered:
            self.plan(math.inf)
        shots = self._shots
        cost = cost_of(shots.code, self._width, self._sharing().seconds, shots.seconds / SECONDS_PER_WORK)
        if is_too_long(once := self._seconds_for_one(), self.job):
            return cost._replace(seconds=once, qualifier="at least")
        return cost if shots.is_probed else cost._replace(qualifier="up to")

    def run(self) -> Counts:
        sharing = self._sharing()
        self.job.expect(sharing.seconds)
        return (drawn_on_cluster if self._is_on_cluster() else drawn_here)(self._shots, sharing, self.job)

    def _assembled(self, schedule: Schedule) -> tuple[Code, list[int]]:
        """With the variable of each bit."""
        fuser = Fuser()
        feed(fuser, schedule.graph, schedule.order, self.job.check)
        assembler = Assembler(fuser, self.job.check)
        variables = list(map(assembler.variable, schedule.graph.outputs))
        return assembler.code(), variables

    def _is_on_cluster(self) -> bool:
        return self.job.cluster is not None and self._shots.code.fits(self.job.worker_memory)

    def _sharing(self) -> Sharing:
        if self._is_on_cluster():
            return Sharing.apart(self._shots, self.job.workers)
        return Sharing.of(self._shots, self.job.threads)

    def _seconds_for_one(self) -> float:
        return self._shots.code.load.work(1, self.job.threads) * SECONDS_PER_WORK
