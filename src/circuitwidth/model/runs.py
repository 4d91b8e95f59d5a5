"""Which operations of a program must wait for which.

On each qubit the operations fall into runs: stretches that are all diagonal in one basis there, or single operations.
Those of one run may go in any order, and each run waits for the one before it. On a bit, every operation is a run.
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from circuitwidth.model.program import BARRIER, MEASURE, AnyGate, Operation, Program


class Runs(NamedTuple):
    qubits: int
    operations: list[Operation]
    runs_of: list[list[int]]  # each operation's, on its qubits and then on its bits
    owner: list[int]  # each run's qubit, or its bit plus the number of qubits
    previous: list[int]  # the run before it there, or -1
    origins: Sequence[int]  # where each operation is in the program; the added measurements are past its end

    @classmethod
    def of(cls, program: Program, bases: Callable[[AnyGate], str]) -> "Runs":
        """Barriers are dropped. A program with no measurement is taken to measure qubit i into bit i."""
        given = [*program.operations]
        if not has_measurements(program):
            given += (Operation(MEASURE, (q,), None, (q,)) for q in range(program.qubits))
        origins = [index for index, operation in enumerate(given) if operation.gate != BARRIER]
        runs = cls(program.qubits, [given[index] for index in origins], [], [], [], origins)
        latest: dict[int, tuple[int, str]] = {}
        for gate, qubits, _, bits in runs.operations:
            own = []
            owners = [*qubits, *(program.qubits + bit for bit in bits)] if bits else qubits
            for owner, basis in zip(owners, bases(gate).ljust(len(owners), "-"), strict=False):
                run, last_basis = latest.get(owner, (-1, "-"))
                if basis != last_basis or basis == "-":
                    runs.owner.append(owner)
                    runs.previous.append(run)
                    run = len(runs.owner) - 1
                    latest[owner] = run, basis
                own.append(run)
            runs.runs_of.append(own)
        return runs


def has_measurements(program: Program) -> bool:
    return any(operation.gate == MEASURE or operation.bits for operation in program.operations)


def depth_of(operations: Sequence[Operation]) -> int:
    """As Qiskit counts it: the longest chain of operations through qubits and bits, without barriers."""
    reached: dict[int, int] = {}
    for gate, qubits, _, bits in operations:
        owners = [*qubits, *(~bit for bit in bits)] if bits else qubits
        if owners and gate != BARRIER:
            reached |= dict.fromkeys(owners, 1 + max([reached.get(owner, 0) for owner in owners]))
    return max(reached.values(), default=0)
