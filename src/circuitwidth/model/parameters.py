"""The unbound parameters of a gate, at any depth. They are told apart as Qiskit does it, never by name."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

from circuitwidth.errors import InputError
from circuitwidth.model.program import Action, Angle, AnyGate, Controlled, Defined, Inverse, Power, Standard


def is_unbound(angle: Angle) -> bool:
    return type(angle) is not float and bool(getattr(angle, "parameters", None))


def unbound_angles(gate: Action, seen: set[Defined] | None = None) -> Iterator[Angle]:
    """Those of a Qiskit operation show only once it is opened."""
    if isinstance(gate, (Controlled, Inverse, Power)):
        yield from unbound_angles(gate.base, seen)
    elif isinstance(gate, Standard):
        yield from filter(is_unbound, gate.parameters)
    elif isinstance(gate, Defined) and gate not in (seen := set() if seen is None else seen):
        seen.add(gate)
        yield from filter(is_unbound, (*gate.parameters, gate.phase))
        for operation in gate.body:
            yield from unbound_angles(operation.gate, seen)


def parameters_in(gate: Action) -> list[Any]:
    found = {parameter for angle in unbound_angles(gate) for parameter in angle.parameters}
    return sorted(found, key=lambda parameter: parameter.name)


def value_of(angle: Angle, values: Mapping[Any, float]) -> float:
    if not is_unbound(angle):
        return float(angle)
    try:
        return float(angle.bind({parameter: values[parameter] for parameter in angle.parameters}))
    except (ArithmeticError, TypeError, RuntimeError):
        raise InputError(f"the angle {angle} has no real value there") from None


def bound(gate: AnyGate, values: Mapping[Any, float], known: dict[Defined, Defined] | None = None) -> AnyGate:
    if isinstance(gate, (Controlled, Inverse, Power)):
        return replace(gate, base=bound(gate.base, values, known))
    if not isinstance(gate, (Standard, Defined)):
        return gate
    angles = tuple([value_of(angle, values) for angle in gate.parameters])
    if isinstance(gate, Standard):
        return Standard(gate.name, angles)
    known = {} if known is None else known
    if gate not in known:
        body = [part._replace(gate=bound(part.gate, values, known)) for part in gate.body]
        known[gate] = replace(gate, parameters=angles, body=body, phase=value_of(gate.phase, values))
    return known[gate]
