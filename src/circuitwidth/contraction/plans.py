"""Choosing how to evaluate the gap of one component, by estimates of time and memory."""

import math
from collections import Counter
from collections.abc import Iterator
from itertools import chain
from random import Random
from typing import NamedTuple

from circuitwidth.model import elimination
from circuitwidth.model.graph import ConnectionGraph
from circuitwidth.model.layout import check
from circuitwidth.model.polynomial import Polynomial
from circuitwidth.runtime.budget import Budget
from circuitwidth.search.auto import heuristic
from circuitwidth.search.solve import solve

# Rough costs on one core of a current machine.
_SECONDS_PER_ENTRY = 8e-9
_SECONDS_PER_SYMBOL = 2e-5
_SECONDS_PER_WORD = 1e-9
_BIG_INTEGER_SYMBOLS = 124  # past this, the entries of an exact table may leave 64 bits
_WIDEST_TABLE = 50
_MOST_BRANCHED = 62
_PLANNING_SHARE = 0.2
_MOST_PLANNING_SECONDS = 5


class Plan(NamedTuple):
    method: str  # "elimination" in the order of `symbols`, or "branching" on them
    symbols: list[int]
    width: int  # the symbols in the largest table, or those branched on
    seconds: float
    log2_bytes: float
    entries: float = 0  # in all tables together

    def fits(self, budget: Budget) -> bool:
        return self.log2_bytes <= math.log2(budget.memory)


def is_integral(polynomial: Polynomial) -> bool:
    return all(coefficient == 1 for coefficient in polynomial.terms.values())


def best_plan(polynomial: Polynomial, budget: Budget) -> Plan:
    """Look for cheaper plans only while the search costs much less than the best one would."""
    started = budget.elapsed()
    graph = ConnectionGraph.of(polynomial)
    integral = is_integral(polynomial)
    best = None
    for attempt, plan in enumerate(_candidates(polynomial, graph, integral, budget)):
        if plan and (best is None or (not plan.fits(budget), plan.seconds) < (not best.fits(budget), best.seconds)):
            best = plan
        if best is None:
            continue
        saving = best.seconds - len(graph) * _SECONDS_PER_SYMBOL if best.fits(budget) else math.inf
        spent = budget.elapsed() - started
        has_tried_all = attempt >= 3
        is_hopeless = best.width > _WIDEST_TABLE or spent > _MOST_PLANNING_SECONDS or budget.expired()
        if (spent > _PLANNING_SHARE * saving and best.seconds <= budget.remaining()) or (has_tried_all and is_hopeless):
            break
        if saving < 1e-3:
            break
    assert best is not None  # a sweep is always a candidate
    return best


def _candidates(
    polynomial: Polynomial, graph: ConnectionGraph, integral: bool, budget: Budget
) -> Iterator[Plan | None]:
    random = Random(0)
    yield _branching(polynomial, random) if integral else None
    yield _eliminating(elimination.greedily(graph, elimination.degree), integral)
    yield _eliminating(elimination.greedily(graph, elimination.fill), integral) if graph.arcs() < 100_000 else None
    yield _sweeping(graph, integral, budget)
    for _ in range(200):
        yield _eliminating(elimination.greedily(graph, elimination.fill, random), integral)
        yield _branching(polynomial, random) if integral else None


def _table_plan(order: list[int], width: int, entries: float, integral: bool) -> Plan:
    is_big = integral and len(order) > _BIG_INTEGER_SYMBOLS
    slowdown, entry_bytes = (10 + len(order) / 200, 40 + len(order) / 15) if is_big else (1, 8 if integral else 16)
    seconds = entries * _SECONDS_PER_ENTRY * slowdown + len(order) * _SECONDS_PER_SYMBOL
    return Plan("elimination", order, width, seconds, width + math.log2(5 * entry_bytes), entries)


def _eliminating(steps: elimination.Elimination, integral: bool) -> Plan | None:
    order, width, entries = [], 0, 0
    for v, others in steps:
        if len(others) > _WIDEST_TABLE:
            return None
        order.append(v)
        width = max(width, len(others))
        entries += 1 << len(others)
    return _table_plan(order, width, entries, integral)


def _sweeping(graph: ConnectionGraph, integral: bool, budget: Budget) -> Plan:
    """Sum each symbol out once its neighbours have started, as a simulator of the narrow circuit would."""
    layout = solve(graph, Budget(min(0.2 + len(graph) / 20_000, budget.remaining()), budget.memory), heuristic).layout
    start = {v: step for step, v in enumerate(check(graph, layout))}
    order = sorted(start, key=lambda v: (max(start[u] for u in (v, *graph.neighbours[v])), start[v]))
    exact = _eliminating(elimination.in_order(graph, order), integral)
    return exact or _table_plan(order, len(layout), math.inf, integral)


def _branching(polynomial: Polynomial, random: Random) -> Plan | None:
    """Greedily pick symbols until no term has more than two others."""
    branched: list[int] = []
    higher = [term for term in polynomial.terms if len(term) > 2]
    while higher:
        if len(branched) == _MOST_BRANCHED:
            return None
        counts = Counter(chain.from_iterable(higher))
        branched.append(chosen := max(counts, key=lambda v: counts[v] + 1.5 * random.random()))
        higher = [rest for term in higher if len(rest := tuple(v for v in term if v != chosen)) > 2]
    free = len(polynomial.symbols) - len(branched)
    words = 1 + free // 64
    seconds = 2 ** len(branched) * (30 + free**2 * words / 3) * _SECONDS_PER_WORD
    return Plan("branching", branched, len(branched), seconds, math.log2(1 + 16 * free * words))
