"""The operations of a running file. They are counted first, and written out only if all fit the limits."""

from collections.abc import Iterator, Sequence
from itertools import repeat
from typing import NamedTuple

from circuitwidth import limits
from circuitwidth.errors import InputError
from circuitwidth.formats.circuits.qasm.values import Qubits
from circuitwidth.model.program import MEASURE, Angle, AnyGate, Operation, size_of


class _Broadcast(NamedTuple):
    gate: AnyGate
    operands: Sequence[Qubits]
    times: int
    line: int


class _Repetition(NamedTuple):
    entries: Sequence["_Entry"]
    times: int


_Entry = Operation | _Broadcast | _Repetition


class Mark(NamedTuple):
    entries: int
    size: int
    factors: int
    phase: Angle


class Recording:
    def __init__(self) -> None:
        self.entries: list[_Entry] = []
        self.size = 0  # with definitions written out
        self.phase: Angle = 0.0
        self._factors = 0

    def add(self, gate: AnyGate, operands: Sequence[Qubits], line: int) -> int:
        """A gate on registers is a gate on each of their qubits in turn. Returns how many that makes."""
        sizes = {len(operand.numbers) for operand in operands if operand.is_register}
        if len(sizes) > 1:
            raise InputError(f"the registers differ in size: {' and '.join(map(str, sorted(sizes)))}")
        if not sizes:
            self.entries.append(Operation(gate, _distinct(tuple([operand.numbers[0] for operand in operands])), line))
        elif (times := max(sizes)) > 0:
            self.entries.append(_Broadcast(gate, operands, times, line))
        times = max(sizes, default=1)
        self._count(times * size_of(gate), times * len(operands))
        return times

    def add_together(self, gate: AnyGate, qubits: Sequence[int], line: int) -> None:
        self._count(1, len(qubits))
        self.entries.append(Operation(gate, tuple(qubits), line))

    def mark(self) -> Mark:
        return Mark(len(self.entries), self.size, self._factors, self.phase)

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

    def operations(self, bit_of: dict[int, int] | None = None) -> list[Operation]:
        """`bit_of` has the bit that takes the outcome of each measurement, by its place among them."""
        operations = list(_written_out(self.entries))
        if bit_of:
            measurements = (index for index, operation in enumerate(operations) if operation[0] is MEASURE)
            for count, index in enumerate(measurements):
                if count in bit_of:
                    operations[index] = operations[index]._replace(bits=(bit_of[count],))
        return operations


def _distinct(qubits: tuple[int, ...], line: int | None = None) -> tuple[int, ...]:
    if len(qubits) > 1 and len(set(qubits)) < len(qubits):
        raise InputError("a gate is given the same qubit twice", line)
    return qubits


def _written_out(entries: Sequence[_Entry]) -> Iterator[Operation]:
    for entry in entries:
        if isinstance(entry, Operation):
            yield entry
        elif isinstance(entry, _Repetition):
            yield from list(_written_out(entry.entries)) * entry.times
        else:
            gate, operands, times, line = entry
            columns = (each.numbers if each.is_register else repeat(each.numbers[0], times) for each in operands)
            yield from (Operation(gate, _distinct(qubits, line), line) for qubits in zip(*columns, strict=True))
