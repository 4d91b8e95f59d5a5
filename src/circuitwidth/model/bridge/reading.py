"""A `QuantumCircuit` as a program. Whatever measures, resets or tests a bit is opened into operations of ours."""

from collections import ChainMap
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from qiskit import QuantumCircuit
from qiskit.circuit import (
    CASE_DEFAULT,
    BoxOp,
    BreakLoopOp,
    ClassicalRegister,
    Clbit,
    ContinueLoopOp,
    ControlFlowOp,
    ForLoopOp,
    Gate,
    IfElseOp,
    Instruction,
    Measure,
    Reset,
    Store,
    SwitchCaseOp,
    WhileLoopOp,
)
from qiskit.circuit.classical import expr
from qiskit.circuit.library import Initialize

from circuitwidth import limits
from circuitwidth.errors import InputError, Note, NotUnitary, quote
from circuitwidth.model import conditions, flow
from circuitwidth.model.bridge.conditions import NotACondition, Places, condition_from, word_from
from circuitwidth.model.bridge.gates import definition_of, gate_of
from circuitwidth.model.program import (
    BARRIER,
    BREAK,
    CONTINUE,
    MEASURE,
    RESET,
    Foreign,
    Loop,
    Operation,
    Program,
    Register,
    Standard,
    Unkept,
    block,
)

_DYNAMIC = (Measure, Reset, Initialize, Store, IfElseOp, WhileLoopOp, SwitchCaseOp, BreakLoopOp, ContinueLoopOp)


def from_qiskit(circuit: QuantumCircuit, note: Note, simulates: bool = False) -> Program:
    """The program still shares the circuit's own gates; `detached` ends that.

    With `simulates`, sums of registers become formulas too, and `continue` may become branches. `reuse` must keep those
    as the user wrote them.
    """
    if circuit.layout is not None:
        final = circuit.layout.final_index_layout(filter_ancillas=False)
        if final != sorted(final) or circuit.layout.initial_index_layout() != sorted(final):
            note(
                "the circuit was transpiled with a layout that permutes its qubits; they are numbered here as on "
                "the device, not as before transpiling"
            )
    places = {bit: index for index, bit in enumerate(circuit.clbits)}
    reader = _QiskitReader(places, simulates)
    with limits.nesting():
        operations = reader.operations(circuit, range(circuit.num_qubits), places)
    has_variables = circuit.num_vars or circuit.num_stretches
    return Program(
        circuit.num_qubits,
        operations,
        circuit.global_phase,
        circuit.num_clbits,
        [Register(register.name, [places[bit] for bit in register]) for register in circuit.cregs],
        tuple(circuit.parameters),
        Unkept("the circuit has classical variables or stretches") if has_variables else None,
        origin=circuit,
    )


class _QiskitReader:
    def __init__(self, places: Places, simulates: bool) -> None:
        self._outermost, self._simulates = places, simulates
        self._size = 0
        self._is_dynamic: dict[int, tuple[bool, Any]] = {}  # holding the object keeps its id from being reused

    def operations(self, circuit: QuantumCircuit, qubits: Sequence[int], places: Places) -> list[Operation]:
        self._size += len(circuit.data) + 1
        limits.GATES.check(self._size)
        qubit_of = dict(zip(circuit.qubits, qubits, strict=True)).__getitem__
        operations = []
        for step in circuit.data:
            gate, operands = gate_of(step), tuple(map(qubit_of, step.qubits))
            if isinstance(gate, Foreign):
                operations += self._foreign(gate.operation, operands, [places[bit] for bit in step.clbits], places)
            elif gate is MEASURE or gate is RESET:
                is_plain = step.label is None and step.name == gate.name
                writes = tuple([places[bit] for bit in step.clbits])
                operations.append(Operation(gate, operands, None, writes, None if is_plain else step.operation))
            else:
                operations.append(Operation(gate, operands, None, (), step.operation if step.label else None))
        return operations

    def _foreign(self, operation: Any, qubits: tuple[int, ...], bits: list[int], places: Places) -> list[Operation]:
        if isinstance(operation, Initialize) or not self._acts_on_bits(operation):
            return [Operation(Foreign(operation, tuple(bits)), qubits)]
        try:
            return self._opened(operation, qubits, bits, places)
        except NotACondition:
            if places is not self._outermost:  # its bits are not the circuit's own, so what holds it stays whole
                raise
            touched = {*bits, *(places[bit] for bit in _unlisted_bits(operation))}
            return [Operation(Foreign(operation, tuple(bits)), qubits, None, tuple(sorted(touched)))]

    def _acts_on_bits(self, operation: Any) -> bool:
        """Or resets, or jumps: whether it does anything that a gate or a channel does not."""
        if isinstance(operation, _DYNAMIC):
            return True
        if isinstance(operation, Gate) or not isinstance(operation, Instruction):
            return False
        if id(operation) not in self._is_dynamic:
            bodies = operation.blocks if isinstance(operation, ControlFlowOp) else [_definition_so_far(operation)]
            if bodies[0] is None:
                return bool(operation.num_clbits)
            parts = (step.operation for step in bodies[0].data if not step.is_standard_gate())
            self._is_dynamic[id(operation)] = any(map(self._acts_on_bits, parts)), operation
        return self._is_dynamic[id(operation)][0]

    def _opened(self, operation: Any, qubits: tuple[int, ...], bits: list[int], places: Places) -> list[Operation]:
        def body_of(circuit: QuantumCircuit | None) -> list[Operation]:
            if circuit is None:
                return []
            if (circuit.num_qubits, circuit.num_clbits) != (len(qubits), len(bits)):
                raise InputError(f"the body of {quote(operation.name)} does not fit its qubits and bits")
            inner: Any = ChainMap(dict(zip(circuit.clbits, bits, strict=True)), places)  # type: ignore[arg-type]
            body = [part for part in self.operations(circuit, qubits, inner) if part.gate is not BARRIER]
            phase = Operation(Standard("global_phase", (circuit.global_phase,)), ())
            return [phase, *body] if circuit.global_phase != 0 else body

        if isinstance(operation, (BreakLoopOp, ContinueLoopOp)):
            return [Operation(BREAK if isinstance(operation, BreakLoopOp) else CONTINUE, ())]
        if isinstance(operation, Store):
            return _stores(operation, places, self._simulates)
        if isinstance(operation, IfElseOp):
            body, otherwise = map(body_of, operation.params)
            return flow.branch(condition_from(operation.condition, places, self._simulates), body, otherwise)
        if isinstance(operation, SwitchCaseOp):
            cases = [(labels, body_of(body)) for labels, body in operation.cases_specifier()]
            return _switch(word_from(operation.target, places, self._simulates), cases)
        if isinstance(operation, WhileLoopOp):
            return [
                block(
                    Loop(
                        condition_from(operation.condition, places, self._simulates),
                        tuple(body_of(operation.blocks[0])),
                    )
                )
            ]
        if isinstance(operation, ForLoopOp):
            values, variable, body = operation.params
            if variable is not None and variable in body.parameters:
                turns = [body_of(body.assign_parameters({variable: value})) for value in values]
                if not self._simulates and any(CONTINUE in flow.jumps(turn) for turn in turns):
                    raise NotACondition
                return flow.unrolled(turns)
            return self._repeated(body_of(body), len(values))
        if isinstance(operation, BoxOp) and not getattr(operation, "annotations", None):
            return body_of(operation.blocks[0])
        if (definition := _definition_so_far(operation)) is None:
            raise NotACondition
        return body_of(definition)

    def _repeated(self, body: list[Operation], times: int) -> list[Operation]:
        if certain := [place for place, operation in enumerate(body) if operation.gate in (BREAK, CONTINUE)]:
            is_last_turn = body[certain[0]].gate == BREAK
            if not (is_last_turn and CONTINUE in flow.jumps(body[: certain[0]])):  # OpenQASM is read the same way
                body, times = body[: certain[0]], min(times, 1) if is_last_turn else times
        if any(flow.jumps(body)):
            return [block(Loop(True, tuple(body), times))] if times else []
        self._size += sum(1 for _ in flow.leaves(body)) * times
        limits.GATES.check(self._size)
        return body * times


def _definition_so_far(operation: Any) -> QuantumCircuit | None:
    try:
        return definition_of(operation)
    except NotUnitary:  # it may have one once it is bound
        return None


def _switch(target: conditions.Word, cases: list[tuple[Sequence[Any], list[Operation]]]) -> list[Operation]:
    tested: list[flow.Case] = []
    default: list[Operation] = []
    for labels, body in cases:
        if any(isinstance(label, type(CASE_DEFAULT)) for label in labels):
            default = body
        else:
            matches = (conditions.compared("==", target, conditions.word_of(int(label))) for label in labels)
            tested.append((conditions.any_of(matches), body))
    return flow.switch(tested, default)


def _stores(store: Any, places: Mapping[Any, int], adds: bool) -> list[Operation]:
    targets = word_from(store.lvalue, places, adds)
    bits = [target.bits[0] for target in targets if isinstance(target, conditions.Equals)]
    operations = flow.stores(bits, word_from(store.rvalue, places, adds)) if len(bits) == len(targets) else None
    if operations is None:
        raise NotACondition
    return operations


def _unlisted_bits(operation: Any) -> Iterator[Any]:
    """Qiskit need not list the bits of a condition or a store among the operands."""
    for role in ("condition", "target", "lvalue", "rvalue"):
        node = getattr(operation, role, None)
        node = node[0] if isinstance(node, tuple) else node
        for storage in [variable.var for variable in expr.iter_vars(node)] if isinstance(node, expr.Expr) else [node]:
            if isinstance(storage, Clbit):
                yield storage
            elif isinstance(storage, ClassicalRegister):
                yield from storage
