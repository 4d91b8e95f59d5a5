"""Checking a proof file against the input. docs/proofs.md has the format, and why it is sound."""

from collections.abc import Callable, Iterator
from typing import Any

from circuitwidth.checking.certificates import Proof, check_proof
from circuitwidth.checking.clauses import check_clauses
from circuitwidth.checking.definitions import Graph, Rejected, require
from circuitwidth.checking.ends import searches_of
from circuitwidth.checking.wavefront import check_wavefront
from circuitwidth.errors import InputError
from circuitwidth.formats.files import Source, label
from circuitwidth.formats.records import digest, read_records

Tick = Callable[[float], object]


def graph_digest(graph: Graph) -> str:
    """Only so that a proof for another input is told from a wrong one. No bound rests on it."""
    return digest(sorted([v, sorted(around.items())] for v, around in graph.items()))


def proved_bound(graph: Graph, source: Source, threads: int, tick: Tick) -> int:
    """Raises `Rejected` for a proof that is wrong, and `InputError` for a file that is not a whole proof."""
    try:
        with read_records(source, "proof") as records:
            header: Any = records.header
            require(
                isinstance(header, dict) and {"input", "proof", "pieces"} <= header.keys(), "its header lacks a field"
            )
            require(header["input"] == graph_digest(graph), "it was made for another input")
            total, taken = header["pieces"], 0
            require(type(total) is int, "its header does not count its pieces")

            def pieces(count: int) -> Iterator[bytes]:
                nonlocal taken
                for _ in range(count):
                    taken += 1
                    require(taken <= total, "it has more pieces than its header says")
                    yield records.unpacked(records.next())

            def report() -> None:
                tick(max(0, taken - 1) / total)

            def check_search(part: Graph, proof: Proof) -> None:
                order = proof["order"]
                require(
                    len(order) == len(part) and set(order) == part.keys(), "a search is not on the symbols of its part"
                )
                require(0 < proof["bound"] <= len(part), "a search is for a bound out of range")
                if proof["kind"] == "clauses":
                    check_clauses(part, proof, pieces(proof["pieces"]), threads, report)
                else:
                    for search in searches_of(part, proof):
                        check_wavefront(part, order, search, pieces(search.pieces), threads, report)

            require(check_proof(graph, header["proof"], check_search), "it rests on a search that it does not hold")
            records.require_end()
            require(taken == total, "it has fewer pieces than its header says")
            return int(header["proof"]["bound"])
    except Rejected as rejection:
        raise Rejected(f"the proof is rejected: {rejection}") from None
    except InputError as error:
        raise InputError(error.cause, source=label(source)) from None
