"""Any gate of a program as steps. Stored results depend on every choice here: see docs/architecture.md."""

import math
from collections.abc import Iterable
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

from circuitwidth import limits
from circuitwidth.errors import InputError, NotUnitary, quote
from circuitwidth.model.program import (
    BARRIER,
    Angle,
    AnyGate,
    Controlled,
    Defined,
    Evolution,
    Foreign,
    Inverse,
    Power,
    Reversible,
    Standard,
    flattened,
    name_of,
    qubits_of,
    size_of,
)
from circuitwidth.model.terms import from_angle, is_rounded, is_simple_angle
from circuitwidth.rewriting.controls import control_gate
from circuitwidth.rewriting.expansion import Expansion
from circuitwidth.rewriting.powers import highest_power, with_scaled_angles
from circuitwidth.rewriting.standard import reversible_steps, standard_steps
from circuitwidth.rewriting.steps import Kind, Step, inverse, phases, placed
from circuitwidth.runtime.job import Job

if TYPE_CHECKING:
    from circuitwidth.model.bridge.gates import QiskitGates
    from circuitwidth.rewriting.qiskit_gates import QiskitRewriter

_CACHED_GATES = 50_000
# Qiskit multiplies a definition out gate by gate, which takes seconds from about here.
_GATES_IN_A_MATRIX = limits.Limit(20_000, "gates in one that is raised to a fractional power")


def angle(parameter: Angle) -> float:
    try:
        value = float(parameter)
    except (TypeError, RuntimeError):
        raise NotUnitary(f"the parameter {quote(str(parameter))} is unbound; give it a value first") from None
    if not math.isfinite(value):
        raise InputError("an angle is not finite")
    return value


class Rewriter:
    """Rewrites each distinct gate once. The common gates need no Qiskit, which is slow to load."""

    def __init__(self, evolution: Evolution = "exact", job: Job | None = None) -> None:
        self.evolution, self.expansion = evolution, Expansion(job)
        self.has_rounded = False  # whether any angle or matrix was more than a simple fraction of pi
        self._known: dict[AnyGate, list[Step]] = {}
        self._inverses: dict[Defined, Defined] = {}

    def steps(self, gate: AnyGate) -> list[Step]:
        steps = self._known.get(gate)
        if steps is None:
            steps = self._rewrite(gate)
            if len(self._known) >= _CACHED_GATES:
                self._known.clear()
            self._known[gate] = steps
        return steps

    def phase(self, radians: Angle) -> list[Step]:
        return phases({(): from_angle(self.angles([radians])[0])})

    def angles(self, parameters: Iterable[Angle]) -> list[float]:
        values = list(map(angle, parameters))
        self.has_rounded = self.has_rounded or not all(map(is_simple_angle, values))
        return values

    def body(self, phase: Angle, operations: Iterable[tuple[AnyGate, Any]]) -> list[Step]:
        steps = self.phase(phase)
        for gate, qubits in operations:
            own = [] if gate is BARRIER else self.steps(gate)
            for batch in self.expansion.for_a_definition(own):
                steps += placed(batch, qubits)
        return steps

    def _rewrite(self, gate: AnyGate) -> list[Step]:
        if isinstance(gate, Standard):
            if (steps := standard_steps(gate.name, self.angles(gate.parameters))) is not None:
                return steps
        elif isinstance(gate, Reversible):
            return reversible_steps(gate.name, gate.qubits)
        elif isinstance(gate, Defined):
            from circuitwidth.rewriting.diagonal import simplest

            return simplest(self.body(gate.phase, gate.body), gate.qubits, self.expansion.check)
        gate = flattened(self._resolved(gate))
        if isinstance(gate, Controlled):
            steps, is_swap = self.steps(gate.base), gate.base == Standard("swap")
            return control_gate(steps, qubits_of(gate.base), gate.controls, gate.state, is_swap, self.expansion)
        if isinstance(gate, Power):
            return self._repeated(gate)
        if isinstance(gate, Standard):
            steps = standard_steps(gate.name, self.angles(gate.parameters))
            return self._qiskit_rewriter.library_gate(self._qiskit_gates[gate]) if steps is None else steps
        return self._qiskit_rewriter.operation(gate.operation) if isinstance(gate, Foreign) else self.steps(gate)

    def _resolved(self, gate: AnyGate) -> AnyGate:
        """The gate with `inv` and `pow` worked out, apart from powers that are best repeated."""
        if isinstance(gate, Controlled):
            return replace(gate, base=self._resolved(gate.base))
        if isinstance(gate, Inverse):
            return self._inverted(self._resolved(gate.base))
        if not isinstance(gate, Power):
            return gate
        steps, is_whole = self.steps(gate.base), gate.exponent == int(gate.exponent)
        if abs(gate.exponent) > limits.EXPONENT.most:
            limits.DIAGONAL_EXPONENT.check(int(abs(gate.exponent)))
            if not is_whole or any(step.kind is not Kind.PHASE for step in steps):
                limits.EXPONENT.check(math.ceil(abs(gate.exponent)))
            return gate
        if is_whole and (size_of(gate) > _GATES_IN_A_MATRIX.most or qubits_of(gate) > limits.MATRIX_QUBITS.most):
            return gate
        _GATES_IN_A_MATRIX.check(size_of(gate))
        return self._from_qiskit(self._qiskit_gates[gate])

    def _inverted(self, gate: AnyGate) -> AnyGate:
        if isinstance(gate, Controlled):
            return replace(gate, base=self._inverted(gate.base))
        if isinstance(gate, Power):
            return replace(gate, exponent=-gate.exponent)
        if not isinstance(gate, Defined):
            return self._from_qiskit(self._qiskit_gates[gate].inverse())
        if gate not in self._inverses:
            body = [step._replace(gate=Inverse(step.gate)) for step in reversed(gate.body) if step.gate is not BARRIER]
            self._inverses[gate] = replace(gate, body=body, phase=-gate.phase, is_standard=False)
        return self._inverses[gate]

    def _repeated(self, gate: Power) -> list[Step]:
        steps, times = self.steps(gate.base), int(gate.exponent)
        if any(step.kind is not Kind.PHASE for step in steps):
            self.expansion.define(len(steps) * abs(times))
            return (inverse(steps) if times < 0 else steps) * abs(times)
        if highest_power(gate, {}) > limits.EXPONENT.most and self._rounds(gate.base):
            if scaled := with_scaled_angles(gate.base, times):
                return self.steps(scaled)
            if any(is_rounded(step.coefficient) for step in steps):
                raise InputError(
                    f"a power above {limits.EXPONENT.most:,} of {quote(name_of(gate))} would magnify the rounding of "
                    "its angles; scale the angles instead"
                )
        return [new for step in steps for new in phases({step.qubits: step.coefficient * times})]

    def _rounds(self, gate: AnyGate) -> bool:
        if not self.has_rounded:
            return False
        alone = Rewriter(self.evolution)
        alone.expansion = self.expansion
        alone.steps(gate)
        return alone.has_rounded

    def _from_qiskit(self, operation: Any) -> AnyGate:
        from qiskit.circuit import CircuitInstruction

        from circuitwidth.model.bridge.gates import gate_of

        return gate_of(CircuitInstruction(operation))

    @cached_property
    def _qiskit_gates(self) -> "QiskitGates":
        from circuitwidth.model.bridge.gates import QiskitGates

        return QiskitGates(literal=True)

    @cached_property
    def _qiskit_rewriter(self) -> "QiskitRewriter":
        from circuitwidth.rewriting.qiskit_gates import QiskitRewriter

        return QiskitRewriter(self)
