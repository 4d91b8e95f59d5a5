"""A classical value b as the function (-1)^b of the outcomes, which is a sum of products of their own signs."""

from collections import defaultdict
from collections.abc import Mapping
from functools import reduce

from circuitwidth.checking.definitions import require
from circuitwidth.model.conditions import Condition, Equals, Not

Sign = Mapping[int, float]  # from the outcomes in a product, as a mask, to its coefficient

FALSE: Sign = {0: 1}
TRUE: Sign = {0: -1}

_MOST_PRODUCTS = 256


def value_of(condition: Condition, bits: Mapping[int, Sign]) -> Sign:
    if isinstance(condition, Equals):
        if condition.value == 1 and len(condition.bits) == 1:
            return bits.get(condition.bits[0], FALSE)
        tests = [exclusive_or(bits.get(bit, FALSE), FALSE if one else TRUE) for bit, one in condition.by_bit().items()]
        return reduce(conjunction, tests)
    if isinstance(condition, bool):
        return TRUE if condition else FALSE
    if isinstance(condition, Not):
        return negation(value_of(condition.part, bits))
    parts = [value_of(part, bits) for part in condition.parts]
    if condition.sign == "||":
        return negation(reduce(conjunction, map(negation, parts)))
    return reduce(conjunction if condition.sign == "&&" else exclusive_or, parts)


def negation(value: Sign) -> Sign:
    return {mask: -coefficient for mask, coefficient in value.items()}


def exclusive_or(first: Sign, second: Sign) -> Sign:
    if len(first) == len(second) == 1:
        ((mask, coefficient),), ((other, factor),) = first.items(), second.items()
        return {mask ^ other: coefficient * factor}
    return _total([(mask ^ other, own * factor) for mask, own in first.items() for other, factor in second.items()])


def conjunction(first: Sign, second: Sign) -> Sign:
    terms = [(0, 1), *first.items(), *second.items(), *negation(exclusive_or(first, second)).items()]
    return _total([(mask, coefficient / 2) for mask, coefficient in terms])


def projector(value: Sign) -> list[tuple[int, float]]:
    """On the outcomes where it is 1."""
    return sorted(_total([(0, 0.5), *((mask, -coefficient / 2) for mask, coefficient in value.items())]).items())


def _total(terms: list[tuple[int, float]]) -> Sign:
    sums: dict[int, float] = defaultdict(float)
    for mask, coefficient in terms:
        sums[mask] += coefficient
    total = {mask: coefficient for mask, coefficient in sums.items() if coefficient}
    require(len(total) <= _MOST_PRODUCTS, "a condition on many bits is not a parity")
    return total
