"""Choosing the method for a question: it compares, explains and refuses.

The method with the least seconds so far takes its next step, from a guess to a plan, until a planned one is in front.
"""

import math
from collections.abc import Callable
from functools import partial
from importlib import import_module
from typing import Any, Generic

from circuitwidth import limits
from circuitwidth.errors import InputError, TooExpensive, quote
from circuitwidth.runtime.job import Job
from circuitwidth.runtime.units import duration
from circuitwidth.simulation.questions import Answer, Question
from circuitwidth.simulation.simulator import Cost, Simulator
from circuitwidth.simulation.speed import estimate, is_too_long

# Each is a package beside this module, whose `SIMULATORS` names what makes one for each goal. The first wins a tie.
METHODS = ("statevector", "tensor_network", "clifford_frame", "matrix_product_state")

_SLOWER = "it is not expected to be quicker"
_SECONDS_FOR_A_LOSER, _MOST_SECONDS_FOR_A_LOSER = 1, 3  # of planning, so that a refusal can say what it would need


def checked_method(method: Any) -> str:
    if not (isinstance(method, str) and method in ("auto", *METHODS)):
        raise InputError(f"there is no method {quote(str(method))}; choose from auto, {', '.join(METHODS)}")
    return method


def takes(method: str, question: Question[Any]) -> bool:
    return method == "auto" or bool(_path_for(method, question))


def _path_for(method: str, question: Question[Any]) -> str | None:
    return import_module(f"{__package__}.{method}").SIMULATORS.get(question.goal)  # type: ignore[no-any-return]


class Choice(Generic[Answer]):
    """Making one raises `TooExpensive` if no method can answer."""

    def __init__(self, question: Question[Answer], job: Job, method: str) -> None:
        self._question, self._job, self._is_auto = question, job, checked_method(method) == "auto"
        self._simulators: dict[str, Simulator[Any, Answer]] = {}
        self._seconds: dict[str, float] = {}  # of the methods that are still in the running
        self._planned_against: dict[str, float] = {}
        self._obstacles: dict[str, str] = {}  # of the others
        job.goal = question.goal
        job.reserve(question.circuit.reserved_bytes if question.circuit else 0)
        for name in METHODS if self._is_auto else [method]:
            if path := _path_for(name, question):
                module, _, kind = f"{__package__}.{name}.{path}".rpartition(".")
                self._simulators[name], self._seconds[name] = (getattr(import_module(module), kind)(question, job), 0)
                if self._simulators[name].excludes_others:
                    break
            elif not self._is_auto:
                raise InputError(f"the method {name} computes no {question.goal}")
        for name, simulator in self._simulators.items():
            if len(self._seconds) > 1:
                self._take(name, simulator.guess)
        self.method = self._best()

    @property
    def seconds(self) -> float:
        """By which the method was chosen."""
        return self._seconds[self.method]

    def cost(self) -> Cost:
        return self._confirmed().cost()

    def run(self) -> Answer:
        simulator = self._confirmed()
        answer = simulator.run()
        if not simulator.is_precise(answer):
            self._seconds |= dict.fromkeys(self._seconds.keys() - self._planned_against.keys(), 0)
            self.method = self._best()
            if self._simulators[self.method] is not simulator:
                return self.run()
        self._job.tell("running", "done")
        return answer

    def _take(self, name: str, step: Callable[[], float | None]) -> None:
        try:
            with limits.nesting():
                seconds = step()
            self._seconds[name] = self._seconds[name] if seconds is None else seconds
        except TooExpensive as error:
            self._rule_out(name, error.cause)

    def _rule_out(self, name: str, cause: str) -> None:
        self._seconds.pop(name, None)
        self._obstacles[name] = cause

    def _to_beat(self, name: str) -> float:
        return min((seconds for other, seconds in self._seconds.items() if other != name), default=math.inf)

    def _plan(self, name: str, seconds_to_beat: float) -> None:
        simulator = self._simulators[name]
        step = simulator.replan if name in self._planned_against else simulator.plan
        self._planned_against[name] = seconds_to_beat
        self._take(name, partial(step, seconds_to_beat))

    def _best(self) -> str:
        while self._seconds:
            leader, planned = min(self._seconds, key=self._seconds.__getitem__), self._planned_against
            outdated = (name for name in self._seconds if name in planned and planned[name] != self._to_beat(name))
            name = next(outdated, None) if leader in planned else leader
            if not (name or self._simulators[leader].is_paused):
                return leader
            name = name or leader
            self._plan(name, self._to_beat(name))
        raise self._refusal()

    def _confirmed(self) -> Simulator[Any, Answer]:
        """If the quickest method is too slow, no other is tried. So the clock cannot change a seed's counts."""
        simulator, job = self._simulators[self.method], self._job
        try:
            seconds = simulator.seconds_to_run()
        except TooExpensive as error:
            self._rule_out(self.method, error.cause)
            self.method = self._best()
            return self._confirmed()
        if is_too_long(seconds, job):
            self._rule_out(self.method, self._needs(self.method))
            raise self._refusal()
        if job.explain:
            job.tell("planning", f"{self.method}: {self._needs(self.method)}")
            for name in (name for name in self._simulators if name != self.method):
                job.tell("choosing", f"not {name}: {self._obstacles.get(name, _SLOWER)}")
        return simulator

    def _needs(self, name: str) -> str:
        cost = self._simulators[name].cost()
        if cost.seconds in (0, math.inf):
            return f"it {'needs' if cost.seconds else 'has'} {cost.description}"
        return f"it needs {cost.qualifier} {duration(estimate(cost.seconds, self._job))}, for {cost.description}"

    def _refusal(self) -> TooExpensive:
        question, job = self._question, self._job
        for name in list(self._seconds):
            self._rule_out_loser(name)
        subject = "no method can" if self._is_auto else f"the method {next(iter(self._simulators))} cannot"
        needs = " ".join(f"{name}: {self._obstacles[name]}." for name in self._simulators)
        advice = "higher limits" if job.end_of_planning < math.inf else "--plan (cw.plan) for the cost, higher limits"
        advice += f", {question.advice}" if self._is_auto else ", or the method auto"
        return TooExpensive(f"{subject} compute this {question.goal} within {job.limits}. {needs} Try {advice}")

    def _rule_out_loser(self, name: str) -> None:
        job, end = self._job, self._job.end_of_planning
        job.end_of_planning = min(end, job.elapsed() + _SECONDS_FOR_A_LOSER)
        with job.pausing_after(_MOST_SECONDS_FOR_A_LOSER):
            if name not in self._planned_against or self._seconds[name] == math.inf:
                self._plan(name, math.inf)
            try:
                self._rule_out(name, self._obstacles.get(name) or self._needs(name))
            except TooExpensive as error:
                self._rule_out(name, error.cause)
            if job.expired():
                self._obstacles[name] = _SLOWER
        job.end_of_planning = end
