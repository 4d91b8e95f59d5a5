"""Answers from the definitions alone, and generators of small instances."""

import cmath
import itertools
import random
import subprocess
import sys
from contextlib import contextmanager, suppress
from fractions import Fraction
from itertools import combinations
from pathlib import Path

import networkx as nx
import pytest

import circuitwidth as cw
from circuitwidth import _kernel
from circuitwidth.model.graph import ConnectionGraph
from circuitwidth.runtime.job import Job

ROOT = Path(__file__).parent.parent
EXAMPLES = ROOT / "examples"
PAPER_FIGURE = "y2 + x1*x2 + x2*x3 + y1*y2 + z1*z2 + x2*y1 + x2*y2 + x2*y2*z1"
COMMAND = [sys.executable, "-m", "circuitwidth"]


def job(seconds=60, threads=1, seed=0, memory=1 << 30):
    return Job(seconds, memory, threads, seed)


def no_tick(fraction):
    assert 0 <= fraction <= 1


def command(*arguments, status=0, **options):
    done = subprocess.run([*COMMAND, *map(str, arguments)], capture_output=True, text=True, check=False, **options)
    assert (done.returncode, "Traceback" in done.stderr) == (status, False), done.stderr
    return done


def width_by_enumerating_circuits(polynomial):
    """The paper's definition, with no zero forcing: try every placement of H gates and symbols.

    A circuit is its first symbols and a sequence of H gates, each of which ends a segment and begins
    another. It has the polynomial if each H gives a term, and the other terms fit between them as
    diagonal gates, which act on segments that are current together.
    """
    terms = {frozenset(term): value for term, value in polynomial.terms.items() if term}
    symbols = range(len(polynomial.symbols))

    def completes(current, unused, missing):
        missing = {term for term in missing if not term <= current}
        if not unused:
            return not missing
        return any(
            completes(current - {old} | {new}, unused - {new}, missing - {frozenset((old, new))})
            for old in current
            for new in unused
            if terms.get(frozenset((old, new))) == 1
        )

    for qubits in itertools.count():
        for first in map(frozenset, itertools.combinations(symbols, qubits)):
            if completes(first, frozenset(symbols) - first, set(terms)):
                return qubits


def closure(graph, heads):
    started = set(heads)
    while True:
        for v in started:
            waiting = set(graph.neighbours[v]) - started
            if len(waiting) == 1 and waiting <= set(graph.links[v]):
                started |= waiting
                break
        else:
            return started


def brute_width(graph):
    """The smallest head set, by trying all of them on bit masks."""
    size = len(graph)
    rows = [
        (1 << v, sum(1 << u for u in graph.neighbours[v]), sum(1 << u for u in graph.links[v])) for v in range(size)
    ]
    for count in range(size + 1):
        for heads in itertools.combinations([bit for bit, _, _ in rows], count):
            waiting, before = (1 << size) - 1 - sum(heads), None
            while waiting != before:
                before = waiting
                for bit, around, links in rows:
                    left = around & waiting
                    if not bit & waiting and left & links and not left & (left - 1):
                        waiting ^= left
            if not waiting:
                return count


def plain_wavefront(graph, at_most):
    """Shortest path over closed sets with no pruning, on Python's integers; None if above `at_most`."""
    size = len(graph)
    around = [sum(1 << u for u in (v, *graph.neighbours[v])) for v in range(size)]
    links = [sum(1 << u for u in row) for row in graph.links]

    def close(waiting, fresh):
        waiting &= ~fresh
        while fresh:
            u = fresh.bit_length() - 1
            fresh ^= 1 << u
            for v in (u, *graph.neighbours[u]):
                left = around[v] & waiting
                if left & links[v] and not left & (left - 1):
                    waiting ^= left
                    fresh |= left
        return waiting

    levels = [set() for _ in range(at_most + 1)]
    levels[0].add((1 << size) - 1)
    seen = set()
    for spent, level in enumerate(levels):
        if 0 in level:
            return spent
        for waiting in level - seen:
            seen.add(waiting)
            moves = [(around[v] & waiting, -1) for v in range(size) if links[v] & waiting] or [(waiting, 0)]
            for fresh, free in moves:
                if spent + fresh.bit_count() + free <= at_most:
                    levels[spent + fresh.bit_count() + free].add(close(waiting, fresh))
    return None


def search_in_tasks(graph, width, forts=(), maps=(), table=1 << 16, effort=1 << 40, writes=False, given=()):
    """The kernel's heads or None, its effort and its pieces. Effort 0 gives many tasks, and batches from the start."""
    search = _kernel.wavefront(_kernel.Graph(graph.links, graph.others), width, forts, maps, table, 1 << 30, given)
    tasks, total, pieces = [[]], 0, []
    while tasks:
        heads, rest, spent, piece = search.run(tasks[0], effort, False, writes, bool)
        if heads is not None:
            assert len(heads) <= width and len(closure(graph, heads)) == len(graph)
            return heads, total + spent, []
        tasks[:1], total = rest, total + spent
        pieces.append(piece)
    return None, total, pieces


def symmetric_polynomial(rng, size):
    """Each orbit of pairs under a random group is absent, made of links, or made of other edges."""
    order = rng.choice([own for own in range(2, size + 1) if size % own == 0] or [size])
    moves = [lambda v: v // order * order + (v + 1) % order]
    moves += rng.choice([[], [lambda v: v // order * order + -v % order], [lambda v: (v + order) % size]])
    pairs = [frozenset(pair) for pair in combinations(range(size), 2)]
    orbits = nx.connected_components(nx.Graph((pair, frozenset(map(move, pair))) for pair in pairs for move in moves))
    density, not_links, terms = rng.uniform(2.5, 7) / size, rng.choice([0, 0.3]), {}
    for orbit in orbits:
        if rng.random() < density:
            terms |= dict.fromkeys(
                sorted(tuple(map(str, pair)) for pair in orbit), 0.5 if rng.random() < not_links else 1
            )
    return cw.Polynomial.from_terms(terms, list(map(str, rng.sample(range(size), size))))


def brute_gap(polynomial):
    masks = [(sum(1 << v for v in term), value) for term, value in polynomial.terms.items()]
    turns = (sum(value for mask, value in masks if mask & x == mask) for x in range(1 << len(polynomial.symbols)))
    return sum(cmath.exp(1j * cmath.pi * float(turn % 2)) for turn in turns)


def polynomial_of(size, edges, not_links=0.0, rng=random):
    """A graph's polynomial in which about this share of the edges are not links."""
    terms = {(f"v{u}", f"v{v}"): 0.5 if rng.random() < not_links else 1 for u, v in sorted(set(map(_sorted, edges)))}
    return cw.Polynomial.from_terms(terms, [f"v{v}" for v in range(size)])


def _sorted(edge):
    return tuple(sorted(edge))


def from_graph(graph, not_links=0.0, rng=random):
    number = {vertex: index for index, vertex in enumerate(graph)}
    return polynomial_of(len(graph), [(number[u], number[v]) for u, v in graph.edges], not_links, rng)


def random_polynomial(rng, size, coefficients=(1,), density=None):
    density = density or {1: 0.4, 2: rng.uniform(0.1, 0.7), 3: rng.choice([0, 0.02, 0.08]), 4: rng.choice([0, 0.01])}
    names = [f"v{v}" for v in range(size)]
    terms = {
        term: rng.choice(coefficients)
        for degree, share in density.items()
        for term in itertools.combinations(names, degree)
        if rng.random() < share
    }
    return cw.Polynomial.from_terms(terms, names)


MIXED = (1, 1, 1, 1, Fraction(1, 2), Fraction(3, 2), Fraction(1, 4), Fraction(7, 4), Fraction(1, 3))


def structured_polynomial(rng, size):
    """Grown by leaves, twins, cycles and cliques, so that the reductions have work."""
    edges, count = set(), 1
    while count < size:
        v, move = rng.randrange(count), rng.random()
        if move < 0.25:
            edges.add((v, count))
        elif move < 0.45:
            edges |= {(a + b - v, count) for a, b in edges if v in (a, b)} | ({(v, count)} if move < 0.35 else set())
        elif move < 0.8:
            block = [v, *range(count, min(size, count + rng.randint(2, 5)))]
            edges |= {*itertools.pairwise(block), *(e for e in itertools.combinations(block, 2) if rng.random() < 0.4)}
            count = block[-1]
        else:
            edges |= {(v, count), (rng.randrange(count), count)}
        count += 1
    label = rng.sample(range(size), size)
    return polynomial_of(size, [(label[u], label[v]) for u, v in edges], rng.choice([0, 0, 0.1, 0.3]), rng)


def small_cases(seed, count, largest=9):
    """Polynomials with their connection graphs and widths; about half have edges that are not links."""
    rng = random.Random(seed)
    for index in range(count):
        size = rng.randint(1, largest)
        if index % 2:
            polynomial = structured_polynomial(rng, size)
        else:
            polynomial = random_polynomial(rng, size, rng.choice([(1,), (1,), MIXED]))
        graph = ConnectionGraph.of(polynomial)
        yield polynomial, graph, brute_width(graph)


def planted(rng, wires, size, cubic=0.1, nearest=False):
    """The polynomial of a random circuit on so many wires, with its symbols shuffled."""
    names = [f"s{v}" for v in range(size)]
    unused = rng.sample(names, size)
    current = [unused.pop() for _ in range(wires)]
    terms = set()
    while unused:
        wire = rng.randrange(wires)
        if rng.random() < 0.35:
            terms.add(_sorted((current[wire], unused[-1])))
            current[wire] = unused.pop()
        elif nearest:
            terms.add(_sorted(current[wire : wire + 2]))
        else:
            terms.add(_sorted(rng.sample(current, min(wires, 3 if rng.random() < cubic else 2))))
    return cw.Polynomial.from_terms(sorted(terms), names)


def unitary(circuit):
    """Of a rewritten circuit, by Qiskit."""
    from qiskit.circuit.library import PermutationGate
    from qiskit.quantum_info import Operator

    from circuitwidth.model.bridge.gates import to_qiskit

    back = to_qiskit(circuit)
    if circuit.outputs:
        back.append(PermutationGate(circuit.outputs), back.qubits)
    return Operator(back).data


@contextmanager
def dask_cluster(folder, workers):
    """A client, and the processes of the scheduler and its workers, on loopback."""
    from distributed import Client

    def start(*arguments):
        loopback = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
        line = [sys.executable, "-m", "dask", *arguments, *loopback, "--scheduler-file", folder / "scheduler.json"]
        return subprocess.Popen(line, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL, cwd=folder)

    processes = [start("scheduler", "--port", "0")]
    processes += [start("worker", "--nthreads", "1", "--no-nanny") for _ in range(workers)]
    try:
        client = Client(scheduler_file=str(folder / "scheduler.json"), timeout=120, set_as_default=False)
        if workers:
            client.wait_for_workers(workers, timeout=120)
        yield client, processes
        with suppress(Exception):
            client.close(timeout=1)
    finally:
        for process in processes:
            process.kill()
            process.wait()


def sparse_cases(seed, count):
    rng = random.Random(seed)
    for _ in range(count):
        density = {0: 0.3, 1: rng.random(), 2: rng.uniform(0.1, 0.5), 3: rng.choice([0, 0.03, 0.1])}
        yield random_polynomial(rng, rng.randint(1, 8), rng.choice([(1,), (1, 1, 1, 0.5, 1.5), MIXED]), density)


def same(expected):
    """Brute force itself leaves noise where the gap is 0."""
    return pytest.approx(expected, rel=1e-10, abs=0) if abs(expected) > 1e-10 else pytest.approx(0, abs=1e-12)


def with_leaves(graph, count):
    """A leaf at each of the first vertices."""
    size = len(graph)
    return nx.Graph([*graph.edges, *((v, size + v) for v in range(count))])


def cases_with_ends(name, count):
    """Polynomials of any terms with leaves and pendant triangles added, each with its graph and its width."""
    rng = random.Random(name)
    for polynomial, _, _ in small_cases(name, count, 8):
        names = list(polynomial.symbols)
        terms = {tuple(names[v] for v in term): coefficient for term, coefficient in polynomial.terms.items()}
        for v in rng.sample(names, rng.randint(min(2, len(names)), min(7, len(names)))):
            terms[v, f"end_{v}"] = 1
            if rng.random() < 0.2:
                terms[rng.choice(names), f"end_{v}"] = rng.choice([1, 0.5])
        polynomial = cw.Polynomial.from_terms(terms, names + sorted({v for term in terms for v in term} - set(names)))
        graph = ConnectionGraph.of(polynomial)
        yield polynomial, graph, plain_wavefront(graph, len(graph))
