"""Angles as text that reads back as the very same float, or as the same function of the parameters."""

import math
import re
from collections.abc import Callable
from typing import Any

from circuitwidth.errors import InputError, quote
from circuitwidth.model.parameters import is_unbound
from circuitwidth.model.program import Angle

_LARGEST_NUMERATOR, _LARGEST_DENOMINATOR = 64, 1 << 30  # of a fraction of pi that is easier to read than its digits
_FUNCTIONS = {name: name for name in ("sin", "cos", "tan", "exp", "log", "sqrt")}
_FUNCTIONS |= {f"a{name}": f"arc{name}" for name in ("sin", "cos", "tan")} | {"conj": ""}
_TOKEN = re.compile(r"x(\d+)|([A-Za-z_]\w*)|\d+\.?\d*(?:e[-+]?\d+)?")


def decimal(value: float) -> str:
    """OpenQASM 2 wants a point in every real."""
    mantissa, marker, exponent = repr(value).partition("e")
    return f"{mantissa if '.' in mantissa else mantissa + '.0'}{marker}{exponent}"


def angle_text(angle: Angle, name_of: Callable[[Any], str]) -> str:
    if is_unbound(angle):
        return _expression(angle, name_of)
    try:
        value = float(angle)
    except (TypeError, RuntimeError):
        value = math.nan
    if not math.isfinite(value):
        raise InputError(f"the angle {quote(str(angle))} is not finite or not real")
    numerator, denominator = (value / math.pi).as_integer_ratio()
    is_simple = 0 < abs(numerator) <= _LARGEST_NUMERATOR and denominator <= _LARGEST_DENOMINATOR
    if not is_simple or numerator * math.pi / denominator != value:
        return decimal(value)
    factor = {1: "", -1: "-"}.get(numerator, f"{numerator}*")
    return f"{factor}pi" + f"/{denominator}" * (denominator > 1)


def _expression(angle: Any, name_of: Callable[[Any], str]) -> str:
    """Qiskit prints it with stand-ins, since a user's name could look like anything."""
    from qiskit.circuit import Parameter

    if isinstance(angle, Parameter):
        return name_of(angle)
    parameters = sorted(angle.parameters, key=lambda parameter: parameter.name)
    stand_ins = {parameter: Parameter(f"x{index}") for index, parameter in enumerate(parameters)}
    # No stand-in may have the name of a parameter that is still there.
    apart = {parameter: Parameter(str(stand_in.uuid)) for parameter, stand_in in stand_ins.items()}
    printed = str(angle.subs(apart).subs({apart[parameter]: stand_ins[parameter] for parameter in parameters}))

    def translated(token: re.Match[str]) -> str:
        if token[1]:
            return name_of(parameters[int(token[1])])
        if token[2] and token[2] not in _FUNCTIONS:
            raise InputError(f"OpenQASM has no {quote(token[2])} for the angle {quote(str(angle))}; bind it first")
        return _FUNCTIONS[token[2]] if token[2] else decimal(float(token[0]))  # whole numbers would divide as such

    return _TOKEN.sub(translated, printed)
