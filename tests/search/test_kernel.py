"""The compiled loops against plain Python, above all at the sizes where a set gains a word."""

import os
import random
import subprocess
import sys

import networkx as nx
import pytest

from circuitwidth import _kernel
from circuitwidth.model.graph import ConnectionGraph

from reference import closure, from_graph, plain_wavefront, planted, small_cases, structured_polynomial

SIZES = [63, 64, 65, 127, 128, 129, 256, 257, 512, 513]


def never():
    return False


def compiled(graph):
    return _kernel.Graph(graph.links, graph.others)


def assert_decides(graph, width, forts=(), table=1 << 16, threads=1):
    kernel = compiled(graph)
    assert _kernel.wavefront(kernel, width - 1, forts, 1 << 60, table, 1 << 30, threads, never)[:2] == (True, None)
    decided, heads, _ = _kernel.wavefront(kernel, width, forts, 1 << 60, table, 1 << 30, threads, never)
    assert decided and len(heads) == width and len(closure(graph, heads)) == len(graph)


@pytest.mark.parametrize("size", SIZES)
def test_closure_wavefront_and_beam_at_word_boundaries(size):
    rng = random.Random(size)
    for wires in (2, 3) if size < 200 else (2,):
        graph = ConnectionGraph.of(planted(rng, wires, size, cubic=0.05))
        heads = rng.sample(range(size), size // 2)
        assert {v for wire in _kernel.wires_from(compiled(graph), heads) for v in wire} == closure(graph, heads)
        width = plain_wavefront(graph, wires)
        assert_decides(graph, width)
        heads = _kernel.beam(compiled(graph), size, 8, 4, 0, 1 << 30, never)
        assert len(heads) >= width and len(closure(graph, heads)) == size


@pytest.mark.parametrize("degree", [6, 7, 14, 15, 62, 63, 64, 127, 128, 255, 256, 600])
def test_counts_do_not_overflow_at_a_hub(degree):
    assert_decides(ConnectionGraph.of(from_graph(nx.wheel_graph(degree + 1))), 3)


def test_pruning_keeps_the_optimum_on_small_cases():
    for index, (_, graph, width) in enumerate(small_cases("wavefront", 4000, 10)):
        forts = _kernel.small_forts(compiled(graph), 3000, index, never) if index % 3 else ()
        assert_decides(graph, width, forts, table=[0, 64, 1 << 14][index // 3 % 3])


@pytest.mark.parametrize("seed", range(4))
def test_pruning_and_threads_keep_the_optimum_on_deeper_searches(seed):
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
        assert_decides(graph, width, threads=3)


def test_threads_agree_with_one_thread_where_the_tree_is_shared_out():
    for seed in range(12):
        graph = ConnectionGraph.of(from_graph(nx.random_regular_graph(3 + seed % 3, 44, seed=seed)))
        width = next(
            k for k in range(44) if _kernel.wavefront(compiled(graph), k, (), 1 << 60, 0, 1 << 30, 1, never)[1]
        )
        assert_decides(graph, width, table=1 << 20, threads=4)


def test_the_portable_loops_search_the_same_tree():
    code = "import networkx as nx; from circuitwidth import _kernel as k\n"
    code += "for n in (66, 128): g = nx.random_regular_graph(4, n, seed=0); "
    code += (
        "print(k.wavefront(k.Graph([[*g[v]] for v in range(n)], [[]] * n), 10, (), 1 << 60, 1 << 20, 1 << 30, 1, bool))"
    )
    usual, portable = (
        subprocess.check_output([sys.executable, "-c", code], text=True, env=os.environ | extra)
        for extra in ({}, {"CIRCUITWIDTH_PORTABLE": "1"})
    )
    assert usual == portable and usual.count("True, None") == 2


def test_forts_are_minimal_forts():
    for _, graph, _ in small_cases("forts", 1000):
        everything = set(range(len(graph)))
        for fort in _kernel.small_forts(compiled(graph), 500, 0, never):
            outside = everything - set(fort)
            assert fort and closure(graph, outside) == outside
            assert all(closure(graph, outside | {v}) == everything for v in fort)


def test_a_limit_leaves_the_question_open():
    kernel = compiled(ConnectionGraph.of(from_graph(nx.random_regular_graph(3, 200, seed=0))))
    assert _kernel.wavefront(kernel, 20, (), 1000, 0, 1 << 30, 1, never)[:2] == (False, None)
    assert _kernel.wavefront(kernel, 20, (), 1 << 60, 0, 100, 1, never)[:2] == (False, None)
    assert _kernel.wavefront(kernel, 20, (), 1 << 60, 0, 1 << 30, 2, lambda: True)[:2] == (False, None)
    with pytest.raises(ZeroDivisionError):
        _kernel.wavefront(kernel, 20, (), 1 << 60, 0, 1 << 30, 2, lambda: 1 / 0)


def test_a_fort_search_gives_up_on_a_large_fort_when_its_work_is_spent():
    kernel = compiled(ConnectionGraph.of(from_graph(nx.random_regular_graph(3, 4000, seed=0))))
    assert _kernel.small_forts(kernel, 1000, 0, never) == []


def test_symbols_out_of_range_are_an_error():
    with pytest.raises(IndexError):
        _kernel.Graph([[1]], [[]])
    with pytest.raises(IndexError):
        _kernel.wires_from(_kernel.Graph([[]], [[]]), [1])
