"""Which copies survive in a layout of the twin polynomial (`def:cubic-survival`, `lem:global-cubic-survival`).

A copy survives if no other copy of a symbol that shares a cubic term with it is on its wire. The surviving copies of
a clause are bound as the clause itself is, which is what `lem:twin-sound` rests on.
"""

from collections.abc import Sequence
from itertools import combinations_with_replacement, pairwise

from circuitwidth.hardness import gadgets
from circuitwidth.hardness.three_cnf import Clause
from circuitwidth.hardness.twin import Copies
from circuitwidth.model.layout import Layout


def dead_copies(clauses: Sequence[Clause], copies: Copies, layout: Layout) -> set[int]:
    original = [v for v in range(copies.originals) for _ in copies.of(v)]
    cubic = (sorted(term) for term in gadgets.terms(clauses) if len(term) == 3)
    together = {pair for term in cubic for pair in combinations_with_replacement(term, 2)}
    # Such copies are neighbours, so on one wire they are side by side.
    pairs = (pair for wire in layout for pair in pairwise(wire))
    return {copy for pair in pairs if tuple(sorted(original[v] for v in pair)) in together for copy in pair}
