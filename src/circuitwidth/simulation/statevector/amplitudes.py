"""Amplitudes from the whole state. It takes the lowered gates as they are, since segments drop the global phase."""

import cmath
import math
from collections.abc import Sequence

from circuitwidth.gates.table import GATES
from circuitwidth.model.circuit import Circuit
from circuitwidth.model.program import Action, Defined, Standard
from circuitwidth.rewriting.gates import angle
from circuitwidth.rewriting.programs import add_unitary
from circuitwidth.rewriting.scaled import Scaled
from circuitwidth.runtime.collector import collector_paused
from circuitwidth.simulation.lowering.gates import Lowering
from circuitwidth.simulation.lowering.graph import ZERO
from circuitwidth.simulation.lowering.lowered import SWAP, LoweredGate
from circuitwidth.simulation.questions import AmplitudeQuestion
from circuitwidth.simulation.simulator import Cost, Simulator
from circuitwidth.simulation.statevector.assembly import Assembler
from circuitwidth.simulation.statevector.costs import require_fit, require_room, rough_seconds
from circuitwidth.simulation.statevector.fusion import Fuser
from circuitwidth.simulation.statevector.states import FinalState, Preparation
from circuitwidth.simulation.statevector.steps import IDENTITY, Start

_LEAST_SECONDS = 0.05  # contraction knows its exact zeros and its errors better, so it keeps the quick jobs
_PASSES_PER_TARGET = 0.3  # fusion seldom leaves fewer
_CLEAR_OF_THE_ERROR = 1e5
_FROM_ZERO = IDENTITY, (0, 1, 1, 0)
_TARGETS = {name: gate.qubits - gate.axes.count("Z") for name, gate in GATES.items()}

_Applied = tuple[Sequence[LoweredGate], tuple[int, ...]]  # a gate, and the qubits that it is on


class VectorAmplitudes(Simulator[AmplitudeQuestion, list[Scaled]]):
    def guess(self) -> float:
        circuit = self.question.circuit
        if isinstance(circuit.source, Circuit) and not circuit.source.program:  # it would have to go through Qiskit
            return math.inf
        require_room(circuit.used_qubits, self.job.memory)
        operations = circuit.program.operations
        passes = _PASSES_PER_TARGET * _targets([own.gate for own in operations], {})
        return max(rough_seconds(circuit.used_qubits, passes, 0, self.job), _LEAST_SECONDS)

    def plan(self, seconds_to_beat: float) -> float:
        require_room(self.question.circuit.used_qubits, self.job.memory)
        with collector_paused(), self.job.releasing_memory(only_on_error=True):
            self._prepare()
            require_fit(self._preparation.code, self.job)
        return max(self.cost().seconds, _LEAST_SECONDS)

    def cost(self) -> Cost:
        return self._preparation.cost(self.job)

    def run(self) -> list[Scaled]:
        outputs, bit_of = self.question.outputs, self._preparation.bit_of
        idle = ~sum(1 << q for q in bit_of)
        indices = (sum([(output >> q & 1) << bit for q, bit in bit_of.items()]) for output in outputs)
        self.job.expect(self.cost().seconds)
        values = FinalState(self._preparation.code, self.job).amplitudes(indices)
        return [
            Scaled(0) if (output ^ self._input) & idle else Scaled(self._phase * value, 0, self._error)
            for output, value in zip(outputs, values, strict=True)
        ]

    def is_precise(self, answer: list[Scaled]) -> bool:
        return all(abs(value.mantissa) >= _CLEAR_OF_THE_ERROR * value.error for value in answer)

    def _prepare(self) -> None:
        program = self.question.circuit.program
        lowering, applied = Lowering(program.evolution, self.job, keeps_matrices=True), list[_Applied]()
        cleared = add_unitary(program, lowering.gates, lambda *own: applied.append(own), lowering.expansion)
        self._input = self.question.input & ~sum(1 << q for q in cleared)
        self._phase = cmath.exp(1j * sum(map(angle, [program.phase, *lowering.angles])))  # it refuses unbound ones
        self._error = lowering.rounding * math.sqrt(1 + sum(len(gates) for gates, _ in applied))
        fuser, wire_of = Fuser(), dict[int, int]()
        for gates, qubits in applied:
            lowering.expansion.check()
            self._feed(fuser, gates, qubits, wire_of)
        self._preparation = Preparation.of(Assembler(fuser, lowering.expansion.check), wire_of)

    def _feed(self, fuser: Fuser, gates: Sequence[LoweredGate], qubits: Sequence[int], wire_of: dict[int, int]) -> None:
        for q in qubits:
            if q not in wire_of:
                wire_of[q] = q
                fuser.add(Start(q, ZERO, fuser.stored(_FROM_ZERO[self._input >> q & 1])))
        for gate in gates:
            wires = tuple([wire_of[qubits[q]] for q in gate.qubits])
            self._phase *= gate.table[0] if gate.table and not wires else gate.phase
            if gate.matrix is SWAP:
                wire_of[qubits[gate.qubits[1]]], wire_of[qubits[gate.qubits[0]]] = wires
            else:
                fuser.gate(gate, wires)


def _targets(gates: Sequence[Action], known: dict[Defined, int]) -> int:
    """How often a gate is not diagonal on a qubit. One that is not standard or defined counts once."""
    total = 0
    for gate in gates:
        if isinstance(gate, Defined):
            if gate not in known:
                known[gate] = _targets([part.gate for part in gate.body], known)
            total += known[gate]
        else:
            total += _TARGETS.get(gate.name, 0) if isinstance(gate, Standard) else 1
    return total
