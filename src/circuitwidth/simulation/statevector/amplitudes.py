"""Amplitudes from the whole state. Unlike segments, this keeps the global phase, and takes a small matrix as it is."""

import cmath
import math
from collections.abc import Sequence
from typing import Any

from circuitwidth.model.program import Defined, Foreign, Program, Standard
from circuitwidth.rewriting.gates import angle
from circuitwidth.rewriting.programs import add_unitary
from circuitwidth.rewriting.scaled import Scaled
from circuitwidth.runtime.job import Job
from circuitwidth.runtime.pace import Pace
from circuitwidth.simulation.lowering.gates import SWAP, LoweredGate, Lowering
from circuitwidth.simulation.lowering.graph import ZERO
from circuitwidth.simulation.statevector.assembly import Placer
from circuitwidth.simulation.statevector.fusion import Fuser
from circuitwidth.simulation.statevector.states import Preparation, State
from circuitwidth.simulation.statevector.steps import IDENTITY, Start

# What `contraction` takes to rewrite and simplify a gate that has not come before.
_SECONDS_FOR_NEW_ANGLES, _SECONDS_FOR_A_NEW_MATRIX = 1.5e-4, 3e-3
_FROM_ZERO = IDENTITY, (0, 1, 1, 0)

_Placed = tuple[Sequence[LoweredGate], tuple[int, ...]]  # a gate, and the qubits that it is on


def seconds_to_rewrite(program: Program) -> float:
    """For its angles and matrices, which a state vector takes as they are."""
    seconds, waiting = 0.0, [operation.gate for operation in program.operations]
    seen: set[object] = set()
    while waiting:
        if (gate := waiting.pop()) in seen:
            continue
        seen.add(gate)
        if isinstance(gate, Standard):
            seconds += _SECONDS_FOR_NEW_ANGLES * len(gate.parameters)
        elif isinstance(gate, Foreign) and _small_matrix(gate.operation) is not None:
            seconds += _SECONDS_FOR_A_NEW_MATRIX
        elif isinstance(gate, Defined):
            waiting += [part.gate for part in gate.body]
    return seconds


class Amplitudes:
    def __init__(self, program: Program, before: int, job: Job) -> None:
        lowering = Lowering(program.evolution, job, keeps_matrices=True)
        self._expansion = lowering.expansion
        gates: list[_Placed] = []
        cleared = add_unitary(program, lowering.gates, lambda *placed: gates.append(placed), self._expansion)
        self._before = before & ~sum(1 << q for q in cleared)
        self._phase = cmath.exp(1j * sum(map(angle, [program.phase, *lowering.angles])))  # it refuses unbound ones
        self._wire_of: dict[int, int] = {}
        self.preparation = Preparation.of(Placer(self._fused(gates), self._expansion.check), self._wire_of)
        self._error = lowering.rounding * math.sqrt(1 + sum(len(pieces) for pieces, _ in gates))

    def __repr__(self) -> str:
        return f"a state vector of {len(self._wire_of)} qubit(s), in {len(self.preparation.code.rows):,} step(s)"

    def of(self, outputs: Sequence[int], pace: Pace) -> list[Scaled]:
        bits = self.preparation.bit_of.items()
        idle = ~sum(1 << q for q in self._wire_of)
        indices = (sum([(output >> q & 1) << bit for q, bit in bits]) for output in outputs)
        values = State(self.preparation.code, pace).amplitudes(indices)
        return [
            Scaled(0) if (output ^ self._before) & idle else Scaled(self._phase * value, 0, self._error)
            for output, value in zip(outputs, values, strict=True)
        ]

    def _fused(self, gates: list[_Placed]) -> Fuser:
        fuser, wire_of = Fuser(), self._wire_of
        for pieces, qubits in gates:
            self._expansion.check()
            for q in qubits:
                if q not in wire_of:
                    wire_of[q] = q
                    fuser.add(Start(q, ZERO, fuser.stored(_FROM_ZERO[self._before >> q & 1])))
            for gate in pieces:
                wires = tuple([wire_of[qubits[q]] for q in gate.qubits])
                self._phase *= gate.table[0] if gate.table and not wires else gate.phase
                if gate.matrix is SWAP:
                    wire_of[qubits[gate.qubits[1]]], wire_of[qubits[gate.qubits[0]]] = wires
                else:
                    fuser.gate(gate, wires)
        return fuser


def _small_matrix(operation: Any) -> Any:
    from qiskit.circuit.library import UnitaryGate

    return operation.to_matrix() if isinstance(operation, UnitaryGate) and 0 < operation.num_qubits <= 2 else None
