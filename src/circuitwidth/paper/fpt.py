"""The fixed-parameter algorithm (`thm:main_algorithm`): dynamic programming over a nice tree decomposition.

It is linear in the symbols for fixed k. Wires are unlabelled and the order of the H gates is a
partial order; `states.py` says how that keeps the answers.
"""

from collections import defaultdict
from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

from circuitwidth.model.graph import ConnectionGraph
from circuitwidth.model.layout import Layout
from circuitwidth.paper import states
from circuitwidth.paper.deciding import search_over_k, stay_within
from circuitwidth.paper.decomposition import decompose
from circuitwidth.paper.states import State
from circuitwidth.paper.trees import Decomposition
from circuitwidth.runtime.collector import collector_paused
from circuitwidth.runtime.job import Job
from circuitwidth.width.bounds import Bounds
from circuitwidth.width.proof import Proof

Table = dict[State, tuple[State, ...]]  # each realizable state, with the children's states that gave it

_BYTES_PER_STATE = 500
_BYTES_PER_CACHED_STEP = 4_000


class NiceNode(NamedTuple):
    kind: str  # leaf, introduce, forget or join
    bag: frozenset[int]
    children: tuple[int, ...] = ()
    symbol: int = -1


def fpt(bounds: Bounds, job: Job) -> None:
    def decide(k: int) -> Layout | Proof | None:
        decomposition = decompose(bounds.graph, k, job)
        return decomposition if isinstance(decomposition, Proof) else run_program(bounds.graph, decomposition, k, job)

    with collector_paused():
        search_over_k(bounds, job, "fpt", decide)


def nice_nodes(decomposition: Decomposition) -> list[NiceNode]:
    """A nice tree decomposition (`lem:nice_td`), children first, ending in a root with an empty bag."""
    nodes: list[NiceNode] = []

    def add(node: NiceNode) -> int:
        nodes.append(node)
        return len(nodes) - 1

    def morph(top: int, bag: frozenset[int]) -> int:
        for v in sorted(nodes[top].bag - bag):
            top = add(NiceNode("forget", nodes[top].bag - {v}, (top,), v))
        for v in sorted(bag - nodes[top].bag):
            top = add(NiceNode("introduce", nodes[top].bag | {v}, (top,), v))
        return top

    bags, parents = decomposition
    tops: dict[int, int] = {}
    for index in reversed(range(len(bags))):
        top = tops.pop(index) if index in tops else morph(add(NiceNode("leaf", frozenset())), bags[index])
        parent = parents[index]
        top = morph(top, bags[parent] if index else frozenset())
        tops[parent] = add(NiceNode("join", bags[parent], (tops[parent], top))) if parent in tops else top
    return nodes


def run_program(graph: ConnectionGraph, decomposition: Decomposition, k: int, job: Job) -> Layout | None:
    nodes = nice_nodes(decomposition)
    slots = decomposition.width + 1  # this takes a pass over the bags, so not once for each leaf
    slot_of = _slots(nodes, slots)
    neighbours, links = list(map(set, graph.neighbours)), list(map(set, graph.links))
    cached = lru_cache(min(1 << 16, job.memory // 4 // _BYTES_PER_CACHED_STEP))
    introduce = cached(lambda state, u, near, linked: tuple(states.introduce(state, u, near, linked, k)))
    forget, join, skeleton = cached(states.forget), cached(states.join), cached(states.skeleton)

    def transitions(node: NiceNode, below: list[Table]) -> Iterator[tuple[State | None, tuple[State, ...]]]:
        if node.kind == "leaf":
            yield states.leaf(slots), ()
        elif node.kind == "introduce":
            u = node.symbol
            near, linked = (sum(1 << slot_of[v] for v in node.bag & row[u]) for row in (neighbours, links))
            for old in below[0]:
                for new in introduce(old, slot_of[u], near, linked) or (None,):
                    yield new, (old,)
        elif node.kind == "forget":
            for old in below[0]:
                yield forget(old, slot_of[node.symbol]), (old,)
        else:
            matching = defaultdict(list)
            for right in below[1]:
                stay_within(job)
                matching[skeleton(right)].append(right)
            for left in below[0]:
                for right in matching[skeleton(left)]:
                    yield join(left, right, k), (left, right)

    tables: list[Table] = []
    stored = 0
    for node in nodes:
        table: Table = {}
        for step, (state, origins) in enumerate(transitions(node, [tables[child] for child in node.children])):
            if step % 256 == 0:
                stay_within(job, (stored + len(table)) * _BYTES_PER_STATE)
            if state is not None:
                table[state] = origins
        if not table:
            return None
        tables.append(_undominated(table, job) if node.kind != "introduce" else table)
        stored += len(tables[-1])
    return _trace_back(len(graph), nodes, tables, slot_of)


def _slots(nodes: list[NiceNode], count: int) -> dict[int, int]:
    """A slot for each symbol, different from those of the symbols that share a bag with it."""
    slot_of: dict[int, int] = {}
    for node in reversed(nodes):
        if node.kind == "forget":
            slot_of[node.symbol] = min(set(range(count)).difference(slot_of[v] for v in node.bag))
    return slot_of


def _undominated(table: Table, job: Job) -> Table:
    kept: dict[tuple[states.WireList, ...], list[State]] = defaultdict(list)
    for state in table:
        if rivals := kept[state.lists]:
            stay_within(job)
        if not any(states.dominates(rival, state) for rival in rivals):
            rivals[:] = [*(rival for rival in rivals if not states.dominates(state, rival)), state]
    return {state: table[state] for rivals in kept.values() for state in rivals}


def _trace_back(size: int, nodes: list[NiceNode], tables: list[Table], slot_of: dict[int, int]) -> Layout:
    successor: dict[int, int] = {}
    pending = [(len(nodes) - 1, min(tables[-1], key=lambda state: state.finished))]
    while pending:
        index, state = pending.pop()
        node = nodes[index]
        if node.kind == "introduce":
            symbol_in = {slot_of[v]: v for v in node.bag}
            successor.update((symbol_in[a], symbol_in[b]) for a, b in states.hadamards(state))
        pending += zip(node.children, tables[index][state], strict=True)
    wires = [[head] for head in sorted(set(range(size)).difference(successor.values()))]
    for wire in wires:
        while wire[-1] in successor:
            wire.append(successor[wire[-1]])
    return wires
