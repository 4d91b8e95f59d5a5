"""The pair of bounds that every method reads and improves."""

from collections.abc import Sequence
from dataclasses import dataclass

from circuitwidth import _kernel
from circuitwidth.model.graph import ConnectionGraph
from circuitwidth.model.layout import Layout
from circuitwidth.width.ledger import NO_LEDGER, Entry, Ledger
from circuitwidth.width.proof import NO_PROOF, Proof


@dataclass
class Tally:
    """The bounds summed over the independent parts of one instance, and the question asked of it."""

    at_most: int | None = None
    lower: int = 0
    upper: int = 0

    def answered(self) -> bool:
        return self.at_most is not None and not self.lower <= self.at_most < self.upper


class Bounds:
    """The best heads and the best lower bound known for one graph."""

    def __init__(self, graph: ConnectionGraph, tally: Tally | None = None, ledger: Ledger = NO_LEDGER) -> None:
        self.graph = graph
        self.kernel = _kernel.Graph(graph.links, graph.others)
        self.heads: Sequence[int] = range(len(graph.links))
        self._layout: Layout | None = None
        self.proof = NO_PROOF
        self.claimed = NO_PROOF
        self.ledger = ledger
        self._entry: Entry | None = None
        self.tally = tally or Tally()
        self.tally.upper += len(self.heads)

    @property
    def lower(self) -> int:
        return self.proof.bound

    @property
    def upper(self) -> int:
        return len(self.heads)

    @property
    def target(self) -> int:
        """The largest width that would still be of use to find."""
        if self.tally.at_most is None:
            return len(self.heads) - 1
        return min(self.upper - 1, self.tally.at_most - self.tally.lower + self.lower)

    @property
    def enough(self) -> int:
        """A width at which there is no need to look further."""
        if self.tally.at_most is None:
            return self.proof.bound
        return max(self.lower, self.tally.at_most - self.tally.upper + self.upper)

    def settled(self) -> bool:
        return self.proof.bound >= len(self.heads) or self.tally.answered()

    def offer(self, heads: Sequence[int] | None) -> None:
        if heads is not None and (gain := len(self.heads) - len(heads)) > 0:
            self.tally.upper -= gain
            self.heads, self._layout = heads, None
            self._changed()

    def offer_layout(self, layout: Layout) -> None:
        if len(layout) < self.upper:
            self.offer([wire[0] for wire in layout])
            self._layout = layout

    def prove(self, proof: Proof | None) -> None:
        if proof is not None and (gain := proof.bound - self.proof.bound) > 0:
            self.tally.lower += gain
            self.proof = proof
            self._changed()

    def claim(self, proof: Proof) -> None:
        """Where a proof is to be written, a bound that cannot go into it settles nothing."""
        if not self.ledger.writes_pieces or proof.is_checkable():
            self.prove(proof)
        elif proof.bound > self.claimed.bound:
            self.claimed = proof
            self._changed()

    def strongest(self) -> Proof:
        return self.claimed if self.claimed.bound > self.proof.bound else self.proof

    def resume(self) -> Entry:
        """Takes what the ledger knows of this graph, and keeps it up to date from now on."""
        entry = self._entry = self._entry or self.ledger.entry(self.graph)
        self.offer(entry.heads)
        self.claim(entry.proof)
        self.claim(entry.claim)
        self._changed()
        return entry

    def wires(self) -> Layout:
        if self._layout is None:
            self._layout = _kernel.wires_from(self.kernel, self.heads)
        return self._layout

    def _changed(self) -> None:
        if max(self.proof.bound, self.claimed.bound) > len(self.heads):
            best = self.strongest()
            raise AssertionError(f"the {best.kind} bound {best.bound} is above a layout of width {self.upper}")
        if self._entry:
            self._entry.update(self.heads, self.proof, self.claimed)
