"""Parts of registers, of arrays and of the bits of numbers: as values, or as references if the whole is one."""

from collections.abc import Sequence
from typing import Any

from circuitwidth.errors import InputError
from circuitwidth.formats.circuits.qasm.cells import BitCells, BitsOf, Cell, width_of
from circuitwidth.formats.circuits.qasm.values import Bits, Qubits, Unknown, bits_of, unknown, whole


def inclusive(span: slice) -> range:
    if span.step == 0:
        raise InputError("the step of a range is 0")
    step = span.step or 1
    return range(span.start, span.stop + (1 if step > 0 else -1), step)


def _place(index: Any, size: int) -> int:
    index = whole(index, "an index")
    if not -size <= index < size:
        raise InputError(f"the index {index} is out of range: the size is {size}")
    return int(index % size)


def places(selection: Any, size: int) -> int | Sequence[int]:
    """Negative indices count from the end. A range holds both its ends, and only what it holds must be in range."""
    if isinstance(selection, list):
        return [_place(index, size) for index in selection]
    if not isinstance(selection, slice):
        return _place(selection, size)
    first, last = (0, size - 1) if (selection.step or 1) > 0 else (size - 1, 0)
    first = first if selection.start is None else _place(selection.start, size)
    if selection.stop is not None:
        last = selection.stop + size * (selection.stop < 0)
    span = inclusive(slice(first, last, selection.step))
    if span and not 0 <= span[-1] < size:
        raise InputError(f"the index {selection.stop} is out of range: the size is {size}")
    return span


def part(value: Any, selections: Sequence[Any]) -> Any:
    if not selections:
        return value
    if isinstance(value, Unknown) or hasattr(value, "parameters"):
        return unknown(value)
    selection, *rest = selections
    if type(value) is list:
        chosen = places(selection, len(value))
        return part(value[chosen], rest) if isinstance(chosen, int) else [part(value[i], rest) for i in chosen]
    if rest or (isinstance(value, Qubits) and not value.is_register):
        raise InputError("there are more indices than dimensions")
    if isinstance(value, Qubits):
        chosen = places(selection, len(value.numbers))
        if isinstance(chosen, int):
            return Qubits((value.numbers[chosen],), False)
        return Qubits([value.numbers[i] for i in chosen])
    if isinstance(value, Cell):
        value = BitsOf(value, range(width_of(value)))
    if isinstance(value, BitsOf):
        return BitsOf(value.cell, _chosen(value.places, selection))
    if isinstance(value, BitCells):
        return BitCells(_chosen(value, selection))
    return Bits(_chosen(bits_of(value), selection))


def _chosen(elements: Sequence[Any], selection: Any) -> list[Any]:
    chosen = places(selection, len(elements))
    if not isinstance(chosen, int) and not chosen:
        raise InputError("the range holds no index; one that goes down needs a step, as in [3:-1:0]")
    return [elements[chosen]] if isinstance(chosen, int) else [elements[i] for i in chosen]
