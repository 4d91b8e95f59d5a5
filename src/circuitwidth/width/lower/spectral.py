"""At some moment the live symbols separate two halves of equal mass, and a large eigenvalue says that they are many.

docs/mathematics/lower-bounds.md has the bound. It holds for edges of any kind.
"""

import math
import time
from bisect import bisect_left
from collections.abc import Sequence
from itertools import accumulate
from typing import TYPE_CHECKING

from circuitwidth.runtime.job import Job
from circuitwidth.width.bounds import Bounds
from circuitwidth.width.proof import Proof

if TYPE_CHECKING:
    from circuitwidth.width.lower.conductances import Optimiser, SpectralWeights

_MOST_SYMBOLS = 10_000  # so that `verify` can factorise the whole matrix
_MOST_ARCS = 400_000  # the certificate lists them all
# The checker's factor, of which the solver holds half; a few panels; and the optimiser.
_BYTES_PER_ENTRY, _BYTES_PER_SYMBOL, _BYTES_PER_ARC = 8, 10_000, 400
_LARGEST_SHARE = 0.8  # of the width; on networks it comes to about three quarters
_START_UP = 600_000  # in effort, for loading SciPy
_EFFORT_PER_STEP, _ARCS_PER_EFFORT = 250, 12
_ENTRIES_CUBED_PER_EFFORT = 100_000
_FIRST_STEPS, _GROWTH, _MOST_STEPS = 100, 4, 25_600  # of a run; the first only shows whether the bound is of use
_STEPS_TO_SETTLE = 400  # if so long a run gains nothing, a longer one seldom does
_TIME_SHARE = 0.5  # of the time left, for improving on a bound; a run that is cut short gives nothing
_WIRE = 1 << 20  # the cost of a symbol, in the whole numbers of a certificate
_MARGINS = 2e-7, 1e-6, 1e-5  # for each symbol, off the estimated eigenvalue, until one is confirmed
_LEAST_MARGIN = 1e-4
_ROUNDING = 2.0**-26  # times the symbols squared: twice what the checker loses to it, in wires


class SpectralBound:
    def __init__(self, bounds: Bounds, job: Job) -> None:
        self.bounds = bounds
        self.job = job
        self._optimiser: Optimiser | None = None
        self._steps = _FIRST_STEPS
        self._seconds_per_effort: float | None = None  # of the last run that raised the bound
        self._hope = math.inf  # the mass that the optimiser has reached, which the bound nears from below

    def forecast(self) -> float:
        bounds, size = self.bounds, len(self.bounds.graph)
        memory = size * (_BYTES_PER_ENTRY * size + _BYTES_PER_SYMBOL) + _BYTES_PER_ARC * bounds.graph.arcs()
        fits = size <= _MOST_SYMBOLS and bounds.graph.arcs() <= _MOST_ARCS and memory <= self.job.memory
        gain = min(self._hope, _LARGEST_SHARE * bounds.upper) - bounds.lower
        if not (fits and all(bounds.graph.neighbours)) or gain <= 0 or self._steps > _MOST_STEPS:
            return math.inf
        if not self._optimiser:
            return _START_UP + self._effort_of_run()
        if self._seconds_per_effort is None:
            return self._effort_of_run()  # the first bound is worth any factorisation
        effort = self._effort_of_run() + self._effort_of_factor()
        return effort if effort * self._seconds_per_effort <= _TIME_SHARE * self.job.remaining() else math.inf

    def advance(self, effort: int) -> int:
        """One run, whatever the effort."""
        from circuitwidth.width.lower.conductances import Optimiser

        spent = self._effort_of_run() + (0 if self._optimiser else _START_UP)
        self._optimiser = self._optimiser or Optimiser(self.bounds.graph, self.job.seed_for(0))
        started, before = time.monotonic(), self.bounds.lower
        weights = self._optimiser.run(self._steps, self.job.expired)
        mass = float(weights.masses.sum()) if weights else 0
        has_settled = self._steps >= _STEPS_TO_SETTLE
        if weights and before < mass < math.inf and (has_settled or self._effort_of_factor() < self._effort_of_run()):
            spent += self._certify(self._optimiser, weights)
        if self.bounds.lower > before:
            self._seconds_per_effort = (time.monotonic() - started) / spent
        has_stalled = has_settled and self.bounds.lower == before
        self._hope = mass if math.isfinite(mass) and not has_stalled else 0
        self._steps *= _GROWTH
        return spent

    def _effort_of_run(self) -> int:
        return self._steps * (_EFFORT_PER_STEP + self.bounds.graph.arcs() // _ARCS_PER_EFFORT)

    def _effort_of_factor(self) -> int:
        return len(self.bounds.graph) ** 3 // _ENTRIES_CUBED_PER_EFFORT

    def _certify(self, optimiser: "Optimiser", weights: "SpectralWeights") -> int:
        """Lowers the masses to what the conductances carry. Returns the effort."""
        import numpy as np
        from scipy import sparse

        from circuitwidth.width.lower.definite import carries, lowest_eigenvalue

        conductances = np.ceil(_WIRE * weights.conductances.astype(float))
        laplacian = sparse.csr_array(optimiser.differences.T @ sparse.diags_array(conductances) @ optimiser.differences)
        masses = _WIRE * weights.masses.astype(float)
        start = np.random.default_rng(self.job.seed_for(self._steps)).standard_normal(len(masses))
        masses *= lowest_eigenvalue(laplacian, masses, start)
        edges, whole_conductances = optimiser.edges.tolist(), conductances.astype(int).tolist()
        spent = 0
        for margin in _MARGINS:
            whole = np.clip(np.floor((1 - _LEAST_MARGIN - margin * len(masses)) * masses), 1, _WIRE)
            proof = _certificate(edges, whole_conductances, whole.astype(int).tolist())
            if proof.bound <= self.bounds.lower:
                break
            spent += self._effort_of_factor()
            if carries(laplacian, whole, self.job.expired):
                self.bounds.prove(proof)
        return spent


def _certificate(edges: Sequence[Sequence[int]], conductances: list[int], masses: list[int]) -> Proof:
    around: list[list[int]] = [[] for _ in masses]
    for edge, conductance in zip(edges, conductances, strict=True):
        for v in edge:
            around[v].append(conductance)
    costs = sorted((_live_energy(own) + mass for own, mass in zip(around, masses, strict=True)), reverse=True)
    largest_row = max(sum(own) + 2 * mass for own, mass in zip(around, masses, strict=True))
    rounding = 1 + math.ceil(_ROUNDING * len(masses) ** 2 * largest_row)
    return Proof(
        "spectral",
        bisect_left(list(accumulate(costs, initial=0)), sum(masses) - max(masses) - rounding),
        symbols={"symbols": range(len(masses)), "rows": [u for u, _ in edges], "columns": [v for _, v in edges]},
        numbers={"masses": masses, "conductances": conductances},
    )


def _live_energy(conductances: Sequence[int]) -> int:
    """Three edges cannot split evenly between the two sides."""
    total, largest = sum(conductances), max(conductances)
    return total - (2 * largest - total) ** 2 // total if len(conductances) == 3 else total
