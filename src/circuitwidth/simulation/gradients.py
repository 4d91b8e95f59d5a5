"""A gradient in reverse mode, or else by exact shifts of the angles (Wierichs, Izaac, Wang and Lin, 2022)."""

import math
from collections import Counter
from contextlib import suppress
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from circuitwidth.errors import NotUnitary, TooExpensive
from circuitwidth.runtime.job import Job
from circuitwidth.simulation.choosing import Choice, takes
from circuitwidth.simulation.compiled import CompiledCircuit
from circuitwidth.simulation.lowering.angles import Shift
from circuitwidth.simulation.lowering.graph import SegmentGraph
from circuitwidth.simulation.questions import ExpectationQuestion, GradientQuestion

_NUMBERS_AT_ONCE = 1 << 18


def gradients(question: GradientQuestion, job: Job, method: str) -> NDArray[np.float64]:
    if not takes(method, question):
        return _by_shifts(question, job, method)
    try:
        with job.releasing_memory():
            return Choice(question, job, method).run()
    except TooExpensive:
        with suppress(NotUnitary, TooExpensive):
            return _by_shifts(question, job, method)
        raise


def _by_shifts(question: GradientQuestion, job: Job, method: str) -> NDArray[np.float64]:
    circuit, program = question.circuit, question.circuit.program
    graph, count = circuit.graph(job), len(program.parameters)
    parameters = [*program.parameters, *map(Shift, graph.angles)]
    shifted = circuit.kept("shifted", job, lambda: CompiledCircuit(replace(program, parameters=parameters)))
    rules, stride = _shift_rules(graph), 1 + _NUMBERS_AT_ONCE // (1 + len(parameters))
    job.tell("shifting", f"{len(rules):,} further value(s) for each point")
    found, started, done = np.empty((len(question.points), 1 + count)), job.elapsed(), 0
    for row, point in zip(found, question.points, strict=True):
        slopes = np.zeros(len(graph.angles))
        for first in range(0, max(1, len(rules)), stride):
            some = rules[first : first + stride]
            points = np.tile(np.pad(point, (0, len(slopes))), (1 + len(some), 1))
            points[1 + np.arange(len(some)), count + some["angle"]] = some["shift"]
            with job.releasing_memory():
                values = Choice(ExpectationQuestion(shifted, question.observables, points), job, method).run()[:, 0]
            row[0], done = values[0], done + len(points)
            np.add.at(slopes, some["angle"], some["weight"] * values[1:])
            left = max(0, len(found) * len(rules) - done)
            job.require_time((job.elapsed() - started) * left / done, "the other shifted values")
        row[1:] = circuit.angles(graph, job).by_parameters(point, slopes)
    return found


def _shift_rules(graph: SegmentGraph) -> NDArray[np.void]:
    """A value is a trigonometric polynomial in each angle, whose degree is the sum of the ranges of its generators."""
    halves, has_odd = Counter[int](), set[int]()
    for _, table, number in graph.gates:
        if number is not None:
            steps = [round(2 * (entry - table[0]).real) for entry in table]
            halves[number] += max(steps) - min(steps)
            has_odd.update([number] * any(step % 2 for step in steps))
    rules = []
    for number, total in halves.items():
        degree, frequency = (total, 0.5) if number in has_odd else (total // 2, 1)
        for place in range(2 * degree):
            shift = (2 * place + 1) * math.pi / (2 * degree)
            rules.append(
                (number, shift / frequency, frequency * (-1) ** place / (4 * degree * math.sin(shift / 2) ** 2))
            )
    return np.array(rules, [("angle", int), ("shift", float), ("weight", float)])
