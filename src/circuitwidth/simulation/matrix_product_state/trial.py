"""A method whose cost is not known beforehand. Planning it is doing its work, for a share of the seconds to beat."""

import math
from abc import abstractmethod
from bisect import bisect_right
from collections.abc import Callable, Generator
from functools import cached_property
from typing import TYPE_CHECKING, Generic, NamedTuple, TypeVar

from circuitwidth.runtime.job import Job
from circuitwidth.runtime.polling import Tick
from circuitwidth.simulation.compiled import CompiledCircuit
from circuitwidth.simulation.matrix_product_state.meter import PlanningEnded, WorkMeter
from circuitwidth.simulation.questions import Answer, Question
from circuitwidth.simulation.rounds import SHARE_FOR_A_LOSER
from circuitwidth.simulation.simulator import Cost, Simulator
from circuitwidth.simulation.speed import is_too_long

if TYPE_CHECKING:
    from circuitwidth.simulation.matrix_product_state.running import Pace

Asked = TypeVar("Asked", bound=Question)  # type: ignore[type-arg]

_SECONDS_TO_START, _SECONDS_PER_GATE, _SECONDS_PER_NEW_GATE = 0.005, 3e-6, 8e-6  # to flatten and order a circuit
_LEAST_SECONDS = 0.01  # the other methods keep more digits of a small value, so they keep the quick jobs
# Of a round, relative to the last. The others' plans improve between two rounds, and a first one may be far too high.
_LEAST_GROWTH, _MOST_GROWTH = 1.25, 16
# It gives up by its pace only after so many seconds, or such a share of the limit.
_SECONDS_TO_JUDGE_THE_PACE, _SHARE_TO_JUDGE_THE_PACE = 1, 0.1
_BOND_THAT_SETS_THE_PACE = 128  # from here on, a pace that has slowed is taken to go on slowing
_SECONDS_TO_REPORT = 3
_WINDOW, _WINDOWS_OF_GROWTH = 3, 8  # the last window has all but a third of the seconds so far
_SLACK = 4  # for a machine that is quicker than nominal
_NEVER = 1e12


class TrialResult(NamedTuple, Generic[Answer]):
    finish: Callable[[Tick], Answer]
    dropped: float  # a bound on the norm
    seconds: float = 0  # to finish
    is_precise: bool = True


Work = Generator["Pace", None, TrialResult[Answer]]


class Forecast:
    """Of the seconds that are left, from those of the latest instructions."""

    def __init__(self, seconds: float) -> None:
        self._seconds, self._done = [seconds], [0]
        self._left = self._ahead = 0.0

    def add(self, pace: "Pace", seconds: float) -> None:
        _, self._left, self._ahead = pace
        if len(self._done) > 1 and self._seconds[-1] < 1.02 * self._seconds[-2]:  # so that the lists stay short
            del self._seconds[-1], self._done[-1]
        self._seconds.append(seconds)
        self._done.append(pace.done)

    def seconds(self, keeps_growing: bool = False) -> float:
        middle, rate = self._window_before(len(self._done) - 1)
        if keeps_growing and (earlier := self._window_before(middle)[1]):
            windows = min(_WINDOWS_OF_GROWTH, self._left / max(1, self._done[-1] - self._done[middle]))
            rate *= max(1, rate / earlier) ** (windows / 2)  # about its mean over those windows
        return self._ahead + rate * self._left

    def _window_before(self, end: int) -> tuple[int, float]:
        """Its start, and its seconds for an instruction."""
        start = max(0, bisect_right(self._seconds, self._seconds[end] / _WINDOW) - 1)
        return start, (self._seconds[end] - self._seconds[start]) / max(1, self._done[end] - self._done[start])


class Trial(Simulator[Asked, Answer]):
    _outcome: TrialResult[Answer] | None = None
    _is_late = False  # to finish within a plan's time

    def __init__(self, question: Asked, job: Job) -> None:
        super().__init__(question, job)
        self._limit = min(job.seconds, _NEVER)
        self._reported = 0.0

    @abstractmethod
    def work(self) -> Work[Answer]: ...

    @cached_property
    def meter(self) -> WorkMeter:
        meter = WorkMeter(self.job)
        assert self.question.circuit
        meter.seconds = _seconds_to_flatten(self.question.circuit)
        return meter

    def guess(self) -> float:
        return min(self._limit, self._needed() / SHARE_FOR_A_LOSER)

    def plan(self, seconds_to_beat: float) -> float:
        is_alone = seconds_to_beat >= self._limit  # only then may the clock count
        share = math.inf if is_alone else SHARE_FOR_A_LOSER * seconds_to_beat
        if not (self._outcome or self._is_late) and self._needed() <= share * (1 + 1e-9):
            self._advance(min(share, _MOST_GROWTH * self._needed()), is_alone)
        self._is_late |= self._would_be_late()
        self.is_paused = not (self._outcome or self._is_late)
        if not self._outcome:
            return self.guess() if self.is_paused else math.inf
        return self._outcome.seconds if self._outcome.is_precise else self._limit

    replan = plan

    def seconds_to_run(self) -> float:
        """Its estimate is for shots that all differ, so the rest is judged on the way."""
        return 0

    def cost(self) -> Cost:
        meter, outcome = self.meter, self._outcome
        description = f"a matrix product state with bonds up to {meter.bond:,}"
        description += f", which drops at most {outcome.dropped:.1g} of its norm" if outcome else " so far"
        seconds = meter.seconds + (outcome.seconds if outcome else self._forecast.seconds())
        largest = (2 * meter.bond**2 - 1).bit_length()
        qualifier = "about" if outcome else "at least"
        return Cost(seconds, description, "matrix product state", meter.multiply_adds, largest, 1, qualifier)

    def run(self) -> Answer:
        from circuitwidth.simulation.matrix_product_state.factoring import on_one_thread

        assert self._outcome
        job, seconds = self.job, max(self._outcome.seconds, _LEAST_SECONDS)
        job.expect(seconds)
        tick = job.stage(seconds)
        with on_one_thread():
            answer = self._outcome.finish(lambda fraction: tick(max(fraction, self._reported)))
        tick(1)
        return answer

    @cached_property
    def _forecast(self) -> Forecast:
        return Forecast(self.meter.seconds)

    @cached_property
    def _work(self) -> Work[Answer]:
        return self.work()

    def _needed(self) -> float:
        """In all, to be worth another round."""
        spent = self.meter.seconds
        return max(_LEAST_SECONDS, _LEAST_GROWTH * spent, spent + self._forecast.seconds())

    def _would_be_late(self) -> bool:
        left = self.meter.left_to_plan()
        return left < 0 or (self.meter.seconds > _SECONDS_TO_JUDGE_THE_PACE and self._seconds_left() > _SLACK * left)

    def _seconds_left(self) -> float:
        return self._forecast.seconds(self.meter.bond >= _BOND_THAT_SETS_THE_PACE)

    def _advance(self, allowed: float, is_alone: bool) -> None:
        from circuitwidth.simulation.matrix_product_state.factoring import on_one_thread

        meter, forecast = self.meter, self._forecast
        with on_one_thread():
            try:
                while True:
                    forecast.add(next(self._work), meter.seconds)
                    self.job.check()
                    if is_alone:
                        self._require_time()
                        self._report()
                    if meter.seconds + forecast.seconds() > allowed or self._would_be_late():
                        return
            except StopIteration as end:
                self._outcome = end.value
            except PlanningEnded:
                self._is_late = True

    def _require_time(self) -> None:
        spent = self.meter.seconds
        if spent > min(_SECONDS_TO_JUDGE_THE_PACE, _SHARE_TO_JUDGE_THE_PACE * self._limit):
            if is_too_long(self._seconds_left(), self.job):
                raise self.meter.out_of_time()

    def _report(self) -> None:
        """Only once it is likely to be the method, since progress must not go back."""
        spent = self.meter.seconds
        if self.job.on_progress and spent > _SECONDS_TO_REPORT:
            self._reported = max(self._reported, spent / self._needed())
            self.job.on_progress(self._reported)


def _seconds_to_flatten(circuit: CompiledCircuit) -> float:
    return _SECONDS_TO_START + _SECONDS_PER_GATE * circuit.size.gates + _SECONDS_PER_NEW_GATE * circuit.size.distinct
