"""Where variables keep their values. A slice, an alias or an array argument is another list of the same cells."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from circuitwidth.errors import InputError
from circuitwidth.formats.circuits.qasm.values import MACHINE_WIDTH, Bits, Type, Unknown, bits_of, unknown


@dataclass(eq=False, slots=True)
class Cell:
    value: Any
    type: Type  # with no dimensions
    birth: int  # how many variables were made before its own
    place: int | None = None  # among the circuit's bits


class BitCells(list[Cell]):
    """A register, with a cell for each bit. An array is a plain list."""


class BitsOf(NamedTuple):
    """Some bits of the number in a cell."""

    cell: Cell
    places: Sequence[int]


BIT = Type("bit", 1)


def cells_for(value: Any, kind: Type, birth: int) -> Any:
    """The value has that type already."""
    if kind.name == "bit" and not kind.dimensions:
        return BitCells([Cell(bit, BIT, birth) for bit in value])
    element = Type(kind.name, kind.width)

    def wrapped(part: Any) -> Any:
        return list(map(wrapped, part)) if isinstance(part, list) else Cell(part, element, birth)

    return wrapped(value)


def content(reference: Any) -> Any:
    """A copy of what the cells hold. Anything else is a value already."""
    if isinstance(reference, Cell):
        return reference.value
    if isinstance(reference, BitCells):
        return Bits([cell.value for cell in reference])
    if isinstance(reference, BitsOf):
        value = reference.cell.value
        if isinstance(value, Unknown) or hasattr(value, "parameters"):
            return Bits([unknown(value)] * len(reference.places))
        bits = bits_of(value)
        return Bits([bits[place] for place in reference.places])
    return list(map(content, reference)) if isinstance(reference, list) else reference


def width_of(cell: Cell) -> int:
    if cell.type.name not in ("bit", "int", "uint", "angle"):
        raise InputError("only bits, integers, angles, arrays and registers have parts")
    return cell.type.width or (1 if cell.type.name == "bit" else getattr(cell.value, "width", MACHINE_WIDTH))


def type_of(reference: Any) -> Type:
    """Of its elements."""
    if isinstance(reference, (BitCells, BitsOf)):
        return BIT
    return reference.type if isinstance(reference, Cell) else type_of(reference[0]) if reference else BIT
