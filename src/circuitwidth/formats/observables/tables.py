"""An observable as a table, with a term and its coefficient on each line."""

import cmath
import re

from circuitwidth.errors import InputError, Note, quote
from circuitwidth.formats.observables.tokens import NUMBER

_COMPLEX = rf"[+-]?{NUMBER}(?:[+-]{NUMBER})?[ji]"
_COEFFICIENT = re.compile(rf"[+-]?{NUMBER}|{_COMPLEX}|\({_COMPLEX}\)")
_TERM = re.compile(r"[IXYZ01]++|(?:[XYZ]_?[0-9]++[ *]*+)++(?<![ *])")
_DELIMITERS = re.compile(r"[,;:\t|]")
_NOT_IN_A_TITLE = re.compile(r"[*+@]|(?<![^\W_])(?:[IXYZ]++|[XYZ]_?[0-9]\w*+)(?![^\W_])|\d\W*$")
_NUMBERED_COLUMNS = re.compile(r"(?:[,;\t]0|[,;\t]?0[,;\t]1)\s*+")  # the titles that pandas gives by default
_TITLE_OF_AN_INDEX = re.compile(r' *+(?:""|"?Unnamed: 0"?|"?index"?)?[,;\t]', re.IGNORECASE)
_INDEX = re.compile(r' *+"?([0-9]{1,9})"?(?: *+[,;\t]| )')
_TERM_AND_SIGNED_NUMBER = re.compile(rf"\s*+(?:{_TERM.pattern})\s++[+-](?! )[\d.eEij+\-*/() \t]++")
_ROW = "a row is a term and its coefficient, with a point for decimals"

Row = tuple[str, str]
Lines = dict[int, str]  # by their numbers


def as_formula(text: str, qubits: int, note: Note) -> str | None:
    """With each row as a product on its own line; None if it is no table, or a formula as it stands."""
    if re.match(r"\s*+(?:[\[{]|SparsePauliOp)", text):
        return None
    lines = {number: line for number, line in enumerate(text.split("\n"), 1) if _cells(line)}
    titles = []
    for number, line in list(lines.items())[:-1]:
        if not (_is_title(line) or (_NUMBERED_COLUMNS.fullmatch(line) and (qubits > 1 or line[0] != "0"))):
            break
        titles.append(lines.pop(number))
    indexed, paired = _without_index(lines, titles), _from_alternate_lines(lines, qubits)
    rows = _rows(indexed or paired or lines, bool(titles), bool(indexed))
    if rows is None:
        return None
    if titles:
        note(f"took {quote(titles[0].strip())} for a title above the observable")
    elif indexed:
        note("took the first column of the observable for the numbers of its rows")
    if paired:
        note("read the lines of the observable in pairs, each a term and its coefficient")
    return "\n".join(_product(*rows[number]) if number in rows else "" for number in range(1, max(rows) + 1))


def coefficient_of(text: str) -> complex:
    compact = re.sub(r" *([+-]) *", r"\1", text.strip())
    if not _COEFFICIENT.fullmatch(compact):
        raise InputError(f"the coefficient {quote(text)} is not a number")
    value = complex(compact.replace("i", "j"))
    if not cmath.isfinite(value):
        raise InputError(f"the coefficient {quote(text)} is not finite")
    return value


def _rows(lines: Lines, has_titles: bool, had_index: bool) -> dict[int, Row] | None:
    readings = [{number: _row(line, side) for number, line in lines.items()} for side in (0, 1)]
    fitting = [side for side, rows in enumerate(readings) if rows and all(rows.values())]
    is_delimited = had_index or any(len(_cells(line)) > 1 for line in lines.values())
    if len(fitting) == 2:
        raise InputError("either column of the observable could hold the coefficients; write them as 1.0 and 10.0")
    if not fitting:
        _refuse_a_broken_table(lines, readings, is_delimited, has_titles)
        _refuse_a_sum_that_looks_like_a_row(lines)
        return None
    rows = {number: row for number, row in readings[fitting[0]].items() if row}
    if not (has_titles or is_delimited):
        if fitting == [1]:
            return None
        if len(rows) == 1:
            _refuse_a_sum_that_looks_like_a_row(lines)
    return rows


def _without_index(lines: Lines, titles: list[str]) -> Lines | None:
    """If the first column numbers the rows, as that of pandas or R does."""
    matches = {number: match for number, line in lines.items() if (match := _INDEX.match(line))}
    if not lines or len(matches) < len(lines):
        return None
    rest = {number: match.string[match.end() :] for number, match in matches.items()}
    indices = [int(match[1]) for match in matches.values()]
    # Under the title `,chance` the index itself may hold labels of digits.
    has_terms = not all(_COEFFICIENT.fullmatch(line.strip()) for line in rest.values())
    has_its_title = bool(titles and _TITLE_OF_AN_INDEX.match(titles[-1])) and has_terms
    counts_up = indices[0] < 2 and indices == list(range(indices[0], indices[0] + len(indices)))
    is_third_column = (len(lines) > 1 or bool(titles)) and all(_row(line, 0) for line in rest.values())
    return rest if has_its_title or (counts_up and is_third_column) else None


def _from_alternate_lines(lines: Lines, qubits: int) -> Lines | None:
    """If the terms and their coefficients take turns. No sum would have several constants."""
    if len(lines) < 4 or len(lines) % 2 or any(len(_cells(line)) > 1 for line in lines.values()):
        return None
    cells = [_cells(line)[0] for line in lines.values()]
    for side in (0, 1):
        terms, coefficients = cells[side::2], cells[1 - side :: 2]
        may_be_labels = all(len(cell) == qubits and not cell.strip("01") for cell in coefficients)
        if all(map(_TERM.fullmatch, terms)) and all(map(_COEFFICIENT.fullmatch, coefficients)) and not may_be_labels:
            return dict(zip(list(lines)[::2], map(",".join, zip(terms, coefficients, strict=True)), strict=True))
    return None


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
    lines: Lines, readings: list[dict[int, Row | None]], is_delimited: bool, has_titles: bool
) -> None:
    """As a formula, a row such as `ZZ -0.5` would be a difference, and a spreadsheet's `(0.5)` positive."""
    has_two_columns = all(
        sorted(bool(_TERM.fullmatch(cell)) for cell in _cells(line)) == [False, True] for line in lines.values()
    )
    rows = max(readings, key=lambda rows: sum(map(bool, rows.values())))
    has_rows = any(rows.values()) and (is_delimited or rows is readings[0])
    if has_rows or (is_delimited and (has_titles or has_two_columns)):
        number = next(number for number, row in rows.items() if not row)
        raise InputError(f"the observable is a table, so {_ROW}; not {quote(lines[number].strip())}", number)


def _refuse_a_sum_that_looks_like_a_row(lines: Lines) -> None:
    if lines and all(map(_TERM_AND_SIGNED_NUMBER.fullmatch, lines.values())):
        number, line = next(iter(lines.items()))
        cause = f"{quote(line.strip())} could be a sum or a multiple; put a space after the sign, or use *"
        raise InputError(cause, number if len(lines) > 1 else None)


def _product(term: str, coefficient: str) -> str:
    """Nothing in it can be taken for anything else: a label of digits has quotes, and a coefficient a point."""
    value = coefficient_of(coefficient)
    return f"{repr(term) if term.isdigit() else term} * ({value.real!r} + {value.imag!r}j)"
