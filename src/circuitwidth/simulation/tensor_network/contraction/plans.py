"""A sum to plan, and what was chosen for it."""

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from circuitwidth.model.polynomial import Polynomial
from circuitwidth.rewriting.scaled import Scaled
from circuitwidth.simulation.simulator import Cost, total_of
from circuitwidth.simulation.tensor_network.contraction.branching import Branching
from circuitwidth.simulation.tensor_network.contraction.components import Component
from circuitwidth.simulation.tensor_network.contraction.trees import ContractionTree, Resources


class PathSum(NamedTuple):
    """The polynomial's last symbols may be open indices: each is a bit of the outputs, and each output has its gap."""

    polynomial: Polynomial
    has_rounded_angles: bool  # so coefficients that nearly cancel are meant to
    position_of: Mapping[str, int] = {}  # of each open index, in an output
    outputs: Sequence[int] = (0,)


class ComponentPlan(NamedTuple):
    component: Component
    strategy: ContractionTree | Branching
    resources: Resources
    assignments: int
    seconds: float  # infinite if it does not fit the memory

    def cost(self) -> Cost:
        if isinstance(own := self.strategy, Branching):
            return Cost(self.seconds, repr(own), "branching", self.assignments * own.multiply_adds, 0, own.pieces)
        return own.as_cost(self.seconds)


class GapPlan(NamedTuple):
    """A gap is the product of the factors and of the components' sums."""

    factors: list[Scaled]
    components: list[ComponentPlan]

    @property
    def seconds(self) -> float:
        return sum(own.seconds for own in self.components)

    def cost(self) -> Cost:
        cost = total_of(own.cost() for own in self.components)
        if len(self.components) < 2 or cost.seconds == math.inf:
            return cost
        return cost._replace(description=f"{len(self.components):,} sums; the largest has {cost.description}")
