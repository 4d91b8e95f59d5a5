"""Any unitary gate as single-qubit gates, diagonal gates and swaps. An unbound angle stays a variable of its own."""

import math
from collections.abc import Iterable
from fractions import Fraction
from typing import Any

from circuitwidth.errors import InputError, NotUnitary, quote
from circuitwidth.gates.diagonals import at_angle, phase_table
from circuitwidth.gates.rotations import CANCELLED, HADAMARD, of_angles, phase_gate, product
from circuitwidth.gates.table import GATES
from circuitwidth.model.opening import Opener
from circuitwidth.model.parameters import is_unbound, unbound_angles
from circuitwidth.model.program import (
    BARRIER,
    Angle,
    AnyGate,
    Controlled,
    Defined,
    Evolution,
    Foreign,
    Inverse,
    Operation,
    Part,
    Power,
    Standard,
    name_of,
)
from circuitwidth.model.terms import TOLERANCE, phase_factor
from circuitwidth.rewriting.expansion import Expansion
from circuitwidth.rewriting.gates import Rewriter, angle
from circuitwidth.rewriting.steps import Kind, Step
from circuitwidth.runtime.job import Job
from circuitwidth.runtime.polling import checked
from circuitwidth.simulation.lowering.controls import controlled
from circuitwidth.simulation.lowering.lowered import CX, SWAP, H, LoweredGate

_CACHED_GATES = 50_000
_FROM_Z = {"X": HADAMARD, "Y": product(phase_gate(1j), HADAMARD)}


class Lowering:
    """It takes angles as they are where it can, since `Rewriter` rounds them, and is slower."""

    def __init__(self, evolution: Evolution, job: Job | None, keeps_matrices: bool = False) -> None:
        self.expansion = Expansion(job)
        self.angles: dict[Angle, int] = {}  # the unbound ones, with their numbers
        self._keeps_matrices = keeps_matrices  # on one qubit or two
        self._known: dict[AnyGate, list[LoweredGate]] = {}
        self._rewriter = Rewriter(evolution, job)
        self._opener = Opener()
        self._rounding = 2.0**-53

    @property
    def rounding(self) -> float:
        """The most by which an entry of a gate so far may be off."""
        return TOLERANCE if self._rewriter.has_rounded else self._rounding

    def gates(self, gate: AnyGate) -> list[LoweredGate]:
        lowered = self._known.get(gate)
        if lowered is None:
            if len(self._known) >= _CACHED_GATES:
                self._known.clear()
            lowered = self._known[gate] = self._lower(gate)
        return lowered

    def _lower(self, gate: AnyGate) -> list[LoweredGate]:
        if isinstance(gate, (Standard, Defined)):
            if isinstance(gate, Standard) or gate.is_standard:
                return self._standard(gate.name, gate.parameters)
            return self._body(gate.phase, gate.body)
        if isinstance(gate, Inverse):
            lowered = self.gates(gate.base)
            self.expansion.reserve(len(lowered))
            return [own.inverse() for own in checked(reversed(lowered), self.expansion.check)]
        as_defined = self.foreign(gate.operation) if isinstance(gate, Foreign) else None
        return as_defined or self._with_unbound_angles(gate) or self._rewritten(gate)

    def _with_unbound_angles(self, gate: AnyGate) -> list[LoweredGate] | None:
        """Under controls or a whole power, where `Rewriter` would need their values."""
        if not _has_unbound_angles(gate):
            return None
        if isinstance(gate, Foreign):
            from circuitwidth.model.bridge.evolutions import holds_inexact_formula

            if self._rewriter.evolution == "exact" and holds_inexact_formula([gate.operation]):
                return None
            opened = self._opener(gate)
            return self.gates(opened) if not isinstance(opened, Foreign) and _has_unbound_angles(opened) else None
        if isinstance(gate, Controlled):
            lowered = controlled(self.gates(gate.base), gate.controls, gate.state)
            self.expansion.define(len(lowered or ()))
            return lowered
        if isinstance(gate, Power) and gate.exponent == int(gate.exponent):
            once, times = self.gates(gate.base if gate.exponent > 0 else Inverse(gate.base)), abs(int(gate.exponent))
            self.expansion.define(len(once) * times)
            return once * times or self._rotation("global_phase", 0.0)
        return None

    def _standard(self, name: str, angles: tuple[Angle, ...]) -> list[LoweredGate]:
        if name not in GATES:
            raise NotUnitary(f"a {name} inside another operation is not unitary")
        gate, is_bound = GATES[name], not any(map(is_unbound, angles))
        if angles and is_bound and gate.qubits == 1:
            radians = list(map(angle, angles))
            rotation, phase = of_angles(gate, radians)
            is_clifford = sum(self._is_multiple(own, math.pi / 2) for own in radians) == len(radians)
            return [LoweredGate((0,), rotation, None, None, None, phase, is_clifford)]
        if gate.generator:
            return self._rotation(name, angles[0])
        if gate.euler:
            theta, phi, lam = gate.euler(*angles)
            return [*self._standard("p", (lam,)), *self._standard("ry", (theta,)), *self._standard("p", (phi,))]
        if is_bound:
            return CX if name == "cx" else self._rewritten(Standard(name, angles))
        from circuitwidth.model.bridge.gates import standard_gate
        from circuitwidth.rewriting.qiskit_gates import parts_in

        definition = standard_gate(name, angles).definition
        return self._body(definition.global_phase, parts_in(definition))

    def _rotation(self, name: str, radians: Angle) -> list[LoweredGate]:
        """A diagonal gate between changes of basis."""
        gate = GATES[name]
        qubits = (0, 1)[: gate.qubits]
        if is_unbound(radians):
            core = LoweredGate(qubits, None, gate.generator, self.angles.setdefault(radians, len(self.angles)))
        else:
            radians = angle(radians)
            is_clifford = self._is_multiple(radians, math.pi if gate.base else math.pi / 2) or not qubits
            core = LoweredGate(qubits, None, at_angle(gate.generator, radians), None, None, 1, is_clifford)
        after = [LoweredGate((q,), _FROM_Z[axis], is_clifford=True) for q, axis in enumerate(gate.axes) if axis != "Z"]
        return [*map(LoweredGate.inverse, after), core, *after]

    def _is_multiple(self, radians: float, step: float) -> bool:
        """If it is that near, the gate's entries take it as one."""
        distance = abs(math.remainder(radians, step))
        if distance > 2 * CANCELLED * min(1.0, abs(radians)):
            return False
        self._rounding = max(self._rounding, distance)
        return True

    def foreign(self, operation: Any) -> list[LoweredGate] | None:
        from circuitwidth.rewriting.qiskit_gates import exact_parts
        from circuitwidth.simulation.lowering.canonical import canonical_form, small_matrix

        if (matrix := small_matrix(operation)) is not None and self._keeps_matrices:
            return [LoweredGate(tuple(range(operation.num_qubits)), matrix=tuple(matrix.ravel().tolist()))]
        if form := canonical_form(matrix):
            before, after = ([LoweredGate((q,), own[q]) for q in (0, 1)] for own in (form.before, form.after))
            between = [own for name, radians in form.angles.items() for own in self._rotation(name, radians)]
            return [*before, *between, *after, LoweredGate((), table=(form.phase,), is_clifford=True)]
        parts = exact_parts(operation, self._rewriter.evolution)
        return None if parts is None else self._body(operation.definition.global_phase, parts)

    def _body(self, phase: Angle, parts: Iterable[Part]) -> list[LoweredGate]:
        lowered = self._rotation("global_phase", phase) if is_unbound(phase) or angle(phase) else []
        for gate, qubits in parts:
            inner = [] if gate == BARRIER else self.gates(gate)
            for batch in self.expansion.for_a_definition(inner):
                lowered += [own.on(qubits) for own in batch]
        return lowered

    def _rewritten(self, gate: AnyGate) -> list[LoweredGate]:
        lowered: list[LoweredGate] = []
        steps = self._rewriter.steps(gate)
        self.expansion.reserve(len(steps))
        for own in map(_of_step, checked(steps, self.expansion.check)):
            if own.rotation and lowered and (last := lowered[-1]).qubits == own.qubits and last.rotation:
                both = product(own.rotation, last.rotation)
                is_clifford = own.is_clifford and last.is_clifford
                lowered[-1] = LoweredGate(own.qubits, both, phase=own.phase * last.phase, is_clifford=is_clifford)
            else:
                lowered.append(own)
        return lowered


def _has_unbound_angles(gate: AnyGate) -> bool:
    while isinstance(gate, (Controlled, Inverse, Power)):
        gate = gate.base
    if isinstance(gate, Foreign):
        return any(map(is_unbound, getattr(gate.operation, "params", ())))
    return next(unbound_angles(gate), None) is not None


def require_sampled(operation: Operation) -> None:
    if isinstance(operation.gate, Foreign) and operation.writes:
        name = quote(name_of(operation.gate))
        raise InputError(f"the operation {name} does something with its bits that cannot be sampled", operation.line)


def _of_step(step: Step) -> LoweredGate:
    kind, qubits, coefficient = step
    if kind is not Kind.PHASE:
        return LoweredGate(qubits, matrix=SWAP, is_clifford=True) if kind is Kind.SWAP else H.on(qubits)
    # Just below 2, a coefficient is a small angle that a float would lose.
    is_negative = coefficient > 1
    phase = complex(phase_factor(Fraction(2 - coefficient if is_negative else coefficient)))
    phase = phase.conjugate() if is_negative else phase
    if len(qubits) == 1:
        w, _, _, z = rotation = phase_gate(phase)
        return LoweredGate(qubits, rotation, phase=complex(w, z), is_clifford=2 * coefficient % 1 == 0)
    is_clifford = not qubits or (len(qubits) == 2 and coefficient == 1)
    return LoweredGate(qubits, table=phase_table(len(qubits), phase), is_clifford=is_clifford)
