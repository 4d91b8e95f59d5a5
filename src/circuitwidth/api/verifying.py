"""Checking a result in any of its forms."""

import os
import re
from collections.abc import Callable
from functools import partial
from typing import Any

from circuitwidth import limits
from circuitwidth.api.evolution import KEPT_FORMULA
from circuitwidth.api.result import Result
from circuitwidth.api.sources import as_circuit, as_program, as_value, as_whole_program
from circuitwidth.checking.results import Verdict, verify_result
from circuitwidth.errors import InputError, ignore_note, located
from circuitwidth.formats import results
from circuitwidth.formats.circuits import reused
from circuitwidth.formats.files import Source, label, read_text
from circuitwidth.model.opening import has_inexact_formula
from circuitwidth.model.program import Program
from circuitwidth.runtime.machine import cores, threads_that_fit


def verify(
    source: Any, result: Any, *, proof: Source | None = None, progress: Callable[[float], object] | None = None
) -> Verdict:
    """Check a result against its input, with code that is apart from the solver's.

    Args:
        source: What `solve` or `reuse` was given.
        result: What it returned, the dictionary of that, or the name of a saved `.json` or OpenQASM file.
        proof: A file from `solve(proof=...)`. By default, a lower bound that rests on a search is not checked.
        progress: A function that gets the fraction of the proof that has been checked. By default, none.

    >>> import circuitwidth as cw
    >>> bool(cw.verify(cw.Polynomial.parse("a*b + b*c"), {"wires": [["a", "b", "c"]]}))
    True

    See `lem:structure` in the paper, and docs/mathematics/lower-bounds.md for the certificates.
    """
    if hasattr(result, "input_depth"):  # what `reuse` returned
        return _verify_reuse(source, result.to_dict(), as_program(result.circuit), proof)
    if isinstance(result, (str, os.PathLike)):
        with located(label(result)):
            fields, written = _stored(read_text(result, ignore_note))
    else:
        fields, written = results.validated(result.to_dict() if isinstance(result, Result) else result), None
    if "depth" in fields:
        return _verify_reuse(source, fields, written, proof)
    value = as_value(source)
    proved = None
    if proof is not None:
        from circuitwidth.checking.proofs import proved_bound

        threads = threads_that_fit(cores())
        proved = partial(proved_bound, source=proof, threads=threads, tick=progress or (lambda _: None))
    with located(label(result) if written else None):
        return verify_result(value, fields, as_circuit(written) if written else None, proved)


def _stored(text: str) -> tuple[dict[str, Any], Program | None]:
    if not re.search(r"^\s*OPENQASM\b", text, flags=re.MULTILINE):
        return results.parse_result(text), None
    from circuitwidth.formats.circuits.qasm.reader import parse_qasm

    if reused.is_reused(text):
        from circuitwidth.api.narrowed import read_written

        return reused.parse_comments(text), read_written(text)
    return results.parse_comments(text), parse_qasm(text, ignore_note)


def _verify_reuse(value: Any, fields: dict[str, Any], written: Program | None, proof: Source | None) -> Verdict:
    from circuitwidth.checking.reuse.results import verify_reuse

    if proof is not None:
        raise InputError("a proof goes with a result of `solve`, and this is one of `reuse`")
    with limits.nesting():
        fields = {**fields, "wires": reused.numbered_wires(fields)}
        program = as_whole_program(value)
        verdict = verify_reuse(program, fields, reused.regrouping_of(fields), written)
    if verdict and has_inexact_formula(program):
        return verdict._replace(message=f"{verdict.message}; {KEPT_FORMULA}")
    return verdict
