"""The values of the classical types."""

import math
import struct
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from circuitwidth import limits
from circuitwidth.errors import InputError, quote
from circuitwidth.model.conditions import Condition

CONSTANTS = {
    "pi": math.pi,
    "π": math.pi,
    "tau": math.tau,
    "τ": math.tau,
    "euler": math.e,
    "ℇ": math.e,
    "true": True,
    "false": False,
}
WIDEST = 3 * limits.DIGITS.most  # bits in an integer
MACHINE_WIDTH = 64  # of a type that states none


@dataclass(frozen=True, slots=True)
class Unknown:
    """A value that the file alone does not fix. It is an error only once the circuit depends on it."""

    source: str


@dataclass(frozen=True, slots=True)
class Outcome(Unknown):
    """A truth value that measurements fix. The bits of its condition are the versions of `circuit_bits`."""

    condition: Condition
    size: int = 1  # of the condition


MEASURED = Unknown("a measurement")
DURATION = Unknown("a duration")
UNSET = Unknown("a variable that has no value yet, such as a bit before its measurement")


class Bits(tuple[Any, ...]):
    """Bit 0 first; each is 0, 1 or unknown."""


class Unsigned(Bits):
    """An integer some of whose bits are outcomes."""


class Signed(Unsigned):
    """The same in two's complement."""


class Sized(int):
    """An integer that has a type. A plain `int` is a literal, or what an operation made exactly."""

    width: int
    is_signed: bool
    is_machine: bool  # its type states no width

    @classmethod
    def of(cls, value: int, width: int | None, is_signed: bool) -> "Sized":
        bits = width or MACHINE_WIDTH
        half = is_signed << bits - 1
        sized = cls((value + half) % (1 << bits) - half)
        sized.width, sized.is_signed, sized.is_machine = bits, is_signed, width is None
        return sized

    def like(self, value: int) -> "Sized":
        return Sized.of(value, None if self.is_machine else self.width, self.is_signed)


class Narrow(float):
    """A float of 16 or 32 bits."""

    width: int


def rounded(value: float, width: int | None) -> float:
    if width not in (16, 32):
        return float(value)
    code = "e" if width == 16 else "f"
    narrow = Narrow(struct.unpack(code, struct.pack(code, value))[0])
    narrow.width = width
    return narrow


@dataclass(frozen=True)
class FixedAngle:
    """An `angle`: so many 2^width-ths of a full turn."""

    steps: int
    width: int

    def __float__(self) -> float:
        return math.tau * (self.steps / (1 << self.width))


@dataclass(frozen=True)
class Qubits:
    numbers: Sequence[int]
    is_register: bool = True


@dataclass(frozen=True)
class Type:
    name: str
    width: int | None = None
    dimensions: tuple[int, ...] = ()


def number(value: Any) -> Any:
    """As a Python number, unless it is unknown or an unbound parameter."""
    if isinstance(value, (int, float, complex, Unknown)):
        return value
    if isinstance(value, FixedAngle):
        return float(value)
    if isinstance(value, Bits):
        unknown = next((bit for bit in value if isinstance(bit, Unknown)), None)
        return Unknown(unknown.source) if unknown else int("0" + "".join(map(str, reversed(value))), 2)
    if not hasattr(value, "parameters"):
        raise InputError(f"expected a number, found {described(value)}")
    return value


def as_meant(value: Any) -> Any:
    """Where a plain `uint` wraps is up to the machine, so as an index or a float it is the negative number."""
    has_wrapped = type(value) is Sized and value.is_machine and value >> MACHINE_WIDTH - 1 > 0
    return value - (1 << MACHINE_WIDTH) if has_wrapped else value


def described(value: Any) -> str:
    kinds = {Qubits: "qubits", list: "an array", type(None): "no value", slice: "a range"}
    return kinds.get(type(value), "a classical value")


def known(value: Any, role: str) -> Any:
    value = number(value)
    if not isinstance(value, (int, float, complex)):
        raise InputError(f"{role} depends on {unknown(value).source}")
    return value


def unknown(value: Any) -> Unknown:
    if isinstance(value, Unknown):
        return Unknown(value.source)
    return Unknown(f"the input {quote(min(parameter.name for parameter in value.parameters))}, which is unbound")


def whole(value: Any, role: str) -> int:
    value = value if type(value) is int else as_meant(known(value, role))
    if not isinstance(value, int):
        raise InputError(f"{role} must be a whole number, not {value}")
    return int(value)


def radians(value: Any) -> Any:
    value = number(value)
    if hasattr(value, "parameters"):
        return value
    value = as_meant(known(value, "an angle"))
    if value.imag or not math.isfinite(value.real):
        raise InputError(f"an angle is {value}, which is not finite or not real")
    return float(value.real)


def bits_of(value: Any) -> Bits:
    if isinstance(value, Bits):
        return value
    if not isinstance(value, (int, FixedAngle)):
        raise InputError("only bits, integers, angles, arrays and registers have parts")
    pattern = value.steps if isinstance(value, FixedAngle) else value
    return spelled_in_bits(pattern, 1 if isinstance(value, bool) else getattr(value, "width", MACHINE_WIDTH))


def spelled_in_bits(pattern: int, width: int) -> Bits:
    return Bits(map(int, reversed(f"{pattern % (1 << width):0{width}b}"))) if width else Bits()
