"""Ways to compare gates that are too wide to simulate."""

from itertools import takewhile

from circuitwidth.errors import InputError
from circuitwidth.gates.table import SIGNATURES
from circuitwidth.model.program import (
    BARRIER,
    AnyGate,
    Controlled,
    Defined,
    Inverse,
    Part,
    Power,
    Reversible,
    Standard,
    qubits_of,
)

_MOST_REPEATS = 100_000
_SAME_COEFFICIENT = 1e-12  # an angle that was written and read again is rounded twice


def under_controls(gate: AnyGate) -> tuple[list[int], AnyGate]:
    """The values that its controls must have, and what they control."""
    if isinstance(gate, Reversible):
        return [1] * (gate.qubits - SIGNATURES[gate.name][1]), Standard(gate.name)
    if isinstance(gate, Controlled):
        inner, base = under_controls(gate.base)
        return [gate.state >> index & 1 for index in range(gate.controls)] + inner, base
    if isinstance(gate, Inverse):
        values, base = under_controls(gate.base)
        return values, Inverse(base)
    return [], gate


def parts_of(gate: AnyGate) -> Defined | None:
    """Its definition, if it has one. Global phases among the parts go into the phase."""
    size = qubits_of(gate)
    if isinstance(gate, Power) and gate.exponent == int(gate.exponent) and abs(gate.exponent) <= _MOST_REPEATS:
        base = gate.base if gate.exponent > 0 else Inverse(gate.base)
        return Defined("power", (), size, [Part(base, tuple(range(size)))] * abs(int(gate.exponent)))
    if isinstance(gate, Inverse) and (inner := parts_of(gate.base)):
        body = [Part(Inverse(part), qubits) for part, qubits in reversed(inner.body)]
        return Defined("inverse", (), size, body, -inner.phase)
    if not isinstance(gate, Defined):
        return None
    body, phase = [], gate.phase
    for part in gate.body:
        if isinstance(part.gate, Standard) and part.gate.name == "global_phase":
            phase = phase + part.gate.parameters[0]
        elif part.gate != BARRIER:
            body.append(part)
    return Defined(gate.name, (), size, body, phase)


def are_equal_as_steps(given: AnyGate, found: AnyGate, with_phase: bool) -> bool:
    """The last resort, for such as a Toffoli gate with 30 controls that is spelled out in small gates.

    It trusts the rewriting into H and phase gates, as the check of every layout does.
    """
    from circuitwidth.rewriting.diagonal import simplest
    from circuitwidth.rewriting.gates import Rewriter
    from circuitwidth.rewriting.steps import Kind, Step, inverse

    def are_alike(pair: tuple[Step, Step]) -> bool:
        is_phase, is_swap = ({step.kind is kind for step in pair} for kind in (Kind.PHASE, Kind.SWAP))
        apart = float((pair[0].coefficient - pair[1].coefficient + 1) % 2 - 1)
        is_same_kind = len(is_phase) == len(is_swap) == 1
        return is_same_kind and set(pair[0].qubits) == set(pair[1].qubits) and abs(apart) < _SAME_COEFFICIENT

    try:
        first, second = (
            [step for step in Rewriter().steps(gate) if step.qubits or with_phase] for gate in (given, found)
        )
    except InputError:
        return False
    shared = sum(1 for _ in takewhile(are_alike, zip(first, second, strict=False)))
    left = simplest([*first[shared:], *inverse(second[shared:])], qubits_of(given))
    return not any(step.qubits or with_phase for step in left)
