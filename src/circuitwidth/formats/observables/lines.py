"""Where the end of a line may not mean +, as it does in a formula."""

import re
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

from circuitwidth.errors import Note, quote
from circuitwidth.formats.observables.tokens import ObservableToken, ObservableTokens

_OPERATORS = ("indexed", "label", "string")
_SIGNS = ("+", "-")
_DEPTH = {"(": 1, "[": 1, "{": 1, ")": -1, "]": -1, "}": -1}


class _Line(NamedTuple):
    """With the lines that a last sign or an open bracket joins to it."""

    tokens: list[ObservableToken]

    @property
    def start(self) -> int:
        return self.tokens[0].start

    @property
    def is_number(self) -> bool:
        """A sign with a space after it shows that a sum goes on."""
        first = self.tokens[0]
        goes_on = first.kind in _SIGNS and self.tokens[-1] is not first and self.tokens[1].start > first.start + 1
        return not goes_on and not any(token.kind in _OPERATORS for token in self.tokens)

    @property
    def is_term(self) -> bool:
        """With no coefficient."""
        return all(token.kind in (*_OPERATORS, "*", "@", *_DEPTH) for token in self.tokens) and not self.is_number

    @property
    def is_sum(self) -> bool:
        return any(last.kind in (*_OPERATORS, "]") and sign.kind in _SIGNS for last, sign in pairwise(self.tokens))


def check_lines(found: ObservableTokens, qubits: int, note: Note) -> None:
    """Refuses lines that are more likely something else than terms of a sum, and notes those that may be."""
    if re.match(r"\s*+\+[IXYZ]{2,}+[^\S\n]*+(?:\n|\Z)", found.text):
        note("labels are read with qubit 0 last, as in Qiskit; Stim and Cirq print theirs with qubit 0 first")
    lines = list(_lines(found.tokens))
    if len(lines) < 2:
        return
    numbers = [line for line in lines if line.is_number]
    if len(numbers) == len(lines):
        raise found.error("the lines have only numbers; is a column with the terms missing?", numbers[0].start)
    if numbers and any(line.is_term for line in lines) and (len(numbers) > 1 or len(lines) == 2):
        cause = "a number on a line of its own could be a coefficient or a constant; join it to a term by * or +"
        raise found.error(cause, numbers[0].start)
    if (
        len(lines[0].tokens) == 1
        and lines[0].is_number
        and lines[0].tokens[0].text in (str(qubits), str(len(lines) - 1))
    ):
        cause = "the first line could count the qubits or the terms; remove it, or for a constant put + after it"
        raise found.error(cause, lines[0].start)
    for above, below in pairwise(lines):
        lacks_coefficient = below.tokens[0].kind in (*_OPERATORS, "[")
        may_be_wrapped = lacks_coefficient and (above.is_number or above.is_sum or below.is_sum)
        if may_be_wrapped or (above.is_term and below.is_number):
            start = quote(found.text[below.start : below.start + 20].partition("\n")[0])
            note(f"read the line that starts with {start} as a new term, and not as a factor of the one above")
            return


def _lines(tokens: list[ObservableToken]) -> Iterator[_Line]:
    line: list[ObservableToken] = []
    depth = 0
    for token in tokens:
        if token.kind not in ("newline", "end"):
            line.append(token)
            depth += _DEPTH.get(token.kind, 0)
        elif line and not depth and line[-1].kind not in (*_SIGNS, "*", "@", "/"):
            yield _Line(line)
            line = []
