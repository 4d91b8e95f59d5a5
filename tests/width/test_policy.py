"""What `auto` does next, in a table of situations."""

import math

import pytest

from circuitwidth.width.policy import RULES, Situation, next_step
from circuitwidth.width.raising import Prospect, next_turn

START = Situation(size=400, upper=20, lower=15)
LATE = START._replace(effort=512_000)
COUNTABLE = LATE._replace(counting_bound=15)
REACHABLE = COUNTABLE._replace(forecast=2e7, hopeful_forecast=2e7)
EARLY = "heuristic 0.12, cycles 32"
ALL_BOUNDS = "certificates 1, products 1, rectangles 4, raising 32"


def one_round(situation):
    steps, effort = [], next_step(situation).round_effort
    while (step := next_step(situation)) and step.round_effort == effort:
        steps.append(f"{step.method} {step.effort / effort:.2g}")
        situation = situation._replace(effort=effort, place=step.place)
    return ", ".join(steps)


@pytest.mark.parametrize(
    ("situation", "steps"),
    [
        (START, "heuristic 0.12, wavefront 1"),
        (START._replace(stalled_rounds=3), "heuristic 0.042, wavefront 1"),
        (START._replace(forecast=30_000), "heuristic 0.12, wavefront 1, proof 16"),
        (START._replace(forecast=30_000, wrong_forecasts=2), "heuristic 0.12, wavefront 1"),
        (START._replace(effort=32_000), "heuristic 0.12, wavefront 1, certificates 1"),
        (START._replace(effort=32_000, forecast=1e6), "heuristic 0.12, wavefront 1"),
        (START._replace(forecast=1e5, stalled_rounds=1), "heuristic 0.12, proof 64, wavefront 1"),
        (START._replace(forecast=1.2e5, stalled_rounds=1), "heuristic 0.12, certificates 1, proof 64, wavefront 1"),
        (START._replace(forecast=1e5, stalled_rounds=1, counting_bound=15), "heuristic 0.12, wavefront 1"),
        (LATE, f"{EARLY}, wavefront 1, {ALL_BOUNDS}"),
        (LATE._replace(lower=5), f"{EARLY}, wavefront 1, {ALL_BOUNDS}, heuristic 16"),
        (COUNTABLE, f"{EARLY}, clauses 2, wavefront 1, {ALL_BOUNDS}, clauses 14, sat 16"),
        (COUNTABLE._replace(raised_bound=18), f"{EARLY}, wavefront 1, {ALL_BOUNDS}"),
        (LATE._replace(upper=99, raised_bound=15), f"{EARLY}, {ALL_BOUNDS}, heuristic 16"),
        (LATE._replace(stalled_rounds=1), f"{EARLY}, ends 64, wavefront 1, {ALL_BOUNDS}"),
        (LATE._replace(hopeful_forecast=5e7), f"{EARLY}, wavefront 1, certificates 1, products 1, raising 4"),
        (REACHABLE, f"{EARLY}, clauses 2, wavefront 1, certificates 1, products 1, sat 3, wavefront 8"),
        (
            REACHABLE._replace(counting_bound=18),
            f"{EARLY}, clauses 2, wavefront 1, certificates 1, products 1, clauses 14, sat 16",
        ),
        (
            LATE._replace(upper=573, lower=547, counting_bound=547, stalled_rounds=3),
            "heuristic 0.042, cycles 32, clauses 2, wavefront 1, certificates 1, products 1, rectangles 4, "
            "clauses 14, sat 16",
        ),
        (
            COUNTABLE._replace(is_exact=False),
            "heuristic 0.5, cycles 32, certificates 1, products 1, rectangles 32, raising 32",
        ),
    ],
)
def test_the_steps_of_a_round(situation, steps):
    assert one_round(situation) == steps


def test_an_owed_bound_comes_before_a_near_proof_and_the_round_then_goes_on():
    place = next(index for index, rule in enumerate(RULES) if rule.reason.endswith("is near"))
    near = LATE._replace(forecast=1e6, place=place)
    step = next_step(near._replace(owes_a_bound=True))
    assert (step.method, step.place, next_step(near).method) == ("lower bound", place, "proof")


def efforts(situation, count):
    found = []
    while len(found) < count and (step := next_step(situation)):
        found.append(step.round_effort)
        situation = situation._replace(effort=step.round_effort, place=99)
    return found


def test_rounds_grow_fourfold_and_then_twofold():
    assert efforts(START, 7) == [2_000, 8_000, 32_000, 128_000, 512_000, 2_048_000, 4_096_000]


def test_without_searches_the_effort_is_fixed_and_grows_with_the_graph():
    assert efforts(START._replace(is_exact=False), 99)[-1] == 512_000
    large = efforts(START._replace(is_exact=False, size=4_000_000), 99)
    assert (large[0], large[-1]) == (1_000_000, 64_000_000)


@pytest.mark.parametrize(
    ("forecasts", "spent", "turn"),
    [
        ((500, 100, 900), (10, 10, 10), ("spectral", 401)),
        ((500, 100, 900), (10, 10, 0), ("ends", 900)),
        ((500, 100, 5000), (10, 10, 0), ("spectral", 401)),
        ((1e9, 100, math.inf), (10, 1000, 10), ("diagonal", 10)),
        ((math.inf, 400, math.inf), (10, 1000, 10), ("spectral", 1001)),
        ((2000, 3000, math.inf), (10, 10, 0), None),
    ],
)
def test_the_turns_of_raising_the_bound(forecasts, spent, turn):
    found = next_turn(list(map(Prospect, ("diagonal", "spectral", "ends"), forecasts, spent)), allowance=1000)
    assert (found and found[:2]) == turn
