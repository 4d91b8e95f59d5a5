"""No hand-over can enter a fort, so disjoint forts hold different heads (Brimkov, Fast and Hicks, 2019)."""

from collections import Counter, defaultdict
from itertools import chain, combinations

from circuitwidth import _kernel
from circuitwidth.runtime.job import Job
from circuitwidth.width.bounds import Bounds
from circuitwidth.width.proof import Proof

_EDGE_VISITS_PER_EFFORT = 100
_MOST_TRADING_PASSES = 8  # the first gains the most
_MOST_RIVALS = 24  # the smallest, so that trying all pairs stays quick


def small_forts(bounds: Bounds, job: Job, effort: int) -> list[list[int]]:
    """Minimal forts, smallest first."""
    effort = min(effort, 30 * len(bounds.graph) ** 2)
    return _kernel.small_forts(bounds.kernel, effort * _EDGE_VISITS_PER_EFFORT, job.seed_for(effort), job.expired)


def fort_bound(bounds: Bounds, job: Job, effort: int) -> Proof:
    forts = small_forts(bounds, job, effort)
    demand = Counter(chain.from_iterable(forts))
    forts.sort(key=lambda fort: (len(fort), sum(demand[v] for v in fort)))
    owner: dict[int, int] = {}  # for each symbol, the fort of the packing that holds it
    for _ in range(_MOST_TRADING_PASSES):
        for index, fort in enumerate(forts):
            if owner.keys().isdisjoint(fort):
                owner.update(dict.fromkeys(fort, index))
        if job.expired() or not _trade(forts, owner):
            break
    packing = [forts[index] for index in sorted(set(owner.values()))]
    return Proof("forts", len(packing), families={"forts": packing})


def _trade(forts: list[list[int]], owner: dict[int, int]) -> bool:
    """Gives up each fort of the packing that alone is in the way of two others. Returns whether there was one."""
    blocked = defaultdict(list)
    for index, fort in enumerate(forts):
        if len(owners := {owner[v] for v in fort if v in owner}) == 1 and index not in owners:
            blocked[owners.pop()].append(index)
    has_traded = False
    for old, rivals in blocked.items():
        free = [own for own in rivals[:_MOST_RIVALS] if all(owner.get(v, old) == old for v in forts[own])]
        if pair := next(((a, b) for a, b in combinations(free, 2) if set(forts[a]).isdisjoint(forts[b])), None):
            for v in forts[old]:
                del owner[v]
            owner.update((v, new) for new in pair for v in forts[new])
            has_traded = True
    return has_traded
