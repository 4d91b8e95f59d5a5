"""Looking into Qiskit's other operations, without loading Qiskit for a program that has none."""

from functools import cached_property
from typing import TYPE_CHECKING, Any

from circuitwidth.errors import ignore_note
from circuitwidth.model.circuit import Circuit
from circuitwidth.model.flow import leaves
from circuitwidth.model.program import RESET, Action, AnyGate, Foreign, Operation, Program

if TYPE_CHECKING:
    from circuitwidth.model.bridge.opening import QiskitOpener


class Opener:
    """Gives a gate in terms of ours, at every depth, as far as Qiskit defines it."""

    def __call__(self, gate: AnyGate) -> AnyGate:
        return self._for_qiskit(gate) if isinstance(gate, Foreign) else gate

    @cached_property
    def _for_qiskit(self) -> "QiskitOpener":
        from circuitwidth.model.bridge.opening import QiskitOpener

        return QiskitOpener()


def program_of(circuit: Circuit) -> Program:
    """The one that it was rewritten from, or else its own gates."""
    if circuit.program:
        return circuit.program
    from circuitwidth.model.bridge.gates import to_qiskit
    from circuitwidth.model.bridge.reading import from_qiskit

    return from_qiskit(to_qiskit(circuit), ignore_note)


def is_opaque(gate: Foreign) -> bool:
    """Of a gate that stayed foreign when it was opened: whether nothing says what it does."""
    return not (hasattr(gate.operation, "__array__") or hasattr(gate.operation, "modifiers"))


def has_inexact_formula(program: Program) -> bool:
    """Whether it matters if its evolution gates mean their exponentials or their product formulas."""
    if not (foreign := _foreign_in(program)):
        return False
    from circuitwidth.model.bridge.evolutions import holds_inexact_formula

    return holds_inexact_formula(foreign)


def noncommuting_evolutions(program: Program) -> list[Any]:
    if not (foreign := _foreign_in(program)):
        return []
    from circuitwidth.model.bridge.evolutions import evolutions_in, terms_commute

    return [gate for gate in evolutions_in(foreign) if not terms_commute(gate)]


def _foreign_in(program: Program) -> list[Any]:
    if program.origin is None:
        return []
    return [leaf.gate.operation for leaf in leaves(program.operations) if isinstance(leaf.gate, Foreign)]


def is_preparation(gate: Action) -> bool:
    if not isinstance(gate, Foreign):
        return False
    from qiskit.circuit.library import Initialize

    return isinstance(gate.operation, Initialize)


def preparing_gate(preparation: Foreign) -> Foreign:
    """What `initialize` applies after its resets."""
    return Foreign(preparation.operation.definition.data[-1].operation)


def without_preparation(operation: Operation) -> list[Operation]:
    gate, qubits, line, _, _ = operation
    if not (isinstance(gate, Foreign) and is_preparation(gate)):
        return [operation]
    return [*(Operation(RESET, (q,), line) for q in qubits), Operation(preparing_gate(gate), qubits, line)]
