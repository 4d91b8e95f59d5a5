"""The values of a circuit's unbound angles. Nearly all are affine in the parameters, and those need no Qiskit."""

import math
from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import cached_property
from random import Random
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from circuitwidth.errors import InputError, quote
from circuitwidth.model.parameters import value_of
from circuitwidth.model.program import Angle
from circuitwidth.runtime.job import Job

Rows = NDArray[np.float64]

_SAME_VALUE = 1e-13
_NUMBERS_AT_ONCE, _SHARE_FOR_A_BLOCK = 1 << 20, 0.1  # of the memory
_BYTES_PER_NUMBER = 100  # in arrays, in lists and in the kernel


class Shift(NamedTuple):
    """Among a program's parameters, one that is added to this angle."""

    angle: Angle


class Angles:
    def __init__(self, angles: Sequence[Angle], parameters: Sequence[Any]) -> None:
        self._parameters = parameters
        self._others: dict[int, Angle] = {}
        column_of = {parameter: column for column, parameter in enumerate(parameters)}
        offsets, starts = [], []
        columns: list[int] = []
        slopes: list[float] = []
        for number, angle in enumerate(angles):
            if (form := _affine(angle)) is None:
                self._others[number] = angle
                form = 0.0, dict.fromkeys(angle.parameters, 0.0)
            if Shift(angle) in column_of:
                form[1][Shift(angle)] = 1.0
            offsets.append(form[0])
            starts.append(len(columns))
            columns += [column_of[parameter] for parameter in form[1]]
            slopes += form[1].values()
        self._offsets, self._slopes = np.array(offsets), np.array(slopes)
        self._starts, self._columns = np.array(starts, dtype=int), np.array(columns, dtype=int)

    def __len__(self) -> int:
        return len(self._offsets)

    def in_blocks(self, points: Rows, numbers_per_row: int, job: Job) -> Iterator[tuple[slice, Rows]]:
        """As `at`, in little memory, for a caller who needs so many numbers for each row."""
        numbers = min(_NUMBERS_AT_ONCE, int(_SHARE_FOR_A_BLOCK * job.memory / _BYTES_PER_NUMBER))
        stride = max(1, numbers // max(1, len(self._columns) + len(self._parameters), numbers_per_row))
        for first in range(0, len(points), stride):
            job.check()
            yield slice(first, first + stride), self.at(points[first : first + stride])

    def at(self, values: ArrayLike) -> Rows:
        """A row of angles for each row of values of the parameters."""
        points = np.asarray(values, float)
        if not len(self):
            return np.empty((len(points), 0))
        with np.errstate(all="ignore"):
            rows = self._offsets + np.add.reduceat(points[:, self._columns] * self._slopes, self._starts, axis=1)
        for row, point in zip(rows, points.tolist(), strict=True) if self._others else ():
            of_parameter = dict(zip(self._parameters, point, strict=True))
            row[list(self._others)] += [value_of(angle, of_parameter) for angle in self._others.values()]
        if not np.isfinite(rows).all():
            raise InputError("an angle is not finite")
        return rows  # type: ignore[no-any-return]

    def by_parameters(self, point: Rows, slopes: Rows) -> Rows:
        """From the derivatives by the angles at a point, by the chain rule."""
        parts = np.repeat(slopes, self._lengths) * self._slopes
        found = np.bincount(self._columns, parts, len(self._parameters)).astype(float)
        of_parameter = dict(zip(self._parameters, point.tolist(), strict=True)) if self._others else {}
        for number, column, derivative in self._derivatives:
            found[column] += slopes[number] * _value_of_derivative(derivative, self._others[number], of_parameter)
        return found

    @cached_property
    def _lengths(self) -> NDArray[np.intp]:
        return np.diff([*self._starts, len(self._columns)])

    @cached_property
    def _derivatives(self) -> list[tuple[int, int, Angle]]:
        """Of each angle that is not affine, by each of its parameters."""
        column_of = {parameter: column for column, parameter in enumerate(self._parameters)}
        try:
            return [
                (number, column_of[parameter], angle.gradient(parameter))
                for number, angle in self._others.items()
                for parameter in angle.parameters
            ]
        except (RuntimeError, TypeError, ValueError) as error:
            raise InputError(f"Qiskit gives no derivative of one of the angles: {error}") from None


def _value_of_derivative(derivative: Angle, angle: Angle, point: dict[Any, float]) -> float:
    with suppress(InputError, TypeError):
        if math.isfinite(value := value_of(derivative, point)):
            return value
    raise InputError(f"the angle {quote(str(angle))} has no derivative at this point")


def _affine(angle: Angle) -> tuple[float, dict[Any, float]] | None:
    """Its value at 0, and its slope in each parameter."""
    if angle.is_symbol():
        return 0.0, dict.fromkeys(angle.parameters, 1.0)
    try:
        slopes = {parameter: float(angle.gradient(parameter)) for parameter in angle.parameters}
        offset = value_of(angle, dict.fromkeys(slopes, 0.0))
        # A step has the slope 0 wherever it has one.
        random = Random(0)
        point = {parameter: random.uniform(1, 2) for parameter in slopes}
        found = value_of(angle, point)
    except (ArithmeticError, InputError, RuntimeError, TypeError, ValueError):
        return None
    parts = [offset, *(slope * point[parameter] for parameter, slope in slopes.items())]
    return (offset, slopes) if abs(math.fsum(parts) - found) <= _SAME_VALUE * sum(map(abs, parts)) else None
