"""An observable as a table, with a term and its coefficient on each line."""

import cmath
import re

from circuitwidth.errors import InputError, Note, quote
from circuitwidth.formats.observables.tokens import NUMBER

_COEFFICIENT = re.compile(rf"[+-]?{NUMBER}(?:[+-]{NUMBER}j)?|\([+-]?{NUMBER}[+-]{NUMBER}j\)")
_TERM = re.compile(r"[IXYZ01]++|(?:[XYZ]_?[0-9]++[ *]*+)++(?<![ *])")
_DELIMITERS = re.compile(r"[,;:\t|]")
_NOT_IN_A_TITLE = re.compile(r"[*+@]|(?<![^\W_])(?:[IXYZ]++|[XYZ]_?[0-9]\w*+)(?![^\W_])|\d\W*$")
_ROW = "a row is a term and its coefficient, with a point for decimals"

Row = tuple[str, str]


def as_formula(text: str, note: Note) -> str | None:
    """With each row as a product on its own line; None if it is no table, or a formula as it stands."""
    if re.match(r"\s*+(?:[\[{]|SparsePauliOp)", text):
        return None
    lines = {number: line for number, line in enumerate(text.split("\n"), 1) if _cells(line)}
    titles = []
    for number, line in list(lines.items())[:-1]:
        if not _is_title(line):
            break
        titles.append(lines.pop(number).strip())
    readings = [{number: _row(line, side) for number, line in lines.items()} for side in (0, 1)]
    fitting = [side for side, rows in enumerate(readings) if rows and all(rows.values())]
    is_delimited = any(len(_cells(line)) > 1 for line in lines.values())
    if len(fitting) == 2:
        raise InputError("either column of the observable could hold the coefficients; write them as 1.0 and 10.0")
    if not fitting:
        _refuse_a_broken_table(lines, readings, is_delimited, bool(titles))
        return None
    rows = {number: row for number, row in readings[fitting[0]].items() if row}
    if not (titles or is_delimited):
        if fitting == [1]:
            return None
        if len(rows) == 1 and rows[min(rows)][1][0] in "+-":
            raise InputError(
                f"{quote(text.strip())} could be a sum or a multiple; put a space after the sign, or use *"
            )
    if titles:
        note(f"took {quote(titles[0])} for a title above the observable")
    return "\n".join(_product(*rows[number]) if number in rows else "" for number in range(1, max(rows) + 1))


def _cells(line: str) -> list[str]:
    cells = (cell.strip().strip("\"'").strip() for cell in _DELIMITERS.split(line))
    return [cell for cell in cells if cell]


def _is_title(line: str) -> bool:
    """A damaged row must not pass for one."""
    has_number = any(_COEFFICIENT.fullmatch(cell) for cell in (*_cells(line), line.split()[0]))
    return any(map(str.isalpha, line)) and not has_number and not _NOT_IN_A_TITLE.search(line)


def _row(line: str, side: int) -> Row | None:
    """The term, which is on that side, and the coefficient."""
    cells = _cells(line)
    if len(cells) == 1:
        cells = cells[0].split(maxsplit=1) if side else cells[0].rsplit(maxsplit=1)
    if len(cells) == 2 and _TERM.fullmatch(cells[side]) and _COEFFICIENT.fullmatch(cells[1 - side]):
        return cells[side], cells[1 - side]
    return None


def _refuse_a_broken_table(
    lines: dict[int, str], readings: list[dict[int, Row | None]], is_delimited: bool, has_titles: bool
) -> None:
    """As a formula, a row such as `ZZ -0.5` would be a difference."""
    rows = max(readings, key=lambda rows: sum(map(bool, rows.values())))
    has_rows = any(rows.values()) and (is_delimited or rows is readings[0])
    if has_rows or (has_titles and is_delimited):
        number = next(number for number, row in rows.items() if not row)
        raise InputError(f"the observable is a table, so {_ROW}; not {quote(lines[number].strip())}", number)


def _product(term: str, coefficient: str) -> str:
    """Nothing in it can be taken for anything else: a label of digits has quotes, and a coefficient a point."""
    value = complex(coefficient)
    if not cmath.isfinite(value):
        raise InputError(f"the coefficient {quote(coefficient)} is not finite")
    return f"{repr(term) if term.isdigit() else term} * ({value.real!r} + {value.imag!r}j)"
