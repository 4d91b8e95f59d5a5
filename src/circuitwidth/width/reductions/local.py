"""Rules that look at a few symbols: lone heads, pendant paths and trees, and twins.

The first three alone take any forest apart, in linear time. docs/mathematics/search.md has the proofs.
"""

from collections import defaultdict
from random import Random

from circuitwidth.width.reductions.remainder import Reduction, Remainder


def trim_leaves(remainder: Remainder) -> None:
    present, degree, link_count = remainder.present, remainder.degree, remainder.link_count
    leaf_at: dict[int, int] = {}
    stem_of: dict[int, int] = {}
    while remainder.touched:
        v = remainder.touched.pop()
        if not present[v]:
            continue
        if not link_count[v]:
            remainder.apply(Reduction("lone", [v], [v]), [v])
            continue
        if degree[v] == 1:
            if v not in stem_of:
                stem_of[v] = remainder.neighbours(v)[0]
            leaf, stem = v, stem_of[v]
        elif degree[v] == 2 and v in leaf_at and present[leaf_at[v]]:
            leaf, stem = leaf_at[v], v
        else:
            continue
        other = leaf_at.get(stem, leaf)
        if degree[stem] <= 2:
            remainder.apply(Reduction("leaf", [leaf, stem], [], (stem, [leaf])), [leaf])
        elif other != leaf and present[other]:
            remainder.apply(Reduction("fork", [leaf, stem, other], [leaf]), [leaf, stem, other])
        else:
            leaf_at[stem] = leaf


def thin_twins(remainder: Remainder) -> None:
    """Of three or more symbols with the same links and neighbours, all but two are lone heads."""
    graph, present = remainder.graph, remainder.present
    draw = Random(0).getrandbits
    as_link = [draw(48) * alive for alive in present]
    as_other = [draw(48) * alive for alive in present]
    alike = defaultdict(list)
    for v, alive in enumerate(present):
        if alive:
            key = sum(map(as_link.__getitem__, graph.links[v])) + sum(map(as_other.__getitem__, graph.others[v]))
            # Twins may be apart, linked or otherwise joined.
            for own in (0, as_link[v], as_other[v]):
                alike[key + own].append(v)
    for group in alike.values():
        if len(group) < 3:
            continue
        first, second, *rest = group
        # Equal hashes are only a hint.
        if all(present[v] for v in group) and all(_are_twins(remainder, first, v) for v in group[1:]):
            for v in rest:
                remainder.apply(Reduction("twin", [v, first, second], [v]), [v])


def _are_twins(remainder: Remainder, u: int, v: int) -> bool:
    return all({*around(u)} - {v} == {*around(v)} - {u} for around in (remainder.links, remainder.neighbours))
