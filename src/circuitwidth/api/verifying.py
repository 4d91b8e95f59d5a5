"""Checking a result in any of its forms."""

import os
import re
from typing import Any

from circuitwidth.api.result import Result
from circuitwidth.api.sources import as_circuit, as_program, as_value
from circuitwidth.checking.results import Verdict, verify_result
from circuitwidth.errors import ignore_note, located
from circuitwidth.formats import results
from circuitwidth.formats.circuits import reused
from circuitwidth.formats.files import label, read_text
from circuitwidth.model.program import Program


def verify(source: Any, result: Any) -> Verdict:
    """Check what `solve` or `reuse` gave, its dictionary, or a saved `.json` or OpenQASM file, with no search.

    >>> bool(verify(Polynomial.parse("a*b + b*c"), {"wires": [["a", "b", "c"]]}))
    True

    See `lem:structure` in the paper, and docs/mathematics.md for the certificates.
    """
    if hasattr(result, "input_depth"):  # what `reuse` returned
        return _verify_reuse(source, result.to_dict(), as_program(result.circuit))
    if isinstance(result, (str, os.PathLike)):
        with located(label(result)):
            fields, written = _stored(read_text(result, ignore_note))
    else:
        fields, written = results.validated(result.to_dict() if isinstance(result, Result) else result), None
    if "depth" in fields:
        return _verify_reuse(source, fields, written)
    value = as_value(source)
    with located(label(result) if written else None):
        return verify_result(value, fields, as_circuit(written) if written else None)


def _stored(text: str) -> tuple[dict[str, Any], Program | None]:
    if not re.search(r"^\s*OPENQASM\b", text, flags=re.MULTILINE):
        return results.parse_result(text), None
    from circuitwidth.formats.circuits.qasm.reader import parse_qasm

    fields = (
        {"wires": reused.parse_wires(text), "depth": None} if reused.is_reused(text) else results.parse_comments(text)
    )
    return fields, parse_qasm(text, ignore_note)


def _verify_reuse(value: Any, fields: dict[str, Any], written: Program | None) -> Verdict:
    from circuitwidth.checking.reuse import verify_reuse

    return verify_reuse(as_program(value), {**fields, "wires": reused.numbered_wires(fields)}, written)
