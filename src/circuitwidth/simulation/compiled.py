"""A circuit with the forms that the methods have made of it. They hold for all values of its parameters."""

import math
from collections import Counter
from collections.abc import Callable, Hashable
from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple, TypeVar

from circuitwidth.errors import TooExpensive
from circuitwidth.model.circuit import Circuit
from circuitwidth.model.flow import leaves
from circuitwidth.model.opening import noncommuting_evolutions, program_of
from circuitwidth.model.program import BARRIER, MEASURE, Foreign, Program, Standard, qubits_of, size_of
from circuitwidth.rewriting.programs import rewrite
from circuitwidth.runtime.collector import collector_paused
from circuitwidth.runtime.job import Job

if TYPE_CHECKING:
    from circuitwidth.simulation.lowering.angles import Angles
    from circuitwidth.simulation.lowering.graph import SegmentGraph
    from circuitwidth.simulation.lowering.scheduling import Schedule, Scheduler

T = TypeVar("T")

_GATES_PER_QUBIT = 10  # for one of Qiskit's other operations, as in a matrix on two qubits


class GateCounts(NamedTuple):
    """Rough ones, for guesses. Definitions are written out."""

    gates: int
    distinct: int
    with_angles: int  # or that may have some
    measurements: int
    rotations: int  # the standard gates with an angle that is no multiple of a quarter turn


def _is_a_quarter_turn(radians: Any) -> bool:
    return isinstance(radians, (int, float)) and math.isclose((radians * 2 / math.pi + 0.5) % 1, 0.5)


class CompiledCircuit:
    """Each form is made when a method first asks for it. The limits must stay the same, and an error ends its use."""

    def __init__(self, source: Program | Circuit) -> None:
        self.source = source
        self.reserved_bytes = 0
        self._kept: dict[Hashable, Any] = {}

    @property
    def bytes(self) -> int:
        return self.reserved_bytes + sum(getattr(form, "bytes", 0) for form in self._kept.values())

    @cached_property
    def program(self) -> Program:
        return self.source if isinstance(self.source, Program) else program_of(self.source)

    @cached_property
    def used_qubits(self) -> int:
        gates = (own for own in self.program.operations if own.gate is not BARRIER and own.gate is not MEASURE)
        return len({q for own in gates for q in own.qubits})

    @cached_property
    def size(self) -> GateCounts:
        gates = distinct = with_angles = rotations = 0
        counts = Counter(own.gate for own in leaves(self.program.operations))
        for gate, count in counts.items():
            size = _GATES_PER_QUBIT * qubits_of(gate) if isinstance(gate, Foreign) else size_of(gate)
            gates, distinct = gates + count * size, distinct + size
            with_angles += count * size * (not isinstance(gate, Standard) or bool(gate.parameters))
            rotations += count * (isinstance(gate, Standard) and not all(map(_is_a_quarter_turn, gate.parameters)))
        return GateCounts(gates, distinct, with_angles, counts[MEASURE], rotations)

    @cached_property
    def exact_evolutions(self) -> list[Any]:
        """Qiskit's gates, at any depth, whose terms do not commute."""
        is_exact = isinstance(self.source, Program) and self.source.evolution == "exact"
        return noncommuting_evolutions(self.program) if is_exact else []

    def has(self, key: Hashable) -> bool:
        return key in self._kept

    def kept(self, key: Hashable, job: Job, make: Callable[[], T]) -> T:
        """A form that is too expensive for one method is not tried again for the next."""
        if key not in self._kept:
            free, reserved = job.memory, self.reserved_bytes
            try:
                with collector_paused(), job.releasing_memory(only_on_error=True):
                    self._kept[key] = make()
            except TooExpensive as error:
                self._kept[key] = error.with_traceback(None)
            self.reserved_bytes = reserved + free - job.memory
        if isinstance(form := self._kept[key], TooExpensive):
            raise form
        return form  # type: ignore[no-any-return]

    def rewritten(self, job: Job) -> Circuit:
        """In H and phase gates, with exact angles."""
        source = self.source
        return source if isinstance(source, Circuit) else self.kept("rewritten", job, lambda: rewrite(source, job))

    def graph(self, job: Job, uses_ancillas: bool = True) -> "SegmentGraph":
        """Of a unitary circuit."""
        from circuitwidth.simulation.lowering.unitary import unitary_graph

        return self.kept(("graph", uses_ancillas), job, lambda: unitary_graph(self.program, job, uses_ancillas))

    def graph_without_ancillas(self, job: Job) -> "SegmentGraph":
        """A state vector takes a gate on many qubits as it is, and each ancilla would double it."""
        graph = self.graph(job)
        return graph if max(graph.last, default=0) < self.program.qubits else self.graph(job, uses_ancillas=False)

    def scheduler(self, shots: int, job: Job) -> "Scheduler":
        """Of a measured circuit."""
        from circuitwidth.simulation.lowering.scheduling import Scheduler

        return self.kept(("scheduler", shots), job, lambda: Scheduler(self.program, shots, job))

    def schedule(self, shots: int, job: Job) -> "Schedule":
        return self.kept(("schedule", shots), job, lambda: self.scheduler(shots, job).schedule(job))

    def angles(self, graph: "SegmentGraph", job: Job) -> "Angles":
        """For one of its own graphs."""
        from circuitwidth.simulation.lowering.angles import Angles

        return self.kept(("angles", id(graph)), job, lambda: Angles(graph.angles, self.program.parameters))
