"""What to try next for one part, as a pure function. Everything is weighed in seconds.

Rounds of annealing go on while they cost little beside the job. Each other step is tried at most once, when it costs
little beside the job and beside the planning so far, or else as a last resort.
"""

from collections.abc import Mapping
from enum import Enum, auto
from typing import NamedTuple

PLANNING_SHARE = 0.6  # of the job's time; twice the planning saves about a third of it
_SHARE_ONCE_STALLED = 0.02
_SHARE_FOR_A_FIRST_TREE = 0.05  # beside the greedy one; they win only on long networks, and then by far
SHARE_OF_THE_LIMIT = 0.3
SHARE_OF_A_RIVAL = 0.15  # of the time that a state vector would take
_SHORTEST_ROUND = 1 / 3  # of its length; a shorter one would find nothing new
# Planning gives up after so many seconds if the job is still so many times over the limit.
_HOPELESS = ((1, 1e9), (3, 1e4), (10, 100))


class Step(Enum):
    BRANCHING = auto()
    TIME_ORDER = auto()  # a tree in the order of the symbols
    SWEEP = auto()  # a tree from one end of the network to the other
    CLIFFORD = auto()
    FULL = auto()  # simplifying
    LAYOUT = auto()  # a tree in the order of a narrow layout
    ROUND = auto()
    STOP = auto()


REWRITINGS = (Step.CLIFFORD, Step.FULL)


class _Rule(NamedTuple):
    share_of_the_job: float  # that its price must stay below
    patience: float  # planning must first have taken so many times its price


_RULES = {
    Step.BRANCHING: _Rule(1, 0),
    Step.TIME_ORDER: _Rule(_SHARE_FOR_A_FIRST_TREE, 0),
    Step.SWEEP: _Rule(_SHARE_FOR_A_FIRST_TREE, 0),
    Step.CLIFFORD: _Rule(1, 1.5),
    Step.FULL: _Rule(1, 1.5),
    Step.LAYOUT: _Rule(PLANNING_SHARE, 1),
}


class Clock(NamedTuple):
    spent: float  # on planning this part
    most: float  # that it may take
    limit: float  # of the whole job


class Round(NamedTuple):
    seconds: float
    has_stalled: bool = False  # the last rounds have gained next to nothing


class Situation(NamedTuple):
    seconds: float  # of the best way so far
    affordable: float  # beyond it, that way is refused or loses to a rival
    next_round: Round
    untried: Mapping[Step, float]  # with their prices
    clock: Clock


def next_step(situation: Situation) -> Step:
    seconds, affordable, next_round, untried, clock = situation
    for step, price in untried.items():
        if price < _RULES[step].share_of_the_job * seconds and _RULES[step].patience * price <= clock.spent:
            return step
    if time_for_a_round(seconds, next_round, clock):
        return Step.ROUND
    last_resorts = (step for step, price in untried.items() if seconds > max(price, affordable))
    return next(last_resorts, Step.STOP)


def time_for_a_round(seconds: float, next_round: Round, clock: Clock) -> float:
    """For a job that would now take so many seconds; 0 if more planning would not pay."""
    share = _SHARE_ONCE_STALLED if next_round.has_stalled else PLANNING_SHARE
    allowed = min(clock.most, share * seconds) - clock.spent
    is_hopeless = any(clock.spent > after and seconds > times * clock.limit for after, times in _HOPELESS)
    return 0 if is_hopeless or allowed < _SHORTEST_ROUND * next_round.seconds else allowed
