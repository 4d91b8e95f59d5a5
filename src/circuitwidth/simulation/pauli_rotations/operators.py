"""Pauli operators on a real vector. Bit 0 of an index picks the real or the imaginary part; qubit q is bit q + 1."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from circuitwidth.runtime.polling import Check, checked

MOST_RANK = 6  # of the signs in one pass, whose table has 2 to that power entries

_MOST_RANK_OF_ROTATIONS = 5  # their tables are made again at each point
_LEVELS_IN_SIGHT, _TERMS_IN_SIGHT = 32, 512


class RealOperator(NamedTuple):
    """Its result at i is the sign, times -1 for each 1 of i under `signs`, times the entry at i ^ flips."""

    flips: int
    signs: int
    sign: int

    @classmethod
    def of(cls, x: int, z: int, is_negative: bool, is_generator: bool) -> "RealOperator":
        """A product of X, Y and Z; or as the generator of a rotation, -i times that."""
        quarters = (x & z).bit_count() + is_generator + 2 * is_negative
        return cls(x << 1 | quarters & 1, z << 1 | quarters & 1, 1 - (quarters & 2))


class Span:
    """Of masks over GF(2). Its basis is the masks that were new to it, in their order."""

    def __init__(self, masks: Iterable[int] = ()) -> None:
        self.basis: list[int] = []
        self._rows: dict[int, tuple[int, int]] = {}  # by their highest bits, each with its coordinates
        for mask in masks:
            self.add(mask)

    def coordinates(self, mask: int) -> int | None:
        left, coordinates = self._reduced(mask)
        return None if left else coordinates

    def add(self, mask: int) -> int:
        """Returns its coordinates."""
        left, coordinates = self._reduced(mask)
        if not left:
            return coordinates
        self._rows[left.bit_length()] = left, coordinates | 1 << len(self.basis)
        self.basis.append(mask)
        return 1 << len(self.basis) - 1

    def _reduced(self, mask: int) -> tuple[int, int]:
        coordinates = 0
        while row := self._rows.get(mask.bit_length()):
            mask, coordinates = mask ^ row[0], coordinates ^ row[1]
        return mask, coordinates


def parities(mask: int, masks: Sequence[int]) -> int:
    """Bit k is whether it has an odd number of bits in common with mask k."""
    return sum([((mask & own).bit_count() & 1) << place for place, own in enumerate(masks)])


class OperatorGroup(NamedTuple):
    """Operators with the same flips. Their signs are sums of the `basis`, so an index's pattern fixes them all."""

    flips: int
    basis: list[int]
    members: list[tuple[int, int, int]]  # the number of each, the coordinates of its signs, and its own sign


def rotations_in_levels(generators: Sequence[RealOperator], check: Check) -> list[list[int]]:
    """Lists of rotations with the same flips, in an order that keeps the circuit. A level's rotations all commute."""
    levels: list[dict[int, tuple[Span, list[int]]]] = []
    for run in checked(_runs_of(generators), check):
        flips, signs = generators[run[0]].flips, Span(generators[number].signs for number in run).basis
        earliest = len(levels)
        while earliest > max(0, len(levels) - _LEVELS_IN_SIGHT) and _passes(flips, signs, levels[earliest - 1]):
            earliest -= 1
        if earliest == len(levels):
            levels.append({})
        level = next((own for own in levels[earliest:] if flips in own), levels[earliest])
        span, numbers = level.setdefault(flips, (Span(), []))
        numbers += run
        for mask in signs:
            span.add(mask)
    return [numbers for level in levels for _, numbers in level.values()]


def _runs_of(generators: Sequence[RealOperator]) -> list[list[int]]:
    runs: list[list[int]] = []
    for number, generator in enumerate(generators):
        if not runs or generators[number - 1].flips != generator.flips:
            runs.append([])
        runs[-1].append(number)
    return runs


def _passes(flips: int, signs: list[int], level: dict[int, tuple[Span, list[int]]]) -> bool:
    """Whether each of its rotations commutes with each of the level's, which is so if that holds for their bases."""
    for other, (span, _) in level.items():
        pairs = [(flips, own) for own in span.basis] + [(other, own) for own in signs]
        if len({(first & second).bit_count() & 1 for first, second in pairs}) > 1:
            return False
    return True


def groups_of_rotations(generators: Sequence[RealOperator], span: Span, check: Check) -> list[OperatorGroup]:
    """In the coordinates of the span, which grows by their flips. So a state grows only as the rotations need it."""
    lists = rotations_in_levels(generators, check)
    for numbers in lists:
        span.add(generators[numbers[0]].flips)
    return _groups(generators, lists, span, _MOST_RANK_OF_ROTATIONS, check)


def groups_of_terms(terms: Sequence[RealOperator], span: Span, check: Check) -> list[OperatorGroup]:
    """A term that leads out of the span has the value 0 at any angles, and is in no group."""
    lists: dict[int, list[int]] = {}
    for number, term in enumerate(checked(terms, check)):
        if (flips := span.coordinates(term.flips)) is not None:
            lists.setdefault(flips, []).append(number)
    return _groups(terms, [lists[flips] for flips in sorted(lists)], span, MOST_RANK, check)


def _groups(
    operators: Sequence[RealOperator], lists: list[list[int]], span: Span, most_rank: int, check: Check
) -> list[OperatorGroup]:
    groups = []
    for numbers in lists:
        flips = span.add(operators[numbers[0]].flips)
        left = sorted([(parities(operators[number].signs, span.basis), number) for number in numbers], reverse=True)
        while left:
            check()
            own, members, passed = Span(), [], list[tuple[int, int]]()
            while left and len(passed) < _TERMS_IN_SIGHT:
                signs, number = entry = left.pop()
                coordinates = own.add(signs) if len(own.basis) < most_rank else own.coordinates(signs)
                if coordinates is None:
                    passed.append(entry)
                else:
                    members.append((number, coordinates, operators[number].sign))
            left += reversed(passed)
            groups.append(OperatorGroup(flips, own.basis, members))
    return groups
