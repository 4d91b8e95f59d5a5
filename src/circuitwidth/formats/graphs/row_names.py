"""Whether a table's first column only names its rows, so that the ends stand one column further on.

No value repeats in such a column, so the other reading is a forest or a cycle with weights. The one wins that looks
like a network: connected, with no loops and few repeated edges. If both do, or neither, the table is refused.
"""

import re
from collections import Counter
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

from circuitwidth.errors import InputError
from circuitwidth.formats.graphs.table import NUMBER, Row, plain_number

_MOST = 0.8  # of the rows; a total, a title or a missing value must not hide the shape of a table
_FEW_ROWS = 4  # below this, any column may count them by chance
_NEARLY_ALL = 0.85  # power grids have about one parallel line in ten, and a few islands
_ROW_TITLE = re.compile(r"(?:line|edge|branch|row|link)?\W?(?:id|no\.?|nr|number|index|#)?|unnamed: 0|x|\.\.\.1")


class DoubtfulColumns(InputError):
    """Two pairs of columns could be the ends."""


class _TableReading(NamedTuple):
    has_loops: bool
    has_repeats: bool
    is_a_network: bool

    @classmethod
    def of(cls, first: Sequence[str], second: Sequence[str]) -> "_TableReading":
        """An edge may be listed once in each direction."""
        edges = set(zip(first, second, strict=True))
        has_loops = any(u == v for u, v in edges)
        is_nearly_simple = not has_loops and len(edges) >= _NEARLY_ALL * len(first)
        return cls(has_loops, len(edges) < len(first), is_nearly_simple and _largest_share(edges) >= _NEARLY_ALL)


def mostly(truths: Sequence[object]) -> bool:
    return sum(map(bool, truths)) >= _MOST * len(truths)


def first_column_names_rows(rows: list[Row], ends: tuple[int, int], titles: list[str] | None, is_short: bool) -> bool:
    """`ends` are the columns if it does not, and `is_short` says that the header lacks one cell."""
    full = [cells for _, cells in rows if len(cells) > max(ends) + 1]
    if len(full) < _MOST * len(rows) or len({cells[0] for cells in full}) < len(full):
        return False
    names, first, second, next_first, next_second = (
        [plain_number(cells[column]) for cells in full] for column in (0, *ends, ends[0] + 1, ends[1] + 1)
    )
    if _kind(next_first) != _kind(next_second) or _kind(next_first) == "measurement":
        return False
    is_linked = not set(next_first).isdisjoint(next_second)
    is_apart = set(names).isdisjoint(next_first + next_second)
    if not is_short and (len(full) < _FEW_ROWS or not (_counts_up(names) or (is_apart and is_linked))):
        return False
    if _kind(first) != _kind(second) and (is_linked or is_short):
        return True
    plain, shifted = _TableReading.of(first, second), _TableReading.of(next_first, next_second)
    is_so_titled = titles is not None and not is_short and bool(_ROW_TITLE.fullmatch(titles[0].lower()))
    is_a_path = first[1:] == second[:-1] or first[:-1] == second[1:]
    if shifted.is_a_network and is_so_titled and is_linked and len(set(next_second)) > 1:
        return True
    if not plain.has_loops and (is_a_path or len(set(next_second)) == 1):
        return False
    if plain.is_a_network and (shifted.has_loops or not (shifted.is_a_network or is_so_titled)):
        return False
    if shifted.is_a_network and (plain.has_loops or (is_apart and is_linked and not shifted.has_repeats)):
        return True
    raise DoubtfulColumns(
        f"the first column may only name the rows; give --columns {ends[0] + 2},{ends[1] + 2} if it does, "
        f"or else --columns {ends[0] + 1},{ends[1] + 1}",
        rows[0][0],
    )


def _kind(cells: Sequence[str]) -> str:
    numbers = [NUMBER.fullmatch(cell) for cell in cells]
    if not mostly(numbers):
        return "word"
    return "whole" if all(number[0].isdecimal() for number in numbers if number) else "measurement"


def _counts_up(cells: Sequence[str]) -> bool:
    """Rows may have been left out."""
    counts = [int(cell) for cell in cells if cell.isdecimal() and len(cell) < 19]
    steps = [after - before for before, after in pairwise(counts)]
    return len(steps) >= _MOST * (len(cells) - 1) and mostly([step == 1 for step in steps])


def _largest_share(edges: set[tuple[str, str]]) -> float:
    """Of the vertices, in one component."""
    leader = {v: v for edge in edges for v in edge}

    def find(v: str) -> str:
        while leader[v] != v:
            leader[v] = leader[leader[v]]
            v = leader[v]
        return v

    for u, v in edges:
        leader[find(u)] = find(v)
    return max(Counter(map(find, leader)).values()) / len(leader)
