"""What a search keeps for its proof and its checkpoint: the pieces, and the state of each part."""

from bisect import insort
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

from circuitwidth import _kernel
from circuitwidth.formats.records import Place, Spool, digest, packed
from circuitwidth.model.graph import ConnectionGraph
from circuitwidth.width.ends.finding import is_end
from circuitwidth.width.proof import NO_PROOF, Proof

Task = list[tuple[int, int]]  # as in the kernel's wavefront.hpp


class WrongContents(Exception):
    """What a checkpoint holds cannot be so."""


@dataclass
class OpenSearch:
    """The wavefront at one width, which is refuted when no task is left."""

    width: int
    tasks: list[Task] = field(default_factory=lambda: [[]])  # in search order
    effort: int = 0
    pieces: Sequence[Place] = ()
    given: Sequence[int] = ()  # ends that every task takes as heads
    winning_heads: Sequence[int] | None = None

    def replace(self, tasks: Sequence[Task], rest: Sequence[Task], pieces: Sequence[Place]) -> None:
        gone = set(map(id, tasks))
        self.tasks = [task for task in self.tasks if id(task) not in gone]
        for task in rest:
            insort(self.tasks, task, key=lambda own: [credit > 0 for _, credit in own])
        self.pieces = [*self.pieces, *pieces]


@dataclass
class Cases:
    """The searches from many ends that together prove a bound. Each shows that it needs `depth` further heads."""

    ends: Sequence[int]
    depth: int
    searches: list[OpenSearch]
    splits: Sequence[int]  # as in a proof: an end, or for the i-th search the number -1 - i

    @property
    def bound(self) -> int:
        return (len(self.ends) + 1) // 2 + self.depth


@dataclass
class Learning:
    """The search by clauses at one width."""

    width: int
    counting: Proof
    lemmas: Sequence[tuple[int, Sequence[int]]] = ()
    pieces: Sequence[Place] = ()


@dataclass
class Entry:
    """All that is worth keeping about one part."""

    heads: Sequence[int] | None = None
    proof: Proof = NO_PROOF  # the best that can be checked
    claim: Proof = NO_PROOF  # the best that cannot
    refuted: list[tuple[int, int]] = field(default_factory=list)  # widths with their effort
    searches: dict[int, OpenSearch] = field(default_factory=dict)  # by width
    is_symmetric: bool = False  # whether those had automorphisms
    learning: Learning | None = None
    cases: Cases | None = None
    depths: list[tuple[int, int]] = field(default_factory=list)  # of finished cases, each with the effort of one
    is_unchecked: bool = False  # it was loaded, and has not met its part yet

    def update(self, heads: Sequence[int], *proofs: Proof) -> None:
        if self.heads is None or len(heads) < len(self.heads):
            self.heads = heads
        for proof in proofs:
            if proof.kind != "reductions":  # those are soon put together again
                if proof.is_checkable() and proof.bound > self.proof.bound:
                    self.proof = proof
                elif not proof.is_checkable() and proof.bound > self.claim.bound:
                    self.claim = proof


@dataclass
class Ledger:
    spool: Spool | None = None  # if a proof is to be written
    entries: dict[str, Entry] | None = None  # if there is a checkpoint; by the digest of the part

    @property
    def writes_pieces(self) -> bool:
        return self.spool is not None

    @property
    def has_checkpoint(self) -> bool:
        return self.entries is not None

    def keep(self, pieces: Iterable[bytes]) -> list[Place]:
        return [self.spool.add(piece) for piece in pieces] if self.spool else []

    def keep_unpacked(self, piece: bytes) -> list[Place]:
        return self.keep([packed(piece)] if piece else [])

    def entry(self, graph: ConnectionGraph) -> Entry:
        if self.entries is None:
            return Entry()
        entry = self.entries.setdefault(digest([[*map(sorted, rows)] for rows in (graph.links, graph.others)]), Entry())
        if entry.is_unchecked:
            _require_fit(entry, graph)
            entry.is_unchecked = False
        return entry


def _require_fit(entry: Entry, graph: ConnectionGraph) -> None:
    """Its lower bounds are taken on trust, but not against its own layout."""
    size, heads = len(graph), entry.heads or range(len(graph))
    proofs = [entry.proof, entry.claim, *([entry.learning.counting] if entry.learning else [])]
    named = [v for proof in proofs for v in proof.named_symbols()]
    searches = [*entry.searches.values(), *(entry.cases.searches if entry.cases else ())]
    named += [v for search in searches for task in search.tasks for v, _ in task]
    if max([*heads, *named], default=-1) >= size or len(set(heads)) < len(heads):
        raise WrongContents("it names a symbol that its part lacks, or a head twice")
    if sum(map(len, _kernel.wires_from(_kernel.Graph(graph.links, graph.others), heads))) != size:
        raise WrongContents("its heads give no layout")
    if max(proof.bound for proof in proofs) > len(heads):
        raise WrongContents(f"it has a lower bound above its own layout of width {len(heads)}")
    ends = {v for search in searches for v in search.given}.union(entry.cases.ends if entry.cases else ())
    if not all(v < size and is_end(graph, v) for v in ends) or any(own.given[1:] for own in entry.searches.values()):
        raise WrongContents("it has a search from a head that is no end, or from too many")
    if max([*entry.searches, *(width for width, _ in [*entry.refuted, *entry.depths])], default=0) > size:
        raise WrongContents("it has a search for more wires than there are symbols")


NO_LEDGER = Ledger()
