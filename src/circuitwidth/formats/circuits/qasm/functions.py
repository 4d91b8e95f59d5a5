"""The built-in functions."""

import cmath
import math
from collections.abc import Callable
from typing import Any

from circuitwidth.errors import InputError, quote
from circuitwidth.formats.circuits.qasm.casts import cast
from circuitwidth.formats.circuits.qasm.operators import binary
from circuitwidth.formats.circuits.qasm.values import (
    Bits,
    FixedAngle,
    Qubits,
    Sized,
    Type,
    as_meant,
    bits_of,
    number,
    unknown,
    whole,
)


def _rotated(value: Any, places: Any) -> Any:
    """The result has the type of the value."""
    bits = bits_of(value)
    cut = -whole(places, "a rotation") % len(bits)
    rotated = type(bits)(bits[cut:] + bits[:cut])
    if isinstance(value, FixedAngle):
        return cast(rotated, Type("angle", value.width))
    if isinstance(value, Sized):
        return value.like(number(rotated))
    return rotated if isinstance(value, Bits) else number(rotated)


_ANALYTIC = {name: name for name in ("sin", "cos", "tan", "exp", "log", "sqrt")}
_ANALYTIC |= {"ln": "log"} | {start + name: f"a{name}" for name in ("sin", "cos", "tan") for start in ("a", "arc")}
_FUNCTIONS: dict[str, Callable[..., Any]] = {
    "floor": lambda x: float(math.floor(as_meant(number(x)))),
    "ceiling": lambda x: float(math.ceil(as_meant(number(x)))),
    "real": lambda x: number(x).real,
    "imag": lambda x: number(x).imag,
    "abs": lambda x: abs(as_meant(number(x))),
    "mod": lambda a, b: binary("%", a, b),
    "pow": lambda a, b: binary("**", a, b),
    "popcount": lambda x: sum(bits_of(x)),
    "rotl": _rotated,
    "rotr": lambda x, places: _rotated(x, -whole(places, "a rotation")),
}


def function(name: str, arguments: list[Any]) -> Any:
    if name not in _ANALYTIC and name not in _FUNCTIONS:
        raise InputError(f"there is no function {quote(name)}")
    if name == "pow" or (name in ("rotl", "rotr") and arguments and isinstance(arguments[0], Bits)):
        return _FUNCTIONS[name](*arguments)  # these work on what is not known yet, too
    for value in map(number, arguments):
        if hasattr(value, "parameters") and name in _ANALYTIC and len(arguments) == 1:
            method = _ANALYTIC[name].replace("a", "arc", 1) if name.startswith("a") else _ANALYTIC[name]
            return value**0.5 if name == "sqrt" else getattr(value, method)()
        if not isinstance(value, (int, float, complex)):
            return unknown(value)
    if name in _FUNCTIONS:
        return _FUNCTIONS[name](*arguments)
    (value,) = map(number, arguments)
    return getattr(cmath if isinstance(value, complex) else math, _ANALYTIC[name])(as_meant(value))


def size_of_array(value: Any, dimension: Any = 0) -> int:
    for _ in range(whole(dimension, "a dimension")):
        if not (isinstance(value, list) and value):
            raise InputError(f"the array has no dimension {dimension}")
        value = value[0]
    return len(value.numbers if isinstance(value, Qubits) else value)
