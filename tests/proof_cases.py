"""Valid proofs of each kind, and ways to spoil them."""

import json
import random
from functools import cache

import networkx as nx

from circuitwidth import _kernel
from circuitwidth.formats.records import read_records
from circuitwidth.model.graph import ConnectionGraph
from circuitwidth.width.bounds import Bounds
from circuitwidth.width.clauses import ClauseSearch
from circuitwidth.width.ledger import Ledger
from circuitwidth.width.lower.cycles import CycleBound, Weights
from circuitwidth.width.proof import Proof
from circuitwidth.width.symmetry import automorphisms

from reference import (
    brute_width,
    closure,
    from_graph,
    job,
    plain_wavefront,
    search_in_tasks,
    small_cases,
    structured_polynomial,
    symmetric_polynomial,
)

START, ENTER, CLOSE, DEFER, ASSUME, KNOWN, IMAGE, FORT, PACK, SKIP = range(10)


def words_of(piece, size):
    return [int.from_bytes(piece[i : i + size], "little") for i in range(0, len(piece), size)]


def piece_of(words, size=2):
    return b"".join(word.to_bytes(size, "little") for word in words)


def mutated(rng, pieces, size):
    pieces = list(pieces)
    index = rng.randrange(len(pieces))
    words = words_of(pieces[index], size)
    for _ in range(rng.choice([0, 1, 1, 2, 5])):
        place, length = rng.randrange(len(words) + 1), rng.choice([0, 1, 1, 2, 3, 20])
        copied = words[(other := rng.randrange(len(words) + 1)) : other + length]
        words[place : place + length] = rng.choice(
            [[], [rng.randrange(10)], [CLOSE], copied, [own ^ 1 for own in copied]]
        )
    pieces[index : index + 1] = rng.choice([[piece_of(words, size)]] * 8 + [[], [pieces[index]] * 2])
    return pieces


def instructions_of(piece, symbols):
    """Each instruction of a wavefront piece, with its arguments."""
    lengths = {ENTER: 1, SKIP: 1, ASSUME: 2, KNOWN: 2, IMAGE: symbols}
    words, found = words_of(piece, 2), []
    place = 0
    while place < len(words):
        length = 1 + words[place + 1] if words[place] in (FORT, PACK) else lengths.get(words[place], 0)
        found.append(words[place : place + 1 + length])
        place += 1 + length
    return found


def with_other_instructions(rng, pieces, symbols):
    """One piece gains, loses or repeats whole instructions, so that it still parses and is often still valid."""
    index = rng.randrange(len(pieces))
    instructions = instructions_of(pieces[index], symbols)
    place, v = rng.randrange(len(instructions)), rng.randrange(symbols)
    added = rng.choice(
        [
            [],
            [SKIP, v],
            [KNOWN, v, rng.randrange(4)],
            [ENTER, v, CLOSE],
            [IMAGE, *range(symbols)],
            rng.choice(instructions),
        ]
    )
    instructions[place : place + (not added)] = [added]
    return [*pieces[:index], piece_of(word for words in instructions for word in words), *pieces[index + 1 :]]


@cache
def wavefront_searches():
    """Proofs of widths that are deep enough to use every instruction, in many pieces or in one."""
    rng, found = random.Random(0), []
    for index in range(150):
        size = rng.choice([12, 14, 15, 16])
        shape = nx.gnm_random_graph(size, int(size * rng.uniform(2.5, 4.5)), seed=index)
        kinds = [
            from_graph(shape, 0.2 * (index % 2), rng),
            symmetric_polynomial(rng, size),
            structured_polynomial(rng, 20),
        ]
        graph = ConnectionGraph.of(polynomial := kinds[index % 3])
        width = plain_wavefront(graph, len(graph))
        forts = _kernel.small_forts(_kernel.Graph(graph.links, graph.others), 10_000, 0, bool)[: 2 * size]
        options = {"effort": rng.choice([0, 1 << 40]), "writes": True}
        found.append((polynomial, width, search_in_tasks(graph, width - 1, forts, automorphisms(graph), **options)[2]))
    return found


class Pieces(Ledger):
    writes_pieces = True

    def keep_unpacked(self, piece):
        return [piece]


@cache
def clause_searches():
    """Clause learning alone, with the weights of the linear program or with any weights."""
    rng, found = random.Random(3), []
    cases = list(small_cases("clauses", 1500, 8))
    for seed in range(60):
        polynomial = from_graph(
            nx.gnm_random_graph(size := rng.randint(9, 11), 2 * size, seed=seed), 0.2 * (seed % 2), rng
        )
        cases.append((polynomial, graph := ConnectionGraph.of(polynomial), brute_width(graph)))
    for index, (polynomial, graph, width) in enumerate(case for case in cases if any(case[1].links)):
        counting = Weights(2, {v: rng.randint(1, 2) for v in range(len(graph)) if rng.random() < 0.3}, {}).certificate(
            graph
        )
        if index % 2:
            (program := CycleBound(graph, job())).advance(1 << 40, len(graph) + 1)
            counting = program.latest if program.best else counting
        bounds = Bounds(graph, ledger=Pieces())
        bounds.prove(Proof("degree", max(0, width - 2)))
        ClauseSearch(bounds, job()).advance(1 << 40, counting)
        assert bounds.lower == bounds.upper == width and len(closure(graph, bounds.heads)) == len(graph)
        if bounds.proof.kind == "clauses":
            found.append((polynomial, bounds, {"counting": counting.to_dict(polynomial.symbols)}))
    return found


def unpacked(path):
    with read_records(path, "proof") as records:
        return records.header, [records.unpacked(records.next()) for _ in range(records.header["pieces"])]


def branched_polynomial(rng, core):
    """Small blocks that hang on a cubic graph, and on each other."""
    shape = nx.random_regular_graph(3, core, seed=rng.randrange(100))
    for start in range(core, core + 70, 5):
        block = nx.gnm_random_graph(6, rng.randint(6, 11), seed=rng.randrange(1000))
        shape.update(nx.relabel_nodes(block, {v: start + v - 1 if v else rng.randrange(start) for v in block}))
    shape.add_edges_from([(0, 100), (0, 101), (100, 102), (101, 102), (102, 103), (102, 104), (102, 105)])
    return from_graph(shape, rng.choice([0, 0.1]), rng)


def places_in(value):
    """Each list or object inside a JSON value, with each of its keys."""
    keys = value if isinstance(value, dict) else range(len(value)) if isinstance(value, list) else ()
    for key in keys:
        yield value, key
        yield from places_in(value[key])


def with_one_change(rng, proof, names):
    proof = json.loads(json.dumps(proof))
    holder, key = rng.choice(list(places_in(proof)))
    if isinstance(holder, list) and rng.random() < 0.4:
        holder[key : key + 1] = rng.choice([[], [holder[key]] * 2])
    elif isinstance(holder[key], int):
        holder[key] += rng.choice([-1, 1])
    elif holder[key] in names:
        holder[key] = rng.choice(names)
    return proof
