"""Tables whose first two columns are not their ends, downloads, and the graphs of other libraries."""

import bz2
import gzip
import io
import json
import lzma
import random
import tarfile
import zipfile

import igraph
import networkx as nx
import numpy as np
import pytest
import rustworkx
from qiskit import QuantumCircuit
from qiskit.circuit import library
from qiskit.quantum_info import Operator

import circuitwidth as cw
from circuitwidth import limits
from circuitwidth.api.sources import as_value

from reference import command, unitary

GRAPH = nx.convert_node_labels_to_integers(nx.frucht_graph(), 1)


def edges_of(polynomial):
    return {frozenset(polynomial.symbols[v] for v in term) for term in polynomial.terms}, set(polynomial.symbols)


def expected(graph, name=str):
    return {frozenset(map(name, edge)) for edge in graph.edges}, set(map(name, graph))


def read(folder, name, content, **options):
    (folder / name).write_bytes(content if isinstance(content, bytes) else content.encode())
    return edges_of(cw.read(folder / name, **options))


def table(header, row, graph=GRAPH, first=1):
    return "\n".join([header, *(row.format(i=i, u=u, v=v) for i, (u, v) in enumerate(graph.edges, first))])


TABLES = {
    "write.table": ("g.txt", table('"from" "to"', '"{i}" {u} {v}')),
    "write.table, default titles": ("g.txt", table('"V1" "V2" "V3"', '"{i}" {u} {v} 0.5')),
    "write.csv": ("g.csv", table('"","V1","V2"', '"{i}",{u},{v}')),
    "a printed frame": ("g", table("   source  target  weight", "{i}  {u}  {v}  2", first=0)),
    "no index label": ("g.csv", table("a,b", "{i},{u},{v}")),
    "an index that was saved twice": ("g.csv", table("Unnamed: 0,a,b", "{i},{u},{v}", first=0)),
    "numbered rows": ("g.edges", table("", "{i} {u} {v}")),
    "rows that were filtered": ("g.csv", table("no,a,b", "{i}.0,{u}.0,{v}", first=40).replace("\n57.0", "\n70.0")),
    "named rows": ("g.csv", table("line,here,there,km", "L{i},{u},{v},1.5")),
    "PyPSA": ("lines.csv", table("name,bus0,bus1,x", "{i},{u},{v},0.1")),
    "pandapower": ("trafo.csv", table("name;type;hv_bus;lv_bus", "T;big;{u};{v}")),
    "MATPOWER's titles": ("g.tsv", table("r\tfbus\ttbus", "0.1\t{u}\t{v}")),
    "a weight with no title": ("g.csv", table("source,target", "{u},{v},7")),
    "SIF": ("g.sif", table("", "{u} pp {v}")),
    "SIF by its content": ("g.txt", table("", "{u}\tinteracts with\t{v}")),
    "SIF with lists": ("g.sif", "\n".join(f"{u} pd {' '.join(map(str, GRAPH[u]))}" for u in GRAPH)),
}


@pytest.mark.parametrize("kind", TABLES)
def test_the_ends_are_found(tmp_path, kind):
    assert read(tmp_path, *TABLES[kind]) == expected(GRAPH)


def test_a_table_is_read_rightly_or_refused_whether_or_not_it_numbers_its_rows(tmp_path):
    rng, refused = random.Random(0), 0
    for seed in range(150):
        size, first = rng.randint(8, 40), rng.randrange(2)
        graph = nx.convert_node_labels_to_integers(nx.gnm_random_graph(size, rng.randint(size, 3 * size), seed), first)
        graph.remove_nodes_from(list(nx.isolates(graph)))
        tree = nx.DiGraph((v + first, rng.randrange(v) + first) for v in range(1, size))
        header = rng.choice(["", "a,b", "no,a,b"])
        weighted = "\n".join([header, *(f"{u},{v},{rng.choice([1, 0.5, 2])}" for u, v in tree.edges), "99,1,0.5"])
        assert read(tmp_path, "g.csv", weighted) == expected(nx.Graph([*tree.edges, (99, 1)]))
        try:
            assert read(tmp_path, "g.csv", table(header, "{i},{u},{v}", graph, rng.randrange(2))) == expected(graph)
        except cw.InputError as error:
            refused += 1
            assert "--columns 2,3" in error.cause
    assert refused < 60


def test_a_missing_value_does_not_hide_that_the_rows_are_numbered(tmp_path):
    with pytest.raises(cw.InputError, match="line 20: 'NaN' stands for a missing value"):
        read(tmp_path, "g.csv", table("no,a,b", "{i},{u},{v}") + "\n19,3,NaN")


def test_columns_by_title_or_by_number(tmp_path):
    text = table("km,there,kind,Here", "{i}.5,{v},cable,{u}")
    for columns in (["here", "there"], (4, 2), "2,4"):
        assert read(tmp_path, "g.txt", text, columns=columns) == expected(GRAPH)
    path, out = tmp_path / "g.txt", tmp_path / "r.json"
    command("solve", path, "--columns", "Here,there", "-o", out)
    command("verify", path, out, "--columns", "2,4")
    assert json.loads(command("batch", path, "--columns", "2,4").stdout)["symbols"] == len(GRAPH)
    for columns, message in ((["x", "y"], "no header has"), ((1, 9), "from 1 to 4"), ("2", "two titles")):
        with pytest.raises(cw.InputError, match=message):
            cw.read(path, columns=columns)
    with pytest.raises(cw.InputError, match="only in an edge list"):
        cw.read(path, "gml", columns=(1, 2))


@pytest.mark.filterwarnings("ignore:Infinite value")
@pytest.mark.parametrize("name", ["g.lgl", "g.txt", "g.edges"])
@pytest.mark.parametrize("weights", [None, "weight"])
def test_lgl_and_gml_from_igraph(tmp_path, name, weights):
    graph = igraph.Graph.TupleList([(f"n{u}", f"n{v}") for u, v in GRAPH.edges])
    graph.add_vertex("alone")
    graph.es["weight"] = [float("inf"), -float("inf"), 2.5]
    graph.write_lgl(str(tmp_path / name), weights=weights)
    assert edges_of(cw.read(tmp_path / name)) == edges_of(as_value(graph))
    graph.vs["label"] = graph.vs["name"]
    graph.write_gml(str(tmp_path / "g.gml"))
    assert edges_of(cw.read(tmp_path / "g.gml")) == edges_of(as_value(graph))


CASE = """function mpc = case4  % a comment
mpc.version = '2';
mpc.bus = [ % more
\t10\t3\t135/sqrt(3);
\t20\t1\t0;  30, 1, 0
%\t35\t1\t0;
\t40\t4 ...
   0;
];
mpc.branch = [
\t10\t20\t0.1\t0\t0\t0\t0\t0\t0\t0\t1;
\t20\t10\t0.2\t0\t0\t0\t0\t0\t0\t0\t1;
\t20\t30\t0.1\t0\t0\t0\t0\t0\t0\t0\t1;
\t30\t40\t0.1\t0\t0\t0\t0\t0\t0\t0\t0;
];
mpc.branch(:, [BR_R BR_X]) = mpc.branch(:, [BR_R BR_X]) / 2;
"""


def test_a_matpower_case_has_its_buses_and_the_branches_in_service(tmp_path):
    notes = []
    graph = nx.Graph({10: [20], 20: [30], 40: []})
    assert read(tmp_path, "case4.m", CASE, note=notes.append) == expected(graph) and "out of service" in notes[0]
    wrong = {CASE + "mpc.branch(2, BR_STATUS) = 0;": "changes the table", CASE[:-80]: "cut off"}
    for text, message in {**wrong, CASE.replace("\t30\t40", "\t30\t41"): "line 14.*two buses"}.items():
        with pytest.raises(cw.InputError, match=message):
            read(tmp_path, "case4.m", text)


@pytest.mark.parametrize(
    "form", ["{!r}", "G = Graph({!r})", 'Graph(r"{}", sparse=True);', "sage: G.graph6_string()\n{!r}"]
)
def test_graph6_as_it_is_pasted(tmp_path, form):
    graph = nx.gnp_random_graph(24, 0.5, seed=3)
    for line in (nx.to_graph6_bytes(graph, header=False), nx.to_sparse6_bytes(graph, header=False)):
        assert b"\\" in line or line.startswith(b":")
        assert read(tmp_path, "g.txt", form.format(line.decode().strip())) == expected(graph)
        assert read(tmp_path, "g.g6", repr(line)) == expected(graph)


def zipped(files):
    with zipfile.ZipFile(data := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return data.getvalue()


def tarred(files):
    with tarfile.open(fileobj=(data := io.BytesIO()), mode="w") as archive:
        for name, content in files.items():
            member = tarfile.TarInfo(name)
            member.size = len(content)
            archive.addfile(member, io.BytesIO(content))
    return data.getvalue()


LISTS = "\n".join(nx.generate_adjlist(GRAPH)).encode()  # only its name tells its format
BESIDE = {"net/README.txt": b"words", "net/about.txt": b"more", "__MACOSX/net/._g.adjlist": b"\0"}
DOWNLOADS = {
    "g.adjlist.bz2": bz2.compress(LISTS),
    "g.adjlist.xz": lzma.compress(LISTS),
    "net.zip": zipped({"net/g.adjlist": LISTS, **BESIDE}),
    "net.tar": tarred({"../g.adjlist.gz": gzip.compress(LISTS)}),
    "net.tgz": gzip.compress(tarred({**BESIDE, "net/g.adjlist": LISTS})),
    "download": bz2.compress(tarred({"g.adjlist": LISTS})),
}


@pytest.mark.parametrize("name", DOWNLOADS)
def test_downloads_are_read_in_memory(tmp_path, name):
    assert read(tmp_path, name, DOWNLOADS[name]) == expected(GRAPH)
    assert [path.name for path in tmp_path.iterdir()] == [name]
    assert [row["symbols"] for row in cw.batch([tmp_path / name], workers=1)] == [len(GRAPH)]
    with pytest.raises(cw.InputError, match="cannot unpack"):
        read(tmp_path, name, DOWNLOADS[name][: 600 if name == "net.tar" else 60])


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (zipped({"a.g6": b"A_", "b.g6": b"A_"}), "holds 2 inputs"),
        (zipped({}), "no file"),
        (zipped({"[Content_Types].xml": b"", "xl/sheet.xml": b""}), "spreadsheet"),
        (zipped({"g.edges": b"1 2\n" * 10_000}), "limit"),
        (lzma.compress(tarred({"g.edges": b"1 2\n" * 10_000})), "limit"),
        (bz2.compress(b"1 2\n" * 10_000), "limit"),
        (b"7z\xbc\xaf\x27\x1c", "unpack it first"),
    ],
    ids=range(7),
)
def test_downloads_that_are_refused(tmp_path, monkeypatch, content, message):
    monkeypatch.setattr(limits, "FILE_BYTES", limits.FILE_BYTES._replace(most=30_000))
    with pytest.raises(cw.InputError, match=message):
        read(tmp_path, "download", content)


def test_objects_of_other_libraries():
    graph = nx.convert_node_labels_to_integers(GRAPH)
    sparse, rust = nx.to_scipy_sparse_array(graph), rustworkx.PyDiGraph()
    rust.extend_from_edge_list(list(graph.edges))
    matrices = [sparse, sparse.tolil(), sparse.toarray() * 0.5, np.triu(sparse.toarray()) > 0]
    for source in (igraph.Graph(list(graph.edges)), rust, np.array(graph.edges), *matrices):
        assert edges_of(as_value(source)) == expected(graph) and cw.solve(source).width == cw.solve(graph).width
    rust.remove_node(3), graph.remove_node(3)
    sparse.data[:] = 0
    assert edges_of(as_value(rust)) == expected(graph) and not as_value(sparse).terms
    for wrong, message in (
        (np.ones((3, 4)), "square"),
        (np.full((3, 3), np.nan), "NaN"),
        (np.array([[1, 2], [3, 4]]), "two edges"),
    ):
        with pytest.raises(cw.InputError, match=message):
            cw.solve(wrong)


def test_the_gates_that_mqt_adds_to_revlib(tmp_path):
    gates = (
        "h1 a\nH2 -a b\nc a b\nn c\ny1 b\nz3 a b c\ns1 a\nsi1 c\nvi a c\nq2:4 a b\nrx1:-2 c\nry2:1.5 b a\nrz1:8 b\n0 a"
    )
    (tmp_path / "c.real").write_text(f".variables a b c\n.begin\n{gates}\n.end\n")
    circuit = QuantumCircuit(3)
    circuit.h(0), circuit.ch(0, 1, ctrl_state=0), circuit.cx(0, 1), circuit.x(2), circuit.y(1), circuit.ccz(0, 1, 2)
    circuit.s(0), circuit.sdg(2), circuit.append(library.SXdgGate().control(1, annotated=True), [0, 2])
    circuit.cp(np.pi / 4, 0, 1), circuit.rx(-np.pi / 2, 2), circuit.cry(np.pi / 1.5, 1, 0), circuit.rz(np.pi / 8, 1)
    np.testing.assert_allclose(unitary(cw.read(tmp_path / "c.real")), Operator(circuit).data, atol=1e-11)
    (tmp_path / "c.real").write_text(".variables a\n.begin\nrz1 a\n.end\n")
    with pytest.raises(cw.InputError, match=r"line 3.*pi/N"):
        cw.read(tmp_path / "c.real")


def test_strings_of_bits_for_a_qsim_circuit_get_a_note(tmp_path):
    (path := tmp_path / "c.qsim").write_text("2\n0 x 1\n")
    done = command("amplitude", path, "--output", "10")
    assert done.stdout.startswith("1 ") and done.stderr.startswith("note: ") and "qubit 0 first" in done.stderr
    assert not command("amplitude", path).stderr
    with pytest.warns(UserWarning, match="qubit 0 first"):
        cw.amplitude(path, output="10")
