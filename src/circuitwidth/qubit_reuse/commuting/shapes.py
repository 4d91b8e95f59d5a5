"""The shape of a stretch of gates: which they are and where, with only the angles that make up a fixed gate.

Thousands of stretches have one shape. A gate is analytic in its angles, so what holds of a shape at random values holds
for them all, and for any expression in unbound parameters.
"""

import math
from collections.abc import Iterable, Iterator, Sequence
from random import Random
from typing import Any, NamedTuple

from circuitwidth.model.parameters import is_unbound
from circuitwidth.model.program import Angle, AnyGate, Operation, Standard

_ROUNDING = 1e-12  # relative; files give pi to 13 digits or more


class Free(NamedTuple):
    """A standard gate with None for each angle that may be anything."""

    name: str
    angles: tuple[float | None, ...]


Shape = tuple[tuple[Free | AnyGate, tuple[int, ...]], ...]


def shape_of(operations: Iterable[Operation], qubits: Sequence[int]) -> Shape:
    return tuple([(_freed(gate), tuple(map(qubits.index, operands))) for gate, operands, *_ in operations])


def _freed(gate: Any) -> Free | AnyGate:
    if not (isinstance(gate, Standard) and gate.parameters):
        return gate  # type: ignore[no-any-return]
    return Free(gate.name, tuple([float(angle) if _is_fixed(angle) else None for angle in gate.parameters]))


def _is_fixed(angle: Angle) -> bool:
    if is_unbound(angle):
        return False
    eighths = float(angle) * 4 / math.pi
    return abs(eighths - round(eighths)) <= _ROUNDING * min(abs(eighths), 16)


def free_angles(operations: Iterable[Operation]) -> list[Angle]:
    """Those that the shape leaves out, in order."""
    gates = [operation.gate for operation in operations if isinstance(operation.gate, Standard)]
    return [angle for gate in gates for angle in gate.parameters if not _is_fixed(angle)]


def filled(shape: Shape, values: Iterator[float]) -> list[tuple[AnyGate, tuple[int, ...]]]:
    def gate_of(free: Free) -> Standard:
        return Standard(free.name, tuple([next(values) if angle is None else angle for angle in free.angles]))

    return [(gate_of(gate) if isinstance(gate, Free) else gate, qubits) for gate, qubits in shape]


def random_angles(seed: int) -> Iterator[float]:
    random = Random(seed)
    while True:
        yield random.uniform(0.3, 1.3)
