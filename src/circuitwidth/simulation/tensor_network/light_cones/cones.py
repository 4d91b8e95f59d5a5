"""The light cones of the terms that have been asked for in one circuit. The kernel finds and keeps them."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from circuitwidth import _kernel
from circuitwidth.errors import TooExpensive
from circuitwidth.gates.rotations import CANCELLED, IDENTITY, entries_of
from circuitwidth.model.observables import MATRICES, Letters
from circuitwidth.runtime.job import Job
from circuitwidth.simulation.lowering.graph import ZERO, Segment, SegmentGraph
from circuitwidth.simulation.tensor_network.contraction.network import Network

MEMORY_SHARE = 0.5  # for the cones and their plans; the rest is for their tensors


class TermCones(NamedTuple):
    """A term's value is the factor times the values of the cones."""

    factor: complex
    cones: list[int]


class Cones:
    """Equal cones have one number. Those with the same network but other entries have one shape."""

    def __init__(self, graph: SegmentGraph) -> None:
        entries: list[complex] = []
        starts: dict[object, int] = {}

        def start_of(key: object, table: Sequence[complex]) -> int:
            if key not in starts:
                starts[key] = len(entries)
                entries.extend(table)
            return starts[key]

        segments = [
            Segment(ZERO, IDENTITY),
            *map(graph.segment, range(1, len(graph.nodes))),
        ]  # nothing reaches the first
        rotation_starts = {own: start_of((own,), entries_of(own)) for own in dict.fromkeys(own for _, own in segments)}
        self._letter_starts = {letter: start_of(letter, matrix) for letter, matrix in MATRICES.items()}
        self.kernel = _kernel.light_cones(
            [-1 if previous == ZERO else previous for previous, _ in segments],
            [rotation_starts[own] for _, own in segments],
            [gate.operands for gate in graph.gates],
            [start_of((gate.table, gate.angle), gate.table) for gate in graph.gates],
            [-1 if gate.angle is None else gate.angle for gate in graph.gates],
            entries,
            CANCELLED,
        )
        self._last = graph.last
        self.of_term: dict[Letters, TermCones] = {}
        self.shape_of: list[int] = []

    def find(self, terms: Iterable[Letters], job: Job) -> None:
        """AfterLoop an error, the cones are of no further use."""
        fresh = [letters for letters in terms if letters not in self.of_term]
        if not fresh:
            return
        ends = [
            [number for q, letter in letters for number in (self._last.get(q, -1), self._letter_starts[letter])]
            for letters in fresh
        ]
        factors, cones, shapes = self.kernel.add(ends, int(MEMORY_SHARE * job.memory), job.expired)
        self.shape_of += shapes
        self.of_term.update(zip(fresh, map(TermCones, factors, cones), strict=False))
        job.check()
        if len(cones) < len(fresh):
            found = f"the light cones of {len(cones):,} of the {len(fresh):,} terms"
            raise TooExpensive(f"{found} already fill their share of the memory")

    def network(self, shape: int) -> tuple[Network, list[int]]:
        """With no entries yet, and with its symbols in time order."""
        *leaves, time_order = self.kernel.leaves(shape)
        return Network(len(time_order), list(map(tuple, leaves)), [], [], []), time_order
