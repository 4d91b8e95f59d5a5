"""The values of a circuit's unbound angles. Nearly all are affine in the parameters, and those need no Qiskit."""

import math
from collections.abc import Sequence
from random import Random
from typing import Any

import numpy as np
from numpy.typing import NDArray

from circuitwidth.errors import InputError
from circuitwidth.model.parameters import value_of
from circuitwidth.model.program import Angle

_SAME_VALUE = 1e-13


class Angles:
    def __init__(self, angles: Sequence[Angle], parameters: Sequence[Any]) -> None:
        self._parameters = parameters
        self._others: dict[int, Angle] = {}
        place_of = {parameter: place for place, parameter in enumerate(parameters)}
        offsets, starts = [], []
        places: list[int] = []
        slopes: list[float] = []
        for number, angle in enumerate(angles):
            if (form := _affine(angle)) is None:
                self._others[number] = angle
                form = 0.0, dict.fromkeys(angle.parameters, 0.0)
            offsets.append(form[0])
            starts.append(len(places))
            places += [place_of[parameter] for parameter in form[1]]
            slopes += form[1].values()
        self._offsets, self._slopes = np.array(offsets), np.array(slopes)
        self._starts, self._places = np.array(starts, dtype=int), np.array(places, dtype=int)

    def __len__(self) -> int:
        return len(self._offsets)

    @property
    def size(self) -> int:
        """The numbers that it takes to work out one row."""
        return len(self._places) + len(self._parameters)

    def at(self, points: NDArray[np.float64]) -> NDArray[np.float64]:
        """A row of angles for each row of values of the parameters."""
        if not len(self):
            return np.empty((len(points), 0))
        with np.errstate(all="ignore"):
            rows = self._offsets + np.add.reduceat(points[:, self._places] * self._slopes, self._starts, axis=1)
        for row, point in zip(rows, points.tolist(), strict=True) if self._others else ():
            values = dict(zip(self._parameters, point, strict=True))
            row[list(self._others)] = [value_of(angle, values) for angle in self._others.values()]
        if not np.isfinite(rows).all():
            raise InputError("an angle is not finite")
        return rows  # type: ignore[no-any-return]


def _affine(angle: Angle) -> tuple[float, dict[Any, float]] | None:
    """Its value at 0, and its slope in each parameter."""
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
