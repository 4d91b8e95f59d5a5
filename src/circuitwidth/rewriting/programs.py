"""A program as a circuit of H and phase gates, if it is unitary."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import TypeVar

from circuitwidth import limits
from circuitwidth.errors import InputError, NotUnitary, located, quote
from circuitwidth.model.circuit import Circuit
from circuitwidth.model.opening import is_preparation, preparing_gate
from circuitwidth.model.program import BARRIER, MEASURE, RESET, AnyGate, Branch, Foreign, Loop, Program, Store, name_of
from circuitwidth.rewriting.expansion import Expansion
from circuitwidth.rewriting.gates import Rewriter
from circuitwidth.rewriting.steps import Builder
from circuitwidth.runtime.job import Job

T = TypeVar("T")


def rewrite(program: Program, job: Job | None = None) -> Circuit:
    builder, rewriter = Builder(program.qubits), Rewriter(program.evolution, job)
    with located(program.source):
        builder.add(rewriter.phase(program.phase), ())
    cleared = add_unitary(program, rewriter.steps, builder.add, rewriter.expansion)
    return replace(builder.finish(), cleared=cleared, is_rounded=rewriter.has_rounded, program=program)


def add_unitary(
    program: Program,
    rewritten: Callable[[AnyGate], Sequence[T]],
    add: Callable[[Sequence[T], tuple[int, ...]], object],
    expansion: Expansion,
) -> frozenset[int]:
    """Adds each gate as it is rewritten, and returns the qubits that begin with a reset.

    Barriers, final measurements and resets of unused qubits are dropped; what is not unitary is refused.
    """
    used: set[int] = set()
    measured: set[int] = set()
    cleared: set[int] = set()
    line = None
    try:
        for gate, qubits, line, _, _ in program.operations:  # noqa: B007
            if gate is MEASURE:
                measured.update(qubits)
            if gate is MEASURE or gate is BARRIER or isinstance(gate, Store):
                continue
            if isinstance(gate, (Branch, Loop)):
                raise NotUnitary("the conditional depends on a measurement, so it is not unitary; `reuse` takes it")
            if gate is RESET or (isinstance(gate, Foreign) and is_preparation(gate)):
                if not used.isdisjoint(qubits):
                    qubit = min(used.intersection(qubits))
                    raise NotUnitary(f"{name_of(gate)} on qubit {qubit} after it was used is not unitary")
                cleared.update(qubits)
                if not isinstance(gate, Foreign):
                    continue
                gate = preparing_gate(gate)
            steps = rewritten(gate)
            if measured and not measured.isdisjoint(qubits):
                qubit = min(measured.intersection(qubits))
                raise NotUnitary(
                    f"{quote(name_of(gate))} follows a mid-circuit measurement of qubit {qubit}, which is not unitary"
                )
            used.update(qubits)
            for batch in expansion.for_the_circuit(steps):
                add(batch, qubits)
    except RecursionError:
        raise limits.NESTING.exceeded(line) from None
    except InputError as error:
        error.line = error.line or line
        error.source = error.source or program.source
        raise
    return frozenset(cleared)
