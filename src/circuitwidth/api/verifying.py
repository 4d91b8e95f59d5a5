"""Checking a result in any of its forms."""

import os
import re
from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

from circuitwidth import limits
from circuitwidth.api.evolution import KEPT_FORMULA
from circuitwidth.api.result import Result
from circuitwidth.api.sources import as_circuit, as_program, as_value, as_whole_program
from circuitwidth.checking.results import Verdict, verify_result
from circuitwidth.errors import InputError, ignore_note, located
from circuitwidth.formats import results
from circuitwidth.formats.circuits import compressed, reused
from circuitwidth.formats.files import Source, label, read_text
from circuitwidth.model.opening import has_inexact_formula
from circuitwidth.model.program import Program
from circuitwidth.runtime.collector import collector_paused
from circuitwidth.runtime.machine import cores, threads_that_fit


def verify(
    source: Any, result: Any, *, proof: Source | None = None, progress: Callable[[float], object] | None = None
) -> Verdict:
    """Check a result against its input, with code that is apart from the solver's.

    Args:
        source: What `solve`, `reuse` or `compress` was given.
        result: What it returned, the dictionary of that, or the name of a saved `.json` or OpenQASM file.
        proof: A file from `solve(proof=...)`. By default, a lower bound that rests on a search is not checked.
        progress: A function that gets the fraction of the proof that has been checked. By default, none.

    >>> import circuitwidth as cw
    >>> bool(cw.verify(cw.Polynomial.parse("a*b + b*c"), {"wires": [["a", "b", "c"]]}))
    True

    See `lem:structure` in the paper, and docs/mathematics/lower-bounds.md for the certificates.
    """
    if hasattr(result, "input_two_qubit_gates"):  # what `compress` returned
        stated, program = result._to_verify()
        return _verify_compressed(source, stated, program, proof)
    if hasattr(result, "input_depth"):  # what `reuse` returned
        return _verify_reuse(source, result.to_dict(), as_program(result.circuit), proof)
    if isinstance(result, (str, os.PathLike)):
        with located(label(result)):
            fields, written = _stored(read_text(result, ignore_note))
    else:
        fields, written = _of_json(result.to_dict() if isinstance(result, Result) else result)
    if written and "outputs" in fields:
        return _verify_compressed(source, fields, written, proof)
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
    if not text.strip():
        raise InputError("the file is empty")
    if not re.search(r"^\s*OPENQASM\b", text, flags=re.MULTILINE):
        return _of_json(results.parse_json(text))
    if compressed.is_compressed(text):
        return _of_json(compressed.parse_comments(text))
    from circuitwidth.formats.circuits.qasm.reader import parse_qasm

    if reused.is_reused(text):
        from circuitwidth.api.narrowed import read_written

        return reused.parse_comments(text), read_written(text)
    return results.parse_comments(text), parse_qasm(text, ignore_note)


def _of_json(data: Any) -> tuple[dict[str, Any], Program | None]:
    if not (isinstance(data, Mapping) and "outputs" in data and "wires" not in data):
        return results.validated(data), None
    from circuitwidth.api.narrowed import read_written

    with collector_paused():
        return dict(data), read_written(compressed.circuit_of(data))


def _verify_compressed(value: Any, fields: dict[str, Any], written: Program, proof: Source | None) -> Verdict:
    from circuitwidth.api.sampling import sampled_program
    from circuitwidth.checking.compression.results import verify_compressed

    _refuse_proof(proof, "compress")
    outputs, match = compressed.outputs_of(fields["outputs"]), compressed.match_of(fields)
    with limits.nesting(), collector_paused():
        program = sampled_program(value, command="compress")
        return _with_its_evolution(verify_compressed(program, fields, written, outputs, match), program)


def _verify_reuse(value: Any, fields: dict[str, Any], written: Program | None, proof: Source | None) -> Verdict:
    from circuitwidth.checking.reuse.results import verify_reuse

    _refuse_proof(proof, "reuse")
    with limits.nesting():
        fields = {**fields, "wires": reused.numbered_wires(fields)}
        program = as_whole_program(value)
        return _with_its_evolution(verify_reuse(program, fields, reused.regrouping_of(fields), written), program)


def _refuse_proof(proof: Source | None, command: str) -> None:
    if proof is not None:
        raise InputError(f"a proof goes with a result of `solve`, and this is one of `{command}`")


def _with_its_evolution(verdict: Verdict, program: Program) -> Verdict:
    if verdict and has_inexact_formula(program):
        return verdict._replace(message=f"{verdict.message}; {KEPT_FORMULA}")
    return verdict
