"""Rotations and their angles, and the merges that a result says were made."""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

from circuitwidth.checking.compression.tableau import Operator, anticommute, product
from circuitwidth.checking.definitions import Rejected, require
from circuitwidth.checking.reuse.matrices import NoMatrix
from circuitwidth.checking.reuse.samples import samples_of
from circuitwidth.model.compressed import RotationMatch
from circuitwidth.model.parameters import is_unbound
from circuitwidth.model.program import Angle, AnyGate, Standard
from circuitwidth.rewriting.gates import angle

_SAME_ANGLE = 2e-12  # relative to the terms of a sum


class CheckedRotation(NamedTuple):
    axis: Operator
    radians: float
    size: float  # of the terms that add up to the radians
    unbound: tuple[tuple[float, Angle], ...] = ()  # further terms, each with its weight

    @classmethod
    def of(cls, axis: Operator, written: Angle, weight: float, share: float) -> "CheckedRotation":
        """The share is that of a product in a condition, under which a whole turn is only a global phase."""
        if is_unbound(written):
            return cls(axis, 0, 0, ((weight * share, written),))
        radians = weight * angle(written)
        if abs(radians) > math.tau:
            radians = math.atan2(math.sin(radians), math.cos(radians))
        return cls(axis, share * radians, abs(share * radians))

    def terms_at(self, sample: AnyGate) -> list[float]:
        """The sample has the values of its unbound angles."""
        assert isinstance(sample, Standard)
        values = zip(self.unbound, sample.parameters, strict=True)
        return [self.radians, *(weight * value for (weight, _), value in values)]

    def quarters(self, tolerance: float) -> int | None:
        """If it is a Clifford gate. Below 1, the tolerance is relative."""
        if self.unbound or abs(math.remainder(self.radians, math.pi / 2)) > tolerance * min(1, self.size):
            return None
        return round(self.radians / (math.pi / 2))


def signs_between(given: CheckedRotation, found: CheckedRotation, identity: Callable[[Any], Any]) -> set[int]:
    """Those by which one angle is the other, up to whole turns. Unbound ones are compared at random values."""
    terms = [Standard("", tuple(term for _, term in own.unbound)) for own in (given, found)]
    signs = {1, -1}
    try:
        for first, second in samples_of(terms, identity):
            ours, theirs = given.terms_at(first), found.terms_at(second)
            slack = _SAME_ANGLE * (given.size + sum(map(abs, ours[1:])))
            signs = {sign for sign in signs if abs(math.remainder(sum(ours) - sign * sum(theirs), math.tau)) <= slack}
    except NoMatrix:
        raise Rejected("an unbound angle is not smooth, or has no real value, so it cannot be compared") from None
    return signs


class MergedRotations:
    """The input's, by their numbers and in the order of time. Only merges that keep the state are made."""

    def __init__(self, match: RotationMatch) -> None:
        self.kept: dict[int, CheckedRotation] = {}
        self._earlier = {later: earlier for earlier, later in match.merged}
        self._needed = {*match.rotations, *self._earlier.values()}
        self._count = 0

    def take(self, rotation: CheckedRotation) -> int | None:
        number, self._count = self._count, self._count + 1
        if number in self._earlier:
            rotation = self._merged(self._earlier[number], rotation)
        if number not in self._needed:
            if (quarters := rotation.quarters(_SAME_ANGLE)) is not None and number in self._earlier:
                return quarters
            if self._is_stabilizer(rotation.axis):
                return None
        self.kept[number] = rotation
        return None

    def _merged(self, number: int, later: CheckedRotation) -> CheckedRotation:
        failure = f"the input's rotations {number} and {self._count - 1} cannot be merged"
        require(number in self.kept, failure)
        for between, other in reversed(self.kept.items()):
            require(not anticommute(other.axis, later.axis), failure)
            if between == number:
                break
        earlier = self.kept.pop(number)
        ratio = product(later.axis, earlier.axis)
        require(self._is_stabilizer(ratio, number), failure)
        sign = 1 - ratio[2]
        unbound = later.unbound + tuple((sign * weight, term) for weight, term in earlier.unbound)
        return CheckedRotation(later.axis, later.radians + sign * earlier.radians, later.size + earlier.size, unbound)

    def _is_stabilizer(self, operator: Operator, before: float = math.inf) -> bool:
        """Up to its sign, of the state before the rotation of that number."""
        x, z, _ = operator
        rotations = reversed(self.kept.items()) if z else ()
        return not x and not any((own.axis[0] & z).bit_count() & 1 for number, own in rotations if number < before)
