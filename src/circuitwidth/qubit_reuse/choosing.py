"""The narrowest of several variants of a circuit, and among equally narrow ones the one that changes least."""

from collections.abc import Iterable
from typing import NamedTuple

from circuitwidth.model.program import Program
from circuitwidth.qubit_reuse.groups import groups_of
from circuitwidth.qubit_reuse.orders import OrderSearch
from circuitwidth.qubit_reuse.variants import Variant, variants_of
from circuitwidth.runtime.job import Job

_FIRST_NODES = 2_000
_GROWTH = 3
_SECONDS_PER_NODE = 2e-6
FEW_ROUNDS = 2  # they take hundredths of a second on most circuits, and come close
_HINT_SECONDS, _HINT_BYTES = 1, 1 << 28


class ChosenVariant(NamedTuple):
    variant: Variant
    order: list[int]
    width: int


class Rules(NamedTuple):
    commute: bool
    feed_forward: bool
    at_most: int | None


class ReuseBounds(NamedTuple):
    rules: Rules
    choice: ChosenVariant
    lower: int


class Contest:
    """The variants take turns, in rounds of growing effort. Its bounds are valid at every moment."""

    def __init__(self, variants: Iterable[Variant], job: Job, at_most: int | None) -> None:
        self._job, self._at_most = job, at_most
        self._variants: list[Variant] = []
        self._searches: dict[int, OrderSearch] = {}  # of those that no other outdoes
        self._known_lowers: dict[int, int] = {}
        self._known_orders: list[list[int]] = []
        self._rounds = 0
        self.add(variants)

    def add(self, variants: Iterable[Variant]) -> None:
        """They start from the best order so far."""
        before, count = self._searches, len(self._variants)
        self._variants += variants
        self._known_lowers |= {index: search.lower for index, search in before.items()}
        self._known_orders += [search.order for search in before.values()]
        searches = {index: search for index, search in before.items() if not self._is_outdone(index)}
        for index in range(count, len(self._variants)):
            if not self._is_outdone(index):
                searches[index] = _search(self._variants[index], self._job, self._at_most)
                for order in self._known_orders:
                    searches[index].offer(order)
        self._searches, self._rounds = searches, 0

    def _is_outdone(self, index: int) -> bool:
        variant = self._variants[index]
        freer = (place for place, other in enumerate(self._variants) if place != index and other.is_as_free_as(variant))
        return any(place < index or self._variants[place].cones != variant.cones for place in freer)

    @property
    def lower(self) -> int:
        return min(search.lower for search in self._searches.values())

    @property
    def upper(self) -> int:
        return min(search.upper for search in self._searches.values())

    @property
    def order(self) -> list[int]:
        """In which the qubits finish, on `upper` wires."""
        return min(self._searches.values(), key=lambda search: search.upper).order

    @property
    def seconds_after_a_round(self) -> float:
        """Nominal ones, with those so far."""
        return float(_SECONDS_PER_NODE * _FIRST_NODES * _GROWTH**self._rounds * len(self._searches))

    def take_a_round(self) -> None:
        self.run(self._rounds + 1)

    def _is_decided(self) -> bool:
        return self.lower >= self.upper if self._at_most is None else not self.lower <= self._at_most < self.upper

    def run(self, most_rounds: int | None = None) -> None:
        while not (self._is_decided() or self._job.expired() or self._rounds == most_rounds):
            for search in sorted(self._searches.values(), key=lambda search: search.upper):
                if search.lower < self.upper and not self._is_decided():
                    search.take_turn(_FIRST_NODES * _GROWTH**self._rounds)
            self._rounds += 1
        if not self._is_decided():  # the time may have run out before a part had its first turn
            for search in self._searches.values():
                search.offer_greedy()

    def choice(self, job: Job) -> ChosenVariant:
        """A plainer variant gets as many rounds as the contest took to show that it is narrow enough too."""
        index, best = min(self._searches.items(), key=lambda item: item[1].upper)
        enough = max(best.upper, self._at_most or 0)
        for place, variant in enumerate(self._variants[:index]):
            if place in self._searches and self._searches[place].lower > enough:
                continue
            if self._known_lowers.get(place, 0) > enough:
                continue
            plainer = Contest([variant], job, enough)
            for order in (best.order, *self._known_orders):
                plainer._searches[0].offer(order)
            plainer.run(max(self._rounds, FEW_ROUNDS))
            if plainer.upper <= enough:
                return ChosenVariant(variant, plainer._searches[0].order, plainer.upper)
        return ChosenVariant(self._variants[index], best.order, best.upper)


def width_with_feed_forward(program: Program, without: ReuseBounds) -> int:
    """As far as a short search can tell."""
    variants = variants_of(program, without.rules.commute, feed_forward=True, plain=False)
    # Where it frees no cone, a narrower order would only be one that the search without it has missed.
    freer = [variant for variant in variants if not without.choice.variant.is_as_free_as(variant)]
    if not freer:
        return without.choice.width
    contest = Contest(freer, Job(_HINT_SECONDS, _HINT_BYTES, 1), None)
    contest.run(FEW_ROUNDS)
    return contest.upper


def _search(variant: Variant, job: Job, at_most: int | None) -> OrderSearch:
    return OrderSearch(list(groups_of(variant.runs, variant.cones)), job, at_most)
