"""Graphs that other programs wrote, and texts that are no graphs."""

import io
import json
import random
import sys

import networkx as nx
import numpy as np
import pytest
import scipy.io

import circuitwidth as cw
from circuitwidth.formats.graphs.objects import from_networkx


def read(folder, name, text):
    (folder / name).write_text(text)
    return cw.read(folder / name)


def written(write, *arguments, **options):
    write(stream := io.BytesIO(), *arguments, **options)
    return stream.getvalue().decode()


def dense(graph):
    return nx.to_numpy_array(graph)


def printed(value, show=str):
    with np.printoptions(threshold=sys.maxsize, linewidth=30):
        return show(value)


def braces(value):
    return str(value).replace("[", "{").replace("]", "}")


def weighted(graph):
    return dense(graph) * np.add.outer(*[np.arange(1.5, len(graph) + 1)] * 2)


# The name of the file, the first label, and the text.
WRITERS = {
    "mtx coordinate": ("g.mtx", 1, lambda g: written(scipy.io.mmwrite, nx.to_scipy_sparse_array(g))),
    "mtx general": ("g", 1, lambda g: written(scipy.io.mmwrite, nx.to_scipy_sparse_array(g), symmetry="general")),
    "mtx array": ("g.mtx", 1, lambda g: written(scipy.io.mmwrite, dense(g))),
    "mtx skew": ("g.mtx", 1, lambda g: written(scipy.io.mmwrite, np.triu(dense(g)) - np.tril(dense(g)))),
    "mtx complex": ("g.mtx", 1, lambda g: written(scipy.io.mmwrite, 1j * np.triu(dense(g)))),
    "pajek": ("g.net", 0, lambda g: "\n".join(nx.generate_pajek(g))),
    "adjlist": ("g.adjlist", 0, lambda g: "\n".join(nx.generate_adjlist(g))),
    "colons": ("g", 0, lambda g: "".join(f"{v}: {' '.join(map(str, g[v]))}\n" for v in g)),
    "graphml": ("g", 0, lambda g: "\n".join(nx.generate_graphml(g))),
    "savetxt": ("g.txt", 0, lambda g: written(np.savetxt, dense(g))),
    "weights": ("g.csv", 0, lambda g: written(np.savetxt, weighted(g), delimiter=",")),
    "labels": ("g.csv", 0, lambda g: "\n".join(",".join(map(str, r)) for r in [["", *g], *([v, *dense(g)[v]] for v in g)])),
    "digits": ("g", 0, lambda g: written(np.savetxt, dense(g), fmt="%d", delimiter="")),
    "NumPy str": ("g", 0, lambda g: printed(dense(g))),
    "NumPy repr": ("g", 0, lambda g: printed(dense(g).astype(np.int8), repr)),
    "NumPy bool": ("g", 0, lambda g: printed(dense(g) > 0)),
    "Mathematica matrix": ("g", 0, lambda g: braces(dense(g).astype(int).tolist())),
    "Mathematica graph": (
        "g", 0, lambda g: f"Graph[{braces(list(g))}, {{{', '.join(f'UndirectedEdge[{u}, {v}]' for u, v in g.edges)}}}]"
    ),
    "lists": ("g", 0, lambda g: str(nx.to_dict_of_lists(g))),
    "JSON lists": ("g.json", 0, lambda g: json.dumps(nx.to_dict_of_lists(g), indent=1)),
    "adjacency view": ("g", 0, lambda g: repr(g.adj)),
    "Sage": ("g", 0, lambda g: f"G = Graph([{list(g)}, {list(g.edges)}])"),
    "dot": ("g", 0, lambda g: "graph {" + "".join([*(f"{v};" for v in g), *(f"{u}--{v} " for u, v in g.edges)]) + "}"),
}  # fmt: skip


@pytest.mark.parametrize("writer", WRITERS)
def test_random_graphs_read_back_with_their_isolated_vertices(tmp_path, writer):
    name, first, write = WRITERS[writer]
    for seed in range(25):
        rng = random.Random(seed)
        graph = nx.gnp_random_graph(rng.randint(3, 14), rng.uniform(0.05, 0.8), seed=seed)
        graph.add_edge(0, 2)
        assert read(tmp_path, name, write(graph)) == from_networkx(nx.convert_node_labels_to_integers(graph, first))


@pytest.mark.parametrize(
    ("name", "text", "expected"),
    [
        ("g.gv", 'strict digraph "a b" { node [shape=box]; rankdir=LR\na:p:n -> {b "c" + "d"} [label=<<b>x</b>>] e }', "a-b a-cd e"),
        ("g", "// note\ngraph { subgraph s { a; b } -- c /* d */\n# 1\n}", "a-c b-c"),
        ("g", '*Network x\n*Vertices 4\n1 "a b"\n2 c\n*Arcslist\n1 2 3\n', "a b-c|3-a b|4"),
        ("g.net", "*Vertices 3 1\n*Matrix\n1 0\n", "1-2 3"),
        ("g.net", "a b\nb c\n", "a-b b-c"),
        ("out.x", "% bip unweighted\n% 2 1 3\n1 1\n1 2\n", "L1-R1 L1-R2 R3"),
        ("g.edges", "% sym positive\n1 3 5 1234\n", "1-3 2"),
        ("g.edges", "%%MatrixMarket matrix coordinate real general\n3 3 2\n1 2 0.5\n2 3 0\n", "1-2 3"),
        ("g", "Graph 1, order 3.\n  0 : 1;\n  1 : 0;\n  2 : ;\n", "0-1 2"),
        ("g", "0 1 2\n1 0 2\n2 0 1\n3 4 5\n4 3 5\n5 3 4\n", "0-1 0-2 1-2 3-4 3-5 4-5"),
        ("g", "4 2\n1 2\n2 4\n", "1-2 2-4 3"),
        ("g", "3 2\n2\n1 3\n2\n", "1-2 2-3"),
        ("g", "EdgeView([('a', 'b'), (np.int64(1), 'b')])", "a-b 1-b"),
        ("g", "[((0, 0), (0, 1), {'weight': 2})]", "(0, 0)-(0, 1)|(0, 0)-(0, 1)"),
        ("g", "(0, 0) (0, 1) {}\n(0, 1) (1, 1) {}\n", "(0, 0)-(0, 1)|(0, 1)-(1, 1)"),
        ("g", "Out[3]= {1 \\[UndirectedEdge] 2, 2 -> 3}", "1-2 2-3"),
        ("g", "[[0 1]\n [1 2]\n [2 3]]", "0-1 1-2 2-3"),
        ("g", "Roads of the north\nfrom,to,km\nNew York,Boston,3\nSalem\n", "Boston-New York|Salem"),
        ("g", "a b friend\nb c foe\nd\n", "a-b b-c d"),
        ("g", "0 1 2\n1 2 3\n2 3 4\n", "0-1 1-2 2-3"),
    ],
)  # fmt: skip
def test_forms_as_found(tmp_path, name, text, expected):
    graph = read(tmp_path, name, text)
    found = {"-".join(sorted(graph.symbols[v] for v in term)) for term in graph.terms}
    found |= {name for v, name in enumerate(graph.symbols) if not any(v in term for term in graph.terms)}
    assert found == set(expected.split("|" if "|" in expected else " "))


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("g", "Hello Ann,\n\nhere is the graph you wanted.\nBest wishes\nBob\n", "--format"),
        ("g", "please find the graph attached", "--format"),
        ("g", "roses are red\nviolets look blue\n", "--format"),
        ("g", "apples\npears\nplums\n", "--format"),
        ("g", "0.13 0.25\n0.37 0.41\n0.55 0.67\n", "measurement"),
        ("g", "R 0 1\nTICK\nH 0\nCX 0 1\n", "Stim"),
        ("g", "H 0\nH 1\nT 0\n", "Stim or Quil"),
        ("g", '<?xml version="1.0"?>\n<gexf>\n</gexf>', "GEXF"),
        ("g", json.dumps({"directed": False, "nodes": [{"id": 0}], "edges": []}), "JSON"),
        ("g", '{"nodes": [0, 1], "edges": [[0, 1]]}', "JSON"),
        ("g", "\n".join(nx.generate_multiline_adjlist(nx.path_graph(4))), "multiline"),
        ("g", "5\n0 1\n1 2\n", "count or an isolated vertex"),
        ("g", "10 15\n0 1\n1 2\n", "cut off"),
        ("g", "0 1 1 0\n1 0 0 1\n1 0 0 1\n", "square"),
        ("g", "[[1, 4, 5], [0, 2, 6], [1, 3, 7], [2, 4, 8]]", "square"),
        ("g", str(np.zeros((40, 40), int)), "left out"),
        ("g", "[(0, 1), (1, 2", "cut off"),
        ("g.lst", "1: 2\n2: 1\n\n1: 2\n2: 1\n", "one graph"),
        ("g.mtx", "%%MatrixMarket matrix coordinate pattern general\n3 3 2\n1 2\n", "cut off"),
        ("g.mtx", "%%MatrixMarket matrix array real general\n2 2\n0\n1\n1\n", "cut off"),
        ("g.mtx", "%%MatrixMarket matrix coordinate pattern general\n3 2 1\n1 2\n", "square"),
        ("g.dot", "graph { a -- b", "cut off"),
        ("g.dot", "graph { a } graph { b }", "more than one"),
        ("g.net", "*Vertices 2\n*Edges\n1 3\n", "line 3.*outside"),
        ("out.x", "% sym unweighted\n% 3 3 3\n1 2\n", "cut off"),
        ("g.edges", "# Nodes: 3 Edges: 2\n1 2\n", "cut off"),
        ("g.col", "p edge 3 2\ne 1 2\n", "cut off"),
        ("g.gr", "p htd 3 1\n1 2 3\n", "hypergraph"),
        ("g.s6", ":~?", "cut off"),
    ],
    ids=lambda text: text[:20],
)
def test_what_is_no_whole_graph_is_refused(tmp_path, name, text, message):
    with pytest.raises(cw.InputError, match=message):
        read(tmp_path, name, text)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("$.1*$.2 + $.10", '"$.1"*"$.2" + "$.10"'),
        ("R.1^2*R.2 +\n  R.3", '"R.1"*"R.2" + "R.3"'),
        ("$.5 x$", "x/2"),
        ("x[[1]] x[[2]] + Subscript[y, 3]", '"x[[1]]"*"x[[2]]" + y_3'),
        ("x2y+xz3+y", "x*y + x*z + y"),
        ("x2y3+x3y2", "x2*y3 + x3*y2"),
        ("x1y+x2", "x1*y + x2"),
    ],
)
def test_polynomials_from_algebra_systems(tmp_path, text, expected):
    assert read(tmp_path, "f.txt", text) == cw.Polynomial.parse(expected)


def test_a_very_long_entry_of_a_matrix_is_refused_without_trying_every_split(tmp_path):
    (tmp_path / "long.txt").write_text("0,1\n1," + "9" * 300_000 + "x")
    with pytest.raises(cw.InputError):
        cw.read(tmp_path / "long.txt", "matrix")


@pytest.mark.parametrize("comma", [",", ";", ", "])
def test_a_konect_file_that_a_spreadsheet_saved(tmp_path, comma):
    lines = ["% bip unweighted", "% 3 2 2", "1 1 7", "1 2 7", "2 2 7"]
    (tmp_path / "out.clean").write_text("\n".join(lines))
    for header in (lines[:2], [f"{line}{comma}{comma}" for line in lines[:2]]):
        (tmp_path / "out.saved").write_text(
            "\n".join([*header, *(line.replace(" ", comma) for line in lines[2:]), comma])
        )
        assert cw.read(tmp_path / "out.saved") == cw.read(tmp_path / "out.clean")
    (tmp_path / "out.saved").write_text("% sym unweighted\n1,234 2,345\n")
    with pytest.raises(cw.InputError, match="line 2"):
        cw.read(tmp_path / "out.saved")
