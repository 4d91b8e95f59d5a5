"""What was chosen for a gap."""

from typing import NamedTuple

from circuitwidth.rewriting.scaled import Scaled
from circuitwidth.simulation.tensor_network.contraction.branching import Branching
from circuitwidth.simulation.tensor_network.contraction.parts import Part
from circuitwidth.simulation.tensor_network.contraction.trees import Plan, Room


class Job(NamedTuple):
    part: Part
    way: Plan | Branching
    room: Room
    assignments: int
    seconds: float  # infinite if no way fits the room


class Work(NamedTuple):
    """A gap is the product of the factors and of the jobs' sums."""

    factors: list[Scaled]
    jobs: list[Job]

    @property
    def seconds(self) -> float:
        return sum(job.seconds for job in self.jobs)

    @property
    def dearest(self) -> Job:
        return max(self.jobs, key=lambda job: job.seconds)
