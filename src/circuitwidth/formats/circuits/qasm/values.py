"""The classical types, and what operators, functions and casts do to them."""

import cmath
import math
import operator
import struct
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from circuitwidth import limits
from circuitwidth.errors import InputError, quote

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


@dataclass(frozen=True)
class Unknown:
    """A value that the file alone does not fix. It is an error only once the circuit depends on it."""

    source: str


@dataclass(frozen=True)
class Outcome(Unknown):
    measurement: int = 0  # which one, in order


DURATION = Unknown("a duration")
UNSET = Unknown("a variable that has no value yet, such as a bit before its measurement")


class Bits(tuple[Any, ...]):
    """Bit 0 first; each is 0, 1 or unknown."""


class Sized(int):
    """The value of an integer variable. Only the operations on its bits need to know its type."""

    width: int
    is_signed: bool

    @classmethod
    def of(cls, value: int, width: int, is_signed: bool) -> "Sized":
        half = is_signed << width - 1
        sized = cls((value + half) % (1 << width) - half)
        sized.width, sized.is_signed = width, is_signed
        return sized


@dataclass(frozen=True)
class Turn:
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


_DEFAULT_WIDTH = 64


def number(value: Any) -> Any:
    """As a Python number, unless it is unknown or an unbound parameter."""
    if isinstance(value, (int, float, complex, Unknown)):
        return value
    if isinstance(value, Turn):
        return float(value)
    if isinstance(value, Bits):
        unknown = next((bit for bit in value if isinstance(bit, Unknown)), None)
        return Unknown(unknown.source) if unknown else int("0" + "".join(map(str, reversed(value))), 2)
    if not hasattr(value, "parameters"):
        raise InputError(f"expected a number, found {described(value)}")
    return value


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
    value = value if type(value) is int else known(value, role)
    if not isinstance(value, int):
        raise InputError(f"{role} must be a whole number, not {value}")
    return int(value)


def radians(value: Any) -> Any:
    value = number(value)
    if hasattr(value, "parameters"):
        return value
    value = known(value, "an angle")
    if value.imag or not math.isfinite(value.real):
        raise InputError(f"an angle is {value}, which is not finite or not real")
    return float(value.real)


def bits_of(value: Any) -> Bits:
    if isinstance(value, Bits):
        return value
    if not isinstance(value, (int, Turn)):
        raise InputError("only bits, integers, angles, arrays and registers have parts")
    pattern = value.steps if isinstance(value, Turn) else value
    return _as_bits(pattern, getattr(value, "width", _DEFAULT_WIDTH))


def cast(value: Any, kind: Type) -> Any:
    if kind.dimensions:
        if not isinstance(value, list) or len(value) != kind.dimensions[0]:
            raise InputError(f"expected an array of {kind.dimensions[0]} elements")
        inner = Type(kind.name, kind.width, kind.dimensions[1:])
        return [cast(element, inner) for element in value]
    if kind.name == "bit":
        return _as_bits(value, kind.width or 1)
    if kind.name == "angle" and isinstance(value, (Bits, Turn)) and not isinstance(number(value), Unknown):
        steps, width = (value.steps, value.width) if isinstance(value, Turn) else (number(value), len(value))
        own = kind.width or width
        return Turn(((steps << own + 1 >> width) + 1 >> 1) % (1 << own), own)
    value = number(value)
    if kind.name in ("duration", "stretch"):
        return DURATION
    if not isinstance(value, (int, float, complex)):
        return value if kind.name in ("float", "angle") and not isinstance(value, Unknown) else unknown(value)
    if kind.name in ("bool", "complex"):
        return bool(value) if kind.name == "bool" else complex(value)
    if value.imag:
        raise InputError(f"the complex number {value} cannot be {quote(kind.name)}")
    width = kind.width or _DEFAULT_WIDTH
    if kind.name == "float":
        code = {16: "e", 32: "f"}.get(width, "d")
        return struct.unpack(code, struct.pack(code, value.real))[0]
    if kind.name == "angle":
        numerator, denominator = (value.real / math.tau).as_integer_ratio()
        return Turn(((numerator << width + 1) // denominator + 1 >> 1) % (1 << width), width)
    return Sized.of(int(value.real), width, kind.name == "int")


def _as_bits(value: Any, width: int) -> Bits:
    if isinstance(value, Bits):
        if len(value) != width:
            raise InputError(f"{len(value)} bits cannot be stored in {width}")
        return value
    pattern = value.steps if isinstance(value, Turn) else number(value)
    if not isinstance(pattern, (int, float, complex)):
        return Bits([unknown(pattern)] * width)
    digits = f"{whole(pattern, 'the value of bits') % (1 << width):0{width}b}"
    return Bits(map(int, reversed(digits)))


def _quotient(a: Any, b: Any) -> Any:
    if not (isinstance(a, int) and isinstance(b, int)):
        return a / b
    return abs(a) // abs(b) * (1 if (a < 0) == (b < 0) else -1)  # towards 0, as in C


def _remainder(a: Any, b: Any) -> Any:
    return a - b * _quotient(a, b) if isinstance(a, int) and isinstance(b, int) else math.fmod(a, b)


def _power(a: Any, b: Any) -> Any:
    if isinstance(a, int) and isinstance(b, int) and abs(a) > 1:
        limits.DIGITS.check((a.bit_length() - 1) * b * 3 // 10)
    return a**b


def _shift_left(a: int, b: int) -> int:
    limits.DIGITS.check(b * 3 // 10)
    return a << b


_BITWISE: dict[str, Callable[[Any, Any], Any]] = {
    "&": operator.and_,
    "|": operator.or_,
    "^": operator.xor,
    "<<": _shift_left,
    ">>": operator.rshift,
}
_ARITHMETIC: dict[str, Callable[[Any, Any], Any]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": _quotient,
    "**": _power,
}
_OPERATORS: dict[str, Callable[[Any, Any], Any]] = {
    **_BITWISE,
    **_ARITHMETIC,
    "%": _remainder,
    "==": operator.eq,
    "!=": operator.ne,
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
    "&&": lambda a, b: bool(a and b),
    "||": lambda a, b: bool(a or b),
}


def binary(sign: str, left: Any, right: Any) -> Any:
    if sign == "++":
        return _joined(left, right)
    if (isinstance(left, Turn) or isinstance(right, Turn)) and (value := _on_turns(sign, left, right)) is not None:
        return value
    a, b = number(left), number(right)
    for side in (a, b):
        if isinstance(side, Unknown) or (hasattr(side, "parameters") and sign not in _ARITHMETIC):
            return unknown(side)
    value = _OPERATORS[sign](a, b)
    if sign in _BITWISE and isinstance(left, Bits):
        return _as_bits(value, len(left))
    if sign == "<<" and isinstance(left, Sized):
        return Sized.of(value, left.width, left.is_signed)
    if isinstance(value, int) and value.bit_length() > WIDEST:
        limits.DIGITS.check(value.bit_length() * 3 // 10)
    return value


def _on_turns(sign: str, left: Any, right: Any) -> Any:
    """Angles wrap around, and are compared as angles. None where the operation is one on floats."""
    turn = left if isinstance(left, Turn) else right
    other = right if turn is left else left
    if isinstance(other, int) and (sign == "*" or (sign in ("/", "<<", ">>") and turn is left)):
        return Turn(_OPERATORS[sign](turn.steps, other) % (1 << turn.width), turn.width)
    is_comparison = sign in ("==", "!=", "<", "<=", ">", ">=")
    if not (isinstance(other, Turn) and sign in ("+", "-", "/", "&", "|", "^")):
        if not (is_comparison and isinstance(other, (Turn, int, float))):
            return None
    kind = Type("angle", max(turn.width, other.width if isinstance(other, Turn) else 0))
    value = _OPERATORS[sign](cast(left, kind).steps, cast(right, kind).steps)
    return value if is_comparison or sign == "/" else Turn(value % (1 << (kind.width or 0)), kind.width or 0)


def _joined(left: Any, right: Any) -> Any:
    if isinstance(left, Qubits) and isinstance(right, Qubits):
        limits.QUBITS.check(len(left.numbers) + len(right.numbers))
        return Qubits([*left.numbers, *right.numbers])
    if type(left) is not type(right) or not isinstance(left, (Bits, list)):
        raise InputError("++ joins two registers or two arrays")
    limits.BITS.check(len(left) + len(right))
    return type(left)([*left, *right])


def unary(sign: str, operand: Any) -> Any:
    if isinstance(operand, Turn) and sign in "-~":
        return Turn((-operand.steps if sign == "-" else ~operand.steps) % (1 << operand.width), operand.width)
    value = number(operand)
    if isinstance(value, Unknown) or (hasattr(value, "parameters") and sign in "!~"):
        return unknown(value)
    if sign != "~":
        return -value if sign == "-" else value if sign == "+" else not value
    if isinstance(operand, Bits):
        return _as_bits(~value, len(operand))
    if isinstance(value, Sized):
        return Sized.of(~value, value.width, value.is_signed)
    return not value if isinstance(value, bool) else ~value


def _rotated(value: Any, places: Any) -> Any:
    bits = bits_of(value)
    cut = -whole(places, "a rotation") % len(bits)
    rotated = Bits(bits[cut:] + bits[:cut])
    return rotated if isinstance(value, Bits) else number(rotated)


_ANALYTIC = {name: name for name in ("sin", "cos", "tan", "exp", "log", "sqrt")}
_ANALYTIC |= {"ln": "log"} | {start + name: f"a{name}" for name in ("sin", "cos", "tan") for start in ("a", "arc")}
_FUNCTIONS: dict[str, Callable[..., Any]] = {
    "floor": lambda x: float(math.floor(number(x))),
    "ceiling": lambda x: float(math.ceil(number(x))),
    "real": lambda x: number(x).real,
    "imag": lambda x: number(x).imag,
    "abs": lambda x: abs(number(x)),
    "mod": lambda a, b: binary("%", a, b),
    "pow": lambda a, b: binary("**", a, b),
    "popcount": lambda x: sum(bits_of(x)),
    "rotl": _rotated,
    "rotr": lambda x, places: _rotated(x, -whole(places, "a rotation")),
}


def function(name: str, arguments: list[Any]) -> Any:
    if name == "sizeof":
        return _size(*arguments)
    if name not in _ANALYTIC and name not in _FUNCTIONS:
        raise InputError(f"there is no function {quote(name)}")
    for value in map(number, arguments):
        if hasattr(value, "parameters") and name in _ANALYTIC and len(arguments) == 1:
            return (
                value**0.5 if name == "sqrt" else getattr(value, _ANALYTIC[name].replace("a", "arc", name[0] == "a"))()
            )
        if not isinstance(value, (int, float, complex)):
            return unknown(value)
    if name in _FUNCTIONS:
        return _FUNCTIONS[name](*arguments)
    (value,) = map(number, arguments)
    return getattr(cmath if isinstance(value, complex) else math, _ANALYTIC[name])(value)


def _size(value: Any, dimension: Any = 0) -> int:
    for _ in range(whole(dimension, "a dimension")):
        if not (isinstance(value, list) and value):
            raise InputError(f"the array has no dimension {dimension}")
        value = value[0]
    return len(value.numbers if isinstance(value, Qubits) else value)
