"""Any unitary gate as turns, diagonal gates and swaps. An unbound angle stays a variable of its own."""

import math
from collections.abc import Iterable, Sequence
from fractions import Fraction
from typing import Any, NamedTuple

from circuitwidth.gates.diagonals import CZ, MOST_OPERANDS, Table
from circuitwidth.gates.rotations import HADAMARD, Rotation, adjoint, phase_turn, product, unit
from circuitwidth.model.parameters import is_unbound
from circuitwidth.model.program import (
    BARRIER,
    Angle,
    AnyGate,
    Defined,
    Evolution,
    Foreign,
    Inverse,
    Part,
    Program,
    Standard,
)
from circuitwidth.model.terms import phase_factor
from circuitwidth.rewriting.expansion import Expansion
from circuitwidth.rewriting.gates import Rewriter, angle
from circuitwidth.rewriting.programs import add_unitary
from circuitwidth.rewriting.steps import Kind, Step
from circuitwidth.runtime.job import Job
from circuitwidth.runtime.pace import checked
from circuitwidth.simulation.lowering.segmenter import Segmenter, Segments, with_basis_states

_CACHED_GATES = 50_000

# A rotation is diagonal in some basis of each qubit, where its entries are exp(i * weight * angle).
_PARITY = (-0.5, 0.5, 0.5, -0.5)
_UNDER_CONTROL = (0, -0.5, 0, 0.5)
_ROTATIONS: dict[str, tuple[str, tuple[float, ...]]] = {
    **dict.fromkeys(["p", "rz", "u1"], ("Z", (-0.5, 0.5))),
    **dict.fromkeys(["cp", "cu1"], ("ZZ", (0, 0, 0, 1))),
    "rx": ("X", (-0.5, 0.5)),
    "ry": ("Y", (-0.5, 0.5)),
    "crx": ("ZX", _UNDER_CONTROL),
    "cry": ("ZY", _UNDER_CONTROL),
    "crz": ("ZZ", _UNDER_CONTROL),
    "rxx": ("XX", _PARITY),
    "ryy": ("YY", _PARITY),
    "rzx": ("ZX", _PARITY),
    "rzz": ("ZZ", _PARITY),
}
_FROM_Z = {"X": HADAMARD, "Y": product(phase_turn(1j), HADAMARD)}


class Move(NamedTuple):
    """A turn, or a diagonal gate, or else a swap. Past `MOST_OPERANDS`, a table has only its last entry."""

    qubits: tuple[int, ...]
    turn: Rotation | None = None
    table: Table | None = None
    angle: int | None = None

    def on(self, qubits: Sequence[int]) -> "Move":
        return Move(tuple([qubits[place] for place in self.qubits]), *self[1:])


def segmented(program: Program, job: Job | None = None, uses_ancillas: bool = True) -> tuple[Segments, list[Angle]]:
    """With the unbound angles that the gates refer to. Without ancillas, a wide phase stays one gate."""
    segmenter, speller = Segmenter(program.qubits), Speller(program.evolution, job)

    def add(moves: Sequence[Move], qubits: tuple[int, ...]) -> None:
        for places, turn, table, number in moves:
            if turn:
                segmenter.turn(qubits[places[0]], turn)
            elif not table:
                segmenter.swap(qubits[places[0]], qubits[places[1]])
            elif len(places) > MOST_OPERANDS and not uses_ancillas:
                segmenter.wide_phase([qubits[place] for place in places], table[0])
            elif len(places) > MOST_OPERANDS:
                speller.expansion.add(len(places))
                _add_wide_phase(segmenter, [qubits[place] for place in places], table[0])
            else:
                segmenter.diagonal([qubits[place] for place in places], table, number)

    add_unitary(program, speller.moves, add, speller.expansion)
    check = speller.expansion.check
    return with_basis_states(segmenter.finish(check), check), list(speller.angles)


def _add_wide_phase(segmenter: Segmenter, qubits: list[int], phase: complex) -> None:
    """Spare qubits hold the products of its operands for a moment."""
    products = []
    while len(qubits) > MOST_OPERANDS:
        products.append([qubits.pop() for _ in range(MOST_OPERANDS - 1)] + [segmenter.spare_qubit()])
        qubits.append(products[-1][-1])
    for operands in [*products, qubits, *reversed(products)]:
        if operands is qubits:
            segmenter.diagonal(qubits, _phase_table(len(qubits), phase))
            continue
        segmenter.turn(operands[-1], HADAMARD)
        segmenter.diagonal(operands, _phase_table(len(operands), -1))
        segmenter.turn(operands[-1], HADAMARD)


def _phase_table(qubits: int, phase: complex) -> Table:
    return (1,) * ((1 << qubits) - 1) + (phase,)


class Speller:
    """It takes angles as they are where it can, since `Rewriter` rounds them, and is slower."""

    def __init__(self, evolution: Evolution = "exact", job: Job | None = None) -> None:
        self.expansion = Expansion(job)
        self.angles: dict[Angle, int] = {}
        self._known: dict[AnyGate, list[Move]] = {}
        self._rewriter = Rewriter(evolution, job)

    def moves(self, gate: AnyGate) -> list[Move]:
        moves = self._known.get(gate)
        if moves is None:
            if len(self._known) >= _CACHED_GATES:
                self._known.clear()
            moves = self._known[gate] = self._spell(gate)
        return moves

    def _spell(self, gate: AnyGate) -> list[Move]:
        if isinstance(gate, Standard):
            return self._standard(gate)
        if isinstance(gate, Defined):
            return self._standard(Standard(gate.name, gate.parameters)) if gate.is_standard else self._body(gate.body)
        if isinstance(gate, Inverse):
            moves = self.moves(gate.base)
            self.expansion.reserve(len(moves))
            return [_undone(move) for move in checked(reversed(moves), self.expansion.check)]
        if isinstance(gate, Foreign):
            from circuitwidth.rewriting.qiskit_gates import exact_parts
            from circuitwidth.simulation.lowering.canonical import canonical_form

            if form := canonical_form(gate.operation):
                before, after = ([Move((0,), first), Move((1,), second)] for first, second in (form.before, form.after))
                return [*before, *(move for pair in form.angles.items() for move in self._rotation(*pair)), *after]
            if (parts := exact_parts(gate.operation, self._rewriter.evolution)) is not None:
                return self._body(parts)
        return self._rewritten(gate)

    def _standard(self, gate: Standard) -> list[Move]:
        name, angles = gate
        if name in _ROTATIONS:
            return self._rotation(name, angles[0])
        if name in ("u", "u2", "u3", "r"):
            theta, phi, lam = _euler_angles(gate)
            return [*self._rotation("rz", lam), *self._rotation("ry", theta), *self._rotation("rz", phi)]
        if name == "global_phase":
            return []
        if name == "cx":
            return [Move((1,), HADAMARD), Move((0, 1), table=CZ), Move((1,), HADAMARD)]
        if any(map(is_unbound, angles)):
            from circuitwidth.model.bridge.gates import standard_gate
            from circuitwidth.rewriting.qiskit_gates import parts_in

            return self._body(parts_in(standard_gate(name, angles).definition))
        return self._rewritten(gate)

    def _rotation(self, name: str, radians: Angle) -> list[Move]:
        axes, weights = _ROTATIONS[name]
        qubits = (0, 1)[: len(axes)]
        if is_unbound(radians):
            core = Move(qubits, None, weights, self.angles.setdefault(radians, len(self.angles)))
        elif len(axes) == 1:
            half = unit(angle(radians) / 2)
            turn = (half.real, half.imag * (axes == "X"), half.imag * (axes == "Y"), half.imag * (axes == "Z"))
            return [Move(qubits, turn)]
        else:
            entry_of = {weight: unit(weight * angle(radians)) for weight in set(weights)}
            core = Move(qubits, None, tuple([entry_of[weight] for weight in weights]))
        afterwards = [Move((q,), _FROM_Z[axis]) for q, axis in enumerate(axes) if axis != "Z"]
        return [*map(_undone, afterwards), core, *afterwards]

    def _body(self, parts: Iterable[Part]) -> list[Move]:
        moves = []
        for gate, qubits in parts:
            inner = [] if gate == BARRIER else self.moves(gate)
            for batch in self.expansion.for_a_definition(inner):
                moves += [move.on(qubits) for move in batch]
        return moves

    def _rewritten(self, gate: AnyGate) -> list[Move]:
        moves: list[Move] = []
        steps = self._rewriter.steps(gate)
        self.expansion.reserve(len(steps))
        for move in (_move_of(step) for step in checked(steps, self.expansion.check) if step.qubits):
            if move.turn and moves and moves[-1].qubits == move.qubits and (earlier := moves[-1].turn):
                moves[-1] = Move(move.qubits, product(move.turn, earlier))
            else:
                moves.append(move)
        return moves


def _euler_angles(gate: Standard) -> tuple[Any, ...]:
    if gate.name == "r":
        theta, phi = gate.parameters
        return theta, phi - math.pi / 2, math.pi / 2 - phi
    return (math.pi / 2, *gate.parameters) if gate.name == "u2" else gate.parameters[:3]


def _move_of(step: Step) -> Move:
    if step.kind is not Kind.PHASE:
        return Move(step.qubits, None if step.kind is Kind.SWAP else HADAMARD)
    # Just below 2, a coefficient is a small angle that a float would lose.
    is_negative = step.coefficient > 1
    phase = complex(phase_factor(Fraction(2 - step.coefficient if is_negative else step.coefficient)))
    phase = phase.conjugate() if is_negative else phase
    if len(step.qubits) == 1:
        return Move(step.qubits, phase_turn(phase))
    is_wide = len(step.qubits) > MOST_OPERANDS
    return Move(step.qubits, table=(phase,) if is_wide else _phase_table(len(step.qubits), phase))


def _undone(move: Move) -> Move:
    if move.turn:
        return Move(move.qubits, adjoint(move.turn))
    if not move.table:
        return move
    return move._replace(table=tuple([entry.conjugate() if move.angle is None else -entry for entry in move.table]))
