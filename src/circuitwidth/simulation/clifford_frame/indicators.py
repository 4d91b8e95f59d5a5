"""A classical value as a sum of products of Z on measured wires, which is 1 where it holds and 0 elsewhere."""

from collections.abc import Mapping
from functools import reduce

from circuitwidth.errors import TooExpensive
from circuitwidth.model.conditions import Condition, Equals, Not

Indicator = dict[int, float]  # from the outcomes of a product, as a mask, to its weight. The weights are exact

NEVER: Indicator = {}
ALWAYS: Indicator = {0: 1}

_MOST_PRODUCTS = 64  # each becomes a rotation for each gate under the condition


def of_outcome(number: int) -> Indicator:
    return {0: 0.5, 1 << number: -0.5}


def of_condition(condition: Condition, bits: Mapping[int, Indicator]) -> Indicator:
    if isinstance(condition, bool):
        return ALWAYS if condition else NEVER
    if isinstance(condition, Not):
        return opposite(of_condition(condition.part, bits))
    if isinstance(condition, Equals):
        wanted = ((bits.get(bit, NEVER), value) for bit, value in condition.by_bit().items())
        return reduce(both, (own if value else opposite(own) for own, value in wanted), ALWAYS)
    join = {"&&": both, "||": _either, "^": just_one}[condition.sign]
    return reduce(join, (of_condition(part, bits) for part in condition.parts))


def opposite(value: Indicator) -> Indicator:
    return _sum((1, ALWAYS), (-1, value))


def both(first: Indicator, second: Indicator) -> Indicator:
    return _sum(*[(weight, {mask ^ other: own for other, own in second.items()}) for mask, weight in first.items()])


def just_one(first: Indicator, second: Indicator) -> Indicator:
    return _sum((1, first), (1, second), (-2, both(first, second)))


def as_parity(value: Indicator) -> tuple[bool, int]:
    """A constant, and the outcomes that are added to it."""
    masks = value.keys() - {0}
    if len(masks) > 1:
        raise TooExpensive("it takes no stored bit that is not a parity of outcomes")
    mask = min(masks, default=0)
    return value.get(mask, 0) > 0, mask


def _either(first: Indicator, second: Indicator) -> Indicator:
    return opposite(both(opposite(first), opposite(second)))


def _sum(*parts: tuple[float, Indicator]) -> Indicator:
    total: Indicator = {}
    for factor, part in parts:
        for mask, weight in part.items():
            total[mask] = total.get(mask, 0) + factor * weight
    total = {mask: weight for mask, weight in total.items() if weight}
    if len(total) > _MOST_PRODUCTS:
        raise TooExpensive("it takes no condition on many bits that is not a parity")
    return total
