"""Which operations of a program must wait for which.

On each qubit the operations fall into runs: stretches that all have one axis there, or single operations.
On each bit a run is a stretch of operations that only read it, or a single one that writes it. Those of one run may go
in any order, and each run waits for the one before it.
"""

from collections.abc import Callable, Hashable, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from circuitwidth.model.conditions import bits_in, negated
from circuitwidth.model.flow import branch, leaves
from circuitwidth.model.program import BARRIER, MEASURE, Branch, Foreign, Operation, Program, Register, Standard

_READ = "read"


class Runs(NamedTuple):
    qubits: int
    operations: list[Operation]
    runs_of: list[list[int]]  # each operation's, on its qubits and then on its bits
    owner: list[int]  # each run's qubit, or its bit plus the number of qubits
    previous: list[int]  # the run before it there, or -1

    @classmethod
    def of(cls, program: Program, axes: Callable[[Operation], Sequence[Hashable]]) -> "Runs":
        """An operation with the axis None is a run by itself. Barriers are dropped, and branches are cut up."""
        operations = [piece for operation in program.operations for piece in pieces_of(operation)]
        runs = cls(program.qubits, operations, [], [], [])
        latest: dict[int, tuple[int, Hashable]] = {}
        for operation in operations:
            roles = list(zip(operation.qubits, axes(operation), strict=True))
            if operation.writes or not isinstance(operation.gate, Standard):
                by_bit = dict.fromkeys(sorted(operation.reads), _READ) | dict.fromkeys(operation.writes)
                roles += [(program.qubits + bit, role) for bit, role in by_bit.items()]
            joined = []
            for owner, role in roles:
                run, last_role = latest.get(owner, (-1, None))
                if role != last_role or role is None:
                    runs.owner.append(owner)
                    runs.previous.append(run)
                    run = len(runs.owner) - 1
                    latest[owner] = run, role
                joined.append(run)
            runs.runs_of.append(joined)
        return runs


def pieces_of(operation: Operation, cuts_all: bool = False) -> Iterator[Operation]:
    """A branch as one for each of its operations, so that its qubits need not all be live at once."""
    gate = operation.gate
    if not isinstance(gate, Branch):
        yield from [operation] if gate != BARRIER else []
        return
    sides = (gate.condition, gate.body), (negated(gate.condition), gate.otherwise)
    parts = [(condition, piece) for condition, body in sides for part in body for piece in pieces_of(part, cuts_all)]
    tested = bits_in(gate.condition)
    effective = [piece for _, piece in parts if piece.qubits or piece.writes]  # a global phase shows nowhere
    changes_its_test = any(not tested.isdisjoint(piece.writes) for piece in effective[:-1])
    gains_nothing = len(operation.qubits) == 1 and not operation.writes and operation.reads == tested
    if changes_its_test or (gains_nothing and not cuts_all):
        yield operation
    else:
        for condition, piece in parts:
            yield from branch(condition, [piece], (), piece.line)


def measured(program: Program) -> Program:
    """A program with no measurement is taken to end by measuring qubit i into bit i."""
    for gate, _, _, writes, _ in leaves(program.operations):
        if gate == MEASURE or (writes and isinstance(gate, Foreign)):
            return program
    registers = list(program.registers)
    if program.bits < program.qubits:
        taken = {register.name for register in registers}
        name = next(name for count in range(len(taken) + 1) if (name := "c" + "_" * count) not in taken)
        registers.append(Register(name, range(program.bits, program.qubits)))
    operations = [*program.operations, *(Operation(MEASURE, (q,), None, (q,)) for q in range(program.qubits))]
    return replace(program, operations=operations, bits=max(program.bits, program.qubits), registers=registers)


def depth_of(operations: Sequence[Operation]) -> int:
    """As Qiskit counts it: the longest chain of operations through qubits and bits, without barriers."""
    reached: dict[int, int] = {}
    for operation in operations:
        owners: Sequence[int] = operation.qubits
        if operation.writes or not isinstance(operation.gate, Standard):
            owners = [*owners, *(~bit for bit in operation.reads.union(operation.writes))]
        if owners and operation.gate != BARRIER:
            reached |= dict.fromkeys(owners, 1 + max([reached.get(owner, 0) for owner in owners]))
    return max(reached.values(), default=0)
