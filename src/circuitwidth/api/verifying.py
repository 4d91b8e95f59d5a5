"""Checking a result in any of its forms."""

import re
from collections.abc import Mapping
from typing import Any

from circuitwidth.api.result import Result
from circuitwidth.api.sources import as_circuit, as_value
from circuitwidth.checking.results import Verdict, verify_result
from circuitwidth.errors import ignore_note, located
from circuitwidth.formats import results
from circuitwidth.formats.circuits.qasm.reader import parse_qasm
from circuitwidth.formats.files import Source, label, read_text


def verify(source: Any, result: Result | Mapping[str, Any] | Source) -> Verdict:
    """Check a `Result`, its dictionary, or a saved `.json` or OpenQASM file against the source, with no search.

    >>> bool(verify(Polynomial.parse("a*b + b*c"), {"wires": [["a", "b", "c"]]}))
    True

    See `lem:structure` in the paper, and docs/mathematics.md for the certificates.
    """
    value = as_value(source)
    if isinstance(result, (Result, Mapping)):
        return verify_result(value, results.validated(result.to_dict() if isinstance(result, Result) else result))
    with located(label(result)):
        text = read_text(result, ignore_note)
        if not re.search(r"^\s*OPENQASM\b", text, flags=re.MULTILINE):
            return verify_result(value, results.parse_result(text))
        return verify_result(value, results.parse_comments(text), as_circuit(parse_qasm(text, ignore_note)))
