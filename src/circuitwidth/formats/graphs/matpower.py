"""A MATPOWER case: its buses, and its branches that are in service. The code is never run."""

import re
from collections.abc import Iterator

from circuitwidth import limits
from circuitwidth.errors import InputError, Note, quote
from circuitwidth.formats.graphs.table import Row
from circuitwidth.model.polynomial import Polynomial, from_edges

SIGNATURE = r"^[ \t]*(?:function\s+(?:mpc\s*=|\[\s*baseMVA\b)|mpc\.(?:bus|branch|version|baseMVA)\s*=)"

_STATUS = 10  # the column, from 0
_COMMENT = re.compile(r"^[ \t]*%\{[ \t]*$(?s:.*?)(?:^[ \t]*%\}|\Z)|[%#].*", flags=re.MULTILINE)
_CHANGE = re.compile(r"^[ \t]*(?:\w+\.)?(bus|branch) *\(([^=\n]*)\) *=(?!=) *(\[ *\])?", flags=re.MULTILINE)
_WHAT_COUNTS = {"bus": r"BUS_I|1", "branch": r"F_BUS|T_BUS|BR_STATUS|1|2|11"}


def parse_matpower(text: str, note: Note) -> Polynomial:
    text = _COMMENT.sub(lambda comment: "\n" * comment[0].count("\n"), text)
    for change in _CHANGE.finditer(text):
        columns = change[2].partition(",")[2]
        if change[3] or not columns or re.search(rf":|\b(?:{_WHAT_COUNTS[change[1]]})\b", columns):
            cause = f"this code changes the table `{change[1]}`, and is not run; save the case with `savecase`"
            raise InputError(cause, text.count("\n", 0, change.start()) + 1)
    number: dict[str, int] = {}
    for line, cells in _table(text, "bus"):
        if (name := _bus(cells[0], line)) in number:
            raise InputError(f"the bus {name} is listed twice", line)
        number[name] = len(number)
    edges, idle = [], 0
    for line, cells in _table(text, "branch"):
        ends = [_bus(cell, line) for cell in cells[:2]]
        if len(ends) < 2 or not all(end in number for end in ends):
            raise InputError("a branch must start with two buses of the table `bus`", line)
        if len(cells) > _STATUS and _bus(cells[_STATUS], line) == "0":
            idle += 1
        else:
            edges.append((number[ends[0]], number[ends[1]]))
    if idle:
        note(f"left out {idle:,} branch(es) that are out of service")
    if re.search(r"\.dcline\s*=", text):
        note("DC lines are no branches, and were left out")
    return from_edges(list(number), edges)


def _bus(cell: str, line: int) -> str:
    try:
        value = float(cell)
    except ValueError:
        value = 0.5
    if not value.is_integer():
        raise InputError(f"expected a whole number, found {quote(cell)}", line)
    return str(int(value))


def _table(text: str, name: str) -> Iterator[Row]:
    starts = list(re.finditer(rf"^[ \t]*(?:\w+\.)?{name}[ \t]*=\s*(?:\.\.\.\s*)?\[", text, flags=re.MULTILINE))
    if len(starts) != 1:
        raise InputError(f"a MATPOWER case needs one table `mpc.{name} = [...]`, and this has {len(starts)}")
    first, end = text.count("\n", 0, starts[0].end()) + 1, text.find("]", starts[0].end())
    if end < 0:
        raise InputError(f"the table `{name}` is never closed; is the file cut off?", first)
    body = text[starts[0].end() : end]
    limits.TERMS.check(body.count("\n"))
    width, pending = None, ""
    for line, written in enumerate(body.split("\n"), first):
        written, goes_on, _ = written.partition("...")
        pending += f" {written}"
        if goes_on:
            continue
        for cells in filter(None, (row.replace(",", " ").split() for row in pending.split(";"))):
            if len(cells) != (width := width or len(cells)):
                raise InputError(f"this row has {len(cells)} entries, and the first has {width}", line)
            yield line, cells
        pending = ""
