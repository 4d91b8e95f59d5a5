"""What was chosen for a gap."""

from typing import NamedTuple

from circuitwidth.rewriting.scaled import Scaled
from circuitwidth.simulation.tensor_network.contraction.branching import Branching
from circuitwidth.simulation.tensor_network.contraction.parts import Part
from circuitwidth.simulation.tensor_network.contraction.trees import Plan, Room


class PartPlan(NamedTuple):
    part: Part
    way: Plan | Branching
    room: Room
    assignments: int
    seconds: float  # infinite if no way fits the room


class GapPlan(NamedTuple):
    """A gap is the product of the factors and of the parts' sums."""

    factors: list[Scaled]
    parts: list[PartPlan]

    @property
    def seconds(self) -> float:
        return sum(plan_of_part.seconds for plan_of_part in self.parts)

    @property
    def dearest(self) -> PartPlan:
        return max(self.parts, key=lambda plan_of_part: plan_of_part.seconds)
