"""One search on an executor: lost work costs time, and never a wrong bound."""

import random
from concurrent.futures import Executor, Future, ThreadPoolExecutor

import networkx as nx
import pytest

import circuitwidth as cw
from circuitwidth.runtime.executors import Cluster
from circuitwidth.width.wavefront import pools

from reference import dask_cluster, with_leaves

GRAPH = nx.random_regular_graph(3, 80, seed=0)


@pytest.fixture(scope="module")
def width():
    return cw.solve(GRAPH).width


@pytest.fixture(autouse=True)
def short_jobs(monkeypatch):
    monkeypatch.setattr(pools._Workers, "shortest_batch", 2_000)


class Losing(Executor):
    def __init__(self, share):
        self.share, self.random, self.calls = share, random.Random(0), 0

    def submit(self, function, *arguments):
        self.calls += 1
        future = Future()
        if self.random.random() < self.share:
            future.set_exception(OSError("the worker is gone"))
        else:
            future.set_result(function(*arguments))
        return future


@pytest.mark.parametrize("make", [lambda: ThreadPoolExecutor(3), lambda: Losing(0.3)])
def test_any_executor_gives_the_width_and_its_proof(tmp_path, width, make):
    with make() as executor:
        result = cw.solve(GRAPH, executor=executor, proof=tmp_path / "proof", checkpoint=tmp_path / "saved")
    assert (result.width, result.optimal, result.cluster_error) == (width, True, None)
    assert (
        getattr(executor, "calls", 11) > 10 and cw.verify(GRAPH, result, proof=tmp_path / "proof").lower_bound_checked
    )


def test_a_proof_from_many_ends_runs_on_workers_that_are_lost_at_times(tmp_path, monkeypatch):
    graph, submitted = with_leaves(nx.random_regular_graph(3, 90, seed=0), 11), []
    start = pools._Workers.start

    def start_and_note(self, batch):
        submitted.append(len(self.question.given))
        start(self, batch)

    monkeypatch.setattr(pools._Workers, "start", start_and_note)
    monkeypatch.setattr(pools, "_EFFORT_WORTH_SHARING", 0)
    result = cw.solve(graph, threads=1, executor=Losing(0.1), proof=tmp_path / "proof")
    assert result.optimal and max(submitted) > 2
    assert cw.verify(graph, result, proof=tmp_path / "proof").lower_bound_checked


def test_workers_that_always_fail_end_the_search_with_its_bounds(width):
    result = cw.solve(GRAPH, executor=Losing(1))
    assert result.lower_bound < width <= result.width and "the worker is gone" in result.to_dict()["cluster_error"]


@pytest.mark.slow
def test_a_killed_worker_costs_time_and_a_killed_scheduler_ends_the_search(tmp_path, monkeypatch, width):
    submit, victims = Cluster.submit, {}

    def submit_and_kill(self, *arguments):
        future = submit(self, *arguments)
        self.calls = getattr(self, "calls", 0) + 1
        if victim := victims.pop(self.calls, None):
            victim.kill()
        return future

    monkeypatch.setattr(Cluster, "submit", submit_and_kill)
    files = {"proof": tmp_path / "proof", "checkpoint": tmp_path / "saved"}
    with dask_cluster(tmp_path, workers=2) as (client, processes):
        victims[8] = processes[1]
        result = cw.solve(GRAPH, executor=client.get_executor(pure=False), proof=files["proof"])
        assert (
            not victims and result.width == width and cw.verify(GRAPH, result, proof=files["proof"])[:2] == (True, True)
        )
        victims[8] = processes[0]
        result = cw.solve(GRAPH, executor=client.get_executor(pure=False), **files)
    assert "scheduler was lost" in result.cluster_error and result.lower_bound < width
    result = cw.solve(GRAPH, **files)
    assert result.optimal and cw.verify(GRAPH, result, proof=files["proof"]).lower_bound_checked
