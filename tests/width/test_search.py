import itertools
import os
import random
import signal
import time

import networkx as nx
import pytest

import circuitwidth as cw
from circuitwidth.model.graph import ConnectionGraph
from circuitwidth.runtime.job import Job
from circuitwidth.width.bounds import Bounds
from circuitwidth.width.proof import Proof
from circuitwidth.width.rounds import rounds
from circuitwidth.width.sat import solve_link_model
from circuitwidth.width.wavefront import widths

from reference import (
    PAPER_FIGURE,
    brute_width,
    closure,
    command,
    from_graph,
    job,
    planted,
    small_cases,
    structured_polynomial,
)

METHODS = ["auto", "heuristic", "wavefront", "sat", "xp", "fpt"]
HARD = nx.random_regular_graph(5, 300, seed=1)


@pytest.mark.parametrize(("method", "count"), [("auto", 3000), ("wavefront", 2000), ("sat", 500), ("xp", 500)])
def test_exact_methods_match_brute_force(method, count):
    for polynomial, _, width in small_cases(method, count):
        result = cw.solve(polynomial, method, threads=1)
        assert (result.width, result.optimal) == (width, True), str(polynomial)
        assert cw.verify(polynomial, result)
        assert cw.solve(polynomial, method, width, threads=1).answer is True
        assert cw.solve(polynomial, method, width - 1, threads=1).answer is False


def test_the_link_model_alone_matches_brute_force():
    for index, (_, graph, width) in enumerate(small_cases("link model", 1000)):
        bounds = Bounds(graph)
        solve_link_model(bounds, job(threads=1 + index % 2))
        assert bounds.lower == bounds.upper == width and len(closure(graph, bounds.heads)) == len(graph)


@pytest.mark.slow
def test_exact_methods_agree_on_larger_graphs():
    rng = random.Random(0)
    for seed in range(16):
        shape = nx.connected_watts_strogatz_graph(rng.randint(18, 24), 4, 0.3, seed=seed)
        polynomial = from_graph(shape, 0.15 * (seed % 2), rng) if seed % 4 else structured_polynomial(rng, 70)
        results = [cw.solve(polynomial, method, threads=2) for method in ("auto", "wavefront", "sat")]
        assert len({result.width for result in results}) == 1 and all(result.optimal for result in results)


def test_decisions_across_parts():
    rng = random.Random(2)
    for seed in range(12):
        parts = [nx.random_regular_graph(3, rng.choice([20, 26, 30]), seed=10 * seed + i) for i in range(4)]
        width = sum(cw.solve(part).width for part in parts)
        whole = nx.disjoint_union_all(parts)
        answers = [cw.solve(whole, at_most=k).answer for k in range(width - 3, width + 3)]
        assert answers == [False] * 3 + [True] * 3


def test_the_heuristic_gives_honest_bounds():
    for polynomial, _, width in small_cases("heuristic", 300):
        result = cw.solve(polynomial, "heuristic", time_limit=0.02, threads=1)
        assert result.lower_bound <= width <= result.width


def test_every_graph_on_up_to_seven_vertices():
    for graph in nx.graph_atlas_g()[1:]:
        assert cw.solve(graph).width == brute_width(ConnectionGraph.of(from_graph(graph)))


@pytest.mark.parametrize(
    ("graph", "width"),
    [
        (nx.empty_graph(0), 0),
        (nx.path_graph(20_000), 1),
        (nx.cycle_graph(20_000), 2),
        (nx.star_graph(20_000), 19_999),
        (nx.grid_2d_graph(15, 15), 15),
        (nx.grid_2d_graph(9, 200), 9),
        (nx.hypercube_graph(8), 128),
        (nx.complete_multipartite_graph(30, 40, 50), 118),
        (nx.windmill_graph(50, 5), 151),
        (nx.disjoint_union_all([nx.heawood_graph()] * 40), 240),
    ],
    ids=str,
)
def test_families_with_a_formula(graph, width):
    result = cw.solve(graph)
    assert (result.width, result.optimal) == (width, True)
    assert cw.verify(graph, result)


@pytest.mark.parametrize("nearest", [False, True])
def test_a_shuffled_circuit_is_recovered_and_certified(nearest):
    polynomial = planted(random.Random(0), 12, 8000, nearest=nearest)
    result = cw.solve(polynomial)
    assert (result.width, result.optimal) == (12, True)
    assert cw.verify(polynomial, result).lower_bound_checked


def test_square_grids_are_certified_wherever_the_first_layout_starts():
    for seed in range(6):
        vertices = random.Random(seed).sample(range(46 * 46), 46 * 46)
        grid = nx.empty_graph(46 * 46)
        grid.add_edges_from(
            (vertices[46 * a + b], vertices[46 * c + d]) for (a, b), (c, d) in nx.grid_2d_graph(46, 46).edges
        )
        assert cw.solve(grid, threads=1).lower_bound == 46


def test_a_seed_gives_one_layout_on_one_thread():
    graph = nx.random_regular_graph(3, 66, seed=5)
    runs = [cw.solve(graph, threads=1, seed=7, time_limit=limit).wires for limit in (60, 600, None)]
    assert runs[0] == runs[1] == runs[2]


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("limits", [{"time_limit": 0}, {"time_limit": 0.3}, {"time_limit": 0.5, "memory_limit": 0.01}])
def test_a_limit_gives_a_layout_and_honest_bounds(method, limits):
    result = cw.solve(HARD, method, **limits)
    assert not result.optimal and cw.verify(HARD, result)
    assert cw.solve(HARD, method, at_most=74, **limits).answer is None


@pytest.mark.parametrize(("method", "size"), list(zip(METHODS, [70, 70, 45, 24, 14, 14], strict=True)))
def test_stopping_at_any_poll_leaves_honest_bounds(monkeypatch, method, size):
    polynomial = from_graph(nx.barabasi_albert_graph(size, 2, seed=3))
    width = cw.solve(polynomial).width
    for last in [*range(20), *range(20, 400, 47)]:
        polls = itertools.count()
        monkeypatch.setattr(Job, "expired", lambda self, polls=polls, last=last: next(polls) >= last)
        result = cw.solve(polynomial, method, threads=1)
        assert result.lower_bound <= width <= result.width and cw.verify(polynomial, result)


@pytest.mark.parametrize("method", METHODS)
def test_ctrl_c_returns_the_best_result(method):
    sent = []

    def interrupt_once(progress):
        if not sent and (progress.method == method or method == "auto"):
            sent.append(progress)
            os.kill(os.getpid(), signal.SIGINT)

    graph = nx.grid_2d_graph(6, 60) if method == "fpt" else HARD
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    result = cw.solve(graph, method, time_limit=None, progress=interrupt_once)
    assert signal.signal(signal.SIGINT, before) is signal.default_int_handler
    assert result.interrupted and result.width <= sent[0].width and cw.verify(graph, result)


def test_progress_narrows_and_ends_with_the_result():
    seen = []
    result = cw.solve(HARD, time_limit=0.7, progress=seen.append)
    assert len(seen) > 1 and seen[-1][:2] == (result.lower_bound, result.width)
    assert sorted(step.lower_bound for step in seen) == [step.lower_bound for step in seen]


def test_an_error_in_the_callback_reaches_the_caller():
    with pytest.raises(ZeroDivisionError):
        cw.solve(HARD, time_limit=None, threads=2, progress=lambda progress: 1 / (progress.seconds < 0.5))


def test_an_easy_instance_imports_nothing_heavy():
    log = command("solve", "-", input=PAPER_FIGURE, env={**os.environ, "PYTHONPROFILEIMPORTTIME": "1"}).stderr
    imported = {line.rpartition("|")[2].strip().partition(".")[0] for line in log.splitlines()}
    assert "circuitwidth" in imported
    assert not imported & {"ortools", "qiskit", "numpy", "networkx", "matplotlib", "rich", "concurrent"}


@pytest.mark.parametrize(
    "options",
    [{"method": "magic"}, {"at_most": -1}, {"at_most": 1.5}, {"threads": 0}, {"time_limit": -1}, {"memory_limit": 0}],
)
def test_bad_options_are_input_errors(options):
    with pytest.raises(cw.InputError):
        cw.solve(nx.path_graph(3), **options)


@pytest.mark.parametrize("source", ["a*b", 7, nx.Graph([(1, "1")])])
def test_bad_sources_are_input_errors(source):
    with pytest.raises(cw.InputError):
        cw.solve(source)


def test_directions_repeats_and_loops_do_not_change_a_graph():
    result = cw.solve(nx.MultiDiGraph([(0, 1), (1, 0), (1, 1), (2, 1), (2, 1)]))
    assert result.heads in (["0"], ["2"])


def test_failed_searches_use_up_the_wavefronts_allowance(monkeypatch):
    """Cheap refutations followed by a wall, as on the paper's reductions, make every forecast too low."""
    spent = []

    def refute_below_twenty(bounds, _, search, question, effort, expected):
        spent.append(50 if search.width < 20 else effort)
        assert sum(spent) <= 3 * 100_000
        search.effort += spent[-1]
        if search.width < 20:
            search.tasks = []
            bounds.prove(Proof("wavefront", search.width + 1))
        return search.width < 20

    monkeypatch.setattr(widths, "decide", refute_below_twenty)
    bounds = Bounds(ConnectionGraph.of(from_graph(nx.complete_graph(26))))
    search = widths.Wavefront(bounds, job())
    for _ in range(10):
        spent.clear()
        search.advance(100_000)
    assert bounds.lower == 20


@pytest.mark.parametrize("seconds", [3, 30, 100])
@pytest.mark.parametrize(("early", "turn", "late"), [(1.25, 14, 4), (1.25, 22, 2.5), (1.6, 18, 2.5), (1.6, 18, 4)])
def test_wrong_forecasts_leave_the_bound_of_a_third_of_the_time(monkeypatch, seconds, early, turn, late):
    """On a clock that only searches move. Up to the `turn`, their effort grows so slowly that the proof seems near."""
    clock = [0.0]

    def effort_for(width):
        return 300 * early ** min(width, turn) * late ** max(0, width - turn)

    def refute(bounds, job, search, question, effort, expected):
        needed = effort_for(search.width)
        end = min(needed, search.effort + effort)
        while search.effort < end and not job.expired():
            search.effort += (step := min(end - search.effort, seconds * 1000))
            clock[0] += step / 1e6
        if search.effort >= needed:
            search.tasks = []
            bounds.prove(Proof("wavefront", search.width + 1))
        return not search.tasks

    monkeypatch.setattr(time, "monotonic", lambda: clock[0])
    monkeypatch.setattr(widths, "decide", refute)
    monkeypatch.setattr("circuitwidth.width.rounds.lower_the_width", lambda *_: None)
    monkeypatch.setattr("circuitwidth.width.ends.bound.all_ends", lambda _: [])
    monkeypatch.setattr("circuitwidth.width.raising.Raiser.advance", lambda *_: None)
    for method in ("try_cycles", "try_the_rest", "try_products", "try_rectangles"):
        monkeypatch.setattr(f"circuitwidth.width.certify.Certifier.{method}", lambda *_: None)
    bounds = Bounds(ConnectionGraph.of(from_graph(nx.complete_graph(30))))
    list(rounds(bounds, job(seconds), exact=True))
    climbing = itertools.accumulate(map(effort_for, range(29)))
    assert bounds.lower >= sum(effort <= 1e6 * seconds / 3 for effort in climbing)
