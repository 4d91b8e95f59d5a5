"""Proof files: every true one is accepted, and nothing establishes a bound above the width."""

import json
import random
from collections import Counter
from itertools import pairwise

import networkx as nx
import pytest

import circuitwidth as cw
from circuitwidth.checking import clauses, wavefront
from circuitwidth.checking.certificates import check_proof
from circuitwidth.checking.clauses import Axioms, check_clauses
from circuitwidth.checking.definitions import Rejected, connection_graph
from circuitwidth.checking.ends import searches_of
from circuitwidth.formats.records import packed, write_records
from circuitwidth.model.graph import ConnectionGraph

from proof_cases import (
    ASSUME,
    CLOSE,
    DEFER,
    ENTER,
    FORT,
    IMAGE,
    KNOWN,
    PACK,
    SKIP,
    START,
    branched_polynomial,
    clause_searches,
    instructions_of,
    mutated,
    piece_of,
    unpacked,
    wavefront_searches,
)
from reference import (
    ROOT,
    command,
    from_graph,
    planted,
    search_in_tasks,
    small_cases,
)


@pytest.fixture
def searches():
    return wavefront_searches()


@pytest.fixture
def learnt():
    return clause_searches()


def check_wavefront(graph, proof, pieces, threads, tick):
    (search,) = searches_of(graph, {"kind": "wavefront", "pieces": None, **proof})
    wavefront.check_wavefront(graph, proof["order"], search, pieces, threads, tick)


def accepts(check, polynomial, bound, pieces, **fields):
    """Through `check_proof`, which is what turns a malformed piece into a rejection."""
    proof = {"kind": "wavefront", "bound": bound, "order": polynomial.symbols, **fields}
    try:
        return check_proof(connection_graph(polynomial), proof, lambda graph, own: check(graph, own, pieces, 1, bool))
    except Rejected:
        return False


def test_the_searches_are_accepted_and_use_every_instruction(searches):
    used = set()
    for polynomial, width, pieces in searches:
        assert accepts(check_wavefront, polynomial, width, pieces)
        used.update(words[0] for piece in pieces for words in instructions_of(piece, len(polynomial.symbols)))
    assert used == set(range(10))


def test_no_mutation_of_a_search_proves_more_than_the_width(searches):
    rng, spoilt = random.Random(1), 0
    for polynomial, width, pieces in searches:
        for _ in range(10):
            forged = mutated(rng, pieces, 2)
            assert not accepts(check_wavefront, polynomial, width + 1, forged)
            spoilt += not accepts(check_wavefront, polynomial, width, forged)
    assert spoilt > 700


def test_no_search_holds_for_a_narrower_neighbour_of_its_graph(searches):
    """These come closest to a valid proof of a false bound."""
    rng, narrower = random.Random(2), 0
    for polynomial, width, pieces in searches:
        terms = {tuple(polynomial.symbols[v] for v in term): own for term, own in polynomial.terms.items()}
        for edge in rng.sample(sorted(terms), min(6, len(terms))):
            changed = cw.Polynomial.from_terms({**terms, edge: rng.choice([0, 0, 1])}, polynomial.symbols)
            if search_in_tasks(ConnectionGraph.of(changed), width - 1)[0] is not None:
                narrower += 1
                assert not accepts(check_wavefront, changed, width, pieces)
    assert narrower > 100


@pytest.mark.parametrize(
    ("pieces", "cause"),
    [
        ([], "leaves a node open"),
        ([[START, DEFER]], "leaves a node open"),
        ([[START, DEFER], [START, DEFER]], "leaves a node open"),
        ([[START, CLOSE]], "leads to a layout"),
        ([[START, SKIP, 0, CLOSE]], "no sleeper rules out"),
        ([[START, KNOWN, 0, 1, CLOSE]], "recalls what it has not shown"),
        ([[START, ASSUME, 0, 0, CLOSE]], "out of place"),
        ([[ASSUME, 0, 0, START, DEFER]], "no earlier piece left open"),
        ([[START, IMAGE, *[0] * 24, CLOSE]], "no automorphism"),
        ([[START, FORT, 1, 0, PACK, 1, 0]], "can enter a fort"),
        ([[START, FORT, 24, *range(24), PACK, 1, 0]], "too few forts"),
        ([[START, FORT, 24, *range(24), PACK, 9, *[0] * 9]], "can share a head"),
        ([[START, ENTER, 24]], "not there"),
        ([[START, ENTER, 0, ENTER, 0]], "not allowed"),
        ([[START, ENTER, 0]], "ends too soon"),
        ([[START, DEFER, CLOSE]], "after its end"),
    ],
)
def test_each_false_step_is_named(pieces, cause):
    graph = connection_graph(from_graph(nx.random_regular_graph(3, 24, seed=0)))
    with pytest.raises(Rejected, match=cause):
        check_wavefront(graph, {"order": list(graph), "bound": 9}, map(piece_of, pieces), 2, bool)


def test_a_node_may_leave_at_most_14_heads_to_the_checker():
    graph = connection_graph(from_graph(nx.random_regular_graph(3, 24, seed=0)))
    for width, cause in ((17, "leads to a layout"), (18, "has an open move")):
        with pytest.raises(Rejected, match=cause):
            check_wavefront(graph, {"order": list(graph), "bound": width + 1}, [piece_of([START, CLOSE])], 1, bool)


@pytest.mark.parametrize("size", [63, 64, 65, 128, 129, 256, 257, 2049])
def test_the_checker_at_word_boundaries(size):
    polynomial = planted(random.Random(size), 6 if size < 200 else 3 if size < 300 else 2, size, cubic=0.05)
    graph = ConnectionGraph.of(polynomial)
    width = next(k for k in range(7) if search_in_tasks(graph, k)[0])
    pieces = search_in_tasks(graph, width - 1, writes=True)[2]
    assert accepts(check_wavefront, polynomial, width, pieces)
    assert not accepts(check_wavefront, polynomial, width + 1, pieces)


def test_clauses_match_brute_force_and_no_mutation_proves_more(learnt):
    rng, spoilt = random.Random(4), 0
    small = [own for own in learnt if len(own[1].proof.pieces[0]) < 20_000]
    for polynomial, bounds, fields in small:
        assert accepts(check_clauses, polynomial, bounds.lower, bounds.proof.pieces, **fields)
        for _ in range(2):
            forged = mutated(rng, bounds.proof.pieces, 4)
            assert not accepts(check_clauses, polynomial, bounds.lower + 1, forged, **fields)
            spoilt += not accepts(check_clauses, polynomial, bounds.lower, forged, **fields)
    assert spoilt > len(small) > 400


def test_whatever_passes_for_an_axiom_holds_in_a_layout(learnt):
    rng, passed = random.Random(5), Counter()
    for polynomial, bounds, fields in learnt[::3]:
        names, wires = polynomial.symbols, bounds.wires()
        axioms = Axioms(connection_graph(polynomial), {"order": names, "bound": len(wires) + 1, **fields})
        used = {(names[u], names[v]) for wire in wires for u, v in pairwise(wire)}
        ends = [{names[wire[end]] for wire in wires} for end in (0, -1)]
        true = {own for arc, pair in axioms.arcs.items() if pair in used for own in (arc, arc // 6 * 6)}
        true |= {own for at, chosen in zip(axioms.symbol_at, ends, strict=True) for own, v in at.items() if v in chosen}
        for own, (arc, centre, other, end) in (axioms.firsts | axioms.lasts).items():
            if arc in true and all(end[v] in true for v in (centre, *axioms.graph[centre]) if v != other):
                true.add(own)
        false = [own + (own in true) for own in range(0, max(axioms.lasts) + 1, 2)]
        pools = [false, *([own for own in false if own // 2 * 2 in kind] for kind in (axioms.arcs, *axioms.symbol_at))]
        for pool in pools * 20:
            clause = rng.sample(pool, rng.choice([1, 2, 2, 3, len(pool)]) % (len(pool) + 1) or 1)
            for kind in range(1, 6):
                for flipped in (0, 1):  # with one literal made true, some must pass
                    try:
                        passed[kind, flipped] += axioms.holds(kind, (clause[0] ^ flipped, *clause[1:]))
                    except KeyError:
                        continue
    assert all(passed[kind, 1] and not passed[kind, 0] for kind in range(1, 6)), passed


@pytest.mark.parametrize(("method", "count"), [("auto", 500), ("wavefront", 100), ("sat", 40), ("xp", 40), ("fpt", 10)])
def test_every_method_writes_a_proof_of_the_width(tmp_path, method, count):
    for polynomial, _, width in small_cases(f"proof {method}", count, 4 if method == "fpt" else 9):
        result = cw.solve(polynomial, method, threads=1, proof=tmp_path / "proof")
        assert result.lower_bound == result.checkable_lower_bound == width
        assert cw.verify(polynomial, result, proof=tmp_path / "proof")[:2] == (True, True)


def test_branches_are_proved_and_cannot_be_forged(tmp_path):
    rng, kept, path = random.Random(6), set(), tmp_path / "proof"
    for _ in range(25):
        polynomial = branched_polynomial(rng, core=30)
        result = cw.solve(polynomial, threads=1, proof=path)
        assert result.optimal and cw.verify(polynomial, result, proof=path).lower_bound_checked
        header, pieces = unpacked(path)
        kept.update(len(branch["kept"]) for branch in header["proof"].get("branches", []))
        for branch in header["proof"].get("branches", [])[:4]:
            branch["kept"] = rng.choice([[], branch["kept"][:1], list(polynomial.symbols[:2])])
        header["proof"]["bound"] += 1
        write_records(path, "proof", header, map(packed, pieces))
        assert not cw.verify(polynomial, result, proof=path)
    assert kept == {0, 1, 2}


@pytest.fixture(scope="module")
def proved(tmp_path_factory):
    graph, path = nx.random_regular_graph(3, 50, seed=0), tmp_path_factory.mktemp("proved") / "proof"
    return graph, cw.solve(graph, proof=path).to_dict(), path


def test_a_file_that_is_cut_or_altered_anywhere_is_refused(tmp_path, proved):
    graph, result, path = proved
    whole, damaged = path.read_bytes(), tmp_path / "proof"
    for place in [*range(0, 60, 3), *range(60, len(whole), len(whole) // 40), len(whole) - 1]:
        for content in (whole[:place], whole[:place] + bytes([whole[place] ^ 1]) + whole[place + 1 :], whole + b"\n"):
            damaged.write_bytes(content)
            with pytest.raises(cw.InputError, match=r"proof"):
                cw.verify(graph, result, proof=damaged)


def test_a_proof_for_another_input_or_a_lower_bound_is_rejected(tmp_path, proved):
    graph, result, path = proved
    other = nx.random_regular_graph(3, 50, seed=1)
    assert "made for another input" in cw.verify(other, cw.solve(other), proof=path).message
    assert cw.verify(nx.Graph(reversed(list(graph.edges))), result, proof=path).lower_bound_checked
    lower = cw.solve(graph, "wavefront", at_most=5, proof=tmp_path / "proof").lower_bound
    verdict = cw.verify(graph, result, proof=tmp_path / "proof")
    assert not verdict and f"is for the lower bound {lower}, not {result['width']}" in verdict.message
    verdict = cw.verify(graph, {**result, "checkable_lower_bound": lower}, proof=tmp_path / "proof")
    assert verdict[:2] == (True, False) and f"{result['width']} is only claimed" in verdict.message


@pytest.mark.parametrize("kind", ["sat", "xp"])
def test_a_search_that_is_only_named_is_rejected(tmp_path, proved, kind):
    graph, result, path = proved
    header = {**unpacked(path)[0], "proof": {"kind": kind, "bound": result["width"]}, "pieces": 0}
    write_records(tmp_path / "proof", "proof", header, [])
    assert "does not hold" in cw.verify(graph, result, proof=tmp_path / "proof").message


@pytest.mark.parametrize("more", [1, -1, 0.0])
def test_a_header_must_count_its_pieces(tmp_path, proved, more):
    graph, result, path = proved
    header, pieces = unpacked(path)
    write_records(tmp_path / "proof", "proof", {**header, "pieces": header["pieces"] + more}, map(packed, pieces))
    assert "its header" in cw.verify(graph, result, proof=tmp_path / "proof").message


def test_the_lemmas_that_are_kept_have_a_limit_in_bytes(learnt, monkeypatch):
    polynomial, bounds, fields = learnt[0]
    assert accepts(check_clauses, polynomial, bounds.lower, bounds.proof.pieces, **fields)
    monkeypatch.setattr(clauses, "_MOST_BYTES", 100)
    assert not accepts(check_clauses, polynomial, bounds.lower, bounds.proof.pieces, **fields)


def test_a_clause_that_is_padded_with_repeats_is_kept_without_them():
    assert clauses._clause(iter([3000, *[4, 6, 4] * 1000]), 50) == (4, 6)
    with pytest.raises(Rejected, match="no variable"):
        clauses._clause(iter([3000, *range(3000)]), 50)


def test_a_record_that_unpacks_past_the_limit_is_refused(tmp_path, proved):
    graph, result, path = proved
    write_records(tmp_path / "proof", "proof", unpacked(path)[0], [packed(bytes(1 << 26) + b"0")])
    with pytest.raises(cw.InputError, match="the limit is 67,108,864"):
        cw.verify(graph, result, proof=tmp_path / "proof")


def test_a_bound_that_time_leaves_unproved_is_called_claimed(tmp_path, monkeypatch):
    monkeypatch.setattr("circuitwidth.width.auto.auto", lambda bounds, job: None)
    result = cw.solve(nx.petersen_graph(), "xp", proof=tmp_path / "proof")
    assert (result.lower_bound, result.checkable_lower_bound) == (5, 0)
    assert cw.verify(nx.petersen_graph(), result, proof=tmp_path / "proof")[:2] == (True, False)


def test_the_command_keeps_a_proof_off_its_other_files(tmp_path):
    source = tmp_path / "f.poly"
    source.write_text("a*b + b*c + c*a")
    for options in (["--proof", source], ["--proof", tmp_path / "r.json", "-o", tmp_path / "r.json"]):
        assert "the same file" in command("solve", source, *options, status=2).stderr
    assert "cannot write" in command("solve", source, "--proof", tmp_path / "no/proof", status=2).stderr
    assert [path.name for path in tmp_path.iterdir()] == ["f.poly"] and source.read_text() == "a*b + b*c + c*a"


@pytest.mark.parametrize("path", sorted((ROOT / "tests/stored").glob("*/*.proof")), ids=lambda path: path.name)
def test_stored_proofs_still_verify(path):
    source, result = path.with_name(f"input-{path.stem}.s6"), path.with_name(f"result-{path.stem}.json")
    assert json.loads(result.read_text())["lower_bound"] and cw.verify(source, result, proof=path).lower_bound_checked
