"""A circuit as a flat list of instructions. They act on wires, which a swap only renames."""

from collections.abc import Sequence
from enum import Enum, auto
from typing import Any, NamedTuple

from circuitwidth import limits
from circuitwidth.errors import located
from circuitwidth.gates.rotations import entries_of
from circuitwidth.model.conditions import negated
from circuitwidth.model.flow import rebuilt
from circuitwidth.model.opening import without_preparation
from circuitwidth.model.program import (
    BARRIER,
    BREAK,
    CONTINUE,
    MEASURE,
    RESET,
    Angle,
    AnyGate,
    Branch,
    Loop,
    Operation,
    Program,
    Standard,
    Store,
)
from circuitwidth.rewriting.programs import add_unitary
from circuitwidth.runtime.job import Job
from circuitwidth.simulation.lowering.gates import Lowering, require_sampled
from circuitwidth.simulation.lowering.lowered import LoweredGate

_CX = Standard("cx")


class ChainOpcode(Enum):
    """With what an instruction has beside its wires."""

    MATRIX = auto()  # its entries by rows, on one wire
    DIAGONAL = auto()  # its table
    UNBOUND = auto()  # a diagonal gate: its generator, and the number of its angle
    SWAP = auto()  # only while the list is made
    MEASURE = auto()  # the bits that it writes
    RESET = auto()
    STORE = auto()  # the bit, and a condition for its value
    JUMP = auto()  # a condition, and a label
    COUNT = auto()  # it sets a loop's counter: its label, and the value
    NEXT = auto()  # it lowers the counter of a label, or jumps there at 0


ChainInstruction = tuple[ChainOpcode, tuple[int, ...], Any]


class FlatCircuit(NamedTuple):
    instructions: list[ChainInstruction]
    wire_of: Sequence[int]  # each qubit, at the end
    angles: list[Angle]  # the unbound ones
    rounding: float  # of one gate
    labels: Sequence[int] = ()  # the place of each
    cleared: frozenset[int] = frozenset()  # of a unitary circuit: the qubits that begin with a reset
    final: Sequence[tuple[int, int]] = ()  # of a measured one: each bit that is a qubit at the end, with that qubit


def flat_unitary(program: Program, job: Job) -> FlatCircuit:
    flattener = _Flattener(program, job)
    cleared = add_unitary(program, flattener.instructions_for, flattener.add, flattener.lowering.expansion)
    return flattener.finish()._replace(cleared=cleared)


def flat_measured(program: Program, job: Job) -> FlatCircuit:
    flattener = _Flattener(program, job)
    with limits.nesting():
        operations, final = _without_final_measurements(rebuilt(program.operations, without_preparation))
        flattener.add_all(operations, is_certain=True)
    return flattener.finish()._replace(final=list(final.items()))


def _without_final_measurements(operations: Sequence[Operation]) -> tuple[list[Operation], dict[int, int]]:
    """And without the resets that nothing follows."""
    kept, final = [], dict[int, int]()
    used_qubits, used_bits, measured = set[int](), set[int](), set[int]()
    for operation in reversed(operations):
        gate, qubits, _, writes, _ = operation
        if gate is MEASURE and used_qubits.isdisjoint(qubits) and used_bits.isdisjoint(writes):
            final.update({bit: qubits[0] for bit in writes if bit not in final})
            measured.update(qubits)
        elif gate is not BARRIER and (gate is not RESET or qubits[0] in used_qubits or qubits[0] in measured):
            kept.append(operation)
            used_qubits.update(qubits)
            if writes or type(gate) is not Standard:
                used_bits.update(writes, operation.reads)
    return kept[::-1], final


class _Flattener:
    def __init__(self, program: Program, job: Job) -> None:
        self.lowering = Lowering(program.evolution, job)
        self._known: dict[AnyGate, list[ChainInstruction]] = {}
        self._instructions: list[ChainInstruction] = []
        self._wire_of = list(range(program.qubits))
        self._labels: list[int] = []
        self._loops: list[dict[AnyGate, int]] = []  # where `CONTINUE` and `BREAK` go

    def finish(self) -> FlatCircuit:
        lowering = self.lowering
        return FlatCircuit(self._instructions, self._wire_of, list(lowering.angles), lowering.rounding, self._labels)

    def instructions_for(self, gate: AnyGate) -> list[ChainInstruction]:
        """On its own operands."""
        instructions = self._known.get(gate)
        if instructions is None:
            instructions = self._known[gate] = list(map(_instruction_of, self.lowering.gates(gate)))
        return instructions

    def add(self, instructions: Sequence[ChainInstruction], qubits: Sequence[int], is_certain: bool = True) -> None:
        wire_of, append = self._wire_of, self._instructions.append
        for operator, operands, data in instructions:
            if len(operands) == 1:
                append((operator, (wire_of[qubits[operands[0]]],), data))
            elif operator is not ChainOpcode.SWAP:
                append((operator, tuple([wire_of[qubits[own]] for own in operands]), data))
            else:
                self._swap(qubits[operands[0]], qubits[operands[1]], is_certain)

    def add_all(self, operations: Sequence[Operation], is_certain: bool) -> None:
        for operation in operations:
            gate, qubits, line, writes, _ = operation
            if isinstance(gate, Branch):
                self._add_branch(gate)
            elif isinstance(gate, Loop):
                self._add_loop(gate)
            elif isinstance(gate, Store):
                self._instructions.append((ChainOpcode.STORE, (), (writes[0], gate.value)))
            elif gate is MEASURE or gate is RESET:
                self.add([(ChainOpcode.MEASURE if gate is MEASURE else ChainOpcode.RESET, (0,), writes)], qubits)
            elif gate is BREAK or gate is CONTINUE:
                self._instructions.append((ChainOpcode.JUMP, (), (True, self._loops[-1][gate])))
            elif gate is not BARRIER:
                if gate not in self._known:
                    require_sampled(operation)
                    with located(line=line):
                        self.instructions_for(gate)
                for batch in self.lowering.expansion.for_the_circuit(self._known[gate]):
                    self.add(batch, qubits, is_certain)

    def _swap(self, first: int, second: int, is_certain: bool) -> None:
        if is_certain:
            self._wire_of[first], self._wire_of[second] = self._wire_of[second], self._wire_of[first]
            return
        for pair in ((first, second), (second, first), (first, second)):
            self.add(self.instructions_for(_CX), pair)

    def _add_branch(self, branch: Branch) -> None:
        otherwise, end = self._new_label(), self._new_label()
        self._instructions.append((ChainOpcode.JUMP, (), (negated(branch.condition), otherwise)))
        self.add_all(branch.body, is_certain=False)
        if branch.otherwise:
            self._instructions.append((ChainOpcode.JUMP, (), (True, end)))
        self._labels[otherwise] = len(self._instructions)
        self.add_all(branch.otherwise, is_certain=False)
        self._labels[end] = len(self._instructions)

    def _add_loop(self, loop: Loop) -> None:
        end = self._new_label()
        self._instructions.append((ChainOpcode.COUNT, (), (end, -1 if loop.times is None else loop.times)))
        top = self._new_label()
        self._instructions += (ChainOpcode.JUMP, (), (negated(loop.condition), end)), (ChainOpcode.NEXT, (), end)
        self._loops.append({CONTINUE: top, BREAK: end})
        self.add_all(loop.body, is_certain=False)
        self._loops.pop()
        self._instructions.append((ChainOpcode.JUMP, (), (True, top)))
        self._labels[end] = len(self._instructions)

    def _new_label(self) -> int:
        self._labels.append(len(self._instructions))
        return len(self._labels) - 1


def _instruction_of(gate: LoweredGate) -> ChainInstruction:
    if gate.rotation:
        return ChainOpcode.MATRIX, gate.qubits, tuple([gate.phase * entry for entry in entries_of(gate.rotation)])
    if gate.angle is not None:
        return ChainOpcode.UNBOUND, gate.qubits, (gate.table, gate.angle)
    return ChainOpcode.DIAGONAL if gate.table else ChainOpcode.SWAP, gate.qubits, gate.table
