"""The polynomial of a circuit so far, which grows gate by gate.

A segment is summed once the next has begun, and is an open index until then; a classical one stays open. Only the part
that summed segments join to the latest gate has any bearing on that qubit.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import cache
from itertools import count

from circuitwidth.gates.diagonals import Table
from circuitwidth.gates.rotations import entries_of
from circuitwidth.model.polynomial import Polynomial
from circuitwidth.model.terms import Terms, add_term, settle
from circuitwidth.simulation.lowering.graph import Segment, SegmentGraph
from circuitwidth.simulation.lowering.scheduling import with_gates
from circuitwidth.simulation.tensor_network.contraction.network import Network
from circuitwidth.simulation.tensor_network.contraction.plans import PathSum
from circuitwidth.simulation.tensor_network.contraction.polynomials import polynomial_of


@dataclass(eq=False)
class Prefix:
    """Its symbols are nodes, and higher numbers for what a table needs beside its operands."""

    summed: set[int] = field(default_factory=set)
    terms: Terms = field(default_factory=dict)

    def path_sum(self, outputs: Sequence[int], varying: int) -> PathSum:
        """Bit i of an output is the value of node i. Those that do not vary are filled in."""
        symbols = {v for term in self.terms for v in term} - self.summed
        open_indices = sorted(v for v in symbols if varying >> v & 1)
        zeros = {v for v in symbols.difference(open_indices) if not outputs[0] >> v & 1}
        number = {v: position for position, v in enumerate([*sorted(self.summed), *open_indices])}
        terms: Terms = {}
        for term, coefficient in self.terms.items():
            if zeros.isdisjoint(term):
                add_term(terms, tuple(sorted([number[v] for v in term if v in number])), coefficient)
        settle(terms, list(terms))
        position_of = {f"node {v}": v for v in open_indices}
        return PathSum(Polynomial([*[""] * len(self.summed), *position_of], terms), True, position_of, outputs)


def with_prefixes(graph: SegmentGraph, order: Sequence[int]) -> Iterator[tuple[int, Prefix | None]]:
    """Each node, with the prefix that ends in it if it follows a quantum segment. The next nodes may change that."""
    fresh, terms_of = count(len(graph.nodes)), cache(_terms_of)
    holders: dict[int, list[Prefix]] = {}  # the prefixes that each open segment is in
    merged_into: dict[Prefix, Prefix] = {}

    def add(prefix: Prefix, operands: Sequence[int], table: Table) -> None:
        symbols = [*operands, next(fresh)]
        for term, coefficient in terms_of(table, len(operands)).items():
            add_term(prefix.terms, tuple(sorted([symbols[v] for v in term])), coefficient)
            if len(operands) in term:
                prefix.summed.add(symbols[-1])
        for operand in operands:
            if not graph.is_classical[operand]:
                holders.setdefault(operand, []).append(prefix)

    def joined(prefixes: list[Prefix]) -> Prefix:
        roots: dict[Prefix, None] = {}
        for prefix in prefixes:
            while prefix in merged_into:
                prefix = merged_into[prefix]
            roots[prefix] = None
        largest = max(roots, key=lambda root: len(root.terms))
        for root in roots:
            if root is not largest:
                largest.summed |= root.summed
                for term, coefficient in root.terms.items():
                    add_term(largest.terms, term, coefficient)
                root.summed, root.terms, merged_into[root] = set(), {}, largest
        return largest

    for number, gates in with_gates(graph, order):
        node, before = graph.nodes[number], graph.quantum_before(number)
        prefix = Prefix() if before is None else joined(holders[before])
        if isinstance(node, Segment) and (before is not None or graph.is_start(number)):
            for gate in gates:
                add(prefix, graph.gates[gate].operands, graph.gates[gate].table)
            add(prefix, [node.previous, number], entries_of(node.rotation))
        if before is not None:
            prefix.summed.add(before)
            del holders[before]
        yield number, None if before is None else prefix


def _terms_of(table: Table, operands: int) -> Terms:
    """Up to a factor. The symbol after the operands is a summed one of the table's own."""
    if len(table) == 1:
        return {tuple(range(operands)): value for value in _terms_of((1, table[0]), 1).values()}
    return dict(polynomial_of(Network(operands, [tuple(range(operands))], [], [], [], table))[0].terms)
