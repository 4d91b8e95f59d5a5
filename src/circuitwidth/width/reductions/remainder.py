"""What is left of a graph, the steps that led there, and the way back."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from circuitwidth.model.graph import ConnectionGraph
from circuitwidth.width.proof import ReducedBranch


class Reduction(NamedTuple):
    rule: str
    symbols: Sequence[int]  # what `verify` needs to see that the rule applies
    heads: Sequence[int]  # the heads that the deleted symbols need
    # If this symbol is a head of the remainder, these heads replace it and the ones above.
    instead: tuple[int, Sequence[int]] | None = None
    branch: ReducedBranch | None = None


class Remainder:
    def __init__(self, graph: ConnectionGraph) -> None:
        self.graph = graph
        self.present = bytearray([1]) * len(graph)
        self.degree = list(map(len, graph.neighbours))
        self.link_count = list(map(len, graph.links))
        self.steps: list[Reduction] = []
        self.wires_saved = 0
        self.touched = list(range(len(graph)))  # symbols at which a local rule may newly apply

    def neighbours(self, v: int) -> list[int]:
        return [u for u in self.graph.neighbours[v] if self.present[u]]

    def links(self, v: int) -> list[int]:
        return [u for u in self.graph.links[v] if self.present[u]]

    def apply(self, step: Reduction, deleted: Iterable[int]) -> None:
        self.steps.append(step)
        self.wires_saved += len(step.heads)
        for v in deleted:
            self.present[v] = False
            for u in self.graph.links[v]:
                self.link_count[u] -= 1
            for u in self.graph.neighbours[v]:
                self.degree[u] -= 1
            self.touched += self.graph.neighbours[v]

    def lift(self, heads_of_remainder: Iterable[int]) -> list[int]:
        heads = set(heads_of_remainder)
        for step in reversed(self.steps):
            if step.instead and step.instead[0] in heads:
                heads.remove(step.instead[0])
                heads.update(step.instead[1])
            else:
                heads.update(step.heads)
        return sorted(heads)
