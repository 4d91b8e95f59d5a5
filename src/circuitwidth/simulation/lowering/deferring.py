"""A dynamic circuit as a unitary one on more qubits, whose own qubits end in the mean state over all outcomes.

A measured qubit stays as it is and holds the bit, while a copy goes on. A reset takes a new qubit. A gate under a
condition is controlled by the qubits of its bits.
"""

from collections.abc import Sequence
from dataclasses import replace

from circuitwidth import limits
from circuitwidth.errors import InputError, located
from circuitwidth.model.conditions import Condition, Equals, Not, all_of, any_of, is_set, negated, substituted
from circuitwidth.model.flow import jumps
from circuitwidth.model.opening import is_preparation, without_preparation
from circuitwidth.model.program import (
    BARRIER,
    MEASURE,
    RESET,
    AnyGate,
    Branch,
    Controlled,
    Loop,
    Operation,
    Program,
    Standard,
    Store,
)
from circuitwidth.simulation.lowering.gates import require_sampled

_X, _CX, _SWAP = Standard("x"), Standard("cx"), Standard("swap")
_MOST_CONTROLS = 2  # a wider condition is first computed into one qubit


def is_dynamic(program: Program) -> bool:
    """Beyond final measurements, and resets of unused qubits."""
    used, measured = set[int](), set[int]()
    for gate, qubits, _, _, _ in program.operations:
        if gate is MEASURE:
            measured.update(qubits)
        elif isinstance(gate, (Branch, Loop)) or (
            (gate is RESET or is_preparation(gate)) and used.intersection(qubits)
        ):
            return True
        elif gate is not BARRIER and gate is not RESET:
            if measured and not measured.isdisjoint(qubits):
                return True
            used.update(qubits)
    return False


def deferred(program: Program) -> Program:
    """Its final measurements are ignored."""
    if not is_dynamic(program):
        return program
    deferral = _Deferral(program, _without_ignored_measurements(program.operations))
    deferral.bring_qubits_home()
    return deferral.program()


def with_bits_on_qubits(program: Program) -> tuple[Program, dict[int, int]]:
    """And the qubit of each bit that is not always 0."""
    deferral = _Deferral(program, program.operations)
    return deferral.program(), deferral.bits


def _without_ignored_measurements(operations: Sequence[Operation]) -> list[Operation]:
    """Those after which nothing uses the qubit, and no gate depends on the bit."""
    kept, used, read = [], set[int](), set[int]()
    for operation in reversed(operations):
        gate, qubits, _, writes, _ = operation
        if gate is MEASURE or isinstance(gate, Store):
            if used.isdisjoint(qubits) and read.isdisjoint(writes):
                continue
            read.difference_update(writes)
        if gate is not BARRIER:
            kept.append(operation)
            used.update(qubits)
            read.update(operation.reads)
    return kept[::-1]


class _Deferral:
    def __init__(self, program: Program, operations: Sequence[Operation]) -> None:
        self._given, self._qubits, self._operations = program, program.qubits, list[Operation]()
        self._wire_of: list[int | None] = list(range(program.qubits))  # None after a reset
        self._used, self._measured = set[int](), set[int]()  # of the wires
        self._wire_for: dict[Condition, int] = {}
        self._turns = 0
        self.bits: dict[int, int] = {}
        with located(program.source), limits.nesting():
            if program.unkept:
                raise InputError(f"{program.unkept.cause}, which a simulation cannot follow", program.unkept.line)
            self._add_all(operations, True)

    def program(self) -> Program:
        return replace(self._given, qubits=self._qubits, operations=self._operations)

    def bring_qubits_home(self) -> None:
        for q in range(self._given.qubits):
            if (wire := self._wire(q)) != q:
                self._operations.append(Operation(_SWAP, (q, wire)))

    def _add_all(self, operations: Sequence[Operation], guard: Condition) -> None:
        """The guard is a condition on measured wires, which never change."""
        for operation in () if guard is False else operations:
            with located(line=operation.line):
                for part in without_preparation(operation):
                    self._add(part, guard)

    def _add(self, operation: Operation, guard: Condition) -> None:
        gate, qubits, line, writes, _ = operation
        if isinstance(gate, Branch):
            condition = self._on_wires(gate.condition)
            self._add_all(gate.body, all_of([guard, condition]))
            self._add_all(gate.otherwise, all_of([guard, negated(condition)]))
        elif isinstance(gate, Loop):
            self._add_loop(gate, guard)
        elif isinstance(gate, Store):
            self._store(writes[0], self._on_wires(gate.value), guard)
        elif gate is MEASURE:
            for bit, outcome in zip(writes, [self._measure(qubits[0], guard)], strict=False):
                self._store(bit, is_set(outcome), guard)
        elif gate is RESET:
            self._reset(qubits[0], guard)
        elif gate is not BARRIER:
            require_sampled(operation)
            self._add_gate(gate, list(map(self._wire, qubits)), guard, line)

    def _add_loop(self, loop: Loop, guard: Condition) -> None:
        if loop.condition is not True or loop.times is None or any(jumps(loop.body)):
            raise InputError("a loop that depends on a measurement has no bound on its outcomes; `sample` takes it")
        self._turns += loop.times * (1 + len(loop.body))
        limits.DEFINED_GATES.check(self._turns)
        for _ in range(loop.times):
            self._add_all(loop.body, guard)

    def _measure(self, q: int, guard: Condition) -> int:
        """Returns the wire of the outcome."""
        wire = self._wire_of[q]
        if guard is not True:
            self._add_gate(_CX, [self._wire(q), wire := self._new_wire()], guard)
        elif wire is None:
            wire = self._wire(q)
        self._measured.add(wire)
        return wire

    def _reset(self, q: int, guard: Condition) -> None:
        if self._wire_of[q] not in self._used and self._wire_of[q] not in self._measured:
            return
        if guard is True:
            self._wire_of[q] = None
        else:
            self._add_gate(_SWAP, [self._wire(q), self._new_wire()], guard)

    def _store(self, bit: int, value: Condition, guard: Condition) -> None:
        kept = all_of([negated(guard), self._on_wires(is_set(bit))])
        self.bits[bit] = self._computed(any_of([all_of([guard, value]), kept]))

    def _on_wires(self, condition: Condition) -> Condition:
        return substituted(condition, lambda bit: bit in self.bits and is_set(self.bits[bit]))

    def _new_wire(self) -> int:
        self._qubits += 1
        limits.QUBITS.check(self._qubits)
        return self._qubits - 1

    def _wire(self, q: int) -> int:
        """On which a gate may act."""
        wire = before = self._wire_of[q]
        if wire is None or wire in self._measured:
            wire = self._wire_of[q] = self._new_wire()
            if before is not None:
                self._add_gate(_CX, [before, wire], True)
        return wire

    def _add_gate(self, gate: AnyGate, wires: list[int], guard: Condition, line: int | None = None) -> None:
        if guard is not True:
            is_narrow = isinstance(guard, Equals) and len(guard.bits) <= _MOST_CONTROLS
            test = guard if isinstance(guard, Equals) and is_narrow else is_set(self._computed(guard))
            gate, wires = Controlled(gate, len(test.bits), test.value), [*test.bits, *wires]
        self._used.update(wires)
        self._operations.append(Operation(gate, tuple(wires), line))

    def _computed(self, condition: Condition) -> int:
        """A wire that holds it."""
        if isinstance(condition, Equals) and condition == is_set(condition.bits[0]):
            return condition.bits[0]
        if condition not in self._wire_for:
            tests, wire = self._tests_for(condition), self._new_wire()
            for test in tests:
                gate = _X if test is None else Controlled(_X, len(test.bits), test.value)
                self._add_gate(gate, [*(test.bits if test else ()), wire], True)
            self._wire_for[condition] = wire
        return self._wire_for[condition]

    def _tests_for(self, condition: Condition) -> list[Equals | None]:
        """The condition is their exclusive or. None always holds."""
        if isinstance(condition, (bool, Equals)):
            return [condition] if isinstance(condition, Equals) else [None] * condition
        if isinstance(condition, Not):
            return [None, *self._tests_for(condition.part)]
        if condition.sign == "^":
            return [test for part in condition.parts for test in self._tests_for(part)]
        wires = tuple(sorted(set(map(self._computed, condition.parts))))
        return [Equals(wires, (1 << len(wires)) - 1)] if condition.sign == "&&" else [None, Equals(wires, 0)]
