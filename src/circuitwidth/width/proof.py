"""What gave a lower bound, with its certificate where it has one."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import chain
from typing import Any, NamedTuple

from circuitwidth.formats.records import Place

_SEARCHES = ("wavefront", "ends", "clauses", "sat", "xp", "fpt", "treewidth")


class Proof(NamedTuple):
    kind: str
    bound: int
    symbols: Mapping[str, Sequence[int]] = {}
    families: Mapping[str, Sequence[Sequence[int]]] = {}
    numbers: Mapping[str, int | list[int]] = {}
    # For reductions: each rule with its symbols, then each remaining part's symbols with its own proof.
    steps: Sequence[tuple[str, Sequence[int]]] = ()
    parts: Sequence[tuple[Sequence[int], "Proof"]] = ()
    pieces: Sequence[Place] = ()  # of a search that was written down
    counting: "Proof | None" = None  # the weights that a search by clauses used
    branches: Sequence["ReducedBranch"] = ()  # one for each step of that rule
    head: int | None = None  # the end from which a wavefront started
    cases: Sequence[tuple[Sequence[int], Sequence[Place]]] = ()  # for `ends`: the given symbols, and the pieces
    splits: Sequence[int] = ()  # between those: an end, or for the i-th case the number -1 - i

    def is_checkable(self) -> bool:
        if self.kind in _SEARCHES:
            return bool(self.pieces) or any(pieces for _, pieces in self.cases)
        return all(
            own.is_checkable() for own in [*(part for _, part in self.parts), *(own.alone for own in self.branches)]
        )

    def named_symbols(self) -> Iterator[int]:
        for symbols in (*self.symbols.values(), *chain.from_iterable(self.families.values())):
            yield from symbols
        yield from (v for given, _ in self.cases for v in given)
        yield from (v for v in self.splits if v >= 0)
        yield from () if self.head is None else (self.head,)
        yield from self.counting.named_symbols() if self.counting else ()

    def to_dict(self, names: Sequence[str]) -> dict[str, Any]:
        data: dict[str, Any] = {"kind": self.kind, "bound": self.bound, **self.numbers}
        for key, symbols in self.symbols.items():
            data[key] = [names[v] for v in symbols]
        for key, family in self.families.items():
            data[key] = [[names[v] for v in symbols] for symbols in family]
        if self.steps or self.parts:
            data["steps"] = [[rule, *(names[v] for v in symbols)] for rule, symbols in self.steps]
            data["parts"] = [
                {"holding": names[symbols[0]], **proof.to_dict([names[v] for v in symbols])}
                for symbols, proof in self.parts
            ]
        return data


class ReducedBranch(NamedTuple):
    symbols: Sequence[int]  # the cut vertex last
    kept: Sequence[int]
    alone: Proof  # without the cut vertex
    joined: Proof


NO_PROOF = Proof("none", 0)
