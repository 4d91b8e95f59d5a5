"""Feed mutated samples to each reader. The only right outcomes are a value or an `InputError`, within seconds.

fuzz.py [--seconds S] [--seed N] [FORMAT ...]
"""

import argparse
import bz2
import gzip
import io
import lzma
import random
import re
import signal
import sys
import tarfile
import tempfile
import time
import traceback
import zipfile
from contextlib import suppress
from functools import partial
from pathlib import Path

import circuitwidth as cw
from circuitwidth.api.sources import as_value
from circuitwidth.errors import InputError, ignore_note
from circuitwidth.formats import registry, results
from circuitwidth.formats.cnf import parse_cnf
from circuitwidth.formats.observables.reading import from_text

SAMPLES = {
    "qasm": [
        'OPENQASM 2.0;\ninclude "qelib1.inc";\nqreg q[3]; creg c[3]; opaque o a;\ngate g(t) a, b { rz(t/2 + sin(pi^2)) a;'
        " cx a, b; }\nrx(0.5) q[0];\nrx(0.25) q[1];\ng(1) q[0], q[2]; barrier q; measure q -> c; // end",
        'OPENQASM 3; include "stdgates.inc"; const int n = 3; qubit[n] q; bit[2] c = "01"; let r = q[2:-1:1] ++ q[{0}];'
        "\nfor uint[4] i in [0:n - 1] { if (i % 2 == 0 && !c[1]) rx(1/2*pi) r[i]; else continue; }\n"
        "ctrl @ inv @ pow(2) @ s q[0], q[1]; negctrl(1) @ gphase(0.1) q[2]; c[0] = measure q[0]; reset q[1];",
        "qubit[2] q; input float t; angle[4] a = pi; array[int[8], 2, 2] m = {{1, 2}, {3, 4}}; complex z = 1 + 2im;\n"
        "def f(qubit w, readonly array[int, #dim=2] k) -> float { h w; return real(z) * sizeof(k, 1); }\n"
        "int i = 0; while (i < 2) { i += 1; a <<= 1; m[0, 1] = popcount(rotl(a, i)); p(a + f(q[0], m)) q; }\n"
        "switch (i) { case 1, 2 { box { delay[3ns] q; } } default { rx(cos(t) ** 2) q; end; } }\n@note x\npragma y\n",
        "h $0; ms(0.1, 0.2, 0.3) $0, $1;\n#pragma braket unitary([[0, 1.0im], [1, 0]]) $1\nbit b; b = measure $0;",
        "OPENQASM 3; qubit[3] q; bit[2] c; bit d = 1; input angle t; let r = c[1:1] ++ d; uint[3] u = 5; float[32] v = u;\n"
        "def m(qubit w, mutable array[int, 2] k) -> bit { k[0:1][1] += 1; return measure w; } array[int, 2] a = {0, 1};\n"
        "c[0] = m(q[0], a); if (c == 1 && !d) { x q[1]; r[0] = c[0] ^ d; } else if (uint[2](c) > 1) rx(t) q[2];\n"
        "while (d) { d = measure q[1]; if (c[1]) break; } for int i in [1:2] { c = measure q[0:1]; if (c[0]) continue; }\n"
        "switch (int(c)) { case 0, 1 { reset q; } default { c <<= 1; } } if (u - 6 in {7, -1}) h q[a[1]];",
        "OPENQASM 2.0; qreg q[2]; creg a[1]; creg b[2]; gate rzz(t) x, y { cx x, y; rz(t) y; cx x, y; }\n"
        "measure q[0] -> a[0]; if (a == 1) rzz(0.5) q[0], q[1]; if (b == 2) measure q -> b; reset q[1];",
    ],
    "qc": [".v a b c\n.i a\nBEGIN\nH a b\ntof a b c\nT* a # t\nswap a b\nEND\n"],
    "real": [
        ".numvars 3\n.variables a b c\n.constants -1-\n.begin\nt3 -a b c\nf2 a b\nv+ a b\np3 a b c\nh1 a\nrz2:-4 a b\n.end\n"
    ],
    "qsim": ["3\n0 h 0\n0 hz_1_2 1\n1 fs 0 1 0.5 0.25\n2 c 2 rxy 0 1 2\n3 p 0.5\n4 m 0 1\n"],
    "poly": ['symbols: a b\nf = a*(b + 1/2)^2 + $.1*x[[2]] - 0.25*"c d" ^ ~e', "x2y+xz3", r"$\frac{1}{4} x_1 \alpha$"],
    "graph6": [">>graph6<<DQc\n", ":Fa@x^\n", "sage: G = Graph('DQc', sparse=True)", r"b'C\\\n'"],
    "edges": [
        'Title\nsource;target;w\n"a b";c;1,5\nc;d;2\ne\n',
        "# Nodes: 3 Edges: 2\n1 2 {}\n2 3 {'w': 1}\n",
        '"from" "to"\n"1" 1 2\n"2" 2 3\n',
        "no,a,b\n1,1,2\n2,1,3\n3,2,3\n4,3,4\n",
        "name,bus0,bus1\nx,1,2\n",
    ],
    "columns": ["Title\nkm,a,b\n1.5,x,y\n2,y,z\n", "a b\n1 2 3\n2 3 4\n"],
    "sif": ["a pp b c\nb pd c\nd\n", "a b\tinteracts with\tc\nc\tinteracts with\td\n"],
    "lgl": ["# a\nb 0.5\nc\n# b\nc Inf\n# d\n"],
    "matpower": [
        "function mpc = c\nmpc.bus = [1 3; 2, 1 % x\n3 ...\n1];\n%{\n%}\n"
        "mpc.branch = [\n1 2 0 0 0 0 0 0 0 0 1;\n2 3 0 0 0 0 0 0 0 0 0];\nmpc.branch(:, BR_R) = 1; mpc.dcline = [];"
    ],
    "gml": ['graph [ node [ id 0 label "a" ] node [ id 1 ] edge [ source 0 target 1 weight -Inf ] ]'],
    "graphml": [
        '<graphml><graph><node id="a"><data key="k">1</data></node><edge source="a" target="b"/></graph></graphml>'
    ],
    "observable": [
        "H = 0.5*Z0*Z1 - 2 X_2 + (1 - Z[0])/2 + 1e-3 IZZ # x\n+ '+l1' * (Y(0) @ PauliY(wires=[0]))",
        "(0.5+0j) [Z0 Z1] +\n-2.0 []",
        '[["IZZ", 0.5], ("XZ", [0, 2], -2)]',
        '{"I01": 0.5, "XII": (1+0j)}',
        "SparsePauliOp(['IZZ', 'XII'],\n coeffs=[ 0.5+0.j, -2. +0.j])",
        "<SparseObservable with 2 terms on 3 qubits: (0.5+0j)(+_1 0_0) + (-2+0j)()>",
        "pauli,weight\nIZZ,0.5\n011,-2\nZ0 Z1,1",
    ],
    "edg": ["3 2\n0 1\n1 2\n"],
    "dimacs": ["c note\np edge 3 2\ne 1 2\na 2 3 4 5\n"],
    "metis": ["% note\n3 2 11\n7 2 5\n7 1 5 3 9\n7 2 9\n"],
    "mtx": [
        "%%MatrixMarket matrix coordinate real symmetric\n% note\n3 3 2\n2 1 1.5\n3 2 0\n",
        "%%MatrixMarket matrix array complex skew-symmetric\n2 2\n1 0\n",
    ],
    "dot": ['strict graph G { node [a="b"]; a:p -- {b "c" + "d"} -- subgraph s { e, 1.5 } [l=<<b>>] /* x */ k=v }'],
    "pajek": ['*Network n\n*Vertices 3 1\n1 "a b"\n*Edges 1\n1 2 1.0\n*Arcslist\n1 2 3\n*Matrix\n0 1\n'],
    "konect": ["% bip unweighted\n% 2 2 2\n1 1\n2 2 5\n", "% sym positive\n1 2\n"],
    "adjlist": ["Graph 1, order 2.\n0 : 1;\n1 : 0;\n", "a b c\nb c\nc\n"],
    "matrix": [",a,b,c\na,0,1,0\nb,1,0,2.5\nc,0,1,0\n", "3\n011\n100\n100\n"],
    "printed": [
        "G = Graph([[0, 1], [((0, 1), 'a', {'w': 1})]])",
        "Graph[{1, 2}, {1 <-> 2, UndirectedEdge[2, 3]}, A -> B]",
        "array([[0., 1.],\n [1., 0.]], dtype=int8)",
        "{0: [1, 2], 1: {0: {}}}",
    ],
    "formula": ["c note\np cnf 3 2\n1 -2 0\n2 3 0\n%\n0\n"],
    "result": ['{"format": 1, "wires": [["a", 1]], "proof": {"bound": 1.0}}', '// format: 1\n// q[0]: ["a"]\n'],
}
SAMPLES["detected"] = [sample for name, samples in SAMPLES.items() if name != "qasm" for sample in samples]
SAMPLES["reused"] = SAMPLES["compressed"] = SAMPLES["qasm"]  # through `reuse` or `compress`, and their writers
STORED = Path(__file__).parents[1] / "tests/stored/compress-1"
SAMPLES["verified"] = [path.read_text() for path in sorted(STORED.glob("small*"))]
BINARY = ("archive", "qpy")
ODD = ["0", "-1", "99999999999", "9" * 5000, "1e999", "nan", "²", "٣", "é", "\n", " ", '"', "...", "()", "[]", "{}"]
TOO_SLOW_SECONDS = 15


def mutated(rng: random.Random, samples: list[str]) -> str:
    pieces, spare = (re.findall(r"\w+|\W", rng.choice(samples)) for _ in range(2))
    for _ in range(rng.choice([1, 1, 2, 3, 6])):
        start, source = rng.randrange(len(pieces) + 1), rng.randrange(len(spare))
        new = rng.choice([[], [rng.choice(ODD)], [spare[source]], spare[source : source + rng.randint(1, 8)]])
        pieces[start : start + rng.choice([0, 1, 1, 1, 3, 1000])] = new
    return "".join(pieces)


def binary_samples(name: str) -> list[bytes]:
    if name == "qpy":
        from qiskit import QuantumCircuit, qpy

        circuit = QuantumCircuit(2, 1)
        circuit.rx(0.5, 0), circuit.measure(0, 0)
        with circuit.if_test((circuit.cregs[0], 1)):
            circuit.x(1)
        qpy.dump(circuit, data := io.BytesIO())
        return [data.getvalue()]
    content = SAMPLES["edg"][0].encode()
    with zipfile.ZipFile(zipped := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("README", "words")
        archive.writestr("net/g.edg.gz", gzip.compress(content, mtime=0), zipfile.ZIP_BZIP2)
    with tarfile.open(fileobj=(tarred := io.BytesIO()), mode="w") as archive:
        member = tarfile.TarInfo("né/g.edg")
        member.size = len(content)
        archive.addfile(member, io.BytesIO(content))
    tar = tarred.getvalue()[:2560]
    return [zipped.getvalue(), tar, gzip.compress(tar, mtime=0), bz2.compress(content), lzma.compress(content)]


def mutated_bytes(rng: random.Random, samples: list[bytes]) -> bytes:
    data = bytearray(rng.choice(samples))
    for _ in range(rng.choice([1, 1, 2, 5])):
        start, length = rng.randrange(len(data) + 1), rng.choice([1, 1, 1, 4])
        data[start : start + length] = rng.choice([rng.randbytes(length), bytes(length), b"\xff" * length, b""])
    return bytes(data)


def read(name: str, content: str | bytes) -> None:
    with suppress(InputError):
        if isinstance(content, bytes):
            with tempfile.NamedTemporaryFile(buffering=0) as file:
                file.write(content)
                as_value(registry.read(file.name, None, ignore_note))
        elif name == "formula":
            parse_cnf(content, ignore_note)
        elif name == "observable":
            from_text(content, 3, ignore_note)
        elif name == "result":
            (results.parse_comments if "//" in content else results.parse_result)(content)
        elif name == "columns":
            registry.parse(content, "fuzz", None, ignore_note, ("a", "b") if len(content) % 2 else ("3", "2"))
        elif name == "reused":
            program = registry.parse(content, "fuzz", "qasm", ignore_note)
            feed_forward = len(program.operations) % 2 == 0
            write(cw.reuse(program, time_limit=0.1, threads=1, feed_forward=feed_forward), "qasm", "qasm3")
        elif name == "compressed":
            write(cw.compress(registry.parse(content, "fuzz", "qasm", ignore_note), time_limit=0.05), "qasm3")
        elif name == "verified":
            with tempfile.NamedTemporaryFile("w", suffix=".json" if content[:1] == "{" else ".qasm3") as file:
                Path(file.name).write_text(content)
                cw.verify(STORED / "input.qasm3", file.name)
        else:
            as_value(registry.parse(content, "fuzz", None if name == "detected" else name, ignore_note))


def write(result: cw.ReuseResult | cw.CompressResult, *extensions: str) -> None:
    """A refusal is right, unless it is that the product doubts its own output."""
    with tempfile.TemporaryDirectory() as folder:
        for produce in (
            lambda: result.circuit,
            *(partial(result.save, f"{folder}/out.{end}") for end in extensions),
        ):
            try:
                produce()
            except InputError as error:
                assert not re.match("as (OpenQASM|a QuantumCircuit)", error.cause), error.cause


def too_slow(*_: object) -> None:
    raise TimeoutError


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "formats", nargs="*", metavar="FORMAT", help=f"any of {', '.join([*SAMPLES, *BINARY])}; by default all"
    )
    parser.add_argument("--seconds", type=float, default=120, help="for each format")
    parser.add_argument("--seed", type=int, default=0)
    options = parser.parse_args()
    signal.signal(signal.SIGALRM, too_slow)
    faults = set()
    for name in options.formats or [*SAMPLES, *BINARY]:
        mutate, samples = (mutated_bytes, binary_samples(name)) if name in BINARY else (mutated, SAMPLES[name])
        rng, deadline, tried = random.Random(options.seed), time.monotonic() + options.seconds, 0
        while time.monotonic() < deadline:
            text, tried = mutate(rng, samples), tried + 1
            signal.alarm(TOO_SLOW_SECONDS)
            try:
                read(name, text)
            except Exception as error:
                place = traceback.extract_tb(error.__traceback__)[-1]
                if (fault := (place.filename, place.lineno)) not in faults:
                    faults.add(fault)
                    print(f"{name}: {error!r:.100} at {place.name}, line {place.lineno}, on {text!r:.600}", flush=True)
            signal.alarm(0)
        print(f"{name}: {tried:,} texts", flush=True)
    sys.exit(bool(faults))


if __name__ == "__main__":
    main()
