"""A circuit as its author wrote it: gates with their names and parameters, measurements and resets."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

Angle = Any  # radians as a float, or a Qiskit expression while a parameter is unbound


class Standard(NamedTuple):
    """One of Qiskit's standard gates, by the name that it has there, or `measure`, `reset` or `barrier`."""

    name: str
    parameters: tuple[Angle, ...] = ()


@dataclass(frozen=True, eq=False)
class Defined:
    """A gate that stands for others, with its parameters filled in."""

    name: str
    parameters: tuple[Angle, ...]
    qubits: int
    body: Sequence["Operation"]
    phase: Angle = 0.0
    size: int = 1  # in gates that are not defined ones
    is_standard: bool = False  # the body spells out Qiskit's gate of this name


@dataclass(frozen=True)
class Controlled:
    """The controls are the first qubits, and bit i of `state` is the value that control i must have."""

    base: "AnyGate"
    controls: int
    state: int


@dataclass(frozen=True)
class Inverse:
    base: "AnyGate"


@dataclass(frozen=True)
class Power:
    base: "AnyGate"
    exponent: float


@dataclass(frozen=True)
class Reversible:
    """A gate of the `.qc` format: a standard gate on the last qubit or two, controlled by the others."""

    name: str
    qubits: int


@dataclass(frozen=True, eq=False)
class Foreign:
    """Any other Qiskit operation."""

    operation: Any


AnyGate = Standard | Defined | Controlled | Inverse | Power | Reversible | Foreign

MEASURE, RESET, BARRIER = Standard("measure"), Standard("reset"), Standard("barrier")


class Operation(NamedTuple):
    gate: AnyGate
    qubits: tuple[int, ...]
    line: int | None = None
    bits: tuple[int, ...] = ()


@dataclass(frozen=True)
class Program:
    qubits: int
    operations: Sequence[Operation]
    phase: Angle = 0.0
    registers: Sequence[tuple[str, int]] = ()  # of bits, with their sizes, in the order that numbers the bits
    # A line on which the file computes with measured bits, which the operations leave out.
    classical_line: int | None = None
    # The `QuantumCircuit` that this came from, with an instruction for each operation.
    origin: Any = field(default=None, compare=False)


# The standard gates by their numbers of parameters and of qubits.
SIGNATURES = {
    name: signature
    for signature, names in {
        (1, 0): "global_phase",
        (0, 1): "h id s sdg sx sxdg t tdg x y z",
        (1, 1): "p rx ry rz u1",
        (2, 1): "r u2",
        (3, 1): "u u3",
        (0, 2): "ch cs csdg csx cx cy cz dcx ecr iswap swap",
        (1, 2): "cp crx cry crz cu1 rxx ryy rzx rzz",
        (2, 2): "xx_minus_yy xx_plus_yy",
        (3, 2): "cu3",
        (4, 2): "cu",
        (0, 3): "ccx ccz cswap rccx",
        (0, 4): "c3sx rcccx",
    }.items()
    for name in names.split()
}
# The standard gates that are another one under closed controls.
BASES = {
    **{
        f"c{name}": name
        for name in ("h", "p", "rx", "ry", "rz", "s", "sdg", "swap", "sx", "u", "u1", "u3", "x", "y", "z")
    },
    "ccx": "x",
    "ccz": "z",
    "c3sx": "sx",
}


def closed(base: AnyGate, controls: int) -> AnyGate:
    return Controlled(base, controls, (1 << controls) - 1) if controls else base


def flattened(gate: AnyGate) -> AnyGate:
    """A controlled gate with all its controls in one place. The base of `cu` is `u` with a fourth angle, its phase."""
    if isinstance(gate, Standard) and gate.name in BASES:
        base = BASES[gate.name]
        return closed(Standard(base, gate.parameters), SIGNATURES[gate.name][1] - SIGNATURES[base][1])
    if isinstance(gate, Controlled) and isinstance(inner := flattened(gate.base), Controlled):
        return Controlled(inner.base, gate.controls + inner.controls, gate.state | inner.state << gate.controls)
    return gate


def qubits_of(gate: AnyGate) -> int:
    if isinstance(gate, Standard):
        return SIGNATURES[gate.name][1]
    if isinstance(gate, (Defined, Reversible)):
        return gate.qubits
    if isinstance(gate, Foreign):
        return int(gate.operation.num_qubits)
    return qubits_of(gate.base) + (gate.controls if isinstance(gate, Controlled) else 0)


def size_of(gate: AnyGate) -> int:
    """How many gates this one stands for once definitions are written out."""
    while isinstance(gate, (Controlled, Inverse, Power)):
        gate = gate.base
    return gate.size if isinstance(gate, Defined) else 1
