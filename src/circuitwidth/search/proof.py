"""What gave a lower bound, with its certificate where it has one."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from circuitwidth.formats.records import Place

_SEARCHES = ("wavefront", "clauses", "branch", "sat", "xp", "fpt", "treewidth")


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

    def is_checkable(self) -> bool:
        return bool(self.pieces) if self.kind in _SEARCHES else all(proof.is_checkable() for _, proof in self.parts)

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


NO_PROOF = Proof("none", 0)
