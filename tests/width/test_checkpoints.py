"""A search that is stopped anywhere goes on from its file, and its proof still checks."""

import random
import shutil
import signal
import subprocess
import time
from contextlib import suppress
from itertools import count

import networkx as nx
import pytest

import circuitwidth as cw
from circuitwidth.formats.records import read_records, write_records
from circuitwidth.runtime.job import Job
from circuitwidth.width import auto, checkpoints, clauses
from circuitwidth.width.ends.bound import EndsBound
from circuitwidth.width.heuristic import lower_the_width
from circuitwidth.width.wavefront import deciding, pools

from reference import COMMAND, EXAMPLES, ROOT, planted, with_leaves

CUBIC = nx.random_regular_graph(3, 70, seed=0)
EDITS = 30


def stop_at_poll(monkeypatch, stop):
    """The kernel polls by the clock, so the batches are made short enough for the polls between them to count."""
    polls = count()
    monkeypatch.setattr(Job, "expired", lambda self: next(polls) >= stop)
    monkeypatch.setattr(deciding, "_LONGEST_BATCH", 200)
    monkeypatch.setattr(deciding, "_EFFORT_PER_SLOT", 0)
    monkeypatch.setattr(pools._OneThread, "shortest_batch", 200)
    monkeypatch.setattr(clauses, "_LONGEST_RUN", 200)


def parts_of(path):
    with read_records(path, "checkpoint") as records:
        return list(records.header["parts"].values())


@pytest.mark.parametrize(
    ("method", "threads", "writes"), [("wavefront", 1, True), ("wavefront", 3, False), ("auto", 2, True)]
)
def test_runs_that_stop_at_the_nth_poll_add_up(tmp_path, monkeypatch, method, threads, writes):
    graph = nx.disjoint_union_all([CUBIC, CUBIC, nx.petersen_graph()]) if method == "auto" else CUBIC
    width, saved, proof = cw.solve(graph).width, tmp_path / "saved", tmp_path / "proof" if writes else None
    bounds, was_open = [], False
    for run in range(300):
        stop_at_poll(monkeypatch, 3 + 2 * run)
        result = cw.solve(graph, method, threads=threads, checkpoint=saved, proof=proof)
        assert result.lower_bound <= width <= result.width
        was_open |= any(part["searches"] for part in parts_of(saved))
        bounds.append(result.lower_bound)
        if result.optimal:
            break
    assert result.optimal and was_open and bounds == sorted(bounds)
    assert cw.verify(graph, result, proof=proof)[:2] == (True, writes)
    assert not cw.solve(graph, method, threads=threads, checkpoint=tmp_path / "new", time_limit=0).optimal


def test_the_cases_of_many_ends_resume_with_their_proof(tmp_path, monkeypatch):
    graph, was_split = with_leaves(nx.random_regular_graph(3, 60, seed=0), 13), False
    width, files = cw.solve(graph).width, {"checkpoint": tmp_path / "saved", "proof": tmp_path / "proof"}
    decide, batches = EndsBound._decide, count(1)

    def decide_and_stop_at_times(self, *arguments):
        decide(self, *arguments)
        self.job.interrupted = next(batches).bit_count() <= 2

    def only_ends(bounds, job, exact):
        method = EndsBound(bounds, job)
        lower_the_width(bounds, job, 10_000)
        while not bounds.settled() and not job.expired():
            yield method.advance(10**7)

    monkeypatch.setattr(EndsBound, "_decide", decide_and_stop_at_times)
    monkeypatch.setattr("circuitwidth.width.ends.planning._LEAST_GAIN", 0.01)
    monkeypatch.setattr("circuitwidth.width.ends.planning._DRIFT", 100)  # for many cases
    monkeypatch.setattr(auto, "rounds", only_ends)
    for _ in range(200):
        if not cw.solve(graph, threads=1, time_limit=20, **files).interrupted:
            break
        was_split |= any(part["cases"] and part["cases"][2][1:] for part in parts_of(files["checkpoint"]))
    result = cw.solve(graph, time_limit=0, **files)
    assert was_split and result.lower_bound == width and result.proof["kind"] == "ends"
    assert cw.verify(graph, result, proof=files["proof"]).lower_bound_checked


def test_clause_learning_resumes_with_its_proof(tmp_path, monkeypatch):
    graph, saved, proof = nx.barabasi_albert_graph(90, 2, seed=5), tmp_path / "saved", tmp_path / "proof"
    advance, had_lemmas = clauses.ClauseSearch.advance, False

    def briefly(self, effort, counting):
        advance(self, 20_000, counting)
        self.job.interrupted = True

    monkeypatch.setattr(clauses.ClauseSearch, "advance", briefly)
    monkeypatch.setattr("circuitwidth.width.wavefront.widths.Wavefront.advance", lambda *_: None)
    for _ in range(40):
        if (result := cw.solve(graph, threads=1, checkpoint=saved, proof=proof)).optimal:
            break
        had_lemmas |= any(part["learning"] and part["learning"][2] for part in parts_of(saved))
    assert had_lemmas and "clauses" in str(result.proof) and cw.verify(graph, result, proof=proof).lower_bound_checked


def test_the_file_is_usable_at_every_save(tmp_path, monkeypatch):
    """A kill leaves what the last save wrote."""
    copies, save = [], checkpoints.Checkpoint.save

    def save_and_copy(self):
        save(self)
        copies.append(self.path.read_bytes())

    with monkeypatch.context() as patch:
        stop_at_poll(patch, 1 << 40)
        patch.setattr(Job, "expired", lambda self: bool(self.on_poll and self.on_poll()))
        patch.setattr(checkpoints.Checkpoint, "save_if_due", save_and_copy)
        width = cw.solve(CUBIC, threads=1, checkpoint=tmp_path / "saved", proof=tmp_path / "proof").width
    for content in copies[:: len(copies) // 12]:
        (tmp_path / "saved").write_bytes(content)
        result = cw.solve(CUBIC, checkpoint=tmp_path / "saved", proof=tmp_path / "proof")
        assert result.width == width and cw.verify(CUBIC, result, proof=tmp_path / "proof").lower_bound_checked


def test_a_proof_can_be_asked_for_late_or_left_out_for_a_run(tmp_path):
    saved, proof = tmp_path / "saved", tmp_path / "proof"
    cw.solve(CUBIC, checkpoint=saved)
    assert cw.solve(CUBIC, checkpoint=saved, time_limit=0).optimal
    assert cw.verify(CUBIC, cw.solve(CUBIC, checkpoint=saved, proof=proof), proof=proof).lower_bound_checked
    assert cw.solve(CUBIC, checkpoint=saved).checkable_lower_bound is None
    result = cw.solve(CUBIC, checkpoint=saved, proof=proof, time_limit=0)
    assert result.optimal and cw.verify(CUBIC, result, proof=proof).lower_bound_checked


@pytest.mark.parametrize(
    "source",
    [
        cw.Polynomial.parse("1"),
        cw.Polynomial.parse("a + b*c*d"),
        EXAMPLES / "toffoli.qc",
        planted(random.Random(0), 5, 400),
        nx.grid_2d_graph(9, 11),
        nx.windmill_graph(30, 3),
        nx.strong_product(nx.path_graph(9), nx.path_graph(11)),
    ],
)
def test_certificates_come_back_whole(tmp_path, source):
    files = {"checkpoint": tmp_path / "saved", "proof": tmp_path / "proof"}
    first, again = cw.solve(source, "heuristic", **files), cw.solve(source, "heuristic", **files)
    assert first.lower_bound == again.lower_bound == again.width
    assert cw.verify(source, again, proof=files["proof"]).lower_bound_checked


def test_a_foreign_or_damaged_file_is_refused_and_left_as_it_is(tmp_path):
    saved = tmp_path / "saved"
    cw.solve(CUBIC, checkpoint=saved, proof=tmp_path / "proof")
    whole = saved.read_bytes()
    for graph, content, cause in [
        (nx.petersen_graph(), whole, "for another input"),
        (CUBIC, whole[:-1], "cut short"),
        (CUBIC, whole[:-50] + bytes([whole[-50] ^ 1]) + whole[-49:], "damaged"),
        (CUBIC, whole.replace(b"\n", b"\r\n"), "line endings"),
        (CUBIC, whole.replace(b" 3\n", b" 4\n", 1), "has version 4"),
        (CUBIC, (tmp_path / "proof").read_bytes(), "is a proof, not a checkpoint"),
        (CUBIC, b"my notes\n", "not a circuitwidth checkpoint"),
        (CUBIC, b"", "empty"),
    ]:
        saved.write_bytes(content)
        with pytest.raises(cw.InputError, match=cause):
            cw.solve(graph, checkpoint=saved)
        assert saved.read_bytes() == content


def test_sigterm_saves_and_prints_the_result(tmp_path):
    nx.write_sparse6(nx.random_regular_graph(3, 200, seed=0), tmp_path / "g.s6")
    line = [*COMMAND, "solve", tmp_path / "g.s6", "--checkpoint", tmp_path / "saved", "--time-limit", "100"]
    with subprocess.Popen(line, stdout=subprocess.PIPE, text=True) as process:
        while process.poll() is None and not ((tmp_path / "saved").exists() and parts_of(tmp_path / "saved")):
            time.sleep(0.05)
        process.send_signal(signal.SIGTERM)
        assert "interrupted" in process.communicate()[0] and process.returncode == 130
    assert cw.solve(tmp_path / "g.s6", checkpoint=tmp_path / "saved", time_limit=0).lower_bound > 3


@pytest.mark.parametrize("path", sorted((ROOT / "tests/stored").glob("*/*.checkpoint")), ids=lambda path: path.name)
def test_stored_checkpoints_still_resume(tmp_path, path):
    source, saved = path.with_name(f"input-{path.stem}.s6"), shutil.copy(path, tmp_path)
    result = cw.solve(source, checkpoint=saved, proof=tmp_path / "proof")
    assert result.optimal and cw.verify(source, result, proof=tmp_path / "proof").lower_bound_checked
    assert len(parts_of(saved)) == len(parts_of(path))  # it knew each part again


def with_edited_header(source, target, edit):
    """The checksum is right again."""
    with read_records(source, "checkpoint") as records:
        header, pieces = records.header, []
        with suppress(cw.InputError):
            pieces += iter(records.next, None)
    edit(header)
    write_records(target, "checkpoint", header, pieces)


@pytest.mark.parametrize(
    ("field", "value", "message"),
    [
        ("heads", [0, 1], "no layout"),
        ("heads", [0, 1, 2, 3, 4, 10], "lacks"),
        ("heads", "01234", "wrong kind"),
        ("claim", {"kind": "sat", "bound": 6}, "above its own layout"),
        ("proof", {"kind": "clique", "bound": 5, "symbols": {"symbols": [0, 1, 2, 3, 4, 5]}}, "lacks an edge"),
        ("searches", [[4, [[[77, 1]]], 0, 0]], "lacks"),
        ("searches", [[4, [[]], 0, 0, 3]], "no end"),
        ("searches", [[4, [[]], 0, 0, 77]], "no end"),
        ("cases", [[0, 1, 2], 3, [[5, [[]], 0, 0, [0, 1, 2]]], [-1]], "no end"),
    ],
)
def test_wrong_contents_are_refused_and_left_as_they_are(tmp_path, field, value, message):
    graph, saved = nx.petersen_graph(), tmp_path / "saved"
    cw.solve(graph, threads=1, checkpoint=saved)

    def edit(header):
        (part,) = header["parts"].values()
        blank = {**part["claim"], "kind": "none", "bound": 0, "symbols": {}, "families": {}, "numbers": {}}
        part.update(proof=blank, claim=blank)
        part[field] = {**blank, **value} if isinstance(value, dict) else value

    with_edited_header(saved, saved, edit)
    before = saved.read_bytes()
    with pytest.raises(cw.InputError, match=f"checkpoint is damaged.*{message}"):
        cw.solve(graph, threads=1, checkpoint=saved)
    assert saved.read_bytes() == before


@pytest.mark.parametrize("kind", ["wavefront", "clauses"])
def test_no_edit_of_a_checkpoint_is_more_than_bad_input(tmp_path, kind):
    folder, rng, refused = ROOT / "tests/stored/records-1", random.Random(0), 0
    graph = cw.read(folder / f"input-{kind}.s6")

    def edit(node):
        key = rng.choice(list(node) if isinstance(node, dict) else range(len(node)))
        if isinstance(node[key], (dict, list)) and node[key] and rng.random() < 0.9:
            edit(node[key])
        else:
            node[key] = rng.choice([-1, 0, 3, 10**6, 2**40, 1.5, None, "x", [], [[]], {}])

    for _ in range(EDITS):
        with_edited_header(folder / f"{kind}.checkpoint", tmp_path / "saved", lambda header: edit(header["parts"]))
        try:
            result = cw.solve(graph, threads=1, time_limit=0.1, checkpoint=tmp_path / "saved")
            assert cw.verify(graph, {"wires": result.wires})
        except cw.InputError:
            refused += 1
    assert refused > EDITS // 4
