"""On which of its qubits a gate is diagonal, in the Z basis or in the X basis.

Two gates commute if on each qubit that they share they are diagonal in the same basis. That is decided from what a
gate does, and holds for every value of an unbound parameter.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from typing import Any

from circuitwidth import limits
from circuitwidth.errors import InputError
from circuitwidth.model.program import (
    BARRIER,
    MEASURE,
    SIGNATURES,
    AnyGate,
    Controlled,
    Defined,
    Foreign,
    Inverse,
    Power,
    Program,
    Reversible,
    Standard,
    flattened,
    qubits_of,
)
from circuitwidth.model.runs import Runs
from circuitwidth.rewriting.gates import Rewriter
from circuitwidth.rewriting.steps import Kind, Step

NEITHER = "-"
MOST_SIMULATED_QUBITS = 12
_MOST_SIMULATION_WORK = 1 << 26
_SAME_STATE = 1e-11  # well above the rounding of angles to 14 places
_SAMPLES = 3  # a gate is analytic in its parameters, so what holds at random values holds at all

# For every value of the parameters. The gates with controls follow from their bases.
_BASES = {
    **dict.fromkeys(["id", "p", "rz", "s", "sdg", "t", "tdg", "u1", "z"], "Z"),
    **dict.fromkeys(["rx", "sx", "sxdg", "x"], "X"),
    "rzz": "ZZ",
    "rxx": "XX",
    "rzx": "ZX",
    "ecr": "-X",
    "rccx": "ZZ-",
    "rcccx": "ZZZ-",
}
_EULER: dict[str, Callable[..., Sequence[float]]] = {
    "u": lambda *angles: angles[:3],
    "u3": lambda *angles: angles,
    "u2": lambda *angles: (math.pi / 2, *angles),
}
_EULER["r"] = lambda theta, phi: (theta, phi - math.pi / 2, math.pi / 2 - phi)


def runs_of(program: Program, commute: bool = True) -> Runs:
    limits.REUSED_QUBITS.check(program.qubits)
    if program.classical_line:
        raise InputError("this computes with bits, which `reuse` cannot keep in order", program.classical_line)
    for gate, _, line, bits in program.operations:
        if gate == MEASURE and not bits:
            raise InputError("this measurement is stored in no bit of a register, so `reuse` cannot keep it", line)
    if program.origin is not None and (program.origin.num_vars or getattr(program.origin, "num_stretches", 0)):
        raise InputError("the circuit has classical variables or stretches, which `reuse` cannot keep in order")
    try:
        return Runs.of(program, Bases().__getitem__ if commute else _no_basis)
    except RecursionError:
        raise limits.NESTING.exceeded() from None


def _no_basis(gate: AnyGate) -> str:
    return NEITHER


class Bases:
    """For a gate, a letter for each of its qubits: Z, X or neither."""

    def __init__(self) -> None:
        self._known: dict[Any, str] = {}

    def __getitem__(self, gate: AnyGate) -> str:
        if isinstance(gate, Standard) and (gate.name in _BASES or gate.name not in SIGNATURES):
            return _BASES.get(gate.name, NEITHER)
        key = id(gate.operation) if isinstance(gate, Foreign) else gate
        if key not in self._known:
            self._known[key] = self._find(flattened(gate))
        return self._known[key]

    def _find(self, gate: AnyGate) -> str:
        size = qubits_of(gate)
        if isinstance(gate, Controlled):
            return "Z" * gate.controls + self[gate.base]
        if isinstance(gate, (Inverse, Power)):
            return self[gate.base]
        if isinstance(gate, Reversible):
            return self[Standard(gate.name)].rjust(size, "Z")
        if isinstance(gate, Standard):
            is_bound = not any(parameters_in(gate))
            return (
                _of_euler(*map(float, _EULER[gate.name](*gate.parameters)))
                if gate.name in _EULER and is_bound
                else NEITHER * size
            )
        by_parts = self._by_parts(gate) if isinstance(gate, Defined) else NEITHER * size
        if NEITHER in by_parts:
            with suppress(InputError):  # it is opaque, or measures
                samples = [_of_steps(steps, size) for steps in _sampled_steps(gate)]
                agreed = (own[0] if len(set(own)) == 1 else NEITHER for own in zip(*samples, strict=True))
                return "".join(new if old == NEITHER else old for old, new in zip(by_parts, agreed, strict=True))
        return by_parts

    def _by_parts(self, gate: Defined) -> str:
        found: list[set[str]] = [set() for _ in range(gate.qubits)]
        for part in gate.body:
            for q, basis in zip(part.qubits, self[part.gate], strict=True) if part.gate != BARRIER else ():
                found[q].add(basis)
        return "".join(min(own, default="Z") if len(own) < 2 else NEITHER for own in found)


def _of_euler(theta: float, phi: float, lam: float) -> str:
    sine, cosine = math.sin(theta / 2), math.cos(theta / 2)
    # X needs equal entries on the diagonal, and equal ones off it.
    apart = abs(cosine * math.sin((phi + lam) / 2)) + abs(sine * math.cos((phi - lam) / 2))
    return "Z" if abs(sine) < _SAME_STATE else "X" if apart < _SAME_STATE else NEITHER


def _of_steps(steps: Sequence[Step], size: int) -> str:
    if size > MOST_SIMULATED_QUBITS or len(steps) << size > _MOST_SIMULATION_WORK:
        turned = {q for step in steps if step.kind is not Kind.PHASE for q in step.qubits}
        return "".join(NEITHER if q in turned else "Z" for q in range(size))
    import numpy as np

    from circuitwidth.rewriting.synthesis import applied

    index = np.arange(1 << size)
    paulis = [(index, 1 - 2 * (index >> q & 1)) for q in range(size)] + [(index ^ 1 << q, 1) for q in range(size)]
    state = np.exp(2j * np.pi * np.random.default_rng(0).random(len(index)))
    plain, *others = applied(steps, np.array([state, *(sign * state[order] for order, sign in paulis)]))
    commutes = [
        np.abs(sign * plain[order] - other).max() < _SAME_STATE
        for (order, sign), other in zip(paulis, others, strict=True)
    ]
    return "".join("Z" if commutes[q] else "X" if commutes[size + q] else NEITHER for q in range(size))


def parameters_in(gate: AnyGate) -> Iterator[Any]:
    """Its angles that are unbound, at the top level."""
    while isinstance(gate, (Controlled, Inverse, Power)):
        gate = gate.base
    angles = getattr(gate.operation, "params", ()) if isinstance(gate, Foreign) else getattr(gate, "parameters", ())
    return (angle for angle in angles if getattr(angle, "parameters", None))


def sampled(gate: AnyGate, sample: int) -> AnyGate:
    """The gate with each parameter at a value that depends only on the letters and digits of its name."""
    from random import Random

    from qiskit import QuantumCircuit

    from circuitwidth.model.qiskit_bridge import QiskitGates, gate_of

    circuit = QuantumCircuit(qubits_of(gate))
    circuit.append(QiskitGates()[gate], circuit.qubits)
    names = {parameter: "".join(filter(str.isalnum, parameter.name)) for parameter in circuit.parameters}
    values = {parameter: Random(f"{sample} {name}").uniform(0.1, 0.9) for parameter, name in names.items()}
    return gate_of(circuit.assign_parameters(values).data[0])


def _sampled_steps(gate: AnyGate) -> list[list[Step]]:
    if isinstance(gate, Foreign) and (gate.operation.num_clbits or hasattr(gate.operation, "blocks")):
        raise InputError("it is not a gate")
    if any("abs(" in str(angle).lower() or "sign(" in str(angle) for angle in parameters_in(gate)):
        raise InputError("it is not analytic")
    with suppress(InputError):
        return [Rewriter().steps(gate)]
    return [Rewriter().steps(sampled(gate, sample)) for sample in range(_SAMPLES)]
