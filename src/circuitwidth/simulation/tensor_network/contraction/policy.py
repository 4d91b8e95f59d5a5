"""What to try next for one component, as a pure function. Everything is weighed in seconds.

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
SHARE_OF_AN_ALTERNATIVE = 0.15  # of the time that another method would take
_SHORTEST_ROUND = 1 / 3  # of its length; a shorter one would find nothing new
# Planning gives up after so many seconds if the job is still so many times over the limit.
_HOPELESS = ((1, 1e9), (3, 1e4), (10, 100))


class PlanningStep(Enum):
    BRANCHING = auto()
    TIME_ORDER = auto()  # a tree in the order of the symbols
    SWEEP = auto()  # a tree from one end of the network to the other
    CLIFFORD = auto()
    FULL = auto()  # simplifying
    LAYOUT = auto()  # a tree in the order of a narrow layout
    ROUND = auto()
    STOP = auto()


REWRITINGS = (PlanningStep.CLIFFORD, PlanningStep.FULL)


class _Threshold(NamedTuple):
    share_of_the_job: float  # that its cost must stay below
    patience: float  # planning must first have taken so many times its cost


_THRESHOLDS = {
    PlanningStep.BRANCHING: _Threshold(1, 0),
    PlanningStep.TIME_ORDER: _Threshold(_SHARE_FOR_A_FIRST_TREE, 0),
    PlanningStep.SWEEP: _Threshold(_SHARE_FOR_A_FIRST_TREE, 0),
    PlanningStep.CLIFFORD: _Threshold(1, 1.5),
    PlanningStep.FULL: _Threshold(1, 1.5),
    PlanningStep.LAYOUT: _Threshold(PLANNING_SHARE, 1),
}


class Clock(NamedTuple):
    spent: float  # on planning this component
    most: float  # that it may take
    limit: float  # of the whole job


class Round(NamedTuple):
    seconds: float
    has_stalled: bool = False  # the last rounds have gained next to nothing


class PlanningState(NamedTuple):
    seconds: float  # of the best plan so far
    affordable: float  # beyond it, that plan is refused or loses to another method
    next_round: Round
    untried: Mapping[PlanningStep, float]  # with their costs
    clock: Clock


def next_step(state: PlanningState) -> PlanningStep:
    seconds, affordable, next_round, untried, clock = state
    for step, cost in untried.items():
        if cost < _THRESHOLDS[step].share_of_the_job * seconds and _THRESHOLDS[step].patience * cost <= clock.spent:
            return step
    if time_for_a_round(seconds, next_round, clock):
        return PlanningStep.ROUND
    last_resorts = (step for step, cost in untried.items() if seconds > max(cost, affordable))
    return next(last_resorts, PlanningStep.STOP)


def time_for_a_round(seconds: float, next_round: Round, clock: Clock) -> float:
    """For a job that would now take so many seconds; 0 if more planning would not pay."""
    share = _SHARE_ONCE_STALLED if next_round.has_stalled else PLANNING_SHARE
    allowed = min(clock.most, share * seconds) - clock.spent
    is_over = is_hopeless(seconds, clock.spent, clock.limit) or allowed < _SHORTEST_ROUND * next_round.seconds
    return 0 if is_over else allowed


def is_hopeless(seconds: float, spent: float, limit: float) -> bool:
    """Of a job that would still take so many seconds, after so many of planning."""
    return any(spent > after and seconds > times * limit for after, times in _HOPELESS)
