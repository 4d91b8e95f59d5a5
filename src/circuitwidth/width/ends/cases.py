"""Splitting a bound from many ends into cases, by which half of the ends are heads. Nothing here searches.

By reversal, at least half of any ends are heads. A case withholds a few ends and is given the rest. It covers the
layouts in which no withheld end is a head, and those in which as many as half of the ends are both given and heads.
"""

from collections.abc import Callable, Sequence

from circuitwidth.width.ledger import Cases, OpenSearch

Ends = frozenset[int]
# For the ends that must be given, those to withhold; or None to give up.
Withholding = Callable[[Ends], Ends | None]

_MOST_SPLITS = 200_000  # a second or two, here and in the checker


def split_into_cases(
    ends: Sequence[int], depth: int, known: Sequence[OpenSearch], withhold: Withholding
) -> Cases | None:
    """It uses the known searches where it can. They must have that depth, and be given none but these ends."""
    everything, half = frozenset(ends), (len(ends) + 1) // 2
    searches = {everything.difference(search.given): search for search in known}  # by the ends that they withhold
    numbers: dict[Ends, int] = {}
    splits: list[int] = []
    branches = [(Ends(), Ends())]  # the ends that are heads, and those that are not
    while branches:
        heads, others = branches.pop()
        if len(ends) - len(others) == half:
            heads = everything - others
        fitting = (own for own in searches if own.isdisjoint(heads))
        withheld = min(fitting, key=lambda own: len(own - others), default=None)
        if withheld is None:
            withheld = withhold(heads)
        if withheld is None or len(splits) > _MOST_SPLITS:
            return None
        if withheld not in searches:
            given = sorted(everything - withheld)
            searches[withheld] = OpenSearch(len(given) + depth - 1, given=given)
        if withheld <= others or len(heads) == half:
            splits.append(-1 - numbers.setdefault(withheld, len(numbers)))
        else:
            splits.append(end := min(withheld - others))
            branches += [(heads | {end}, others), (heads, others | {end})]
    return Cases(ends, depth, [searches[withheld] for withheld in numbers], splits)
