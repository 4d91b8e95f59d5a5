"""Searching the cases of a bound from many ends: to raise the lower bound by one, or to close the gap at once."""

import math

from circuitwidth.runtime.job import Job
from circuitwidth.width.bounds import Bounds
from circuitwidth.width.ends.completions import Completions
from circuitwidth.width.ends.depths import Depths
from circuitwidth.width.ends.finding import all_ends
from circuitwidth.width.ends.planning import CasePlanner
from circuitwidth.width.ledger import Cases, OpenSearch
from circuitwidth.width.proof import Proof
from circuitwidth.width.wavefront.deciding import decide, decide_side_by_side, question_of
from circuitwidth.width.wavefront.meter import Meter
from circuitwidth.width.wavefront.progress import effort_left

_LEAST_ENDS = 3  # with fewer, half of them is the one head that the plain search takes
_LEAST_BOUND = 3  # half of those ends, and one further head
_MOST_SYMBOLS = 4096  # past this, a search reaches only a few heads
_PLANNING_SHARE = 1 / 4  # of the effort that the searches may take
_TELLING_SECONDS = 0.05  # of searching, to know the effort in a second
_SHORT_CASE = 200_000  # in effort; a longer one gains as much from all threads, and can be saved on the way
_LUCK = 2  # a search can be so many times as quick as its forecast
# Of the effort of the plain proof. They are all that is lost where ends do not help.
_TRIAL_SHARE, _PROOF_PLANNING_SHARE = 1 / 128, 1 / 32
_OVERRUN = 4  # times its forecast; then the plain proof gets a turn


class EndsBound:
    def __init__(self, bounds: Bounds, job: Job) -> None:
        self.bounds = bounds
        self.job = job
        self.entry = bounds.resume()
        self._depths = Depths(self.entry, len(bounds.graph))
        ends = all_ends(bounds.graph) if len(bounds.graph) <= _MOST_SYMBOLS else []
        self._completions = Completions(bounds, job, ends)
        self._planner = CasePlanner(self._completions, self._depths)
        self._too_little: dict[int, float] = {}  # for a bound, the most effort within which no plan was found
        self._no_proof_within = 0.0  # the same for closing the gap, whatever bound that takes
        self._has_enough_ends = len(ends) >= _LEAST_ENDS
        self._meter = Meter(bounds, job)

    def forecast(self) -> float:
        if not self._can_go_on():
            return math.inf
        bound, depths = self.bounds.lower + 1, self._depths
        if cases := self._plan_for(bound):
            effort = depths.effort_left(cases)
        else:
            is_unmeasured = self._needs_trial(bound) and not depths.has_growth()
            depth = depths.next_trial() if is_unmeasured else self._planner.least_depth(bound)
            effort = max(depths.effort(depth), 2 * self._too_little.get(bound, 0))
        return effort if effort <= _LUCK * self._effort_in_time() else math.inf

    def advance(self, effort: int) -> int:
        before, bound = self._effort(), self.bounds.lower + 1
        if self._needs_trial(bound) and not self._plan_for(bound):
            self.entry.cases = self._trial(effort)
        elif not self._plan_for(bound):
            self.entry.cases = self._planner.quickest(bound, effort, _PLANNING_SHARE * effort)
        if self.entry.cases:
            self._search(effort)
        else:
            self._too_little[bound] = max(effort, 2 * self._too_little.get(bound, 0))
        return self._depths.least_effort + self._effort() - before

    def try_for_proof(self, plain_effort: float) -> None:
        """If that is forecast to be quicker than the plain search, which is a search from one end."""
        bound, depths = self.bounds.target + 1, self._depths
        self.job.method = "wavefront"
        trial_effort = _TRIAL_SHARE * plain_effort
        while self._can_go_on() and not self._plan_for(self.bounds.lower + 1) and self._needs_trial(bound):
            if depths.effort(depths.next_trial()) > trial_effort:
                break
            self.entry.cases = self._trial(trial_effort)
            if not self._search(_OVERRUN * trial_effort):
                break
        allowance = _LUCK * min(plain_effort, self._effort_in_time())
        cases = self._plan_for(bound)
        if not cases and self._can_go_on() and allowance > 2 * self._no_proof_within:
            cases = self._planner.quickest(bound, allowance, _PROOF_PLANNING_SHARE * allowance)
            self._no_proof_within = 0 if cases else allowance
        if cases and depths.effort_left(cases) <= allowance:
            self.entry.cases = cases
            self._search(max(allowance, _OVERRUN * depths.effort_left(cases)))

    def finish_if_in_time(self) -> None:
        """Searches the open cases if their progress says that they can end in the time left, and else drops them."""
        if not (cases := self._plan_for(self.bounds.lower + 1)) or not self._can_go_on():
            return
        effort, searches = self._depths.effort_left(cases), cases.searches
        if searches[0].effort and searches[0].tasks:  # so no case has shown how long they take
            each = searches[0].effort + effort_left(self.bounds, self.job, searches[0])
            effort = len(searches) * each - searches[0].effort
        if not (effort < self._effort_in_time() and self._search(_LUCK * effort)):
            self.entry.cases = None
            self._too_little.clear()

    def _plan_for(self, bound: int) -> Cases | None:
        cases = self.entry.cases
        return cases if cases and bound <= cases.bound <= self.bounds.upper else None

    def _needs_trial(self, bound: int) -> bool:
        return bound < _LEAST_BOUND or self._depths.next_trial() < self._planner.least_depth(bound)

    def _trial(self, planning: float) -> Cases | None:
        depth, cases = self._depths.next_trial(), self.entry.cases
        return cases if cases and cases.depth == depth else self._planner.trial(depth, planning)

    def _can_go_on(self) -> bool:
        return self._has_enough_ends and self._meter.can_go_on()

    def _effort_in_time(self) -> float:
        runs_add_up = self.bounds.ledger.has_checkpoint
        if runs_add_up or self._meter.seconds < _TELLING_SECONDS:
            return math.inf
        return self._meter.effort_in(self.job.remaining())

    def _effort(self) -> int:
        return int(self._meter.effort) + self._completions.effort

    def _search(self, effort: float) -> bool:
        """Goes on with the planned cases. Returns whether it has finished them."""
        end = self._effort() + effort
        while cases := self.entry.cases:
            unfinished = [own for own in cases.searches if own.tasks]
            if not unfinished:
                self._prove(cases)
                return True
            if self._effort() >= end or not self._can_go_on():
                break
            self._decide(unfinished[: self.job.threads], cases.depth, 1 + int(end - self._effort()))
            self._depths.record(cases)
            if found := [own.winning_heads for own in unfinished if own.winning_heads is not None]:
                for heads in found:
                    self._completions.add(heads)
                left = self._depths.effort(cases.depth) + self._depths.effort_left(cases)
                self.entry.cases = self._planner.repaired(cases, max(effort, _LUCK * left), _PLANNING_SHARE * left)
        return False

    def _decide(self, searches: list[OpenSearch], depth: int, effort: int) -> None:
        bounds, job, first = self.bounds, self.job, searches[0]
        expected = max(self._depths.effort(depth), first.effort)
        with self._meter.running(searches, self._depths.least_effort):
            if len(searches) > 1 and expected <= _SHORT_CASE and not job.cluster:
                decide_side_by_side(bounds, job, searches, _OVERRUN * expected)
            else:
                decide(bounds, job, first, question_of(first, job), effort, min(effort, expected))

    def _prove(self, cases: Cases) -> None:
        self.entry.cases = None
        searched = [(own.given, own.pieces) for own in cases.searches]
        self.bounds.prove(Proof("ends", cases.bound, {"ends": cases.ends}, cases=searched, splits=cases.splits))
