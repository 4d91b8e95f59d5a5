"""From a value to one of a given type, in a cast, an assignment or a call."""

import math
from fractions import Fraction
from typing import Any

from circuitwidth.errors import InputError, quote
from circuitwidth.formats.circuits.qasm import outcomes
from circuitwidth.formats.circuits.qasm.values import (
    DURATION,
    MACHINE_WIDTH,
    Bits,
    FixedAngle,
    Signed,
    Sized,
    Type,
    Unknown,
    Unsigned,
    as_meant,
    number,
    rounded,
    spelled_in_bits,
    unknown,
    whole,
)


def cast(value: Any, kind: Type) -> Any:
    if kind.dimensions:
        if not isinstance(value, list) or len(value) != kind.dimensions[0]:
            raise InputError(f"expected an array of {kind.dimensions[0]} elements")
        inner = Type(kind.name, kind.width, kind.dimensions[1:])
        return [cast(element, inner) for element in value]
    if kind.name == "bit":
        return _as_bits(value, kind.width)
    if kind.name in ("duration", "stretch"):
        return DURATION
    if isinstance(value, FixedAngle) and kind.name in ("int", "uint"):
        raise InputError(f"an angle cannot be {quote(kind.name)}; cast it to `bit` first for its bits")
    if isinstance(value, Bits) and not isinstance(value, Unsigned) and kind.name in ("int", "uint"):
        if len(value) > (kind.width or MACHINE_WIDTH) and not isinstance(number(value), Unknown):
            if kind.width or number(value) >> MACHINE_WIDTH:
                raise InputError(f"{len(value)} bits do not fit this {quote(kind.name)}; take a slice of them")
    plain = number(value)
    if isinstance(plain, Unknown):
        return _of_outcomes(value, kind) or unknown(plain)
    if not isinstance(plain, (int, float, complex)):
        return plain if kind.name in ("float", "angle") else unknown(plain)
    if kind.name == "angle":
        return _as_angle(value, kind.width)
    if kind.name == "bool":
        return bool(plain)
    if kind.name == "complex":
        return complex(rounded(as_meant(plain).real, kind.width), rounded(plain.imag, kind.width))
    if kind.name == "float":
        return rounded(_real(plain, kind.name), kind.width)
    return Sized.of(int(_real(plain, kind.name)), kind.width, kind.name == "int")


def _real(value: Any, name: str) -> Any:
    if value.imag:
        raise InputError(f"the complex number {value} cannot be {quote(name)}")
    return as_meant(value).real


def _as_angle(value: Any, width: int | None) -> FixedAngle:
    """The nearest one, and of two the even one."""
    if isinstance(value, Bits):
        if width not in (None, len(value)):
            raise InputError(f"{len(value)} bits cannot be an angle of {width}")
        return FixedAngle(number(value), len(value))
    if isinstance(value, FixedAngle):
        turns, width = Fraction(value.steps, 1 << value.width), width or value.width
    else:
        turns, width = Fraction(_real(value, "angle") / math.tau), width or MACHINE_WIDTH
    return FixedAngle(round(turns * (1 << width)) % (1 << width), width)


def _as_bits(value: Any, width: int | None) -> Bits:
    """A `bit` with no size is a truth value."""
    size = 1 if width is None else width
    if isinstance(value, Unsigned):
        return Bits(cast(value, Type("bool") if width is None else Type("uint", width)))
    if isinstance(value, Bits):
        if len(value) != size:
            raise InputError(f"{len(value)} bits cannot be stored in {size}")
        return value
    if isinstance(value, FixedAngle) and value.width != size:
        raise InputError(f"an angle of {value.width} bits cannot be stored in {size}")
    pattern = value.steps if isinstance(value, FixedAngle) else number(value)
    if not isinstance(pattern, (int, float, complex)):
        return Bits([unknown(pattern)] * size)
    pattern = whole(pattern, "the value of bits")
    return spelled_in_bits(bool(pattern) if width is None else pattern, size)


def _of_outcomes(value: Any, kind: Type) -> Bits | None:
    if kind.name == "bool":
        return outcomes.truth(value)
    if kind.name not in ("int", "uint") or not isinstance(value, Bits):
        return None
    width = kind.width or max(MACHINE_WIDTH, len(value) + (not isinstance(value, Unsigned)))
    padding = [value[-1] if isinstance(value, Signed) else 0] * (width - len(value))
    return (Signed if kind.name == "int" else Unsigned)([*value[:width], *padding])
