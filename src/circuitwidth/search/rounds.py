"""Taking the steps that the policy chooses for one connected part."""

from collections.abc import Callable, Iterator

from circuitwidth.runtime.budget import Budget
from circuitwidth.search import sat
from circuitwidth.search.bounds import Bounds
from circuitwidth.search.certify import Certifier
from circuitwidth.search.clauses import ClauseSearch
from circuitwidth.search.heuristic import lower_the_width
from circuitwidth.search.policy import Situation, next_step
from circuitwidth.search.wavefront.widths import USUAL_GROWTH, Wavefront

_EFFORT_PER_SECOND = 1e6


def rounds(bounds: Bounds, budget: Budget, exact: bool) -> Iterator[int]:
    """Yields after each round, so that the parts of one instance can take turns."""
    certifier, wavefront = Certifier(bounds, budget), Wavefront(bounds, budget)
    clauses = ClauseSearch(bounds, budget)
    methods: dict[str, Callable[[int], None]] = {
        "heuristic": lambda effort: lower_the_width(bounds, budget, effort),
        "cycles": certifier.try_cycles,
        "certificates": certifier.try_the_rest,
        "products": lambda _: certifier.try_products(),
        "rectangles": certifier.try_rectangles,
        "wavefront": wavefront.advance,
        "proof": wavefront.advance,
        "clauses": lambda effort: clauses.advance(effort, certifier.counting()),
        "sat": lambda effort: sat.solve_link_model(bounds, budget, effort / _EFFORT_PER_SECOND),
    }
    now = Situation(bounds.graph.arcs() + len(bounds.graph), bounds.upper, bounds.lower, exact)
    while not bounds.settled() and not budget.expired() and (step := next_step(now)):
        if now.effort and step.round_effort != now.effort:
            yield now.effort
            if bounds.settled() or budget.expired():
                return
        target = bounds.target
        with budget.step(step.method, step.reason):
            methods[step.method](step.effort)
        if step.method == "heuristic":
            now = now._replace(stalled_rounds=0 if bounds.target < target else now.stalled_rounds + 1)
        if step.method == "proof":
            now = now._replace(wrong_forecasts=now.wrong_forecasts + 1 if bounds.target >= target else 0)
        if exact:
            now = now._replace(forecast=wavefront.proof_effort(), hopeful_forecast=wavefront.proof_effort(USUAL_GROWTH))
        now = now._replace(
            upper=bounds.upper,
            lower=bounds.lower,
            counting_bound=max(certifier.counting_bound, clauses.best),
            effort=step.round_effort,
            place=step.place,
        )
