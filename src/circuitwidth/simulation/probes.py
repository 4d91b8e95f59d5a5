"""A few shots show how many others share their work (Knuth, 1975)."""

from collections.abc import Callable
from itertools import pairwise

# The shots in which each probe stands for others. Rare outcomes come first and cost the most, so those get more probes.
_STRATA = 0, 1 / 256, 1 / 64, 1 / 16, 4 / 16, 7 / 16, 10 / 16, 13 / 16, 1
PROBES = len(_STRATA) - 1
# One long probe that shares little work settles it, so that a refusal does not wait for the others.
_SECONDS_OF_A_LONG_PROBE, _UNSHARED_WORK = 0.4, 0.25
_SECONDS_WORTH_PROBES = 1
_SHARE_FOR_PROBES = 0.05
_MOST_SECONDS_FOR_PROBES = 3  # unless they decide something


def are_quick(for_one: float, at_most: float) -> bool:
    """Given the seconds of one shot, and those of all if they all differ."""
    return at_most >= _SECONDS_WORTH_PROBES and PROBES * for_one <= min(
        _SHARE_FOR_PROBES * at_most, _MOST_SECONDS_FOR_PROBES
    )


def probed_seconds(share_of: Callable[[int], float], shots: int, for_one: float, at_most: float) -> float:
    """The function draws one shot, and gives the seconds that fall to it."""
    total = 0.0
    for start, end in reversed(list(pairwise(_STRATA))):  # an earlier shot makes a machine begin afresh
        total += share_of(int((start + end) / 2 * shots)) * shots * (end - start)
        seconds = total / (1 - start)
        if for_one > _SECONDS_OF_A_LONG_PROBE and seconds > _UNSHARED_WORK * at_most:
            break
    return max(seconds, for_one)
