"""Taking the steps that the policy chooses for one connected part."""

import math
from collections.abc import Callable, Iterator

from circuitwidth.runtime.job import Job
from circuitwidth.width import sat
from circuitwidth.width.bounds import Bounds
from circuitwidth.width.certify import Certifier
from circuitwidth.width.clauses import ClauseSearch
from circuitwidth.width.ends.bound import EndsBound
from circuitwidth.width.heuristic import lower_the_width
from circuitwidth.width.policy import Situation, next_step
from circuitwidth.width.raising import Raiser
from circuitwidth.width.wavefront.widths import EFFORT_PER_SECOND, USUAL_GROWTH, Wavefront

_SECURING_SHARE = 0.8  # of the second half of a time limit; a third of the whole, with room for a wrong forecast
_RAISED_KINDS = {"matrix", "ends", "spectral"}
_MAY_PAUSE = {"heuristic", "wavefront", "ends", "proof", "clauses", "sat"}  # a certificate would not be tried again


def rounds(bounds: Bounds, job: Job, exact: bool) -> Iterator[int]:
    """Yields after each round, so that the parts of one instance can take turns."""
    certifier, wavefront = Certifier(bounds, job), Wavefront(bounds, job)
    clauses, raiser = ClauseSearch(bounds, job), Raiser(bounds, job, exact)
    methods: dict[str, Callable[[int], None]] = {
        "heuristic": lambda effort: lower_the_width(bounds, job, effort),
        "cycles": certifier.try_cycles,
        "certificates": certifier.try_the_rest,
        "products": lambda _: certifier.try_products(),
        "rectangles": certifier.try_rectangles,
        "raising": raiser.advance,
        "wavefront": wavefront.advance,
        "proof": wavefront.advance,
        "ends": lambda effort: raiser.ends.try_for_proof(min(effort, wavefront.proof_effort()) * wavefront.speed),
        "lower bound": lambda _: _secure_a_bound(wavefront, raiser.ends, bounds, job),
        "clauses": lambda effort: clauses.advance(effort, certifier.counting()),
        "sat": lambda effort: sat.solve_link_model(bounds, job, effort / EFFORT_PER_SECOND),
    }
    is_to_secure = exact and not bounds.ledger.has_checkpoint  # with a checkpoint, the runs add up instead
    now = Situation(bounds.graph.arcs() + len(bounds.graph), bounds.upper, bounds.lower, exact)
    while not bounds.settled() and not job.expired() and (step := next_step(now)):
        if now.effort and step.round_effort != now.effort:
            yield now.effort
            if bounds.settled() or job.expired():
                return
        target = bounds.target
        pause = _until_half_time(job) if is_to_secure and step.method in _MAY_PAUSE else math.inf
        with job.step(step.method, step.reason), job.pausing_after(pause):
            methods[step.method](step.effort)
        if step.method == "lower bound":
            is_to_secure = False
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
            raised_bound=bounds.lower if bounds.proof.kind in _RAISED_KINDS else now.raised_bound,
            effort=step.round_effort,
            place=step.place,
            owes_a_bound=is_to_secure and _until_half_time(job) <= 0,
        )


def _secure_a_bound(wavefront: Wavefront, ends: EndsBound, bounds: Bounds, job: Job) -> None:
    """A proof that is nearly done comes first. Then the widths are refuted one by one, by the quicker search."""
    ends.finish_if_in_time()
    wavefront.finish_if_in_time()
    while not bounds.settled() and not job.expired():
        effort = ends.forecast()
        if effort >= min(wavefront.forecast(bounds.lower), EFFORT_PER_SECOND * job.remaining()):
            break
        ends.advance(int(2 * effort))
    wavefront.secure_a_bound(_SECURING_SHARE * job.remaining())


def _until_half_time(job: Job) -> float:
    return job.seconds / 2 - job.elapsed()
