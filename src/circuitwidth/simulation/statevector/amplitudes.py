"""Amplitudes from the whole state. Unlike segments, this keeps the global phase, and takes a small matrix as it is."""

import cmath
import math
from collections.abc import Iterable, Sequence
from functools import cache
from typing import Any, NamedTuple

from circuitwidth.model.program import BARRIER, Angle, AnyGate, Defined, Foreign, Part, Program, Standard
from circuitwidth.model.terms import TOLERANCE, phase_factor
from circuitwidth.rewriting.expansion import Expansion
from circuitwidth.rewriting.gates import Rewriter, angle
from circuitwidth.rewriting.programs import add_unitary
from circuitwidth.rewriting.scaled import Scaled
from circuitwidth.rewriting.standard import MATRICES
from circuitwidth.rewriting.steps import Kind, Step
from circuitwidth.runtime.job import Job
from circuitwidth.runtime.pace import Pace, checked
from circuitwidth.simulation.statevector.assembly import Placer
from circuitwidth.simulation.statevector.fusion import Fuser
from circuitwidth.simulation.statevector.states import Preparation, State
from circuitwidth.simulation.statevector.steps import IDENTITY, ZERO, Start

# What `contraction` takes to rewrite and simplify a gate that has not come before.
_SECONDS_FOR_NEW_ANGLES, _SECONDS_FOR_A_NEW_MATRIX = 1.5e-4, 3e-3
_MOST_IN_A_TABLE = 6  # operands
_ROUNDING = 2.0**-53
_HADAMARD = (math.sqrt(0.5),) * 3 + (-math.sqrt(0.5),)
_FROM_ZERO = IDENTITY, (0, 1, 1, 0)


class _Piece(NamedTuple):
    """A matrix by rows, or a diagonal table, or with no entries a swap. On no qubits, it is a global phase."""

    qubits: tuple[int, ...]
    entries: tuple[complex, ...] = ()
    is_diagonal: bool = False


_Placed = tuple[Sequence[_Piece], tuple[int, ...]]  # a gate, and the qubits that it is on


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
        self._rewriter, self._expansion = Rewriter(program.evolution, job), Expansion(job)
        self._pieces_of = cache(self._pieces)
        gates: list[_Placed] = []
        cleared = add_unitary(program, self._pieces_of, lambda *placed: gates.append(placed), self._expansion)
        self._before = before & ~sum(1 << q for q in cleared)
        self._phase = cmath.exp(1j * angle(program.phase))
        self._wire_of: dict[int, int] = {}
        self.preparation = Preparation.of(Placer(self._fused(gates), self._expansion.check))
        rounding = TOLERANCE if self._rewriter.has_rounded else _ROUNDING
        self._error = rounding * math.sqrt(1 + sum(len(pieces) for pieces, _ in gates))

    def __repr__(self) -> str:
        return f"a state vector of {len(self._wire_of)} qubit(s), in {len(self.preparation.code.rows):,} step(s)"

    def of(self, outputs: Sequence[int], pace: Pace) -> list[Scaled]:
        bits = [(q, self.preparation.bit_of[wire]) for q, wire in self._wire_of.items()]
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
            for places, entries, is_diagonal in pieces:
                wires = tuple([wire_of[qubits[place]] for place in places])
                if not places:
                    self._phase *= entries[-1]
                elif is_diagonal:
                    fuser.diagonal(wires, entries)
                elif entries:
                    fuser.matrix(wires, entries)
                else:
                    wire_of[qubits[places[1]]], wire_of[qubits[places[0]]] = wires
        return fuser

    def _pieces(self, gate: AnyGate) -> list[_Piece]:
        if isinstance(gate, Standard) and gate.name in MATRICES:
            top, bottom = MATRICES[gate.name](*map(angle, gate.parameters))
            return [_Piece((0,), (*top, *bottom))]
        if isinstance(gate, Defined):
            return self._body(gate.phase, gate.body)
        if isinstance(gate, Foreign):
            from circuitwidth.rewriting.qiskit_gates import exact_parts

            if (matrix := _small_matrix(gate.operation)) is not None:
                return [_Piece(tuple(range(gate.operation.num_qubits)), tuple(matrix.ravel().tolist()))]
            if (parts := exact_parts(gate.operation, self._rewriter.evolution)) is not None:
                return self._body(gate.operation.definition.global_phase, parts)
        steps = self._rewriter.steps(gate)
        self._expansion.reserve(len(steps))
        return list(map(_piece_of, checked(steps, self._expansion.check)))

    def _body(self, phase: Angle, parts: Iterable[Part]) -> list[_Piece]:
        pieces = [_Piece((), (cmath.exp(1j * angle(phase)),))]
        for gate, qubits in parts:
            inner = [] if gate == BARRIER else self._pieces_of(gate)
            for batch in self._expansion.for_a_definition(inner):
                pieces += [_Piece(tuple([qubits[place] for place in piece.qubits]), *piece[1:]) for piece in batch]
        return pieces


def _piece_of(step: Step) -> _Piece:
    if step.kind is not Kind.PHASE:
        return _Piece(step.qubits, () if step.kind is Kind.SWAP else _HADAMARD)
    ones = (1 << len(step.qubits)) - 1 if len(step.qubits) <= _MOST_IN_A_TABLE else 0
    return _Piece(step.qubits, (1,) * ones + (phase_factor(step.coefficient),), True)


def _small_matrix(operation: Any) -> Any:
    from qiskit.circuit.library import UnitaryGate

    return operation.to_matrix() if isinstance(operation, UnitaryGate) and 0 < operation.num_qubits <= 2 else None
