"""An observable as a table, with a term and its coefficient on each line."""

import re

from circuitwidth.errors import InputError, Note, quote
from circuitwidth.formats.observables.tokens import NUMBER

_COEFFICIENT = re.compile(rf"[+-]?{NUMBER}|\([+-]?{NUMBER}[+-]{NUMBER}j\)|[+-]?{NUMBER}[+-]{NUMBER}j")
_TERM = re.compile(r"[IXYZ0-9_ *]++")
_TITLES = re.compile(r"[^0-9]*[a-z]{2}[^0-9]*")
_DELIMITERS = ",;:\t|"


def as_formula(text: str, note: Note) -> str | None:
    """With each row as a product on its own line; None if it is no table."""
    lines = text.split("\n")
    rows = [number for number, line in enumerate(lines) if line.strip(" " + _DELIMITERS)]
    has_titles = len(rows) > 1 and _TITLES.fullmatch(lines[rows[0]][:200]) and len(_cells(lines[rows[0]])) == 2
    formula = [""] * len(lines)
    is_doubtful = True  # "ZZ -0.5" may as well be a difference
    for number in rows[bool(has_titles) :]:
        if (row := _row(lines[number])) is None:
            return None
        coefficient, term = row
        is_doubtful &= coefficient[0] in "+-" and len(_cells(lines[number], is_spaced=False)) == 1
        is_label = " " not in term and not term.strip("IXYZ01") and not re.fullmatch("([XYZ][0-9]+)+", term)
        formula[number] = f"({coefficient}+0.0)*{term!r}" if is_label else f"({coefficient}+0.0)*{term}"
    if not rows:
        return None
    if is_doubtful and len(rows) == 1:
        cause = (
            f"{quote(text.strip())} could be a sum or a term with its coefficient; write a space after the sign, or *"
        )
        raise InputError(cause)
    if has_titles:
        note(f"took {quote(lines[rows[0]].strip())} for the titles of the observable's columns")
    return "\n".join(formula)


def _cells(line: str, is_spaced: bool = True) -> list[str]:
    cells = [cell.strip().strip("\"'") for cell in re.split(f"[{_DELIMITERS}]", line.strip(" " + _DELIMITERS))]
    cells = [cell for cell in cells if cell]
    return line.rsplit(maxsplit=1) if len(cells) == 1 and is_spaced else cells


def _row(line: str) -> tuple[str, str] | None:
    """The coefficient and the term. With only spaces between them, a coefficient that comes first is a formula."""
    cells = [cell.strip() for cell in _cells(line)]
    if len(cells) != 2:
        return None
    is_delimited = len(_cells(line, is_spaced=False)) == 2
    readings = [cells[::-1], cells] if is_delimited else [cells[::-1]]
    fitting = [
        (coefficient, term)
        for coefficient, term in readings
        if _COEFFICIENT.fullmatch(coefficient) and _TERM.fullmatch(term) and _is_term(term)
    ]
    return fitting[0] if len(fitting) == 1 else None


def _is_term(term: str) -> bool:
    return (term[0] in "IXYZ" and term[-1] != "*") or not term.strip("IXYZ01")
