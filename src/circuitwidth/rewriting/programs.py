"""A program as a circuit of H and phase gates, if it is unitary."""

from dataclasses import replace

from circuitwidth import limits
from circuitwidth.errors import InputError, quote
from circuitwidth.model.circuit import Circuit
from circuitwidth.model.program import BARRIER, MEASURE, RESET, AnyGate, Controlled, Foreign, Inverse, Power, Program
from circuitwidth.rewriting.gates import Rewriter
from circuitwidth.rewriting.steps import Builder


def rewrite(program: Program) -> Circuit:
    """Barriers, final measurements and resets of unused qubits are dropped; what is not unitary is refused."""
    builder, rewriter = Builder(program.qubits), Rewriter()
    builder.add(rewriter.phase(program.phase), ())
    used: set[int] = set()
    measured: set[int] = set()
    cleared: set[int] = set()
    line = None
    try:
        for gate, qubits, line, _ in program.operations:  # noqa: B007
            if gate is MEASURE:
                measured.update(qubits)
            if gate is MEASURE or gate is BARRIER:
                continue
            if gate is RESET or (isinstance(gate, Foreign) and _initialises(gate)):
                if not used.isdisjoint(qubits):
                    qubit = min(used.intersection(qubits))
                    raise InputError(f"{_name(gate)} on qubit {qubit} after it was used is not unitary")
                cleared.update(qubits)
                if not isinstance(gate, Foreign):
                    continue
                gate = Foreign(gate.operation.definition.data[-1].operation)  # the preparation after its resets
            steps = rewriter.steps(gate)
            if measured and not measured.isdisjoint(qubits):
                qubit = min(measured.intersection(qubits))
                raise InputError(
                    f"{quote(_name(gate))} follows a mid-circuit measurement of qubit {qubit}, which is not unitary"
                )
            used.update(qubits)
            builder.add(steps, qubits)
    except RecursionError:
        raise limits.NESTING.exceeded(line) from None
    except InputError as error:
        error.line = error.line or line
        raise
    return replace(builder.finish(), cleared=frozenset(cleared), is_rounded=rewriter.has_rounded, program=program)


def _initialises(gate: Foreign) -> bool:
    from qiskit.circuit.library import Initialize

    return isinstance(gate.operation, Initialize)


def _name(gate: AnyGate) -> str:
    if isinstance(gate, (Controlled, Inverse, Power)):
        return _name(gate.base)
    return str(gate.operation.name) if isinstance(gate, Foreign) else gate.name
