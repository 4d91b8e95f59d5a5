"""The path cover bound, made stronger by cycles: a wire has no chord, so each cycle meets two wires.

A linear program chooses links fractionally, and gains a constraint for each cycle that it overuses.
Its dual values are rounded to weights, and the bound is computed from those in integers, so it never
rests on floating point.
"""

import heapq
import math
from collections.abc import Iterator, Mapping
from random import Random
from typing import Any

from circuitwidth.model.graph import ConnectionGraph
from circuitwidth.runtime.budget import Budget
from circuitwidth.search.proof import NO_PROOF, Proof

Link = tuple[int, int]  # the smaller symbol first

_DENOMINATOR = 720_720  # every whole number up to 16 divides it
_SLACK = 1e-3
_LENGTH_OF_A_USED_LINK = 1e-6  # among equal cycles, the short ones make a sparser program
_EFFORT_PER_SOLVE = 100_000


class CycleBound:
    """Keeps its program between calls, so that more effort goes on where less stopped."""

    def __init__(self, graph: ConnectionGraph, budget: Budget) -> None:
        self.graph = graph
        self.budget = budget
        self.best = 0
        self.effort = 0
        self._steps = self._cut_and_solve()

    def advance(self, effort: int, enough: int) -> Proof | None:
        """Work until so much effort has been spent in all. Returns the bound if it rose."""
        found = None
        while self.effort < effort and self.best < enough and not self.budget.expired():
            proof = next(self._steps, None)
            if proof is None:
                break
            if proof.bound > self.best:
                self.best, found = proof.bound, proof
        return found

    def _cut_and_solve(self) -> Iterator[Proof]:
        """Yields after each short piece of work, and ends when no cycle is overused."""
        from ortools.linear_solver import pywraplp

        graph = self.graph
        solver = pywraplp.Solver.CreateSolver("GLOP")
        used = {(u, v): solver.NumVar(0, 1, "") for u, row in enumerate(graph.links) for v in row if u < v}
        for variable in used.values():
            solver.Objective().SetCoefficient(variable, 1)
        solver.Objective().SetMaximization()
        yield NO_PROOF

        def constrain(links: list[Link], most: int) -> Any:
            constraint = solver.Constraint(-solver.infinity(), most)
            for link in links:
                constraint.SetCoefficient(used[link], 1)
            self.effort += len(links)
            return constraint

        at_symbol = [constrain([_link(u, v) for v in row], 2) for u, row in enumerate(graph.links)]
        at_cycle: dict[tuple[int, ...], Any] = {}
        random = Random(0)
        yield NO_PROOF
        while True:
            # The solver resumes from its last basis, so short solves keep it quick to stop.
            effort_per_iteration = 10 + solver.NumConstraints() // 50
            solver.SetSolverSpecificParametersAsString(
                "use_dual_simplex: true use_preprocessing: false "
                f"max_number_of_iterations: {1 + _EFFORT_PER_SOLVE // effort_per_iteration}"
            )
            status = solver.Solve()
            self.effort += solver.iterations() * effort_per_iteration + 10 * graph.arcs()
            if status != solver.OPTIMAL:
                yield NO_PROOF
                continue
            yield _certificate(
                graph,
                [constraint.dual_value() for constraint in at_symbol],
                {cycle: constraint.dual_value() for cycle, constraint in at_cycle.items()},
            )
            values = {link: variable.solution_value() for link, variable in used.items()}
            cycles = [cycle for cycle in _overused_cycles(graph, values, random, self.budget) if cycle not in at_cycle]
            if not cycles:
                return
            for cycle in cycles:
                at_cycle[cycle] = constrain(_links_within(graph, cycle), len(cycle) - 2)


def _link(u: int, v: int) -> Link:
    return (u, v) if u < v else (v, u)


def _links_within(graph: ConnectionGraph, symbols: tuple[int, ...]) -> list[Link]:
    members = set(symbols)
    return [(u, v) for u in symbols for v in graph.links[u] if u < v and v in members]


def _certificate(graph: ConnectionGraph, at_symbol: list[float], at_cycle: Mapping[tuple[int, ...], float]) -> Proof:
    symbols = {v: weight for v, dual in enumerate(at_symbol) if (weight := round(dual * _DENOMINATOR)) > 0}
    cycles = {cycle: weight for cycle, dual in at_cycle.items() if (weight := round(dual * _DENOMINATOR)) > 0}
    uncovered = {
        (u, v): _DENOMINATOR - symbols.get(u, 0) - symbols.get(v, 0)
        for u, row in enumerate(graph.links)
        for v in row
        if u < v
    }
    usable = 2 * sum(symbols.values())
    for cycle, weight in cycles.items():
        usable += (len(cycle) - 2) * weight
        for link in _links_within(graph, cycle):
            uncovered[link] -= weight
    usable += sum(rest for rest in uncovered.values() if rest > 0)
    unit = math.gcd(_DENOMINATOR, *symbols.values(), *cycles.values())
    return Proof(
        "cycles",
        len(graph) - usable // _DENOMINATOR,
        symbols={"symbols": list(symbols)},
        families={"cycles": list(cycles)},
        numbers={
            "denominator": _DENOMINATOR // unit,
            "symbol_weights": [weight // unit for weight in symbols.values()],
            "cycle_weights": [weight // unit for weight in cycles.values()],
        },
    )


def _overused_cycles(
    graph: ConnectionGraph, values: Mapping[Link, float], random: Random, budget: Budget
) -> Iterator[tuple[int, ...]]:
    """Cycles of length under 2, where an edge's length is how much of it is unused.

    Each symbol is deleted after its turn. In random order, that soon cuts the wires into short pieces.
    """
    lengths = [
        {v: max(_LENGTH_OF_A_USED_LINK, 1 - values.get(_link(u, v), 0)) for v in row}
        for u, row in enumerate(graph.neighbours)
    ]
    for root in random.sample(range(len(graph)), len(graph)):
        if budget.expired():
            return
        if cycle := _shortest_cycle(lengths, root):
            yield cycle
        for v in lengths[root]:
            del lengths[v][root]


def _shortest_cycle(lengths: list[dict[int, float]], root: int) -> tuple[int, ...]:
    """Dijkstra's search, until an edge joins two paths that left the root by different edges."""
    settled: dict[int, tuple[float, int, int]] = {root: (0, root, root)}  # distance, parent, first step
    queue = sorted((length, v, root, v) for v, length in lengths[root].items())
    shortest, ends = 2 - _SLACK, None
    while queue and 2 * queue[0][0] < shortest:
        distance, u, parent, first = heapq.heappop(queue)
        if u in settled:
            continue
        settled[u] = (distance, parent, first)
        for v, length in lengths[u].items():
            if v not in settled:
                heapq.heappush(queue, (distance + length, v, u, first))
            elif v != parent and settled[v][2] != first and distance + length + settled[v][0] < shortest:
                shortest, ends = distance + length + settled[v][0], (u, v)
    cycle = {root} if ends else set()
    for v in ends or ():
        while v != root:
            cycle.add(v)
            v = settled[v][1]
    return tuple(sorted(cycle))
