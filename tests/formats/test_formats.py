"""Graph files, encodings, detection and writing."""

import gzip
import os
from contextlib import suppress

import networkx as nx
import pytest
from hypothesis import given
from hypothesis import strategies as st

import circuitwidth as cw
from circuitwidth.api.sources import as_value
from circuitwidth.errors import ignore_note
from circuitwidth.formats import registry
from circuitwidth.formats.cnf import parse_cnf
from circuitwidth.formats.files import decode, write_whole
from circuitwidth.formats.graphs.graph6 import decode_line
from circuitwidth.formats.graphs.objects import from_networkx
from circuitwidth.formats.results import parse_comments, parse_result

GRAPHML = """<?xml version="1.0" encoding="UTF-8"?>
<graphml xmlns="http://graphml.graphdrawing.org/xmlns"><key id="w" for="edge" attr.name="w" attr.type="double"/>
<graph edgedefault="undirected"><node id="1"/><node id="2"/><node id="3"/>
<edge source="1" target="2"><data key="w">0,5</data></edge><edge source="2" target="3"/></graph></graphml>
"""
GML = """graph [
  node [ id 0 label "1" ] node [ id 1 label "2" ] node [ id 2 label "3" ]
  edge [ source 0 target 1 ] edge [ source 1 target 0 ] edge [ source 1 target 2 ]
]
"""
PATHS = {
    "g.col": "c a path\np edge 3 2\ne 1 2\ne 3 2\n",
    "g.gr": "p tw 3 2\n1 2\n2 3\n",
    "g.graph": "% with weights\n3 2 11\n7 2 5\n7 1 5 3 9\n7 2 9\n",
    "g.edges": "# a path\n1 2\n2 3\n",
    "g.csv": "source,target\n1,2\n2,3\n",
    "g.graphml": GRAPHML,
    "g.gml": GML,
    "g.poly": '"1"*"2" +\n"2"*"3"\n',
}
SAVED = {
    "clean": str.encode,
    "Windows": lambda text: text.replace("\n", "\r\n").encode("utf-8-sig"),
    "old Mac": lambda text: text.replace("\n", "\r").encode(),
    "UTF-16": lambda text: text.encode("utf-16"),
    "UTF-16 with no mark": lambda text: text.encode("utf-16-be"),
    "UTF-32": lambda text: text.encode("utf-32"),
    "no last line end": lambda text: text.rstrip().encode(),
    "padded": lambda text: ("\n" + text.replace("\n", " \xa0\n") + "\n\x1a").encode(),
    "Markdown": lambda text: f"```text\n{text}```\n".encode(),
    "coloured": lambda text: f"\x1b[1;32m{text}\x1b[0m".encode(),
    "gzip": lambda text: gzip.compress(text.encode()),
}


def edges(folder, name, content, notes=None):
    (folder / name).write_bytes(content if isinstance(content, bytes) else content.encode())
    graph = cw.read(folder / name, note=(notes if notes is not None else []).append)
    joined = {"-".join(sorted(graph.symbols[v] for v in term)) for term in graph.terms}
    return joined | {name for v, name in enumerate(graph.symbols) if not any(v in term for term in graph.terms)}


@pytest.mark.parametrize("saved", SAVED)
@pytest.mark.parametrize("name", PATHS)
def test_every_format_however_it_is_saved(tmp_path, name, saved):
    assert edges(tmp_path, name, SAVED[saved](PATHS[name])) == {"1-2", "2-3"}


@pytest.mark.parametrize("name", sorted(PATHS.keys() - {"g.graph"}))
def test_formats_are_told_by_content(tmp_path, name):
    assert edges(tmp_path, "no extension", PATHS[name]) == {"1-2", "2-3"}


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        ("Roads, 2024\n\nFrom;To;km\nNew York;Boston;1,5\n;;\nBoston;Salem;2\n", "Boston-New York|Boston-Salem"),
        ("sep=|\nid|weight|target|source\n1|9|a|b\n", "a-b"),
        (",0,1\n0,a,b\n1,b,c\n", "a-b|b-c"),
        ("Knoten A\tKnoten B\n1\t2.0\n2\t3.0\n", "1-2|2-3"),
        ('"Doe, J",x\nx,"Roe, R"\n', "Doe, J-x|Roe, R-x"),
        ("source,a\na,target\nsource,target\n", "a-source|a-target|source-target"),
        ("p,q,weight\na,b,1\nb,c,2\n", "a-b|b-c"),
        ("a b {'w': 1, 'x': 2}\nb b {}\nc\n", "a-b|b|c"),
        ("1 2 0,5\n2 3 1,5\n", "1-2|2-3"),
        ("[(1, 2), (2, 3)]", "1-2|2-3"),
        ("a -- b\nb -> c # inline\n", "a-b|b-c"),
        (",,source,target\n,,a,b\n,,source,target\n,,b,c\n", "a-b|b-c"),
        ("é,b\nb,c".encode("cp1252"), "b-é|b-c"),
        ("é,b\nü,b\n".encode() + "é,c".encode("cp1252"), "b-é|b-ü|c-é"),
        ("1;1 000\n1E+03;２\n", "1-1000|1000-2"),
        ("e\u0301,b\n\xe9,c", "b-é|c-é"),
    ],
)
def test_edge_lists_as_spreadsheets_save_them(tmp_path, content, expected):
    assert edges(tmp_path, "g.csv", content) == set(expected.split("|"))


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("who,whom\na,b\nb,c\n", "if it is a header"),
        ("3 2\n0 1\n1 2\n", "--format edg"),
        ("a,b\nB,a\n", "different vertices"),
        ("é,b".encode("cp1252"), "Windows-1252"),
    ],
)
def test_a_doubt_is_noted(tmp_path, content, words):
    notes = []
    edges(tmp_path, "g.csv", content, notes)
    assert any(words in note for note in notes), notes


def test_isolated_vertices_and_loops(tmp_path):
    assert edges(tmp_path, "g.edg", "4 3\n0 1\n1 0\n2 2\n") == {"0-1", "2", "3"}
    assert edges(tmp_path, "g.graph", "4 1\n\n3\n2\n") == {"1", "2-3", "4"}


@pytest.mark.parametrize("size", [0, 1, 2, 4, 8, 16, 62, 63, 300])
def test_graph6_and_sparse6_match_networkx(size):
    for seed in range(5):
        graph = nx.gnp_random_graph(size, 0.05 + seed / 6, seed=seed)
        for write in (nx.to_graph6_bytes, nx.to_sparse6_bytes):
            assert decode_line(write(graph, header=bool(seed)).decode().strip()) == from_networkx(graph)


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("g.edg", "3 2\n0 1\n1 3\n", "line 3: vertex 3 is outside"),
        ("g.edg", "3 2\n0 1\n", "cut off"),
        ("g.edg", "3 1\n0 x\n", "line 2.*'x'"),
        ("g.col", "p edge 99999999999 0\n", "limit"),
        ("g.graph", "2 1\n2\n\n", "does not list"),
        ("g.graph", "2 1 1\n2\n1 1\n", "line 2.*no weight"),
        ("g.g6", "Bww", "3 vertices"),
        ("g.g6", "Bw\nBw\n", "line 2.*batch"),
        ("g.s6", ":~~~~~~~~", "limit"),
        ("g.csv", "1,2\n#N/A,3\n", "line 2.*missing value"),
        ("g.csv", "1,2\n2,3\n3,NaN\n", "line 3.*missing value"),
        ("g.csv", "source,target,weight\na,b,1\nTotal,,1\n", "line 3.*end of the edge is missing"),
        ("g.csv", "source,weight\na,1\n", "other end"),
        ("g.edges", "1 2 3\n2 3\n", "adjacency list"),
        ("g.csv", 'a,b\n"c,d\ne,f\n', "quote"),
        ("g.graphml", "<graphml>\n<graph", "line 2"),
        ("g.graphml", '<!DOCTYPE x [<!ENTITY a "b">]><graphml/>', "entities"),
        ("g.gml", "graph [ node [", "GML"),
        ("g.csv", b"PK\x03\x04", "cannot unpack"),
        ("g", b"\x00\x01\x02\x03", "binary"),
        ("g.poly", b"\xff\xfea\x00*", "cut off"),
        ("g.poly", gzip.compress(b"a*b", mtime=0)[:-6], "cannot unpack"),
        ("g", "p cnf 1 1\n1 0\n", "hardness reduce"),
    ],
)
def test_faults_name_the_file_and_the_cause(tmp_path, name, content, message):
    with pytest.raises(cw.InputError, match=f"{name}.*{message}"):
        edges(tmp_path, name, content)


def test_a_failed_write_leaves_the_old_file(tmp_path, monkeypatch):
    path = tmp_path / "result.json"
    write_whole(path, "old")

    def fail(descriptor):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(os, "fsync", fail)
    with pytest.raises(cw.InputError, match="no space"):
        write_whole(path, "new")
    assert [(file.name, file.read_text()) for file in tmp_path.iterdir()] == [("result.json", "old")]


def test_a_write_goes_through_a_link_and_keeps_the_mode(tmp_path):
    (tmp_path / "real").touch(0o600)
    (tmp_path / "link").symlink_to("real")
    write_whole(tmp_path / "link", "new")
    assert ((tmp_path / "real").read_text(), (tmp_path / "real").stat().st_mode & 0o777) == ("new", 0o600)


WORDS = [
    *'0123-\n\n  ,;\t"#%(){}[]:~?@_w²é',
    "p edge ",
    "p cnf ",
    "e ",
    "source",
    "target",
    "sep=",
    ".v a b",
    "BEGIN",
    "END",
]
WORDS += ["H ", "tof ", "swap ", "a ", "b ", '"wires":', "// format: 1", "// q[0]: "]
TEXT = st.lists(st.sampled_from(WORDS), max_size=16).map("".join)


@pytest.mark.parametrize("format", ["graph6", "edges", "edg", "dimacs", "metis", "qc", None])
@given(TEXT)
def test_any_text_gives_a_value_or_an_input_error(format, text):
    prefix = ".v a b\nBEGIN\n" if format == "qc" and len(text) % 2 else ""
    with suppress(cw.InputError):
        value = as_value(registry.parse(prefix + text, "text", format, ignore_note))
        assert len(getattr(value, "symbols", ())) > 1000 or cw.solve(value).optimal


@given(TEXT)
def test_any_text_gives_a_formula_a_result_or_an_input_error(text):
    for parse in (lambda text: parse_cnf(text, ignore_note), parse_result, parse_comments):
        with suppress(cw.InputError):
            assert parse(text) is not None


@given(st.binary(max_size=12))
def test_any_bytes_give_text_or_an_input_error(data):
    with suppress(cw.InputError):
        assert "\r" not in decode(data, ignore_note)
