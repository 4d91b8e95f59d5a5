"""The rules of a comparison: each peer has its best setting, and a ratio is to the best peer.

A peer that ran out of time gives only a lower bound. One that crashed or ran out of memory gives no time at all.
"""

import sys
from collections.abc import Callable, Iterable, Sequence
from statistics import geometric_mean
from typing import Any, NamedTuple

from measure import Ending, Run, figure

Setting = Sequence[str]

# Of a peer's settings that did not finish, the one that might have done best comes first.
_FAILURES = Ending.OUT_OF_TIME, Ending.OUT_OF_MEMORY, Ending.GAVE_UP, Ending.CRASHED


class Timing(NamedTuple):
    ending: Ending
    seconds: float  # the limit, unless it finished
    megabytes: float = 0
    setting: Setting = ()
    fields: dict[str, Any] | None = None

    def __str__(self) -> str:
        if self.ending is Ending.FINISHED:
            return f"{figure(self.seconds)}, {figure(self.megabytes)}"
        return f"> {figure(self.seconds)}" if self.ending is Ending.OUT_OF_TIME else str(self.ending)


class Ratio(NamedTuple):
    value: float
    is_lower_bound: bool

    def __str__(self) -> str:
        return "≥ " * self.is_lower_bound + figure(self.value)


def best_setting(
    run_with: Callable[[Setting, float], Run], limit: float, settings: Iterable[Setting] = ((),)
) -> Timing:
    """Each setting has only as many seconds as the best before it."""
    best, endings = None, set()
    for setting in settings:
        done = run_with(setting, min(limit, best.seconds) if best else limit)
        endings.add(done.ending)
        if (fields := done.fields()) and (best is None or fields["seconds"] < best.seconds):
            best = Timing(done.ending, fields["seconds"], done.megabytes, setting, fields)
    return best or Timing(next(ending for ending in _FAILURES if ending in endings), limit)


def required(ours: Timing, job: object) -> Timing:
    return ours if ours.fields else sys.exit(f"circuitwidth did not finish {job}: {ours}")


def ratio_to_best(ours: Timing, peers: Iterable[Timing]) -> Ratio | None:
    timed = [peer for peer in peers if peer.ending in (Ending.FINISHED, Ending.OUT_OF_TIME)]
    best = min(timed, key=lambda peer: (peer.seconds, peer.ending is Ending.OUT_OF_TIME), default=None)
    return best and Ratio(best.seconds / ours.seconds, best.ending is Ending.OUT_OF_TIME)


def limit_after(peers: Iterable[Timing], least: float, most: float) -> float:
    """For one more peer: long enough to show whether it is the best."""
    return max(least, min([most, *(peer.seconds for peer in peers if peer.fields)]))


def summary(ratios: Sequence[Ratio | None]) -> str:
    known = [ratio for ratio in ratios if ratio]
    if not known:
        return "No peer gave a time."
    mean = Ratio(geometric_mean(ratio.value for ratio in known), any(ratio.is_lower_bound for ratio in known))
    return f"The geometric mean of the ratios to the best peer is {mean}, over {len(known)} of {len(ratios)} rows."
