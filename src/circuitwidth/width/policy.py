"""Which method runs next on one connected part, and for how long. Nothing here does any work.

Work goes in rounds of growing effort. A round goes down `RULES` and takes each step whose condition holds, so every
method starts from the bounds that the others have reached. Effort is counted in steps of about a microsecond and
never by the clock, so on one thread a seed always gives the same layout.

Only a near time limit changes that. At its middle, unless a proof is nearly done, the wavefront secures the lower bound
that it would reach alone in a third of the time.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

# The effort of a round.
_FIRST_ROUND = 2_000  # less would be lost in the cost of a call
_EDGES_PER_EFFORT = 4  # and a round must allow a pass over the graph
_LONG_ROUND = 2_000_000  # until here rounds grow fourfold; then twofold, to waste less of the last one
_PASSES_WITHOUT_SEARCH = 100  # where `heuristic` stops on a large graph

# The round from which a method is worth its start-up.
_CERTIFICATES_FROM = 30_000
_CYCLES_FROM = 100_000  # loading OR-Tools takes about that long
_SAT_FROM = 400_000
_RAISING_FROM = 100_000  # the certificates and the search for symmetry have then had a turn
_RAISING_AFTER_SAT = 2 * _LONG_ROUND  # CP-SAT has then had two turns

# Forecasts of the wavefront's proof, in rounds.
_NEAR = 16  # finishing now is cheaper than two more rounds of everything
_FAR = 64  # a certificate that closes the gap would save far more than it costs
_SHORT_SEARCH = 100_000  # in effort; beyond it, a first try at the certificates adds little
_ENDS_FROM = 200_000  # in effort; a shorter proof leaves no time to plan them
_WITHIN_REACH = 300_000_000  # in effort: minutes

# A proof must be forecast to take so many times as long as a step of other lower bounds; fewer once forecasts fail.
_RAISING_FACTOR, _RAISING_FACTOR_AFTER_FAILURE = 16, 4

_SMALL_GAP = 2  # wires above the counting bound; clause learning mostly closes it
_SMALL_SHARE = 0.1  # of the width, above the counting bound; reductions from SAT leave about half of it
_WIDE_GAP = 12  # wires between the bounds; no search closes it
_VAST_GAP = 48  # and past this, even its forecast is of no use
_STALLED_ROUNDS = 3  # after so many without a narrower layout, it is probably optimal


class Situation(NamedTuple):
    size: int  # symbols and arcs together
    upper: int
    lower: int = 0
    is_exact: bool = True  # whether searches may run
    counting_bound: int = 0  # the best from paths, cycles, forts and clauses
    raised_bound: int = 0  # the best from a diagonal, from ends or from the spectrum
    forecast: float = math.inf  # the effort that the wavefront is expected to need for its proof
    hopeful_forecast: float = math.inf  # the same if it grows no faster than usual; early forecasts run high
    wrong_forecasts: int = 0  # of a near proof, since the layout last narrowed
    stalled_rounds: int = 0
    effort: int = 0  # of the present round; 0 before the first
    place: int = 0  # the first rule that has not had its turn in this round
    owes_a_bound: bool = False  # half the time limit has passed, and none has been secured

    @property
    def has_searched_in_vain(self) -> bool:
        """An unfinished search goes on where it stopped, so without an alternative it gets a second turn."""
        return self.wrong_forecasts > (not self.suits_counting)

    @property
    def suits_sat(self) -> bool:
        """CP-SAT proves by counting heads in forts and paths, so it does well where those give half the width."""
        return self.suits_clauses and self.effort >= _SAT_FROM

    @property
    def suits_clauses(self) -> bool:
        return self.is_exact and self.effort >= _CYCLES_FROM and self.suits_counting and not self.is_hopeless

    @property
    def needs_counting(self) -> bool:
        return self.suits_sat and (self.upper - self.counting_bound <= _SMALL_GAP or not self.is_within_reach)

    @property
    def suits_both(self) -> bool:
        return self.suits_sat and not self.needs_counting

    @property
    def suits_counting(self) -> bool:
        return 2 * self.counting_bound >= self.upper and self.counting_bound + _SMALL_GAP >= self.raised_bound

    @property
    def suits_rectangles(self) -> bool:
        return self.effort > 2 * _LONG_ROUND or (
            self.effort >= _CYCLES_FROM and self.is_far and not self.is_within_reach
        )

    @property
    def suits_certificates(self) -> bool:
        """A forecast can stay just ahead of the search for ever, so in time they are tried whatever it says."""
        return self.effort >= _CERTIFICATES_FROM and (self.is_far or self.effort >= _SAT_FROM)

    @property
    def suits_wavefront(self) -> bool:
        is_outdone = self.raised_bound > 0 and self.upper - self.lower > _VAST_GAP and not self.is_within_reach
        return self.is_exact and not is_outdone

    @property
    def suits_ends(self) -> bool:
        is_worth_planning = min(self.forecast, _FAR * self.effort) > _ENDS_FROM
        return self.is_exact and self.stalled_rounds > 0 and is_worth_planning and not self.waits_for_sat

    @property
    def waits_for_sat(self) -> bool:
        """Counting is near a large width, as in a reduction from SAT, so it is the layout that is likely to be off."""
        is_near = 2 * _SMALL_GAP < self.upper - self.counting_bound <= _SMALL_SHARE * self.upper
        return self.is_exact and self.suits_counting and is_near and self.effort < _RAISING_AFTER_SAT

    def suits_raising(self, share: int) -> bool:
        """Whether so many rounds of other lower bounds would be small beside the proof."""
        is_counting_close = self.suits_counting and self.upper - self.counting_bound <= 2 * _SMALL_GAP
        if self.waits_for_sat or self.effort < _RAISING_FROM * (share if is_counting_close else 1):
            return False
        factor = _RAISING_FACTOR_AFTER_FAILURE if self.has_searched_in_vain else _RAISING_FACTOR
        return self.hopeful_forecast > factor * share * self.effort

    @property
    def is_near(self) -> bool:
        return not self.has_searched_in_vain and self.forecast <= _NEAR * self.effort

    @property
    def has_no_alternative(self) -> bool:
        return self.stalled_rounds > 0 and not (self.suits_counting or self.has_searched_in_vain or self.is_far)

    @property
    def is_before_a_long_search(self) -> bool:
        return self.has_no_alternative and self.forecast > _LONG_ROUND

    @property
    def is_leaping_early(self) -> bool:
        """The search is about to take far longer than the round, which has been too short for certificates so far."""
        return self.has_no_alternative and self.effort < _CERTIFICATES_FROM and self.forecast > _SHORT_SEARCH

    @property
    def is_far(self) -> bool:
        return self.forecast > _FAR * self.effort

    @property
    def is_within_reach(self) -> bool:
        return not self.has_searched_in_vain and self.hopeful_forecast <= _WITHIN_REACH

    @property
    def is_hopeless(self) -> bool:
        is_wide_open = self.upper - self.lower > _WIDE_GAP and not self.is_within_reach
        return self.is_exact and self.effort >= _CYCLES_FROM and is_wide_open and not self.has_stalled

    @property
    def has_stalled(self) -> bool:
        return self.stalled_rounds >= _STALLED_ROUNDS


class Rule(NamedTuple):
    method: str
    share: float  # of the round's effort
    reason: str
    applies: Callable[[Situation], bool]


# The layout is mostly optimal long before the proof, so the heuristics get the small shares.
RULES = (
    Rule("heuristic", 1 / 2, "no search is to run", lambda s: not s.is_exact),
    Rule("heuristic", 1 / 8, "the layout may still narrow", lambda s: s.is_exact and not s.has_stalled),
    Rule("heuristic", 1 / 24, "the layout has stopped narrowing", lambda s: s.is_exact and s.has_stalled),
    Rule("cycles", 32, "it seldom needs its share, and beats a search", lambda s: s.effort >= _CYCLES_FROM),
    Rule("clauses", 2, "counting comes close, and leaves little to waste", lambda s: s.suits_clauses),
    Rule("certificates", 1, "a long search is about to begin", lambda s: s.is_before_a_long_search),
    Rule("certificates", 1, "a search is about to begin, and none has been tried", lambda s: s.is_leaping_early),
    Rule("products", 1, "a long search is about to begin", lambda s: s.is_before_a_long_search),
    Rule("ends", _FAR, "many ends can shorten the proof", lambda s: s.suits_ends and not s.suits_counting),
    Rule("ends", 4, "many ends may beat counting", lambda s: s.suits_ends and s.suits_clauses),
    Rule("proof", _FAR, "nothing else is likely to give the proof", lambda s: s.has_no_alternative),
    Rule("wavefront", 1, "it raises the bound and sharpens the forecast", lambda s: s.suits_wavefront),
    Rule("proof", _NEAR, "the wavefront's proof is near", lambda s: s.is_near),
    Rule("certificates", 1, "a proof by search is far off", lambda s: s.suits_certificates),
    Rule("products", 1, "a proof by search is far off", lambda s: s.effort >= _CYCLES_FROM and s.suits_certificates),
    Rule("rectangles", 4, "a proof by search is out of reach", lambda s: s.suits_rectangles and s.is_exact),
    Rule("rectangles", 32, "no search is to run", lambda s: s.suits_rectangles and not s.is_exact),
    Rule("raising", 32, "no proof is in sight, so the lower bound matters", lambda s: s.suits_raising(32)),
    Rule("raising", 4, "it adds little to a long search", lambda s: s.suits_raising(4) and not s.suits_raising(32)),
    Rule("heuristic", 16, "no proof is in sight, so the layout is the answer", lambda s: s.is_hopeless),
    Rule("sat", 3, "counting comes close, but so may the wavefront", lambda s: s.suits_both),
    Rule("wavefront", 8, "it takes even turns with the clauses", lambda s: s.suits_both),
    Rule("clauses", 14, "counting comes close, and the wavefront seems not to", lambda s: s.needs_counting),
    Rule("sat", 16, "it takes even turns with our own clauses", lambda s: s.needs_counting),
)


class SearchStep(NamedTuple):
    method: str
    effort: int
    reason: str
    round_effort: int
    place: int  # for the next situation


def next_step(situation: Situation) -> SearchStep | None:
    """None once a run without searches has had its effort."""
    one_pass = situation.size // _EDGES_PER_EFFORT
    situation = situation._replace(effort=situation.effort or max(_FIRST_ROUND, one_pass))
    if situation.owes_a_bound:
        return SearchStep(
            "lower bound", 0, "half the time has passed without a proof", situation.effort, situation.place
        )
    while situation.is_exact or situation.effort <= max(_LONG_ROUND, _PASSES_WITHOUT_SEARCH * one_pass):
        for place, rule in enumerate(RULES[situation.place :], situation.place + 1):
            if rule.applies(situation):
                return SearchStep(rule.method, int(rule.share * situation.effort), rule.reason, situation.effort, place)
        situation = situation._replace(effort=situation.effort * (4 if situation.effort < _LONG_ROUND else 2), place=0)
    return None
