"""A circuit as its author wrote it: gates with their names and parameters, measurements, resets and conditions."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple

from circuitwidth.gates.table import BASES, SIGNATURES
from circuitwidth.model.conditions import Condition, bits_in

Angle = Any  # radians as a float, or a Qiskit expression while a parameter is unbound
Evolution = Literal["exact", "formula"]  # what an evolution gate means: the exponential, or its own synthesis


class Standard(NamedTuple):
    """One of Qiskit's standard gates, by the name that it has there, or one of the few constants below."""

    name: str
    parameters: tuple[Angle, ...] = ()

    def __reduce__(self) -> tuple[Any, ...]:
        """The constants are known by their identity, so a copy of one must be that one."""
        return _restored, tuple(self)


class Part(NamedTuple):
    """Of a definition, on the qubits as the definition numbers them."""

    gate: "AnyGate"
    qubits: tuple[int, ...]


@dataclass(frozen=True, eq=False)
class Defined:
    """A gate that stands for others, with its parameters filled in."""

    name: str
    parameters: tuple[Angle, ...]
    qubits: int
    body: Sequence[Part]
    phase: Angle = 0.0
    size: int = 1  # in gates that are not defined ones
    is_standard: bool = False  # the body is a decomposition of Qiskit's gate of this name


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
    operands: tuple[int, ...] = ()  # the bits that Qiskit lists for it, used or not


@dataclass(frozen=True)
class Branch:
    """`if` and `else`. Unlike the parts of a definition, its operations number the qubits as the program does."""

    condition: Condition
    body: tuple["Operation", ...]
    otherwise: tuple["Operation", ...] = ()


@dataclass(frozen=True)
class Loop:
    """Runs its body while the condition holds, or else so many times, unless it meets `BREAK`."""

    condition: Condition
    body: tuple["Operation", ...]
    times: int | None = None


@dataclass(frozen=True)
class Store:
    """Sets the operation's one bit."""

    value: Condition


AnyGate = Standard | Defined | Controlled | Inverse | Power | Reversible | Foreign
Action = AnyGate | Branch | Loop | Store

MEASURE, RESET, BARRIER = Standard("measure"), Standard("reset"), Standard("barrier")
BREAK, CONTINUE = Standard("break"), Standard("continue")
_CONSTANTS = {gate.name: gate for gate in (MEASURE, RESET, BARRIER, BREAK, CONTINUE)}


def _restored(name: str, parameters: tuple[Angle, ...]) -> Standard:
    return _CONSTANTS.get(name) or Standard(name, parameters)


class Operation(NamedTuple):
    gate: Action
    qubits: tuple[int, ...]
    line: int | None = None
    writes: tuple[int, ...] = ()  # the bits that it may change
    instruction: Any = None  # Qiskit's, where a standard one has a label or a class of its own

    @property
    def reads(self) -> set[int]:
        """The bits that what it does depends on."""
        gate = self.gate
        if isinstance(gate, (Branch, Loop)):
            return bits_in(gate.condition).union(*(part.reads for part in inside(gate)))
        if isinstance(gate, Store):
            return bits_in(gate.value)
        return set(self.writes) if isinstance(gate, Foreign) else set()


def inside(gate: Action) -> tuple[Operation, ...]:
    """The operations of a branch or a loop."""
    return gate.body + gate.otherwise if isinstance(gate, Branch) else gate.body if isinstance(gate, Loop) else ()


def block(gate: Branch | Loop, line: int | None = None) -> Operation:
    """The operation for a branch or a loop, on all that its own operations touch."""
    qubits = dict.fromkeys(q for part in inside(gate) if part.gate != BARRIER for q in part.qubits)
    writes = {bit for part in inside(gate) for bit in part.writes}
    return Operation(gate, tuple(qubits), line, tuple(sorted(writes)))


class Register(NamedTuple):
    name: str
    bits: Sequence[int]


class Unkept(NamedTuple):
    """Something that the input does with its bits and that the operations leave out. No amplitude depends on it."""

    cause: str
    line: int | None = None


@dataclass(frozen=True)
class Program:
    qubits: int
    operations: Sequence[Operation]
    phase: Angle = 0.0
    bits: int = 0
    registers: Sequence[Register] = ()  # they may overlap, and leave bits out
    parameters: Sequence[Any] = ()  # Qiskit's, in the order in which they take values
    unkept: Unkept | None = None
    lists_qubit_0_first: bool = False  # in its format's own strings of bits
    evolution: Evolution = "exact"
    source: str | None = field(default=None, compare=False)  # the file, for messages
    # The `QuantumCircuit` that this came from, for its name, its metadata and its objects for bits and registers.
    origin: Any = field(default=None, compare=False)


# Qiskit's transpiler and Aer take an operation of such a name for their own, whatever its definition.
_OTHER_NAMES = """
    PauliEvolution barrier box break_loop clifford continue_loop delay diagonal for_loop hamiltonian if_else initialize
    isometry kraus linear_function mcmt mcp mcphase mcr mcrx mcry mcrz mcswap mcsx mcu mcu1 mcu2 mcu3 mcx mcx_gray mcy
    mcz measure multiplexer pauli pauli_product_measurement pauli_product_rotation permutation qft reset
    state_preparation store switch_case unitary while_loop
"""
QISKIT_NAMES = frozenset([*SIGNATURES, *_OTHER_NAMES.split()])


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
        return SIGNATURES.get(gate.name, (0, 1))[1]
    if isinstance(gate, (Defined, Reversible)):
        return gate.qubits
    if isinstance(gate, Foreign):
        return int(gate.operation.num_qubits)
    return qubits_of(gate.base) + (gate.controls if isinstance(gate, Controlled) else 0)


def name_of(gate: AnyGate) -> str:
    while isinstance(gate, (Controlled, Inverse, Power)):
        gate = gate.base
    return str(gate.operation.name) if isinstance(gate, Foreign) else gate.name


def size_of(gate: Action) -> int:
    """How many gates this one stands for once definitions are written out."""
    while isinstance(gate, (Controlled, Inverse, Power)):
        gate = gate.base
    return gate.size if isinstance(gate, Defined) else 1
