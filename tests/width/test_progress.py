"""The progress of an open search, and what it decides at half of the time limit."""

import math

import networkx as nx
import pytest

import circuitwidth as cw
from circuitwidth.model.graph import ConnectionGraph
from circuitwidth.width.bounds import Bounds
from circuitwidth.width.heuristic import first_layout, lower_the_width
from circuitwidth.width.ledger import OpenSearch
from circuitwidth.width.wavefront.deciding import decide, question_of
from circuitwidth.width.wavefront.progress import effort_left
from circuitwidth.width.wavefront.widths import Wavefront

from reference import from_graph, job


def stopped_after(bounds, width, effort):
    search = OpenSearch(width)
    while search.tasks and search.effort < effort:
        decide(bounds, job(), search, question_of(search, job()), 10_000, 10_000)
    return search


@pytest.fixture(scope="module", params=[nx.random_regular_graph(3, 96, seed=1), nx.random_regular_graph(5, 64, seed=1)])
def case(request):
    """A graph, its width, and the effort of the proof."""
    graph, width = ConnectionGraph.of(from_graph(request.param)), cw.solve(request.param).width
    return graph, width, stopped_after(Bounds(graph), width - 1, math.inf).effort


@pytest.mark.parametrize("share", [0.5, 0.7])
def test_what_is_left_is_known_within_a_factor_of_four(case, share):
    graph, width, whole = case
    search = stopped_after(Bounds(graph), width - 1, share * whole)
    assert 0.25 < effort_left(Bounds(graph), job(), search) / (whole - search.effort) < 4


def test_a_search_that_has_not_begun_tells_nothing(case):
    assert effort_left(Bounds(case[0]), job(), OpenSearch(case[1] - 1)) == math.inf


@pytest.mark.parametrize(("room", "is_proved"), [(2, True), (0.05, False)])
def test_a_paused_proof_goes_on_only_if_it_fits_the_time_left(case, monkeypatch, room, is_proved):
    graph, width, whole = case
    bounds = Bounds(graph)
    first_layout(bounds, job(), passes=20)
    lower_the_width(bounds, job(), 200_000)
    wavefront = Wavefront(bounds, job())
    wavefront.entry.searches[width - 1] = stopped_after(bounds, width - 1, 0.6 * whole)
    monkeypatch.setattr(wavefront.meter, "effort_in", lambda _: room * whole)
    wavefront.finish_if_in_time()
    assert bounds.upper == width and bounds.settled() == is_proved
