"""A checker that only follows docs/proofs.md gives the verdicts of the real one."""

import json
import random
import re
from collections import Counter

import networkx as nx
import pytest

import circuitwidth as cw
from circuitwidth.checking.definitions import Rejected, connection_graph
from circuitwidth.checking.proofs import graph_digest, proved_bound
from circuitwidth.formats.records import packed, write_records
from circuitwidth.width.ends.finding import is_end

import second_checker
from proof_cases import (
    ASSUME,
    CLOSE,
    DEFER,
    ENTER,
    IMAGE,
    KNOWN,
    SKIP,
    START,
    branched_polynomial,
    clause_searches,
    mutated,
    piece_of,
    unpacked,
    wavefront_searches,
    with_one_change,
    with_other_instructions,
)
from reference import ROOT, from_graph, search_in_tasks, small_cases

PAGE = (ROOT / "docs/proofs.md").read_text()
EXAMPLE, CERTIFICATES = map(json.loads, re.findall(r"```json\n(.*?)```", PAGE, flags=re.DOTALL))
EXAMPLE_PIECES = [piece_of(map(int, row.split())) for row in re.findall(r"\n\| `([\d ]+)` \|", PAGE)]
WRONG, DAMAGED = "wrong", "damaged"


def agreed_on_file(polynomial, path):
    """The bound that both checkers accept, or why neither does."""
    graph = connection_graph(polynomial)
    try:
        first = proved_bound(graph, path, 1, bool)
    except (Rejected, cw.InputError) as error:
        first = WRONG if isinstance(error, Rejected) else DAMAGED
    try:
        second = second_checker.proved_bound(graph, path.read_bytes())
    except (second_checker.Wrong, second_checker.Damaged) as error:
        second = WRONG if isinstance(error, second_checker.Wrong) else DAMAGED
    assert first == second
    return first


@pytest.fixture
def agreed(tmp_path):
    def verdict(polynomial, proof, pieces=()):
        header = {"input": graph_digest(connection_graph(polynomial)), "pieces": len(pieces), "proof": proof}
        write_records(tmp_path / "agreed", "proof", header, map(packed, pieces))
        return agreed_on_file(polynomial, tmp_path / "agreed")

    return verdict


def search(kind, polynomial, bound, pieces, **fields):
    return {"kind": kind, "bound": bound, "order": list(polynomial.symbols), "pieces": len(pieces), **fields}


def polynomial_after(words):
    return cw.Polynomial.parse(re.search(rf"{words} `(.*?)`", PAGE)[1])


def test_the_example_of_the_page_is_a_proof_and_no_change_of_a_byte_is(tmp_path):
    polynomial, path = polynomial_after("shows that"), tmp_path / "proof"
    write_records(path, "proof", EXAMPLE, map(packed, EXAMPLE_PIECES))
    assert agreed_on_file(polynomial, path) == cw.solve(polynomial).width == 5
    whole = path.read_bytes()
    for place in range(0, len(whole), 3):
        for content in (whole[:place], whole[:place] + bytes([whole[place] ^ 4]) + whole[place + 1 :], whole + b"\0"):
            path.write_bytes(content)
            assert agreed_on_file(polynomial, path) == DAMAGED


@pytest.mark.parametrize("proof", CERTIFICATES, ids=lambda proof: proof["kind"])
def test_each_certificate_of_the_page_gives_its_bound_and_no_more(agreed, proof):
    polynomial = polynomial_after("the 4-cycle")
    assert agreed(polynomial, proof) == proof["bound"]
    assert agreed(polynomial, {**proof, "bound": proof["bound"] + 1}) == WRONG


@pytest.mark.slow
def test_they_agree_on_searches_by_the_wavefront(agreed):
    rng, verdicts = random.Random(0), Counter()
    for polynomial, width, pieces in wavefront_searches()[:75]:
        assert agreed(polynomial, search("wavefront", polynomial, width, pieces), pieces) == width
        assert agreed(polynomial, search("wavefront", polynomial, width + 1, pieces), pieces) == WRONG
        for attempt in range(12):
            symbols = len(polynomial.symbols)
            forged = with_other_instructions(rng, pieces, symbols) if attempt % 3 else mutated(rng, pieces, 2)
            verdict = agreed(polynomial, search("wavefront", polynomial, width, forged), forged)
            verdicts[verdict == width] += forged != pieces
    assert verdicts[True] > 100 and verdicts[False] > 300


def test_they_accept_a_search_from_a_head_only_if_that_is_an_end(agreed):
    verdicts = Counter()
    for polynomial, graph, width in small_cases("heads", 120):
        for head, name in enumerate(polynomial.symbols):
            bound = width + (search_in_tasks(graph, width, given=[head])[0] is None)  # the wrong head costs a wire
            pieces = search_in_tasks(graph, bound - 1, writes=True, given=[head])[2]
            if bound <= len(graph):
                verdict = agreed(polynomial, search("wavefront", polynomial, bound, pieces, head=name), pieces)
                assert verdict == (width if is_end(graph, head) or not graph.links[head] else WRONG)
                verdicts[verdict == WRONG, bound > width] += 1
    assert len(verdicts) == 3 and min(verdicts.values()) > 20


@pytest.mark.parametrize("head", ["z", 0, None, ["a"]])
def test_they_reject_a_head_that_is_no_symbol(agreed, head):
    polynomial, pieces = cw.Polynomial.parse("a*b + b*c + a*c"), [piece_of([START, CLOSE])]
    assert agreed(polynomial, search("wavefront", polynomial, 2, pieces, head="a"), pieces) == 2
    assert agreed(polynomial, search("wavefront", polynomial, 2, pieces, head=head), pieces) == WRONG


IDENTITY = range(8)


@pytest.mark.parametrize(
    ("pieces", "verdict"),
    [
        ([[START, IMAGE, *IDENTITY, CLOSE]], 4),  # with no sleeper
        ([[START, ENTER, 0, CLOSE, ENTER, 0, CLOSE, CLOSE]], 4),  # a move that is ruled out
        ([[START, ENTER, 0, CLOSE, KNOWN, 0, 0, CLOSE]], WRONG),  # a credit that is too small
        ([[START, ENTER, 0, SKIP, 4, CLOSE, CLOSE]], WRONG),
        ([[START, ENTER, 0, CLOSE, ENTER, 1, SKIP, 0, CLOSE, CLOSE]], 4),  # a dear move
        ([[START, ENTER, 0, CLOSE, SKIP, 0, ENTER, 1, DEFER, CLOSE], [ASSUME, 0, 3, ENTER, 1, START, CLOSE]], 4),
        ([[START, ENTER, 0, CLOSE, ENTER, 1, DEFER, CLOSE], [ASSUME, 0, 2, ENTER, 1, START, CLOSE]], WRONG),
        ([[START, CLOSE, CLOSE]], WRONG),
    ],
)
def test_they_agree_on_the_edge_cases_of_the_page(agreed, pieces, verdict):
    polynomial = from_graph(nx.convert_node_labels_to_integers(nx.hypercube_graph(3)))
    assert agreed(polynomial, search("wavefront", polynomial, 4, pieces), list(map(piece_of, pieces))) == verdict


@pytest.mark.slow
def test_they_agree_on_searches_by_clauses(agreed):
    rng, verdicts = random.Random(1), Counter()
    for polynomial, bounds, fields in clause_searches()[::3]:
        pieces = list(bounds.proof.pieces)
        if len(pieces[0]) > 8000:
            continue
        assert agreed(polynomial, search("clauses", polynomial, bounds.lower, pieces, **fields), pieces) == bounds.lower
        for _ in range(4):
            forged = mutated(rng, pieces, 4)
            verdict = agreed(polynomial, search("clauses", polynomial, bounds.lower, forged, **fields), forged)
            verdicts[verdict == bounds.lower] += forged != pieces
    assert verdicts[True] > 10 and verdicts[False] > 200


def test_they_agree_on_certificates_and_reductions(agreed, tmp_path):
    rng, verdicts = random.Random(2), Counter()
    cases = [(polynomial_after("the 4-cycle"), proof, []) for proof in CERTIFICATES] * 6
    polynomials = [polynomial for polynomial, _, _ in small_cases("second checker", 100)]
    for polynomial in polynomials + [branched_polynomial(rng, core=16) for _ in range(6)]:
        width = cw.solve(polynomial, threads=1, proof=tmp_path / "proof").width
        assert agreed_on_file(polynomial, tmp_path / "proof") == width
        header, pieces = unpacked(tmp_path / "proof")
        cases.append((polynomial, header["proof"], pieces))
    cases += [(polynomial_after("shows that"), EXAMPLE["proof"], EXAMPLE_PIECES)] * 20
    for polynomial, proof, pieces in cases:
        for _ in range(6):
            changed = with_one_change(rng, proof, polynomial.symbols)
            verdicts[agreed(polynomial, changed, pieces) == WRONG] += changed != proof
    assert verdicts[True] > 150 and verdicts[False] > 100


def test_the_second_checker_imports_nothing_of_the_first():
    sources = list((ROOT / "tests/second_checker").glob("*.py"))
    assert sources and not any(
        re.search(r"(from|import) (circuitwidth|reference)", path.read_text()) for path in sources
    )
