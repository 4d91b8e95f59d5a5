"""Reading and replacing parts of registers, arrays and the bits of numbers."""

from collections.abc import Sequence
from typing import Any

from circuitwidth.errors import InputError
from circuitwidth.formats.circuits.qasm.values import Bits, Qubits, Type, Unknown, bits_of, cast, unknown, whole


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
    """Negative indices count from the end, and a range holds both its ends."""
    if isinstance(selection, list):
        return [_place(index, size) for index in selection]
    if not isinstance(selection, slice):
        return _place(selection, size)
    first, last = (0, size - 1) if (selection.step or 1) > 0 else (size - 1, 0)
    first = first if selection.start is None else _place(selection.start, size)
    last = last if selection.stop is None else _place(selection.stop, size)
    return inclusive(slice(first, last, selection.step))


def part(value: Any, selections: Sequence[Any]) -> Any:
    if not selections:
        return value
    if isinstance(value, Unknown) or hasattr(value, "parameters"):
        return unknown(value)
    selection, *rest = selections
    if isinstance(value, list):
        chosen = places(selection, len(value))
        return part(value[chosen], rest) if isinstance(chosen, int) else [part(value[i], rest) for i in chosen]
    if rest or (isinstance(value, Qubits) and not value.is_register):
        raise InputError("there are more indices than dimensions")
    if isinstance(value, Qubits):
        chosen = places(selection, len(value.numbers))
        if isinstance(chosen, int):
            return Qubits((value.numbers[chosen],), False)
        return Qubits([value.numbers[i] for i in chosen])
    bits = bits_of(value)
    chosen = places(selection, len(bits))
    return Bits([bits[chosen]] if isinstance(chosen, int) else [bits[i] for i in chosen])


def replaced(value: Any, kind: Type, selections: Sequence[Any], new: Any) -> Any:
    """The value with that part replaced. Arrays change in place, as subroutines take them by reference."""
    if isinstance(value, list):
        inner = Type(kind.name, kind.width, kind.dimensions[1:])
        selection, *rest = selections or [slice(None)]
        chosen = places(selection, len(value))
        if isinstance(chosen, int):
            chosen, new = [chosen], [new]
        if not isinstance(new, list) or len(new) != len(chosen):
            raise InputError(f"expected an array of {len(chosen)} elements")
        for place, element in zip(chosen, list(new), strict=True):
            value[place] = replaced(value[place], inner, rest, element)
        return value
    if not selections:
        return cast(new, kind)
    if len(selections) > 1 or kind.name not in ("bit", "int", "uint", "angle"):
        raise InputError("there are more indices than dimensions")
    bits = list(bits_of(value) if not isinstance(value, Unknown) else cast(value, Type("bit", kind.width or 64)))
    chosen = places(selections[0], len(bits))
    chosen = [chosen] if isinstance(chosen, int) else chosen
    for place, bit in zip(chosen, cast(new, Type("bit", len(chosen))) if chosen else (), strict=True):
        bits[place] = bit
    return cast(Bits(bits), kind)
