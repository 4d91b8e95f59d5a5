"""Tree decompositions as values."""

from typing import NamedTuple


class Decomposition(NamedTuple):
    """Bags in a rooted tree. Bag 0 is the root, and every other comes after its parent."""

    bags: list[frozenset[int]]
    parents: list[int]

    @property
    def width(self) -> int:
        return max(map(len, self.bags)) - 1


def rooted(bags: list[frozenset[int]], edges: list[tuple[int, int]], root: int) -> Decomposition:
    """The tree hung from one bag, without the bags that lie inside their parents."""
    around: list[list[int]] = [[] for _ in bags]
    for a, b in edges:
        around[a].append(b)
        around[b].append(a)
    result = Decomposition([bags[root]], [-1])
    place = {root: 0}
    queue = [root]
    for a in queue:
        for b in around[a]:
            if b not in place:
                queue.append(b)
                place[b] = place[a]
                if not bags[b] <= result.bags[place[a]]:
                    place[b] = len(result.bags)
                    result.bags.append(bags[b])
                    result.parents.append(place[a])
    return result
