"""Checking every claim of a stored result or a written circuit against the input."""

import cmath
import math
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

from circuitwidth.checking.certificates import check_proof
from circuitwidth.checking.definitions import Graph, Rejected, check_layout, connection_graph, require
from circuitwidth.errors import InputError, quote
from circuitwidth.model.circuit import Circuit, extract
from circuitwidth.model.polynomial import Polynomial
from circuitwidth.rewriting.problem import Problem
from circuitwidth.rewriting.simplify import LEVELS

ProvedBound = Callable[[Graph], int]  # from a proof file

_TOLERANCE = 1e-10


class Verdict(NamedTuple):
    """True when the result is valid. `lower_bound_checked` is False if the bound is absent, or lacks its proof."""

    valid: bool
    lower_bound_checked: bool
    message: str

    def __bool__(self) -> bool:
        return self.valid


def verify_result(
    value: Polynomial | Circuit,
    result: Mapping[str, Any],
    written: Circuit | None = None,
    proved: ProvedBound | None = None,
) -> Verdict:
    problem = Problem.of(value)
    if "simplified" in result:
        if result["simplified"] not in LEVELS:
            raise InputError(f"the result's `simplified` must be one of {', '.join(LEVELS)}")
        problem = problem.simplify(result["simplified"])
    try:
        verdict = _verdict(problem, result, written, proved)
    except Rejected as rejection:
        return Verdict(False, False, str(rejection))
    if not problem.simplified:
        return verdict
    subject = f"for the simplified polynomial (level {problem.simplified}), whose width need not be the input's"
    return verdict._replace(message=f"{subject}, " + verdict.message.replace("the input's poly", "that poly"))


def _verdict(
    problem: Problem, result: Mapping[str, Any], written: Circuit | None, proved: ProvedBound | None
) -> Verdict:
    graph = connection_graph(problem.polynomial)
    width = len(result["wires"])
    check_layout(graph, result["wires"])
    for field, actual in (("width", width), ("symbols", len(graph)), ("input_qubits", problem.input_qubits)):
        require(result.get(field, actual) == actual, f"`{field}` is {result.get(field)}, but should be {actual}")
    if written is not None or {"input_qubits", "log2_scale", "phase"} & result.keys():
        _check_scale(problem, result)
    if written is not None:
        _check_written(problem.polynomial, result["wires"], written)
        valid = f"the circuit has the input's polynomial and factor, on {width} qubits"
        return _with_proof(valid, width, 0, result, proved(graph)) if proved else Verdict(True, False, valid)

    lower = result.get("lower_bound", 0)
    require(lower <= width, f"the lower bound {lower} is above the width {width}")
    require(not result.get("optimal") or lower == width, f"it is called optimal, but its lower bound is {lower}")
    if result.get("answer") is not None and "at_most" in result:
        holds = width <= result["at_most"] if result["answer"] else lower > result["at_most"]
        require(holds, f"the bounds {lower} and {width} do not give this answer for k = {result['at_most']}")
    layout = f"the layout of width {width} is valid"
    if proved:
        check_proof(graph, result.get("proof", {"kind": "none", "bound": 0}))
        return _with_proof(layout, width, lower, result, proved(graph))
    if "proof" not in result:
        return Verdict(True, False, f"{layout}; checked the layout only, as the result has no proof of a lower bound")
    proof = result["proof"]
    confirmed = check_proof(graph, proof)
    require(lower <= proof["bound"], f"the lower bound is {lower}, but the proof is for {proof['bound']}")
    if not confirmed:
        return Verdict(True, False, f"{layout}; checked the layout only, as the lower bound {lower} rests on a search")
    optimal = ", so it is optimal" if lower == width else ""
    return Verdict(True, True, f"{layout}, and the {proof['kind']} certificate proves the lower bound {lower}{optimal}")


def _with_proof(valid: str, width: int, lower: int, result: Mapping[str, Any], bound: int) -> Verdict:
    """A result may say itself that only a lower bound than its own can be checked."""
    promised = min(lower, result.get("checkable_lower_bound", lower))
    require(bound >= promised, f"the proof is for the lower bound {bound}, not {promised}")
    if bound < lower:
        return Verdict(True, False, f"{valid}; the proof shows the lower bound {bound}, and {lower} is only claimed")
    return Verdict(
        True, True, f"{valid}, and the proof shows the lower bound {bound}" + ", so it is optimal" * (bound == width)
    )


def _check_scale(problem: Problem, result: Mapping[str, Any]) -> None:
    for field in ("log2_scale", "phase"):
        require(field in result, f"the factor's `{field}` is missing")
    scale = problem.scale(len(result["wires"]))
    actual = scale.log2_magnitude()
    claimed = result["log2_scale"]
    agrees = claimed == actual or (actual is not None and claimed is not None and _close(claimed, actual))
    require(agrees, f"`log2_scale` is {claimed}, but should be {actual}")
    phase = result["phase"]
    agrees = abs(phase) < 1e6 and abs(cmath.exp(1j * (phase - scale.phase())) - 1) <= _TOLERANCE
    require(agrees, f"`phase` is {phase}, but should be {scale.phase()}")


def _close(claimed: float, actual: float) -> bool:
    return abs(claimed) < 1e15 and math.isclose(claimed, actual, rel_tol=1e-14, abs_tol=_TOLERANCE)


def _check_written(expected: Polynomial, wires: list[list[str]], written: Circuit) -> None:
    """Read the polynomial back off the circuit, under the names in its comments."""
    found, layout = extract(written)
    require(
        list(map(len, layout)) == list(map(len, wires)),
        "the circuit's wires do not have the segments that its comments name",
    )
    number = {name: v for v, name in enumerate(expected.symbols)}
    renamed = {
        v: number[name] for own, wire in zip(layout, wires, strict=True) for v, name in zip(own, wire, strict=True)
    }
    terms = {tuple(sorted(renamed[v] for v in term)): coefficient for term, coefficient in found.terms.items()}
    for term in terms.keys() | expected.terms.keys():
        actual, wanted = terms.get(term, 0), expected.terms.get(term, 0)
        # The gates for a term on one or two symbols keep it however small it is.
        is_lost = len(term) in (1, 2) and not (actual and wanted)
        if actual != wanted and (is_lost or abs(float((actual - wanted + 1) % 2 - 1)) > _TOLERANCE):
            text = quote("*".join(expected.symbols[v] for v in term) or "1")
            raise Rejected(f"the term {text} has coefficient {actual} in the circuit, but {wanted} in the input")
