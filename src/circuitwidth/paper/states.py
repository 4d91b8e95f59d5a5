"""The states of the dynamic program (`sec:fpt_algorithm`) and its four steps.

Three changes from the paper keep the answers and shrink the tables:

- Wires have no labels. The lists that meet the bag are sorted, and finished wires are counted.
- One partial order of the H gates stands for all its linear extensions.
- A state is dropped when another has the same lists, no more finished wires and no more order.

A symbol is known by its slot in the bag, so that steps can be reused between bags.
"""

from collections.abc import Iterator
from typing import NamedTuple

GAP, HADAMARD, FORGOTTEN = 0, 1, 2  # the paper's edge types

# Edge types and slots in turn: the type after the source, a slot, ..., a slot, the type before the sink.
WireList = tuple[int, ...]


class State(NamedTuple):
    lists: tuple[WireList, ...]
    finished: int
    # Bit b of later[a] says that gate a comes before gate b. L(u) is gate 2u and R(u) is 2u+1;
    # where an H joins u to v, R(u) and L(v) are one gate under two numbers.
    later: tuple[int, ...]


def leaf(slots: int) -> State:
    return State((), 0, (0,) * (2 * slots))


def introduce(state: State, u: int, neighbours: int, links: int, k: int) -> Iterator[State]:
    """Put u in each gap of each list, or on an unused wire. `neighbours` and `links` are sets of slots, as bits."""
    unused = [(GAP,)] if len(state.lists) + state.finished < k else []
    for index, wire in enumerate([*state.lists, *unused]):
        for at in range(0, len(wire), 2):
            if wire[at] != GAP:
                continue
            before, after = wire[at - 1] if at else None, wire[at + 1] if at + 1 < len(wire) else None
            # Across a link, type 0 would close a cycle at once, and elsewhere type 1 is not allowed.
            left, right = (HADAMARD if v is not None and links >> v & 1 else GAP for v in (before, after))
            lists = (*state.lists[:index], (*wire[:at], left, u, right, *wire[at + 1 :]), *state.lists[index + 1 :])
            order = _PartialOrder(state.later, lists)
            edges = [(2 * u, 2 * u + 1)]
            if before is not None:
                order.copy_if_same(2 * before + 1, 2 * u)
                edges.append((2 * before + 1, 2 * u))
            if after is not None:
                order.copy_if_same(2 * after, 2 * u + 1)
                edges.append((2 * u + 1, 2 * after))
            for v in range(neighbours.bit_length()):
                if neighbours >> v & 1:
                    edges += [(2 * u, 2 * v + 1), (2 * v, 2 * u + 1)]
            if all(order.add(*edge) for edge in edges):
                yield State(tuple(sorted(lists)), state.finished, tuple(order.later))


def forget(state: State, u: int) -> State | None:
    """None if u is not yet connected to the symbols beside it."""
    index, wire = next((index, wire) for index, wire in enumerate(state.lists) if u in wire[1::2])
    at = 2 * wire[1::2].index(u) + 1
    if (at > 1 and wire[at - 1] == GAP) or (at < len(wire) - 2 and wire[at + 1] == GAP):
        return None
    rest = [(*wire[: at - 1], FORGOTTEN, *wire[at + 2 :])] if len(wire) > 3 else []
    lists = tuple(sorted([*state.lists[:index], *rest, *state.lists[index + 1 :]]))
    later = tuple(0 if gate >> 1 == u else gates & ~(3 << 2 * u) for gate, gates in enumerate(state.later))
    return State(lists, state.finished + (not rest), later)


def skeleton(state: State) -> tuple[WireList, ...]:
    """What two states must share to be joined: the order of the slots and the edges of type 1."""
    return tuple(sorted(tuple(x if i % 2 or x == HADAMARD else GAP for i, x in enumerate(w)) for w in state.lists))


def join(left: State, right: State, k: int) -> State | None:
    """Merge two states with the same skeleton, unless their forgotten paths or their orders clash."""
    finished = left.finished + right.finished
    if len(left.lists) + finished > k:
        return None
    by_first_slot = {wire[1]: wire for wire in right.lists}
    lists = []
    for wire in left.lists:
        other = by_first_slot[wire[1]]
        if any(a == b == FORGOTTEN for a, b in zip(wire[::2], other[::2], strict=True)):
            return None
        lists.append(tuple(map(max, wire, other)))
    later = [a | b for a, b in zip(left.later, right.later, strict=True)]
    for middle in range(len(later)):
        if onwards := later[middle]:
            later = [gates | onwards if gates >> middle & 1 else gates for gates in later]
    if any(gates >> gate & 1 for gate, gates in enumerate(later)):
        return None
    return State(tuple(sorted(lists)), finished, tuple(later))


def dominates(a: State, b: State) -> bool:
    """For two states with the same lists: whether every way to complete b also completes a."""
    return a.finished <= b.finished and not any(x & ~y for x, y in zip(a.later, b.later, strict=True))


def hadamards(state: State) -> Iterator[tuple[int, int]]:
    """The pairs of slots that an H joins, in time order."""
    return _joined(state.lists)


def _joined(lists: tuple[WireList, ...]) -> Iterator[tuple[int, int]]:
    return ((w[at - 1], w[at + 1]) for w in lists for at in range(2, len(w) - 1, 2) if w[at] == HADAMARD)


class _PartialOrder:
    """A partial order of gates, kept transitively closed."""

    def __init__(self, later: tuple[int, ...], lists: tuple[WireList, ...]) -> None:
        self.later = list(later)
        self.same = [1 << gate for gate in range(len(later))]
        for u, v in _joined(lists):
            self.same[2 * u + 1] = self.same[2 * v] = 1 << 2 * u + 1 | 1 << 2 * v

    def copy_if_same(self, old: int, new: int) -> None:
        if self.same[old] >> new & 1:
            self.later = [gates | (gates >> old & 1) << new for gates in self.later]
            self.later[new] = self.later[old]

    def add(self, first: int, then: int) -> bool:
        """False if the edge closes a cycle. A loop on one gate is ignored, as in the paper."""
        if (self.same[first] | self.later[first]) >> then & 1:
            return True
        if self.later[then] >> first & 1:
            return False
        onwards, same = self.same[then] | self.later[then], self.same[first]
        self.later = [
            gates | onwards if gates >> first & 1 or same >> gate & 1 else gates
            for gate, gates in enumerate(self.later)
        ]
        return True
