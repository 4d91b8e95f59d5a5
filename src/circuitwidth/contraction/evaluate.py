"""Exact gaps: simplify, then evaluate each component by its cheapest plan."""

import math
from collections.abc import Callable, Iterator
from functools import partial

from circuitwidth import _kernel
from circuitwidth.contraction.plans import Plan, best_plan, is_integral
from circuitwidth.errors import InputError
from circuitwidth.model.graph import ConnectionGraph
from circuitwidth.model.polynomial import Polynomial, without_constant
from circuitwidth.model.terms import Terms, phase_factor
from circuitwidth.rewriting.scaled import Scaled
from circuitwidth.rewriting.simplify import simplify
from circuitwidth.runtime.budget import Budget
from circuitwidth.runtime.threads import run_together

OnFraction = Callable[[float], object]
Job = list[tuple[Polynomial, Plan]]

_SECONDS_PER_CHUNK = 0.1
_SECONDS_PER_SIMPLIFIED_TERM = 1e-4


def exact_gap(polynomial: Polynomial, budget: Budget, snaps: bool, on_progress: OnFraction | None = None) -> Scaled:
    """The gap, with an int mantissa if the coefficients are integers. A job past the budget is refused."""
    gentle, factor, _ = simplify(polynomial, "gentle", snaps)
    gentle, constant = without_constant(gentle)
    factors = [factor, Scaled(phase_factor(constant))]
    job: Job = []
    for component in _components(gentle):
        job += _cheapest(component, factors, budget, snaps)
    if not all(factor.mantissa for factor in factors):
        return Scaled(0)
    _refuse_if_too_large(job, budget)

    total, done = _seconds(job), 0.0
    for component, plan in job:
        for fraction in (_branch if plan.method == "branching" else _eliminate)(component, plan, factors, budget):
            if budget.expired():
                raise InputError(f"the time limit of {budget.seconds:g} s ran out before the gap was known")
            if on_progress:
                on_progress((done + fraction * plan.seconds) / total)
        done += plan.seconds
    while len(factors) > 1:  # in pairs, so that huge integers multiply in near-linear time
        factors = [a.times(b) for a, b in zip(factors[::2], [*factors[1::2], Scaled()], strict=False)]
    return factors[0]


def _components(polynomial: Polynomial) -> list[Polynomial]:
    components = list(ConnectionGraph.of(polynomial).components())
    if len(components) == 1:
        return [polynomial]
    place = {v: (index, own) for index, symbols in enumerate(components) for own, v in enumerate(sorted(symbols))}
    terms: list[Terms] = [{} for _ in components]
    for term, coefficient in polynomial.terms.items():
        terms[place[term[0]][0]][tuple(place[v][1] for v in term)] = coefficient
    return [Polynomial([""] * len(symbols), own) for symbols, own in zip(components, terms, strict=True)]


def _cheapest(component: Polynomial, factors: list[Scaled], budget: Budget, snaps: bool) -> Job:
    """Full simplification may remove everything or tangle it further, so it has to earn its place."""
    plan = best_plan(component, budget)
    if plan.fits(budget) and plan.seconds < len(component.terms) * _SECONDS_PER_SIMPLIFIED_TERM + 0.01:
        return [(component, plan)]
    full, factor, _ = simplify(component, "full", snaps)
    if len(full.symbols) == len(component.symbols):
        return [(component, plan)]
    full, constant = without_constant(full)
    job = [(part, best_plan(part, budget)) for part in _components(full)]
    if all(own.fits(budget) for _, own in job) and (not plan.fits(budget) or _seconds(job) < plan.seconds):
        factors += [factor, Scaled(phase_factor(constant))]
        return job
    return [(component, plan)]


def _seconds(job: Job) -> float:
    return sum(plan.seconds for _, plan in job)


def _refuse_if_too_large(job: Job, budget: Budget) -> None:
    if all(plan.fits(budget) for _, plan in job) and _seconds(job) <= budget.remaining():
        return
    worst = max((plan for _, plan in job), key=lambda plan: (not plan.fits(budget), plan.seconds))
    way = f"has width {worst.width}" if worst.method == "elimination" else f"branches on {worst.width} symbols"
    memory = f"{2**worst.log2_bytes / 2**20:,.0f} MB" if worst.log2_bytes < 45 else f"2^{worst.log2_bytes:.0f} bytes"
    time = f" and about {_seconds(job):.2g} s" if math.isfinite(_seconds(job)) else ""
    raise InputError(
        f"the best way found to the exact gap {way} and would need {memory} of memory{time}; "
        f"the limits are {budget.memory / 2**20:,.0f} MB and {budget.seconds:g} s"
    )


def _eliminate(component: Polynomial, plan: Plan, factors: list[Scaled], budget: Budget) -> Iterator[float]:
    from circuitwidth.contraction.tables import eliminate

    entries = 0
    for step, size in enumerate(eliminate(component, plan.symbols, is_integral(component), factors), 1):
        entries += size
        yield (entries + step) / (plan.entries + len(plan.symbols))


def _branch(component: Polynomial, plan: Plan, factors: list[Scaled], budget: Budget) -> Iterator[float]:
    size = len(component.symbols)
    number = {v: index for index, v in enumerate(dict.fromkeys([*plan.symbols, *range(size)]))}
    gaps = partial(_kernel.quadratic_gaps, size, plan.width, [[number[v] for v in term] for term in component.terms])
    count = 1 << plan.width
    chunk = max(1, int(count * min(1, _SECONDS_PER_CHUNK / plan.seconds)))
    total = 0
    for start in range(0, count, chunk * budget.threads):
        end = min(count, start + chunk * budget.threads)
        jobs = [partial(gaps, first, min(end, first + chunk), budget.expired) for first in range(start, end, chunk)]
        for multiples in run_together(jobs, budget):
            total += sum(multiple << exponent for exponent, multiple in multiples.items())
        yield end / count
    factors.append(Scaled(total))
