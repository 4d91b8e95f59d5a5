"""Choosing the ends and the cases for a bound. Fewer ends need a greater depth, and more ends need more cases."""

from collections.abc import Sequence
from itertools import count

from circuitwidth.width.ends.cases import Ends, split_into_cases
from circuitwidth.width.ends.completions import Completions
from circuitwidth.width.ends.depths import Depths
from circuitwidth.width.ledger import Cases, OpenSearch

_BEAM_SHARE = 1 / 20  # of a case's effort; a completion that the beam misses can waste much of it
_WIDEST_BEAM, _SCANNING_BEAM = 1 / 6, 1 / 200  # of the effort for planning: to test a plan, and to compare depths
_LEAST_GAIN = 1.5  # over the plain search, which knows forts and symmetry
_DEPTHS_PAST_THE_BEST = 3  # the effort rises and falls unevenly with the depth
_DRIFT = 1.5  # once a plan has grown by this factor, the other depths compete again


class CasePlanner:
    """Each plan is None if planning would take more than `planning`, or its searches more than `allowance`."""

    def __init__(self, completions: Completions, depths: Depths) -> None:
        self.completions = completions
        self.depths = depths
        self.ends = completions.ends
        self._until = 0.0  # the effort of the completions at which planning ends
        self._chosen_effort = 0.0  # as forecast when the plan was compared with others

    def least_depth(self, bound: int) -> int:
        return max(1, bound - (len(self.ends) + 1) // 2)

    def trial(self, depth: int, planning: float) -> Cases | None:
        """One case, which shows how the effort grows even if its bound is of no use."""
        self._until = self.completions.effort + planning
        withheld = self._to_withhold(self.ends, Ends(), depth, _WIDEST_BEAM * planning)
        if withheld is None:
            return None
        return split_into_cases([v for v in self.ends if v not in withheld], depth, (), lambda _: Ends())

    def quickest(self, bound: int, allowance: float, planning: float) -> Cases | None:
        """Narrow beams compare the depths, and wide ones then test the best."""
        self._until = self.completions.effort + planning
        while best := self._best_depth(bound, allowance, _SCANNING_BEAM * planning):
            self._chosen_effort = self.depths.effort_left(best)
            tested = self._plan(
                bound, best.depth, min(allowance, _DRIFT * self._chosen_effort), _WIDEST_BEAM * planning
            )
            if tested or self.completions.effort >= self._until:
                return tested or best
        return None

    def repaired(self, cases: Cases, allowance: float, planning: float) -> Cases | None:
        """Without the searches that have found a completion."""
        self._until = self.completions.effort + planning
        known = [own for own in cases.searches if own.winning_heads is None]
        repaired = self._split(cases.ends, cases.depth, known, allowance, _WIDEST_BEAM * planning) if known else None
        if not repaired:
            return self.quickest(cases.bound, allowance, planning)
        effort = self.depths.effort_left(repaired)
        if effort <= _DRIFT * self._chosen_effort:
            return repaired
        other = self.quickest(cases.bound, effort / _DRIFT, planning)
        self._chosen_effort = self.depths.effort_left(other or repaired)
        return other or repaired

    def _best_depth(self, bound: int, allowance: float, beam: float) -> Cases | None:
        """With at least three ends, since one is the plain search. The deepest has the fewest cases to plan.

        A shallower plan may take somewhat longer, since it loses less when a search finds a completion.
        """
        best = None
        for depth in reversed(range(self.least_depth(bound), bound - 1)):
            if best and depth < best.depth - _DEPTHS_PAST_THE_BEST:
                break
            if cases := self._plan(bound, depth, allowance, beam):
                best, allowance = cases, min(allowance, _DRIFT * self.depths.effort_left(cases))
        return best

    def _plan(self, bound: int, depth: int, allowance: float, beam: float) -> Cases | None:
        """On as few ends as the bound needs at that depth, and on those that help completions least."""
        if self.depths.effort(depth) > allowance:
            return None
        withheld = self._to_withhold(self.ends, Ends(), depth, beam)
        if withheld is None:
            return None
        by_help = [*withheld, *(v for v in self.ends if v not in withheld)]
        return self._split(sorted(by_help[-(2 * (bound - depth) - 1) :]), depth, (), allowance, beam)

    def _split(
        self, ends: Sequence[int], depth: int, known: Sequence[OpenSearch], allowance: float, beam: float
    ) -> Cases | None:
        plain_depth = depth + len(ends) // 2
        allowance = min(allowance, self.depths.effort(plain_depth) / _LEAST_GAIN)
        new_cases = count(1)

        def withhold(kept: Ends) -> Ends | None:
            is_allowed = next(new_cases) * self.depths.effort(depth) <= allowance
            withheld = self._to_withhold(ends, kept, depth, beam) if is_allowed else None
            return None if withheld is None else Ends(withheld)

        cases = split_into_cases(ends, depth, known, withhold)
        return cases if cases and self.depths.effort_left(cases) <= allowance else None

    def _to_withhold(self, ends: Sequence[int], kept: Ends, depth: int, beam: float) -> list[int] | None:
        beam = min(beam, _BEAM_SHARE * self.depths.effort(depth))
        return self.completions.to_withhold(ends, kept, depth, beam, self._until)
