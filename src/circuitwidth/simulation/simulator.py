"""The interface of a method: for each question that it answers, it has a `Simulator`."""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterable
from typing import Generic, NamedTuple, TypeVar

from circuitwidth.runtime.job import Job
from circuitwidth.simulation.questions import Answer

Asked = TypeVar("Asked")


class Cost(NamedTuple):
    seconds: float = 0  # on all the job's workers; infinite if it cannot fit the memory
    description: str = "nothing to sum"  # what the time is for
    way: str = "nothing to sum"  # this and the next three are as in the JSON of a plan
    multiply_adds: float = 0
    largest: int = 0  # the indices of the largest tensor
    slices: int = 1
    qualifier: str = "about"  # or "at least", or "up to"


def total_of(costs: Iterable[Cost]) -> Cost:
    """What cannot be added up is that of the most expensive."""
    listed = list(costs) or [Cost()]
    return max(listed, key=lambda cost: cost.seconds)._replace(
        seconds=math.fsum(cost.seconds for cost in listed),
        multiply_adds=math.fsum(cost.multiply_adds for cost in listed),
        largest=max(cost.largest for cost in listed),
    )


class Simulator(ABC, Generic[Asked, Answer]):
    """One method at work on one question.

    Its seconds are nominal ones, which `speed` turns into the machine's. A step before the run raises `TooExpensive`,
    with the reason, if the method cannot answer in any time.
    """

    excludes_others = False  # no other method is even asked, since it would take long to find that it cannot answer
    is_paused = False  # its seconds are only those at which it would go on, so it is planned again if it leads

    def __init__(self, question: Asked, job: Job) -> None:
        self.question, self.job = question, job

    def guess(self) -> float:
        """It is not planned if another method takes less than this. That must be quick to find, so let it err low."""
        return 0

    @abstractmethod
    def plan(self, seconds_to_beat: float) -> float:
        """Returns its seconds, or infinity if it has given up. Planning is to take only a share of those to beat."""

    def replan(self, seconds_to_beat: float) -> float | None:
        """The seconds to beat have changed. Returns new seconds if more planning might change the choice."""
        return None

    def seconds_to_run(self) -> float:
        """Once it is chosen: a closer estimate, by which it may be refused."""
        return self.cost().seconds

    @abstractmethod
    def cost(self) -> Cost:
        """Of its plan, for people."""

    @abstractmethod
    def run(self) -> Answer: ...

    def is_precise(self, answer: Answer) -> bool:
        """If not, the methods that were not planned get a chance."""
        return True
