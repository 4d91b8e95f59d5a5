"""Bounds from a linear program that uses as many links as it can, fractionally, and gains constraints as it goes.

Its dual values are rounded to weights, and a bound is computed from those in integers, so it never rests on floating
point.
"""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping
from typing import Any, TypeVar

from circuitwidth.model.graph import ConnectionGraph
from circuitwidth.runtime.job import Job
from circuitwidth.width.proof import NO_PROOF, Proof

Link = tuple[int, int]  # the smaller symbol first
Key = TypeVar("Key")

DENOMINATOR = 720_720  # every whole number up to 16 divides it
_EFFORT_PER_SOLVE = 100_000


def link_between(u: int, v: int) -> Link:
    return (u, v) if u < v else (v, u)


def all_links(graph: ConnectionGraph) -> Iterator[Link]:
    return ((u, v) for u, row in enumerate(graph.links) for v in row if u < v)


class ProgramBound(ABC):
    """Keeps its program between calls, so that more effort goes on where less stopped."""

    def __init__(self, graph: ConnectionGraph, job: Job) -> None:
        self.graph = graph
        self.job = job
        self.best = 0
        self.latest = NO_PROOF  # it has the least fraction to spare of those with the best bound
        self.effort = 0
        self._steps = self._cut_and_solve()

    def advance(self, effort: int, enough: int) -> Proof | None:
        """Work until so much effort has been spent in all. Returns the bound if it rose."""
        found = None
        while self.effort < effort and self.best < enough and not self.job.expired():
            proof = next(self._steps, None)
            if proof is None:
                break
            if proof.bound > self.best:
                self.best, found = proof.bound, proof
            if proof.bound == self.best:
                self.latest = proof
        return found

    @abstractmethod
    def _cut_and_solve(self) -> Iterator[Proof]:
        """Yields after each short piece of work, and ends when it finds nothing more to constrain."""

    def _start(self) -> None:
        from ortools.linear_solver import pywraplp

        self._solver = solver = pywraplp.Solver.CreateSolver("GLOP")
        self._used = {link: solver.NumVar(0, 1, "") for link in all_links(self.graph)}
        for variable in self._used.values():
            solver.Objective().SetCoefficient(variable, 1)
        solver.Objective().SetMaximization()

    def _constrain(self, coefficients: Mapping[Link, int], most: int) -> Any:
        constraint = self._solver.Constraint(-self._solver.infinity(), most)
        for link, coefficient in coefficients.items():
            constraint.SetCoefficient(self._used[link], coefficient)
        self.effort += len(coefficients)
        return constraint

    def _solve(self) -> Iterator[Proof]:
        """The solver resumes from its last basis, so short solves keep it quick to stop."""
        solver = self._solver
        while True:
            effort_per_iteration = 10 + solver.NumConstraints() // 50
            solver.SetSolverSpecificParametersAsString(
                "use_dual_simplex: true use_preprocessing: false "
                f"max_number_of_iterations: {1 + _EFFORT_PER_SOLVE // effort_per_iteration}"
            )
            status = solver.Solve()
            self.effort += solver.iterations() * effort_per_iteration + 10 * self.graph.arcs()
            if status == solver.OPTIMAL:
                return
            yield NO_PROOF

    def _values(self) -> dict[Link, float]:
        return {link: variable.solution_value() for link, variable in self._used.items()}

    @staticmethod
    def _weights(constraints: Mapping[Key, Any]) -> dict[Key, int]:
        return {
            key: weight for key, own in constraints.items() if (weight := round(own.dual_value() * DENOMINATOR)) > 0
        }
