"""The compiled loops against plain Python, above all at the sizes where a set gains a word."""

import os
import random
import subprocess
import sys

import networkx as nx
import pytest

from circuitwidth import _kernel
from circuitwidth.model.graph import ConnectionGraph
from circuitwidth.width.bounds import Bounds
from circuitwidth.width.ends.finding import all_ends
from circuitwidth.width.ledger import OpenSearch
from circuitwidth.width.wavefront.deciding import decide
from circuitwidth.width.wavefront.runs import WidthQuestion

from reference import (
    closure,
    from_graph,
    job,
    plain_wavefront,
    planted,
    search_in_tasks,
    small_cases,
    structured_polynomial,
)

SIZES = [63, 64, 65, 127, 128, 129, 256, 257, 512, 513]


def never():
    return False


def compiled(graph):
    return _kernel.Graph(graph.links, graph.others)


def assert_decides(graph, width, forts=(), **options):
    assert search_in_tasks(graph, width - 1, forts, **options)[0] is None
    assert len(search_in_tasks(graph, width, forts, **options)[0]) == width


@pytest.mark.parametrize("size", SIZES)
def test_closure_wavefront_and_beam_at_word_boundaries(size):
    rng = random.Random(size)
    for wires in (2, 3) if size < 200 else (2,):
        graph = ConnectionGraph.of(planted(rng, wires, size, cubic=0.05))
        heads = rng.sample(range(size), size // 2)
        assert {v for wire in _kernel.wires_from(compiled(graph), heads) for v in wire} == closure(graph, heads)
        width = plain_wavefront(graph, wires)
        assert_decides(graph, width)
        heads = _kernel.beam(compiled(graph), (), size, 8, 4, 0, 1 << 30, never)
        assert len(heads) >= width and len(closure(graph, heads)) == size


@pytest.mark.parametrize("degree", [6, 7, 14, 15, 62, 63, 64, 127, 128, 255, 256, 600])
def test_counts_do_not_overflow_at_a_hub(degree):
    assert_decides(ConnectionGraph.of(from_graph(nx.wheel_graph(degree + 1))), 3)


def test_pruning_keeps_the_optimum_on_small_cases():
    for index, (_, graph, width) in enumerate(small_cases("wavefront", 4000, 10)):
        forts = _kernel.small_forts(compiled(graph), 3000, index, never) if index % 3 else ()
        assert_decides(
            graph, width, forts, table=[0, 64, 1 << 14][index // 3 % 3], effort=1 << 40 if index % 5 == 0 else 0
        )


@pytest.mark.parametrize("seed", range(4))
def test_pruning_and_tasks_keep_the_optimum_on_deeper_searches(seed):
    rng = random.Random(seed)
    for index in range(45):
        size = rng.randint(14, 22)
        if index % 3:
            shape = nx.gnm_random_graph(size, int(size * rng.uniform(1.2, 3)), seed=rng.randrange(10**9))
            graph = ConnectionGraph.of(from_graph(shape, rng.choice([0, 0.1, 0.3]), rng))
        else:
            graph = ConnectionGraph.of(structured_polynomial(rng, size))
        width = plain_wavefront(graph, size)
        assert_decides(graph, width, _kernel.small_forts(compiled(graph), 10_000, 0, never))
        assert_decides(graph, width, effort=0)


def test_full_batches_lose_no_known_layout():
    """These searches are too long for a plain one. Few layouts are so narrow, so a wrong rule would soon lose all."""
    rng, efforts = random.Random(0), []
    for index in range(120):
        wires, size = [(15, 56), (13, 76), (10, 132)][index % 3]  # for sets of 1 to 3 words
        graph = ConnectionGraph.of(planted(rng, wires, size, cubic=0.3))
        width = min(wires, len(_kernel.beam(compiled(graph), (), size, 64, 4, 0, 1 << 30, never)))
        heads, effort, _ = search_in_tasks(graph, width, given=all_ends(graph)[: index % 2])
        assert heads is not None
        efforts.append(effort)
    assert sum(effort > 1000 for effort in efforts) >= 40


def test_threads_agree_with_one_thread_where_the_tree_is_shared_out():
    for seed in range(12):
        graph = ConnectionGraph.of(from_graph(nx.random_regular_graph(3 + seed % 3, 44, seed=seed)))
        width = next(k for k in range(44) if search_in_tasks(graph, k, table=0)[0])
        bounds = Bounds(graph)
        for k in (width - 1, width):
            search = OpenSearch(k)
            assert decide(bounds, job(threads=4), search, WidthQuestion(k, 1 << 20, 1 << 30), 1 << 40, 10_000)
            assert len(closure(graph, search.winning_heads)) == 44 if k == width else not search.tasks


def test_each_kind_of_vector_code_searches_the_same_tree():
    code = "import networkx as nx; from circuitwidth import _kernel as k\n"
    code += "for n in (63, 66, 128, 129): g = nx.random_regular_graph(4, n, seed=0); "
    code += "s = k.wavefront(k.Graph([[*g[v]] for v in range(n)], [[]] * n), 11, (), (), 1 << 20, 1 << 30, ()); "
    code += "print(s.run([], 1 << 40, False, True, bool))"
    usual, *others = (
        subprocess.check_output([sys.executable, "-c", code], text=True, env=os.environ | extra)
        for extra in ({}, {"CIRCUITWIDTH_NO_AVX512": "1"}, {"CIRCUITWIDTH_PORTABLE": "1"})
    )
    assert others == [usual, usual] and usual.count("(None, [], ") == 4


def test_forts_are_minimal_forts():
    for _, graph, _ in small_cases("forts", 1000):
        everything = set(range(len(graph)))
        for fort in _kernel.small_forts(compiled(graph), 500, 0, never):
            outside = everything - set(fort)
            assert fort and closure(graph, outside) == outside
            assert all(closure(graph, outside | {v}) == everything for v in fort)


def test_a_limit_leaves_the_rest_as_tasks():
    kernel = compiled(ConnectionGraph.of(from_graph(nx.random_regular_graph(3, 200, seed=0))))
    search = _kernel.wavefront(kernel, 20, (), (), 0, 1 << 30, ())
    for effort, should_stop in ((1000, never), (1 << 60, lambda: True)):
        heads, rest, *_ = search.run([], effort, False, False, should_stop)
        assert heads is None and len(rest) > 1
    with pytest.raises(MemoryError):
        _kernel.wavefront(kernel, 20, (), (), 0, 100, ())
    with pytest.raises(ZeroDivisionError):
        search.run([], 1 << 60, False, False, lambda: 1 / 0)
    with pytest.raises(ValueError, match="not from this search"):
        search.run([(0, 0), (0, 0)], 1000, False, False, never)


def test_a_fort_search_gives_up_on_a_large_fort_when_its_work_is_spent():
    kernel = compiled(ConnectionGraph.of(from_graph(nx.random_regular_graph(3, 4000, seed=0))))
    assert _kernel.small_forts(kernel, 1000, 0, never) == []


def test_symbols_out_of_range_are_an_error():
    with pytest.raises(IndexError):
        _kernel.Graph([[1]], [[]])
    with pytest.raises(IndexError):
        _kernel.wires_from(_kernel.Graph([[]], [[]]), [1])
