"""A program in the few kinds of gate that OpenQASM can be written from.

What is left are standard gates, definitions, opaque gates, and controls. Without modifiers, as in OpenQASM 2, controls
stay only on a phase. A gate that has no definition is rewritten, which rounds its angles as docs/formats.md says.
"""

from contextlib import suppress
from dataclasses import replace
from random import Random

from circuitwidth.errors import InputError, quote
from circuitwidth.gates.table import BASES, SIGNATURES
from circuitwidth.model.flow import rebuilt
from circuitwidth.model.opening import Opener, is_opaque, without_preparation
from circuitwidth.model.parameters import bound, parameters_in
from circuitwidth.model.program import (
    BARRIER,
    Action,
    AnyGate,
    Branch,
    Controlled,
    Defined,
    Foreign,
    Inverse,
    Loop,
    Operation,
    Part,
    Power,
    Program,
    Reversible,
    Standard,
    Store,
    closed,
    name_of,
    qubits_of,
    size_of,
)
from circuitwidth.rewriting.definitions import as_defined
from circuitwidth.rewriting.gates import Rewriter

_MOST_REPEATS = 100_000  # of a gate, to write out its power
_SAME_MATRIX = 1e-11  # well above the rounding of angles to 14 places
_SAMPLES = 2
# `cu` has a fourth angle, so it is no `u` under a control.
_WITH_CONTROLS = {
    (base, SIGNATURES[name][1] - SIGNATURES[base][1]): name for name, base in BASES.items() if base != "u"
}


def decomposed(program: Program, has_modifiers: bool) -> Program:
    decomposer = _Decomposer(has_modifiers)
    operations = rebuilt(rebuilt(program.operations, without_preparation), decomposer.operation)
    return replace(program, operations=operations)


def with_standard_gates(program: Program) -> Program:
    """Files define `rzz` and its like for loaders that lack them. A definition that is right becomes that gate."""
    rewriter = Rewriter()
    known: dict[Defined, Action] = {}

    def change(operation: Operation) -> list[Operation]:
        gate = operation.gate
        if not isinstance(gate, Defined):
            return [operation]
        if gate not in known:
            known[gate] = _as_standard(gate, rewriter)
        return [operation._replace(gate=known[gate])]

    return replace(program, operations=rebuilt(program.operations, change))


def _as_standard(gate: AnyGate, rewriter: Rewriter) -> AnyGate:
    """Up to a global phase, so this is not for a gate inside another."""
    if not isinstance(gate, Defined) or SIGNATURES.get(gate.name) != (len(gate.parameters), gate.qubits):
        return gate
    from circuitwidth.rewriting.synthesis import matrix_from

    standard, parameters, random = Standard(gate.name, gate.parameters), parameters_in(gate), Random(0)
    with suppress(InputError):
        for _ in range(0 if gate.is_standard else _SAMPLES if parameters else 1):
            values = {parameter: random.uniform(-3, 3) for parameter in parameters}
            ours, theirs = (matrix_from(rewriter.steps(bound(one, values)), gate.qubits) for one in (standard, gate))
            phase = (ours.conj() * theirs).sum() / len(ours)
            if abs(ours * phase - theirs).max() > _SAME_MATRIX or abs(phase) < 0.5:
                return gate
        return standard
    return gate


class _Decomposer:
    def __init__(self, has_modifiers: bool) -> None:
        self._has_modifiers = has_modifiers
        self._opened = Opener()
        self._rewriter = Rewriter()
        self._known: dict[AnyGate, AnyGate] = {}

    def operation(self, operation: Operation) -> list[Operation]:
        gate = operation.gate
        if isinstance(gate, (Standard, Store, Branch, Loop)):
            return [operation]
        if operation.writes:
            raise InputError(f"{quote(name_of(gate))} acts on bits in a way that only Qiskit can express")
        opened = _as_standard(self._opened(gate), self._rewriter) if isinstance(gate, Foreign) else gate
        return [operation._replace(gate=self._gate(opened))]

    def _gate(self, gate: AnyGate) -> AnyGate:
        if isinstance(gate, Standard):
            return gate
        if gate not in self._known:
            self._known[gate] = _as_phase_if_on_no_qubits(self._decompose(gate))
        return self._known[gate]

    def _decompose(self, gate: AnyGate) -> AnyGate:
        if isinstance(gate, Defined):
            if gate.is_standard:
                return Standard(gate.name, gate.parameters)
            return replace(gate, body=[Part(self._gate(part), qubits) for part, qubits in gate.body if part != BARRIER])
        if isinstance(gate, Reversible):
            return self._gate(closed(Standard(gate.name), gate.qubits - SIGNATURES[gate.name][1]))
        if isinstance(gate, Controlled):
            return self._controlled(gate)
        if isinstance(gate, Inverse):
            return self._inverse(self._gate(gate.base))
        if isinstance(gate, Power) and gate.exponent == int(gate.exponent) and abs(gate.exponent) <= _MOST_REPEATS:
            base = self._gate(gate.base if gate.exponent >= 0 else Inverse(gate.base))
            body = [Part(base, tuple(range(qubits_of(gate))))] * abs(int(gate.exponent))
            return Defined(f"{name_of(gate)}_power", (), qubits_of(gate), body, size=size_of(base) * len(body))
        if isinstance(gate, Foreign) and is_opaque(gate):
            return gate
        return as_defined(gate, name_of(gate), self._rewriter)

    def _controlled(self, gate: Controlled) -> AnyGate:
        base = self._gate(gate.base)
        if isinstance(base, Standard) and gate == closed(gate.base, gate.controls):
            if name := _WITH_CONTROLS.get((base.name, gate.controls)):
                return Standard(name, base.parameters)
            if base.name == "p":
                return closed(base, gate.controls)
        if self._has_modifiers:
            return replace(gate, base=base)
        return as_defined(gate, f"controlled_{name_of(gate)}", self._rewriter)

    def _inverse(self, gate: AnyGate) -> AnyGate:
        """Of a gate that is decomposed already."""
        if isinstance(gate, Controlled):
            return replace(gate, base=self._gate(Inverse(gate.base)))
        if isinstance(gate, Defined):
            body = [Part(self._gate(Inverse(part)), qubits) for part, qubits in reversed(gate.body)]
            return replace(gate, name=f"{gate.name}_dg", body=body, phase=-gate.phase)
        if not isinstance(gate, Standard):
            raise InputError(f"{quote(name_of(gate))} is opaque, so its inverse is not known")
        from circuitwidth.model.bridge.gates import QiskitGates

        return self._gate(self._opened(Foreign(QiskitGates()[gate].inverse())))


def _as_phase_if_on_no_qubits(gate: AnyGate) -> AnyGate:
    """OpenQASM cannot define such a gate. Its parts are decomposed already, so they are global phases."""
    if not isinstance(gate, Defined) or gate.qubits:
        return gate
    phases = [part.parameters[0] for part, _ in gate.body if isinstance(part, Standard)]
    return Standard("global_phase", (sum(phases, gate.phase),)) if len(phases) == len(gate.body) else gate
