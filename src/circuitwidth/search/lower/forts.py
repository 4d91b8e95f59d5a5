"""No hand-over can enter a fort, so disjoint forts hold different heads (Brimkov, Fast and Hicks, 2019)."""

from collections import Counter
from itertools import chain

from circuitwidth import _kernel
from circuitwidth.runtime.budget import Budget
from circuitwidth.search.bounds import Bounds
from circuitwidth.search.proof import Proof

_EDGE_VISITS_PER_EFFORT = 100


def small_forts(bounds: Bounds, budget: Budget, effort: int) -> list[list[int]]:
    """Minimal forts, smallest first."""
    effort = min(effort, 30 * len(bounds.graph) ** 2)
    return _kernel.small_forts(bounds.kernel, effort * _EDGE_VISITS_PER_EFFORT, budget.seed_for(effort), budget.expired)


def fort_bound(bounds: Bounds, budget: Budget, effort: int) -> Proof:
    forts = small_forts(bounds, budget, effort)
    demand = Counter(chain.from_iterable(forts))
    taken: set[int] = set()
    packing = []
    for fort in sorted(forts, key=lambda fort: (len(fort), sum(demand[v] for v in fort))):
        if taken.isdisjoint(fort):
            taken.update(fort)
            packing.append(fort)
    return Proof("forts", len(packing), families={"forts": packing})
