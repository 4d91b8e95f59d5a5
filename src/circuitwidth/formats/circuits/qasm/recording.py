"""The operations of a running file. They are counted first, and written out only if all fit the limits."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import repeat
from typing import NamedTuple

from circuitwidth import limits
from circuitwidth.errors import InputError
from circuitwidth.formats.circuits.qasm.values import Qubits
from circuitwidth.model.flow import leaves
from circuitwidth.model.program import MEASURE, Angle, AnyGate, Operation, size_of


class _Broadcast(NamedTuple):
    gate: AnyGate
    operands: Sequence[Qubits]
    times: int
    line: int


class _Repetition(NamedTuple):
    entries: Sequence["_Entry"]
    times: int


@dataclass(slots=True)
class Measurement:
    qubit: int
    line: int
    bit: int | None = None  # it is set once the outcome is stored


_Entry = Operation | _Broadcast | _Repetition | Measurement


class Mark(NamedTuple):
    entries: int
    size: int
    factors: int
    phase: Angle


class Recording:
    def __init__(self, is_conditional: bool = False) -> None:
        self.is_conditional = is_conditional  # on a measurement
        self.entries: list[_Entry] = []
        self.size = 0  # with definitions written out
        self.phase: Angle = 0.0
        self._factors = 0

    def add(self, gate: AnyGate, operands: Sequence[Qubits], line: int) -> None:
        """A gate on registers is a gate on each of their qubits in turn."""
        sizes = {len(operand.numbers) for operand in operands if operand.is_register}
        if len(sizes) > 1:
            raise InputError(f"the registers differ in size: {' and '.join(map(str, sorted(sizes)))}")
        if not sizes:
            self.entries.append(Operation(gate, _distinct(tuple([operand.numbers[0] for operand in operands])), line))
        elif (times := max(sizes)) > 0:
            self.entries.append(_Broadcast(gate, operands, times, line))
        times = max(sizes, default=1)
        self._count(times * size_of(gate), times * len(operands))

    def add_together(self, gate: AnyGate, qubits: Sequence[int], line: int) -> None:
        self._count(1, len(qubits))
        self.entries.append(Operation(gate, tuple(qubits), line))

    def add_measurement(self, qubit: int, line: int) -> Measurement:
        self._count(1, 1)
        self.entries.append(measurement := Measurement(qubit, line))
        return measurement

    def add_operations(self, operations: Sequence[Operation]) -> None:
        """For branches, loops and stores."""
        gates = sum(size_of(operation.gate) for operation in leaves(operations))
        self._count(gates, sum(len(operation.qubits) + len(operation.reads) for operation in operations))
        self.entries += operations

    def mark(self) -> Mark:
        return Mark(len(self.entries), self.size, self._factors, self.phase)

    def drop_since(self, mark: Mark) -> None:
        del self.entries[mark.entries :]
        _, self.size, self._factors, self.phase = mark

    def repeat_since(self, mark: Mark, times: int) -> None:
        """What was added since the mark happens so many times in all."""
        self._count((self.size - mark.size) * (times - 1), (self._factors - mark.factors) * (times - 1))
        self.phase += (self.phase - mark.phase) * (times - 1)
        if entries := self.entries[mark.entries :]:
            self.entries[mark.entries :] = [_Repetition(entries, times)]

    def _count(self, gates: int, factors: int) -> None:
        self.size += gates
        self._factors += factors
        limits.GATES.check(self.size)
        limits.FACTORS.check(self._factors)

    def operations(self) -> list[Operation]:
        return list(_written_out(self.entries))


def _distinct(qubits: tuple[int, ...], line: int | None = None) -> tuple[int, ...]:
    if len(qubits) > 1 and len(set(qubits)) < len(qubits):
        raise InputError("a gate is given the same qubit twice", line)
    return qubits


def _written_out(entries: Sequence[_Entry]) -> Iterator[Operation]:
    for entry in entries:
        if isinstance(entry, Operation):
            yield entry
        elif isinstance(entry, Measurement):
            yield Operation(MEASURE, (entry.qubit,), entry.line, () if entry.bit is None else (entry.bit,))
        elif isinstance(entry, _Repetition):
            yield from list(_written_out(entry.entries)) * entry.times
        else:
            gate, operands, times, line = entry
            columns = (each.numbers if each.is_register else repeat(each.numbers[0], times) for each in operands)
            yield from (Operation(gate, _distinct(qubits, line), line) for qubits in zip(*columns, strict=True))
